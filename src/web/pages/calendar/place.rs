//! Where on the calendar a visitor came from. Addresses carry it from page to page, so each tab has its own.

use chrono::NaiveDate;

use crate::domain::moment::{Span, nearest_allowed};
use crate::service::views::calendar::{Rows, Scale};
use crate::web::pages::editor;
use crate::web::pages::middleware::{PLACE, PageContext};
use crate::web::params::Params;

/// The parameters that say how the calendar is drawn. The browser remembers them for an address that names no view.
pub const LAYOUT: [&str; 4] = ["view", "rows", "colour", "hide"];
/// Those that narrow it.
pub const FILTERS: [&str; 5] = ["owner", "workspace", "category", "q", "unanswered"];

/// The calendar's query. It is empty for a visitor who came another way.
pub struct Place(Params);

impl Place {
    pub fn of(context: &PageContext<'_>) -> Self {
        Self(Params::parse(context.query.text(PLACE).as_bytes()).unwrap_or_default())
    }

    pub fn is_known(&self) -> bool {
        self.0.has("view")
    }

    pub fn rows(&self) -> Option<Rows> {
        Rows::parse(self.0.text("rows"))
    }

    /// With its layout and filter, and with its date unless that would not show `span`.
    pub fn address(&self, context: &PageContext<'_>, span: Option<Span>) -> String {
        let (scale, days) =
            (Scale::parse(self.0.text("view")).unwrap_or_default(), span.map(|span| span.days(context.zone())));
        let shows = |date: &NaiveDate| {
            days.is_none_or(|days| days.shared_with(scale.days(*date, context.week_start())).is_some())
        };
        let date = editor::date(&self.0, "date").ok().flatten().filter(shows).or(days.map(|days| days.first));
        let query = Params::default().with("date", nearest_allowed(date.unwrap_or(context.today())));
        let kept = LAYOUT.into_iter().chain(FILTERS).chain(self.rows().map(|_| "page"));
        format!("/calendar?{}", kept.fold(query, |query, name| query.taking(name, &self.0)).encode())
    }
}
