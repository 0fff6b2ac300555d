//! The home page: a day, a week or a month, as a grid or in rows.

mod free;
mod place;
mod tiles;
mod view;

use std::ops::Range;

use actix_web::http::StatusCode;
use askama::Template;
use chrono::{NaiveDate, TimeDelta};

pub use place::Place;
pub use tiles::{entry_class, grip, leads_back};

use super::links::LinkList;
use super::middleware::Handler::SignedIn;
use super::middleware::{PageContext, Pager, Route, Shell};
use crate::domain::busy::Resource;
use crate::domain::days::{Days, clock};
use crate::domain::feed::FeedKind;
use crate::domain::layout::{self, Band, Listing, Mark, Strip};
use crate::domain::moment::nearest_allowed;
use crate::domain::record::Kind;
use crate::domain::repeat::Repeat;
use crate::error::Result;
use crate::service::history;
use crate::service::views::calendar::{self, CalendarQuery, Row, Rows, Scale, Sheet, Tile};
use crate::service::views::{self, categories};
use crate::service::work::answers;
use crate::web::params::Params;
use crate::web::reply::Reply;
use view::{View, layer_names};

pub const ROUTES: &[Route] = &[Route::get("/calendar", SignedIn(show)), Route::get("/free", SignedIn(free::show))];

#[derive(Template)]
#[template(path = "pages/calendar.html")]
struct CalendarPage<'a> {
    shell: Shell,
    view: &'a View,
    wanted: &'a CalendarQuery,
    pager: &'a Pager,
    user_id: i64,
    focus: Option<i64>,
    days: Days,
    today: NaiveDate,
    now_step: u32,
    sheet: Sheet,
    /// Of a day in rows.
    hours: Range<u32>,
    categories: Vec<String>,
    /// The categories in view and their hues, if they give the colours.
    legend: Vec<(String, i64)>,
    link_list: LinkList,
    offers_answers: bool,
    offers_first_steps: bool,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    // An open page asks whether there has been a write since the revision that it shows.
    let since = context.query.number("since")?;
    if since.is_some() && since == Some(history::revision(&context.app)?) {
        return Ok(Reply::empty(StatusCode::NO_CONTENT));
    }
    let mut view = View::of(context)?;
    let mut sheet = calendar::sheet(&context.app, context.actor, &view.wanted)?;
    view.pager.next.take_if(|_| !sheet.has_next_page);
    let (wanted, today, categories) = (&view.wanted, context.today(), categories::in_use(&context.app)?);
    let is_month = wanted.scale == Scale::Month;
    let in_rows = sheet.rows.iter().flat_map(|row| &row.days).flat_map(|day| &day.marks);
    let title = if is_month { wanted.date.format("%B %Y").to_string() } else { wanted.days().in_words() };
    let place = view.whole_query().encode();
    let shell = Shell { target: format!("{}?{place}", context.path), place, ..context.shell(title)? };
    let mut page = CalendarPage {
        user_id: context.user.id,
        // Only beside the notice of its saving, and so not after a reload.
        focus: context.query.number("focus")?.filter(|_| shell.notice.is_some()),
        shell,
        days: wanted.days(),
        now_step: layout::step_on(today, context.app.now(), wanted.zone),
        hours: layout::hours(in_rows, wanted.date, wanted.zone),
        legend: if view.is_coloured_by_category {
            tiles::colour_by_category(sheet.tiles(), &categories)
        } else {
            Vec::new()
        },
        link_list: LinkList::for_dialog(context)?,
        offers_answers: context.actor.is_admin() && answers::are_on_offer(&context.app)?,
        offers_first_steps: context.actor.is_admin() && views::has_no_work_yet(&context.app)?,
        pager: &view.pager,
        view: &view,
        wanted,
        today,
        sheet,
        categories,
    };
    if page.hides_focus()
        && let Some(notice) = &mut page.shell.notice
    {
        *notice += " The calendar's filter hides it.";
    }
    let reply = view.form.reply(&page)?;
    // A tab in the background must not decide which view the next one opens with.
    Ok(if since.is_some() { reply } else { context.with_calendar_view(reply, &view.layout().encode()) })
}

