//! An activity's page and forms.

use askama::Template;
use chrono::{NaiveTime, TimeDelta};

use super::calendar::{Place, entry_class, grip, leads_back};
use super::editor::{self, Edit, Editor, InSeries};
use super::history;
use super::middleware::Handler::SignedIn;
use super::middleware::{PageContext, Pager, Route, Shell, page};
use super::repeats;
use crate::domain::activity::{Activity, ActivityStatus};
use crate::domain::moment::Moment;

use crate::domain::answer::Answer;
use crate::domain::custom_feed::Placement;
use crate::domain::record::{Kind, Record};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::Write;
use crate::service::busy::Report;
use crate::service::extension::{self, About};
use crate::service::history::lines::History;
use crate::service::records;
use crate::service::views::calendar::{self, Tile};
use crate::service::views::directory;
use crate::service::work::{self, crew::Crew};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/activities/new", SignedIn(editor::show_new::<Activity>)),
    Route::post("/activities/new", SignedIn(editor::create::<Activity>)),
    Route::get("/activities/clashes", SignedIn(editor::check::<Activity>)),
    Route::get("/activities/unscheduled", SignedIn(unscheduled)),
    Route::get("/activities/{id}", SignedIn(show)),
    Route::get("/activities/{id}/edit", SignedIn(editor::show_edit::<Activity>)),
    Route::post("/activities/{id}/edit", SignedIn(editor::update::<Activity>)),
    Route::post("/activities/{id}/status", SignedIn(editor::set_status::<Activity>)),
    Route::get("/activities/{id}/delete", SignedIn(editor::confirm_delete::<Activity>)),
    Route::post("/activities/{id}/delete", SignedIn(editor::delete::<Activity>)),
];

const CREW_SHOWN: usize = 100;

impl Editor for Activity {
    const LIST: &'static str = "/calendar";

    fn fresh(context: &PageContext<'_>) -> Result<Self> {
        if let Some(id) = context.query.number("copy")? {
            let original = records::get::<Self>(&context.app, context.actor, id)?.data;
            let owner_id = if context.actor.is_admin() { original.owner_id } else { context.user.id };
            return Ok(Self { owner_id, status: ActivityStatus::Scheduled, ..original });
        }
        let (start, end) = first_times(context)?;
        let crew_ids = Vec::from_iter(context.query.number("user")?.filter(|user| *user != context.user.id));
        Ok(Self { owner_id: context.user.id, crew_ids, starts_at: Some(start), ends_at: Some(end), ..Self::default() })
    }

    fn list(context: &PageContext<'_>, near: Option<&Self>) -> String {
        Place::of(context).address(context, near.and_then(Self::span))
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

    /// To the calendar, with this activity in sight.
    fn done(context: &PageContext<'_>, record: &Record<Self>, notice: &str) -> Reply {
        context.done(&format!("{}&focus={}", Self::list(context, Some(&record.data)), record.id), notice)
    }

    fn series(context: &PageContext<'_>, record: &Record<Self>) -> Result<Option<InSeries>> {
        repeats::describe(context, record)
    }
}

/// The times that a new record starts with: the query's `from` and `to`, else an hour at its `date` and `hour`, else
/// today at nine.
pub fn first_times(context: &PageContext<'_>) -> Result<(Moment, Moment)> {
    // A time that the clocks skip falls back on the hour.
    let given = |name| Moment::parse(context.query.text(name), context.zone()).ok();
    if let Some(times) = given("from").zip(given("to")) {
        return Ok(times);
    }
    let date = editor::date(&context.query, "date")?.unwrap_or(context.today());
    let wall =
        date.and_time(NaiveTime::MIN) + TimeDelta::hours(context.query.number("hour")?.unwrap_or(9).clamp(0, 23));
    let start =
        Moment::local(wall, context.zone()).or_else(|_| Moment::local(wall + TimeDelta::hours(1), context.zone()));
    let start = start.map_err(|message| Error::invalid("date", message))?;
    Ok((start, Moment::from_seconds(start.seconds() + 3_600, false)))
}

#[derive(Template)]
#[template(path = "pages/activity.html")]
struct ActivityPage {
    shell: Shell,
    history: History,
    record: Record<Activity>,
    owner: String,
    crew: Vec<String>,
    may_change: bool,
    back: String,
    clashes: Report,
    /// If the crew is asked.
    answers: Option<Crew>,
    /// The visitor is on its crew.
    is_crew: bool,
    offers_answers: bool,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let record = records::get::<Activity>(&context.app, context.actor, context.id()?)?;
    let (activity, crew_ids) = (&record.data, &record.data.crew_ids);
    let ids: Vec<i64> = crew_ids.iter().take(CREW_SHOWN).copied().chain([activity.owner_id]).collect();
    let names = directory::names_of(&context.app, context.actor, Kind::Users, &ids)?;
    let mut crew: Vec<String> = ids.iter().filter_map(|id| names.get(id).cloned()).collect();
    let owner = crew.pop().unwrap_or_default();
    crew.extend((crew_ids.len() > CREW_SHOWN).then(|| format!("and {} more", crew_ids.len() - CREW_SHOWN)));
    let (may_change, back) = (editor::may_change(context, &record), Activity::list(context, Some(activity)));
    let about = activity.provenance.source_id.map(|source| About::RecordOf { source, id: record.id });
    let mut shell = context.shell_about(&activity.subject, about)?;
    let is_asked = shell.settings.ask_crew && !crew_ids.is_empty() && activity.span().is_some();
    let answers = is_asked.then(|| work::crew::of(&context.app, context.actor, &record)).transpose()?;
    if is_asked && context.actor.acts_for(activity.owner_id) {
        shell.panels = context.panels(context.actor, extension::Place::Activity(&record))?;
    }
    let offers_answers = !crew_ids.is_empty() && shell.is_admin && work::answers::are_on_offer(&context.app)?;
    let is_crew = crew_ids.contains(&context.user.id);
    let clashes = editor::clashes_of(context, [(Some(record.id), activity)])?;
    page(&ActivityPage {
        answers,
        is_crew,
        offers_answers,
        history: history::latest(context, Kind::Activities)?,
        shell,
        record,
        owner,
        crew,
        may_change,
        back,
        clashes,
    })
}

#[derive(Template)]
#[template(path = "pages/unscheduled.html")]
struct UnscheduledPage {
    shell: Shell,
    entries: Vec<Tile>,
    pager: Pager,
}

fn unscheduled(context: &PageContext<'_>) -> Result<Reply> {
    let mut pager = Pager::new(context, 50);
    let entries = pager.fetch(|page| calendar::unscheduled(&context.app, context.actor, page))?;
    page(&UnscheduledPage { shell: context.shell("Unscheduled activities")?, entries, pager })
}
