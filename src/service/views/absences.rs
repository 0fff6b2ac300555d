//! Absences as each viewer may see them: the week's board, and lists.

use std::collections::{BTreeSet, HashMap};

use chrono::NaiveDate;

use super::{Search, in_order};
pub use crate::db::browse::lists::{Absences, TimeFilter};
use crate::db::browse::{lists, names, spans};
use crate::db::records::Table;
use crate::db::{Connection, installation};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::days::Days;
use crate::domain::moment::Span;
use crate::domain::record::{Kind, Record};
use crate::domain::settings::Settings;
use crate::domain::sorting::sort_by_key;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::service::App;

/// That there is an absence, and whose if the viewer may know.
#[derive(Clone, Copy)]
pub struct Outline {
    pub id: i64,
    pub user_id: Option<i64>,
    pub span: Span,
}

/// By name and start. Nameless ones come last and by start alone, so that their place gives nobody away.
pub fn outlines(
    connection: &mut Connection,
    actor: Actor,
    settings: &Settings,
    days: Days,
    zone: Zone,
) -> Result<Vec<Outline>> {
    let found = spans::absences(connection, days.anywhere())?.into_iter().filter_map(|(id, absence)| {
        let (names_person, span) = (absence.seen_by(actor, settings)?.names_person, absence.span());
        span.days(zone).shared_with(days).map(|_| Outline {
            id,
            user_id: names_person.then_some(absence.user_id),
            span,
        })
    });
    let mut outlines: Vec<Outline> = found.collect();
    sort_by_key(&mut outlines, |outline| outline.user_id.is_none().then_some((outline.span.start, outline.id)));
    Ok(outlines)
}

/// All that the viewer may know of an absence.
#[derive(Clone)]
pub struct VisibleAbsence {
    pub id: i64,
    pub user: Option<(i64, String)>,
    pub reason: String,
    pub summary: String,
    pub span: Span,
    pub is_requested: bool,
    pub may_open: bool,
}

pub fn sightings(
    connection: &mut Connection,
    actor: Actor,
    settings: &Settings,
    ids: &[i64],
) -> Result<Vec<VisibleAbsence>> {
    let sighting = |(Record { id, data: absence, .. }, name): (Record<Absence>, String)| {
        let shown = absence.seen_by(actor, settings)?;
        let (summary, user) = (shown.summary(&name), shown.names_person.then_some((absence.user_id, name)));
        let (is_requested, may_open) = (absence.status == AbsenceStatus::Requested, actor.acts_for(absence.user_id));
        Some(VisibleAbsence {
            id,
            user,
            reason: shown.reason.into(),
            summary,
            span: absence.span(),
            is_requested,
            may_open,
        })
    };
    let mut sightings = Vec::new();
    for ids in Absence::chunks(connection, ids)? {
        sightings.extend(with_names(connection, ids)?.into_iter().filter_map(sighting));
    }
    Ok(sightings)
}

/// Absences in one person's day that the board has room for.
const MOST_IN_CELL: usize = 8;

pub struct Row {
    pub user: Option<(i64, String)>,
    /// Each day's absences, and how many more it has.
    pub cells: Vec<(NaiveDate, Vec<VisibleAbsence>, usize)>,
}

/// One row for each person who is away on these days, and one for each nameless absence.
/// With `members`, which are in order, only theirs: a nameless one would then give its person away.
pub fn board(
    app: &App,
    actor: Actor,
    members: Option<&[i64]>,
    days: Days,
    zone: Zone,
    page: Search<'_>,
) -> Result<Vec<Row>> {
    app.db.read(|connection| {
        let settings = installation::load(connection)?.settings;
        let mut outlines = outlines(connection, actor, &settings, days, zone)?;
        outlines.retain(|outline| {
            members.is_none_or(|members| outline.user_id.is_some_and(|user| members.binary_search(&user).is_ok()))
        });
        let rows = outlines.chunk_by(|one, next| one.user_id.is_some() && one.user_id == next.user_id);
        let rows = rows.skip(page.offset as usize).take(page.limit as usize).map(|row| {
            let on = |date| row.iter().filter(move |outline| outline.span.days(zone).contains(date));
            Vec::from_iter(days.each().map(|date| (date, Vec::from_iter(on(date).map(|outline| outline.id)))))
        });
        let rows = Vec::from_iter(rows);
        let shown =
            BTreeSet::from_iter(rows.iter().flatten().flat_map(|(_, ids)| ids.iter().take(MOST_IN_CELL).copied()));
        let sightings = sightings(connection, actor, &settings, &Vec::from_iter(shown))?;
        let by_id: HashMap<_, _> = sightings.iter().map(|sighting| (sighting.id, sighting)).collect();
        let cell = |(date, ids): &(NaiveDate, Vec<i64>)| {
            let shown = Vec::from_iter(ids.iter().take(MOST_IN_CELL).filter_map(|id| by_id.get(id).copied().cloned()));
            (*date, shown, ids.len().saturating_sub(MOST_IN_CELL))
        };
        let rows = rows.iter().map(|row| Vec::from_iter(row.iter().map(cell)));
        let user = |cells: &[(_, Vec<VisibleAbsence>, _)]| cells.iter().find_map(|cell| cell.1.first()?.user.clone());
        Ok(rows.map(|cells| Row { user: user(&cells), cells }).collect())
    })
}

/// Whole absences with their users' names: one's own, those put to a lead, or anyone's for an administrator.
pub fn list(app: &App, actor: Actor, which: Absences, page: Search<'_>) -> Result<Vec<(Record<Absence>, String)>> {
    let lead = actor.staff_id().filter(|_| !matches!(which, Absences::Of(user, _) if actor.is(user)));
    app.db.read(|connection| {
        let ids = lists::absences(connection, which, lead, page)?;
        with_names(connection, &ids)
    })
}

fn with_names(connection: &mut Connection, ids: &[i64]) -> Result<Vec<(Record<Absence>, String)>> {
    let records = in_order::<Absence>(connection, ids)?;
    let names = names::of(connection, Kind::Users, records.iter().map(|record| record.data.user_id))?;
    let named = records.into_iter().map(|record| {
        let name = names.get(&record.data.user_id).cloned().unwrap_or_default();
        (record, name)
    });
    Ok(named.collect())
}
