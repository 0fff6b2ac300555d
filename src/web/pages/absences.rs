//! One absence: its page and forms.

use askama::Template;

use super::editor::{self, Editor, record_path};
use super::frame::Handler::SignedIn;
use super::frame::{Route, Shell, Visit, page};
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::field::Object;
use crate::domain::moment::Moment;
use crate::domain::record::{Kind, Record, Source};
use crate::domain::settings::Privacy;
use crate::error::Result;
use crate::service::views::directory;
use crate::service::{Write, records};
use crate::web::params::Params;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/absences/new", SignedIn(editor::show_new::<Absence>)),
    Route::post("/absences/new", SignedIn(editor::create::<Absence>)),
    Route::get("/absences/{id}", SignedIn(show)),
    Route::get("/absences/{id}/edit", SignedIn(editor::show_edit::<Absence>)),
    Route::post("/absences/{id}/edit", SignedIn(editor::update::<Absence>)),
    Route::post("/absences/{id}/status", SignedIn(editor::set_status::<Absence>)),
    Route::get("/absences/{id}/delete", SignedIn(editor::confirm_delete::<Absence>)),
    Route::post("/absences/{id}/delete", SignedIn(editor::delete::<Absence>)),
];

const HALF_DAYS: [(&str, &str, &str); 2] = [("morning", "09:00", "13:00"), ("afternoon", "13:00", "17:00")];

impl Editor for Absence {
    const LIST: &'static str = "/absences";

    fn title(&self) -> &str {
        self.reason()
    }

    fn fresh(visit: &Visit<'_>) -> Result<Self> {
        let kind = AbsenceKind::parse(visit.query.text("kind")).unwrap_or(AbsenceKind::Wfh);
        Ok(Self { user_id: visit.user.id, kind, starts_at: Moment::Date(visit.today()), ..Self::default() })
    }

    fn to_form(values: Params) -> Params {
        let [first, last, from, to] =
            ["starts_at", "ends_at", "starts_time", "ends_time"].map(|name| values.text(name));
        let half = HALF_DAYS.iter().find(|half| first == last && (half.1, half.2) == (from, to));
        let part = if values.has("all_day") { "days" } else { half.map_or("times", |half| half.0) };
        values.with("part", part)
    }

    fn from_form(sent: Params) -> Params {
        let (part, day) = (sent.text("part").to_owned(), sent.text("starts_at").to_owned());
        match HALF_DAYS.iter().find(|half| half.0 == part) {
            Some((_, from, to)) => sent.with("ends_at", day).with("starts_time", from).with("ends_time", to),
            None => sent,
        }
        .with("all_day", part == "days")
    }

    fn save(
        write: &mut Write<'_>,
        _sent: &Params,
        before: Option<&Record<Self>>,
        changes: &Object,
    ) -> Result<Record<Self>> {
        let mut changes = changes.clone();
        // Only leave waits for approval.
        let was_waiting = before.is_some_and(|before| before.data.status == AbsenceStatus::Requested);
        if was_waiting && changes.get("kind").is_some_and(|kind| kind != AbsenceKind::Leave.as_str()) {
            changes.entry("status").or_insert(AbsenceStatus::Approved.as_str().into());
        }
        editor::save_one(write, before, &changes)
    }

    fn after_saving(visit: &Visit<'_>, record: &Record<Self>) -> Result<Reply> {
        let is_waiting = record.data.status == AbsenceStatus::Requested;
        let notice =
            if is_waiting { "Requested. It reaches calendars once an administrator approves it." } else { "Saved." };
        Ok(visit.done(&record_path(Kind::Absences, record.id), notice))
    }
}

#[derive(Template)]
#[template(path = "pages/absence.html")]
struct AbsencePage {
    shell: Shell,
    record: Record<Absence>,
    person: String,
    level: Privacy,
    may_change: bool,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    let record = records::get::<Absence>(&visit.app, visit.actor, visit.id()?)?;
    let person =
        directory::names_of(&visit.app, visit.actor, Kind::Users, &[record.data.user_id])?.into_values().collect();
    let shell = visit.shell(record.data.reason())?;
    page(&AbsencePage {
        level: record.data.level(&shell.settings),
        may_change: editor::may_change(visit, &record),
        shell,
        person,
        record,
    })
}
