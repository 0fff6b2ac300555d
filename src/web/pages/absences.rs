//! One absence: its page and forms.

use askama::Template;

use super::editor::{self, Edit, Editor, InSeries};
use super::history;
use super::middleware::Handler::SignedIn;
use super::middleware::{PageContext, Route, Shell, page};
use super::repeats;
use crate::domain::absence::{AFTERNOON, Absence, AbsenceKind, AbsenceStatus, MORNING};
use crate::domain::user::User;
use crate::domain::zone::Zone;
use crate::service::busy::Report;
use crate::service::extension::About;

use crate::domain::feed::FeedKind;
use crate::domain::moment::Moment;
use crate::domain::record::{Kind, Record};
use crate::error::{Error, Result};
use crate::ical::{Event, publish};

use crate::service::Write;
use crate::service::history::lines::History;
use crate::service::records;
use crate::service::views::requests::{self, AlsoOff};
use crate::web::params::Params;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/absences/new", SignedIn(editor::show_new::<Absence>)),
    Route::post("/absences/new", SignedIn(editor::create::<Absence>)),
    Route::get("/absences/clashes", SignedIn(editor::check::<Absence>)),
    Route::get("/absences/{id}", SignedIn(show)),
    Route::get("/absences/{id}/edit", SignedIn(editor::show_edit::<Absence>)),
    Route::post("/absences/{id}/edit", SignedIn(editor::update::<Absence>)),
    Route::post("/absences/{id}/status", SignedIn(editor::set_status::<Absence>)),
    Route::get("/absences/{id}/cancel", SignedIn(confirm_cancel)),
    Route::post("/absences/{id}/cancel", SignedIn(editor::set_status::<Absence>)),
    Route::get("/absences/{id}/delete", SignedIn(editor::confirm_delete::<Absence>)),
    Route::post("/absences/{id}/delete", SignedIn(editor::delete::<Absence>)),
];

/// Each one's name, start and end, as the form writes them.
fn half_days() -> [(&'static str, String, String); 2] {
    [MORNING, AFTERNOON]
        .map(|half| (half.name, half.start.format("%H:%M").to_string(), half.end.format("%H:%M").to_string()))
}

impl Editor for Absence {
    const LIST: &'static str = "/absences";
    const TERMS: &'static [&'static str] = &["user_id", "kind", "leave_type", "starts_at", "ends_at"];

    fn fresh(context: &PageContext<'_>) -> Result<Self> {
        let kind = AbsenceKind::parse(context.query.text("kind")).unwrap_or(AbsenceKind::Wfh);
        Ok(Self { user_id: context.user.id, kind, starts_at: Moment::Date(context.today()), ..Self::default() })
    }

    fn to_form(values: Params) -> Params {
        let [first, last, from, to] =
            ["starts_at", "ends_at", "starts_time", "ends_time"].map(|name| values.text(name));
        let half = half_days().into_iter().find(|half| first == last && (&*half.1, &*half.2) == (from, to));
        let part = if values.has("all_day") { "days" } else { half.map_or("times", |half| half.0) };
        values.with("part", part)
    }

    fn from_form(sent: Params) -> Params {
        let (part, day) = (sent.text("part").to_owned(), sent.text("starts_at").to_owned());
        match half_days().into_iter().find(|half| half.0 == part) {
            Some((_, from, to)) => sent.with("ends_at", day).with("starts_time", from).with("ends_time", to),
            None => sent,
        }
        .with("all_day", part == "days")
    }

    fn check_form(sent: &Params) -> Result<()> {
        let is_half = half_days().iter().any(|half| half.0 == sent.text("part"));
        let [first, last] = ["starts_at", "ends_at"].map(|name| editor::date(sent, name).ok().flatten());
        if !is_half || first.zip(last).is_none_or(|(first, last)| last <= first) {
            return Ok(());
        }
        let message = "A morning or an afternoon is on one day. Choose Whole days, or end it on its first day and add the others separately.";
        Err(Error::invalid("ends_at", message))
    }

    fn save(write: &mut Write<'_>, edit: Edit<'_, Self>) -> Result<(Record<Self>, String)> {
        let (record, of_series) = repeats::save(write, edit)?;
        let notice: String = match record.data.status {
            AbsenceStatus::Approved => "Saved. Check below what others see of it.".into(),
            AbsenceStatus::Requested => {
                "Requested. It reaches calendars once a lead or an administrator approves it.".into()
            }
            status => format!("Saved, but it is {status}, so it is in nobody's calendar."),
        };
        Ok((record, notice + of_series.trim_start_matches(repeats::SAVED)))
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

fn confirm_cancel(context: &PageContext<'_>) -> Result<Reply> {
    editor::confirm_cancel(context, "leave", |leave: &Absence| {
        let person = records::get::<User>(&context.app, context.actor, leave.user_id)?.data.name;
        let what =
            format!("{} of {person}, {}, is {}.", leave.reason(), leave.span().in_words(context.zone()), leave.status);
        Ok(vec![what, "Once cancelled it is in nobody's calendar, and needs approval to come back.".into()])
    })
}

#[derive(Template)]
#[template(path = "pages/absence.html")]
struct AbsencePage<'a> {
    shell: Shell,
    history: History,
    record: &'a Record<Absence>,
    person: &'a str,
    /// What colleagues and feeds get, once it is approved.
    published: Option<Event<'a>>,
    may_change: bool,
    is_settled: bool,
    clashes: Report,
    /// The visitor is one of its person's leads, and no more than that.
    is_lead: bool,
    /// The visitor is an administrator, and it is not leave of their own that someone else decides.
    may_decide: bool,
    /// While it waits for the visitor's decision.
    also_off: Option<AlsoOff>,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let record = records::get::<Absence>(&context.app, context.actor, context.id()?)?;
    let person = records::get::<User>(&context.app, context.actor, record.data.user_id)?.data;
    let shell = context.shell_about(
        record.data.reason(),
        record.data.provenance.source_id.map(|source| About::RecordOf { source, id: record.id }),
    )?;
    let approved = Absence { status: AbsenceStatus::Approved, ..record.data.clone() };
    let is_lead = !context.actor.acts_for(record.data.user_id);
    let may_decide = context.actor.is_admin()
        && (!context.actor.is(record.data.user_id) || requests::decides_own(&context.app, context.actor)?);
    let waits_for_them = record.data.status == AbsenceStatus::Requested && (is_lead || may_decide);
    let also_off =
        waits_for_them.then(|| requests::also_off(&context.app, context.actor, &[&record.data], context.zone()));
    page(&AbsencePage {
        history: history::latest(context, Kind::Absences)?,
        is_lead,
        may_decide,
        also_off: also_off.transpose()?.and_then(|mut each| each.pop()),
        published: publish::absence(&approved, &person.name, &shell.settings),
        may_change: editor::may_change(context, &record),
        is_settled: record.data.is_settled_for(context.actor, context.app.now(), context.app.config.timezone),
        person: &User::mark(person.name.clone(), person.active),
        clashes: editor::clashes_of(context, [(Some(record.id), &record.data)])?,
        record: &record,
        shell,
    })
}
