//! Bookings. Staff read them without renters' contact details.

use askama::Template;

use super::activities::first_times;
use super::calendar::Place;
use super::editor::{self, Edit, Editor, InSeries};
use super::history;
use super::middleware::Handler::{Admin, SignedIn};
use super::middleware::{PageContext, Pager, Route, Shell, page};
use super::repeats;
use crate::domain::booking::{Booking, BookingStatus};
use crate::domain::custom_feed::Placement;
use crate::domain::feed::FeedKind;
use crate::domain::record::{Kind, Provenance, Record};
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::service::busy::Report;
use crate::service::extension::About;
use crate::service::history::lines::History;
use crate::service::views::bookings::{self, Listed, TimeFilter};
use crate::service::views::calendar::Rows;
use crate::service::views::directory;
use crate::service::{Write, records};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/bookings", SignedIn(list)),
    Route::get("/bookings/new", Admin(editor::show_new::<Booking>)),
    Route::post("/bookings/new", Admin(editor::create::<Booking>)),
    Route::get("/bookings/clashes", Admin(editor::check::<Booking>)),
    Route::get("/bookings/{id}", SignedIn(show)),
    Route::get("/bookings/{id}/edit", Admin(editor::show_edit::<Booking>)),
    Route::post("/bookings/{id}/edit", Admin(editor::update::<Booking>)),
    Route::post("/bookings/{id}/status", Admin(editor::set_status::<Booking>)),
    Route::get("/bookings/{id}/delete", Admin(editor::confirm_delete::<Booking>)),
    Route::post("/bookings/{id}/delete", Admin(editor::delete::<Booking>)),
];

impl Editor for Booking {
    const LIST: &'static str = "/bookings";
    const TERMS: &'static [&'static str] = &["space_id", "starts_at", "ends_at"];

    fn fresh(context: &PageContext<'_>) -> Result<Self> {
        // Not the API's default, an inquiry, which an exclusive space takes over another booking.
        let firm = BookingStatus::Confirmed;
        if let Some(id) = context.query.number("copy")? {
            let original = records::get::<Self>(&context.app, context.actor, id)?.data;
            // What became of the original has not happened to the copy.
            let is_ahead = original.status <= BookingStatus::Confirmed;
            let status = if is_ahead { original.status } else { firm };
            return Ok(Self { status, provenance: Provenance::default(), ..original });
        }
        let (starts_at, ends_at) = first_times(context)?;
        let space_id = context.query.number("space")?.unwrap_or_default();
        Ok(Self { space_id, starts_at, ends_at, status: firm, ..Self::default() })
    }

    fn list(context: &PageContext<'_>, near: Option<&Self>) -> String {
        let place = Place::of(context);
        if place.is_known() { place.address(context, near.map(Self::span)) } else { Self::LIST.into() }
    }

    /// Back to the calendar, if it shows the rows of spaces.
    fn done(context: &PageContext<'_>, record: &Record<Self>, notice: &str) -> Reply {
        let back = if Place::of(context).rows() == Some(Rows::Spaces) {
            Self::list(context, Some(&record.data))
        } else {
            context.with_place(&editor::record_path(Kind::Bookings, record.id))
        };
        context.done(context.next_or(&back), notice)
    }

    fn save(write: &mut Write<'_>, edit: Edit<'_, Self>) -> Result<(Record<Self>, String)> {
        repeats::save(write, edit)
    }

    fn placed(&self) -> Option<Placement<'_>> {
        self.placement()
    }

    fn foresee(
        context: &PageContext<'_>,
        edit: &Edit<'_, Self>,
        after: Self,
        zone: Zone,
    ) -> Result<Vec<(Option<i64>, Self)>> {
        repeats::foresee(context, edit, after, zone)
    }

    fn series(context: &PageContext<'_>, record: &Record<Self>) -> Result<Option<InSeries>> {
        repeats::describe(context, record)
    }
}

fn status_class(status: &BookingStatus) -> &'static str {
    match (status.is_live(), status.is_tentative()) {
        (true, true) => "warn",
        (true, false) => "good",
        (false, _) => "",
    }
}

#[derive(Template)]
#[template(path = "pages/bookings.html")]
struct BookingsPage {
    shell: Shell,
    space: Option<(i64, String)>,
    shows_past: bool,
    bookings: Vec<Listed>,
    pager: Pager,
}

impl BookingsPage {
    fn space_query(&self) -> String {
        self.space.as_ref().map(|(id, _)| format!("space={id}")).unwrap_or_default()
    }
}

fn list(context: &PageContext<'_>) -> Result<Reply> {
    let (asked, shows_past, now) = (context.query.number("space")?, context.query.has("past"), context.app.now());
    let space = directory::names_of(&context.app, context.actor, Kind::Spaces, asked.as_slice())?.into_iter().next();
    let (mut pager, tense) =
        (Pager::new(context, 50), if shows_past { TimeFilter::Past(now) } else { TimeFilter::Coming(now) });
    let bookings = pager.fetch(|page| bookings::list(&context.app, context.actor, asked, tense, page))?;
    page(&BookingsPage { shell: context.shell("Bookings")?, space, shows_past, bookings, pager })
}

#[derive(Template)]
#[template(path = "pages/booking.html")]
struct BookingPage {
    shell: Shell,
    history: History,
    listed: Listed,
    clashes: Report,
    /// For a visitor who came from the calendar.
    back: Option<String>,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let listed = bookings::one(&context.app, context.actor, context.id()?)?;
    let booking = &listed.record.data;
    let clashes = editor::clashes_of(context, [(Some(listed.record.id), booking)])?;
    let shell = context.shell_about(
        booking.label(),
        booking.provenance.source_id.map(|source| About::RecordOf { source, id: listed.record.id }),
    )?;
    let back = Place::of(context).is_known().then(|| Booking::list(context, Some(booking)));
    page(&BookingPage { history: history::latest(context, Kind::Bookings)?, shell, listed, clashes, back })
}
