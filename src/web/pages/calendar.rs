//! The home page: a day, a week or a month.

use askama::Template;
use chrono::{NaiveDate, TimeDelta};

use super::calendar_place::Place;
use super::frame::Handler::SignedIn;
use super::frame::{Form, Pager, Route, Shell, Visit};
use super::links::LinkList;
use super::{editor, picker};
use crate::domain::days::{Days, clock};
use crate::domain::feed::FeedKind;
use crate::domain::layout::{self, Band, Mark};
use crate::domain::record::Kind;
use crate::error::Result;
use crate::service::views::Search;
use crate::service::views::calendar::{self, LISTED_IN_DAY, Scale, Sheet, Tile, Wanted};
use crate::web::assets::HUES;
use crate::web::params::Params;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[Route::get("/calendar", SignedIn(show))];

const IN_TRAY: usize = 12;

#[derive(Template)]
#[template(path = "pages/calendar.html")]
struct CalendarPage<'a> {
    shell: Shell,
    /// The filter by person.
    form: &'a Form,
    user_id: i64,
    focus: Option<i64>,
    wanted: Wanted,
    days: Days,
    today: NaiveDate,
    now_step: u32,
    sheet: Sheet,
    tray: Vec<Tile>,
    has_more_in_tray: bool,
    /// Of the day view's list.
    pager: Pager,
    link_list: LinkList,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    // An address that names no view gets the one last chosen in this browser.
    let remembered = Place::of(visit);
    let view = if visit.query.has("view") { &visit.query } else { &remembered.0 };
    // The page's own links name a person by id, which outlasts a new name.
    let owner = visit.query.text("owner");
    let owner = owner.parse().map_or(owner.into(), picker::bare);
    let (owner, form) = match picker::optional_choice(visit, Kind::Users, "owner", &owner) {
        Ok(owner) => (
            owner,
            Form::with_values(
                Params::default().with("owner", picker::labels(visit, Kind::Users, owner.as_slice())?.concat()),
            ),
        ),
        Err(error) => (None, Form::refused(&visit.query, error)?),
    };
    let (today, mut pager) = (visit.today(), Pager::new(visit, LISTED_IN_DAY as i64));
    let wanted = Wanted {
        scale: Scale::parse(view.text("view")).unwrap_or_default(),
        date: editor::date(&visit.query, "date")?.unwrap_or(today),
        zone: visit.zone(),
        owner,
        hidden: FeedKind::ALL
            .iter()
            .copied()
            .filter(|layer| view.text("hide").split(',').any(|name| name == layer.as_str()))
            .collect(),
        offset: pager.offset() as usize,
    };
    let sheet = calendar::sheet(&visit.app, visit.actor, &wanted)?;
    pager.next.take_if(|_| sheet.agenda.iter().all(|day| day.more == 0));
    let mut tray =
        calendar::unscheduled(&visit.app, owner, true, Search { text: "", offset: 0, limit: IN_TRAY as i64 + 1 })?;
    let has_more_in_tray = tray.len() > IN_TRAY;
    tray.truncate(IN_TRAY);
    let days = wanted.scale.days(wanted.date);
    let page = CalendarPage {
        shell: visit.shell(if wanted.scale == Scale::Month {
            wanted.date.format("%B %Y").to_string()
        } else {
            days.in_words()
        })?,
        form: &form,
        user_id: visit.user.id,
        focus: remembered.focus(),
        now_step: layout::step_on(today, visit.app.now(), wanted.zone),
        link_list: LinkList::for_dialog(visit)?,
        wanted,
        days,
        today,
        sheet,
        tray,
        has_more_in_tray,
        pager,
    };
    Ok(visit.with_calendar_view(form.reply(&page)?, &page.view().encode()))
}

