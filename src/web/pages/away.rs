//! Lists of absences: the week's board, one's own, and the queue of leave requests.

use askama::Template;
use chrono::{NaiveDate, TimeDelta};

use super::editor;
use super::middleware::Handler::SignedIn;
use super::middleware::{PageContext, Pager, Route, Shell, page};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::days::Days;
use crate::domain::moment::nearest_allowed;
use crate::domain::person::Workspace;
use crate::domain::record::{Kind, Record};
use crate::error::{Error, Result};
use crate::service::busy::Report;
use crate::service::holidays::{self, Whose};
use crate::service::records;
use crate::service::views::Search;
use crate::service::views::absences::{self, Absences, Row, TimeFilter, VisibleAbsence};
use crate::service::views::directory::{self, Named};
use crate::service::views::requests::{self, AlsoOff};
use crate::web::assets::HUES;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/away", SignedIn(board)),
    Route::get("/absences", SignedIn(own)),
    Route::get("/admin/leave", SignedIn(queue)),
];

/// In the board's menu. Any other's own page leads to its board.
const MOST_WORKSPACES: i64 = 200;

#[derive(Template)]
#[template(path = "pages/away.html")]
struct BoardPage {
    shell: Shell,
    week: Days,
    today: NaiveDate,
    rows: Vec<Row>,
    holidays: Vec<holidays::Listed>,
    /// Those that the visitor can choose, and the one that they have.
    workspaces: Vec<Named>,
    workspace: Option<i64>,
    pager: Pager,
}

impl BoardPage {
    fn is_holiday(&self, date: &NaiveDate) -> bool {
        self.holidays.iter().any(|day| day.holiday.days().contains(*date))
    }

    fn weeks_on(&self, weeks: i64) -> NaiveDate {
        nearest_allowed(self.week.first + TimeDelta::weeks(weeks))
    }

    /// The board's address with its filter, to which a date can be added.
    fn here(&self) -> String {
        format!("{}/away?{}", self.shell.base, self.workspace.map(|id| format!("workspace={id}&")).unwrap_or_default())
    }

    fn hours(&self, sighting: &VisibleAbsence, date: &NaiveDate) -> String {
        if sighting.span.all_day { String::new() } else { sighting.span.hours_on(*date, self.shell.zone) }
    }
}

fn board(context: &PageContext<'_>) -> Result<Reply> {
    let (today, mut pager) = (context.today(), Pager::new(context, 40));
    let week = context.week_start().week_of(editor::date(&context.query, "date")?.unwrap_or(today));
    let chosen = context
        .query
        .number("workspace")?
        .map(|id| records::get::<Workspace>(&context.app, context.actor, id))
        .transpose()?;
    let mut workspaces = directory::suggest(
        &context.app,
        context.actor,
        Kind::Workspaces,
        Search { text: "", offset: 0, limit: MOST_WORKSPACES },
    )?;
    let unlisted = chosen.as_ref().filter(|chosen| workspaces.iter().all(|(id, _)| *id != chosen.id));
    workspaces.extend(unlisted.map(|chosen| (chosen.id, chosen.data.name.clone())));
    let members = chosen.as_ref().map(|chosen| chosen.data.member_ids.as_slice());
    let rows = pager.fetch(|page| absences::board(&context.app, context.actor, members, week, context.zone(), page))?;
    page(&BoardPage {
        shell: context.shell("Absences")?,
        week,
        today,
        rows,
        holidays: holidays::on(&context.app, week, Whose::within(chosen.as_ref().map(|chosen| chosen.id)))?,
        workspaces,
        workspace: chosen.map(|chosen| chosen.id),
        pager,
    })
}

#[derive(Template)]
#[template(path = "pages/absences.html")]
struct OwnPage {
    shell: Shell,
    shows_past: bool,
    absences: Vec<(Record<Absence>, String)>,
    pager: Pager,
}

fn own(context: &PageContext<'_>) -> Result<Reply> {
    let (mut pager, shows_past, now) = (Pager::new(context, 50), context.query.has("past"), context.app.now());
    let which = Absences::Of(context.user.id, if shows_past { TimeFilter::Past(now) } else { TimeFilter::Coming(now) });
    let absences = pager.fetch(|page| absences::list(&context.app, context.actor, which, page))?;
    page(&OwnPage { shell: context.shell("My absences")?, shows_past, absences, pager })
}

#[derive(Template)]
#[template(path = "pages/leave.html")]
struct QueuePage {
    shell: Shell,
    shows_approved: bool,
    shows_closed: bool,
    clashes: Report,
    absences: Vec<(Record<Absence>, String)>,
    /// For each of them, while they wait.
    also_off: Vec<AlsoOff>,
    /// The visitor, if someone else decides their leave.
    waiting_user: Option<i64>,
    pager: Pager,
}

fn queue(context: &PageContext<'_>) -> Result<Reply> {
    if requests::waiting(&context.app, context.actor)?.is_none() {
        return Err(Error::forbidden("Only administrators and the leads of teams decide leave. Ask one of them."));
    }
    let (mut pager, shows_approved) = (Pager::new(context, 50), context.query.has("approved"));
    let shows_closed = context.query.has("closed") && !shows_approved;
    let which = match (shows_approved, shows_closed) {
        (true, _) => Absences::ApprovedLeave(context.app.now()),
        (_, true) => Absences::ClosedLeave,
        _ => Absences::Requested,
    };
    let absences = pager.fetch(|page| absences::list(&context.app, context.actor, which, page))?;
    let waiting = Vec::from_iter(
        absences.iter().map(|(record, _)| &record.data).filter(|absence| absence.status == AbsenceStatus::Requested),
    );
    page(&QueuePage {
        shell: context.shell("Leave requests")?,
        shows_approved,
        shows_closed,
        clashes: editor::clashes_of(context, absences.iter().map(|(record, _)| (Some(record.id), &record.data)))?,
        also_off: requests::also_off(&context.app, context.actor, &waiting, context.zone())?,
        waiting_user: (!requests::decides_own(&context.app, context.actor)?).then_some(context.user.id),
        absences,
        pager,
    })
}