/// The addresses that its links lead to.
impl CalendarPage<'_> {
    fn address(&self, query: &Params) -> String {
        format!("{}/calendar?{}", self.shell.base, query.encode())
    }

    /// This page with one thing changed.
    fn with(&self, name: &str, value: impl ToString) -> String {
        self.address(&self.view.query().with(name, value))
    }

    fn on(&self, date: NaiveDate) -> String {
        let query = if self.wanted.rows.is_some() { self.view.whole_query() } else { self.view.query() };
        self.address(&query.with("date", nearest_allowed(date)))
    }

    /// This page again, for its script.
    fn here(&self) -> String {
        if self.wanted.lists_all { self.whole_list() } else { self.address(&self.view.whole_query()) }
    }

    fn whole_list(&self) -> String {
        self.address(&self.view.whole_query().with("all", true))
    }

    fn previous(&self) -> String {
        self.on(self.wanted.scale.days(self.days.first - TimeDelta::days(1), self.wanted.week_start).first)
    }

    fn next(&self) -> String {
        self.on(self.days.last + TimeDelta::days(1))
    }

    fn day(&self, date: &NaiveDate) -> String {
        self.address(&self.view.query().with("view", Scale::Day).with("date", nearest_allowed(*date)))
    }

    /// The list of all that one row has on a day.
    fn day_of(&self, row: &Row, date: &NaiveDate) -> String {
        let query = Params::default().with("view", Scale::Day).with("date", nearest_allowed(*date));
        match row.resource {
            Resource::User(id) => self.address(&query.with("owner", id)),
            Resource::Space(_) => self.address(&query.with("q", &row.name)),
        }
    }

    fn in_rows(&self, rows: &Rows) -> String {
        let scale = if self.wanted.scale == Scale::Month { Scale::Week } else { self.wanted.scale };
        self.address(&self.view.query().with("view", scale).with("rows", rows))
    }

    fn toggled(&self, layer: &FeedKind) -> String {
        let hidden = FeedKind::ALL.iter().filter(|kind| self.wanted.hidden.contains(kind) != (*kind == layer));
        self.with("hide", layer_names(hidden))
    }

    fn unfiltered(&self) -> String {
        let none = Params::default();
        self.address(&place::FILTERS.iter().fold(self.view.query(), |query, name| query.taking(name, &none)))
    }

    /// The form that empty time leads to, if the viewer may add what is in view.
    fn new_record(&self) -> Option<String> {
        let is_open = |rows: Rows| {
            self.wanted.shows(rows.layer(), &self.shell.settings) && self.wanted.rows.is_none_or(|own| own == rows)
        };
        let kind = match (is_open(Rows::People), is_open(Rows::Spaces) && self.shell.is_admin) {
            (true, _) => Kind::Activities,
            (_, true) => Kind::Bookings,
            _ => return None,
        };
        Some(self.shell.with_place(&format!("{}/{kind}/new", self.shell.base)))
    }
}