impl CalendarPage<'_> {
    fn hidden(&self) -> String {
        layer_names(self.wanted.hidden.iter())
    }

    fn view(&self) -> Params {
        let owner = self.wanted.owner.map(|id| id.to_string()).unwrap_or_default();
        let pairs = [
            ("view", self.wanted.scale.to_string()),
            ("date", self.wanted.date.to_string()),
            ("owner", owner),
            ("hide", self.hidden()),
        ];
        pairs.into_iter().filter(|(_, value)| !value.is_empty()).collect()
    }

    /// This page with one thing changed.
    fn with(&self, name: &str, value: impl ToString) -> String {
        self.address(&self.view().with(name, value))
    }

    fn day(&self, date: &NaiveDate) -> String {
        self.address(&self.view().with("view", Scale::Day).with("date", date))
    }

    fn address(&self, view: &Params) -> String {
        format!("{}/calendar?{}", self.shell.base, view.encode())
    }

    fn previous(&self) -> String {
        self.with("date", self.wanted.scale.days(self.days.first - TimeDelta::days(1)).first)
    }

    fn next(&self) -> String {
        self.with("date", self.days.last + TimeDelta::days(1))
    }

    fn toggled(&self, layer: &FeedKind) -> String {
        let hidden = FeedKind::ALL.iter().filter(|kind| self.wanted.hidden.contains(kind) != (*kind == layer));
        self.with("hide", layer_names(hidden))
    }

    fn layers(&self) -> Vec<FeedKind> {
        FeedKind::ALL.iter().copied().filter(|layer| self.shell.settings.is_on(*layer)).collect()
    }

    fn shows_activities(&self) -> bool {
        self.layers().contains(&FeedKind::Activities) && !self.wanted.hidden.contains(&FeedKind::Activities)
    }

    fn day_class(&self, date: &NaiveDate) -> &'static str {
        match *date {
            date if date == self.today => "today",
            date if !self.days.contains(date) => "outside",
            _ => "",
        }
    }

    /// Whether the day view has things that only its list can show.
    fn is_crowded_day(&self) -> bool {
        let bars = self.sheet.bands.iter().flat_map(|band| &band.days).map(|(_, more)| more);
        self.wanted.scale == Scale::Day
            && bars.chain(self.sheet.columns.iter().map(|column| &column.more)).any(|more| *more > 0)
    }

    /// A short one is drawn more lightly than one that takes whole days.
    fn bar_shape(&self, mark: &Mark) -> &'static str {
        if mark.is_long() || mark.days.first < mark.days.last { "" } else { " timed" }
    }

    /// Nothing for a bar that goes on from before this row.
    fn start_of(&self, mark: &Mark, band: &Band) -> String {
        if mark.span.all_day || band.days.iter().all(|(date, _)| *date != mark.days.first) {
            String::new()
        } else {
            clock(mark.span.start, self.wanted.zone)
        }
    }

    /// Where "Today" leads in the list, which has only the days that have something.
    fn nearest_to_today(&self) -> Option<NaiveDate> {
        let dates = || self.sheet.agenda.iter().map(|listing| listing.date);
        dates().find(|date| *date >= self.today).or(dates().next_back())
    }

    fn is_focus(&self, entry: &Tile) -> bool {
        entry.kind == Kind::Activities && self.focus == Some(entry.id)
    }

    fn hours_of(&self, mark: &Mark, date: &NaiveDate) -> String {
        mark.span.hours_on(*date, self.wanted.zone)
    }
}

fn layer_names<'a>(layers: impl Iterator<Item = &'a FeedKind>) -> String {
    layers.map(|layer| layer.as_str()).collect::<Vec<_>>().join(",")
}

/// Its kind, its owner's colour and its state, as CSS classes.
pub fn entry_class(entry: &Tile) -> String {
    let hue = entry.user_id.map(|user| format!(" hue-{}", user % HUES)).unwrap_or_default();
    format!("entry {}{hue} {}", entry.kind, entry.state.unwrap_or_default().to_lowercase())
}