impl CalendarPage<'_> {
    /// Those that this view can show.
    fn layers(&self) -> Vec<FeedKind> {
        let layers = match self.wanted.rows {
            None => FeedKind::ALL,
            Some(Rows::People) => &[FeedKind::Activities, FeedKind::Availability],
            Some(Rows::Spaces) => &[FeedKind::Bookings],
        };
        layers.iter().copied().filter(|layer| self.shell.settings.is_on(*layer)).collect()
    }

    /// On one day or on any, and in one row or in any.
    fn clashes(&self, entry: &Tile, date: Option<&NaiveDate>, row: Option<&Row>) -> bool {
        let period = date.map_or((i64::MIN, i64::MAX), |date| Days::one(*date).instants(self.wanted.zone));
        self.sheet.clashes(entry, row.map(|row| row.resource), period)
    }

    fn strips(&self, day: &Listing) -> Vec<Strip> {
        layout::strips(&day.marks, day.date, self.wanted.zone, &self.hours)
    }

    /// Classes that give each day of the grid its shares of the width.
    fn widths(&self) -> String {
        let lanes = self.sheet.columns.iter().map(|column| column.blocks.iter().map(|block| block.lanes).max());
        // A bar needs room for its words too.
        let has_bar =
            |at| self.sheet.bands.iter().flat_map(|band| &band.bars).any(|bar| (bar.first..=bar.last).contains(&at));
        let shares = Vec::from_iter(
            lanes.enumerate().map(|(at, lanes)| lanes.map_or(1 + usize::from(has_bar(at)), |lanes| 2 * lanes)),
        );
        let days = String::from_iter(shares.iter().enumerate().map(|(at, count)| format!(" day{at}-{count}")));
        format!("shares-{}{days}", shares.iter().sum::<usize>())
    }

    /// In rows, an empty weekend gives its room to the other days.
    fn is_wide(&self, date: &NaiveDate) -> bool {
        let mut days = self.sheet.rows.iter().flat_map(|row| &row.days);
        Repeat::Weekdays.allows(*date) || days.any(|day| day.date == *date && !day.marks.is_empty())
    }

    fn wide_days(&self) -> usize {
        self.days.each().filter(|date| self.is_wide(date)).count()
    }

    /// Whether a grid has left something out that rows would show.
    fn is_crowded(&self) -> bool {
        let bars = self.sheet.bands.iter().flat_map(|band| &band.days).map(|(_, more)| more);
        bars.chain(self.sheet.columns.iter().map(|column| &column.more)).any(|more| *more > 0)
    }

    /// Whether something would be missing on paper, which has a month as its grid and all else as lists.
    fn leaves_out(&self) -> bool {
        let mut lists = self.sheet.agenda.iter().chain(self.sheet.rows.iter().flat_map(|row| &row.days));
        lists.any(|day| day.more > 0)
            || (self.wanted.scale == Scale::Month && self.is_crowded())
            || (self.wanted.rows.is_none() && self.wanted.offset > 0)
    }

    fn day_class(&self, date: &NaiveDate) -> String {
        let is_holiday = self.sheet.holidays.iter().any(|day| day.holiday.days().contains(*date));
        let class = match *date {
            date if date == self.today => "today",
            date if !self.days.contains(date) => "outside",
            _ => "",
        };
        format!("{class}{}", if is_holiday { " holiday" } else { "" })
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

    /// A phone's list begins at today, and has the days before it behind a link.
    fn is_folded(&self, day: &Listing) -> bool {
        let is_current =
            self.days.contains(self.today) && self.nearest_to_today().is_some_and(|date| date >= self.today);
        is_current && day.date < self.today && self.focus.is_none() && !day.marks.is_empty()
    }

    fn has_folded_days(&self) -> bool {
        self.sheet.agenda.iter().any(|day| self.is_folded(day))
    }

    /// Where "Today" leads in the list, which has only the days that have something.
    fn nearest_to_today(&self) -> Option<NaiveDate> {
        let dates = || self.sheet.agenda.iter().filter(|day| !day.marks.is_empty()).map(|day| day.date);
        dates().find(|date| *date >= self.today).or(dates().next_back())
    }

    /// Whether the activity that was just saved is not in sight, and a filter is the likely reason.
    fn hides_focus(&self) -> bool {
        let is_narrowed = self.view.is_filtered()
            || self.wanted.hidden.contains(&FeedKind::Activities)
            || self.wanted.rows == Some(Rows::Spaces);
        is_narrowed && self.focus.is_some_and(|id| !self.sheet.has_activity(id))
    }

    fn is_focus(&self, entry: &Tile) -> bool {
        entry.kind == Kind::Activities && self.focus == Some(entry.id)
    }

    fn hours_of(&self, mark: &Mark, date: &NaiveDate) -> String {
        mark.span.hours_on(*date, self.wanted.zone)
    }
}
