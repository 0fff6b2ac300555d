//! Leave requests as those who decide them see them: administrators all, and leads their members'.

use std::collections::HashSet;

use crate::db::browse::{names, teams};
use crate::db::records::Table;
use crate::db::{Connection, installation};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::moment::{DAY, Span};
use crate::domain::person::Workspace;
use crate::domain::record::{Kind, Record};
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::service::{App, deciders};

/// For each request. The others are counted.
const MOST_NAMED: usize = 8;

/// How many wait for this actor. `None` if they decide nobody's leave.
pub fn waiting(app: &App, actor: Actor) -> Result<Option<i64>> {
    app.db.read(|connection| match actor.staff_id() {
        Some(user) if !teams::leads_any(connection, user)? => Ok(None),
        Some(lead) => teams::waiting(connection, Some(lead)).map(Some),
        None => {
            let all = teams::waiting(connection, None)?;
            let own = actor.user_id.filter(|_| all > 0).map_or(Ok(0), |user| teams::waiting_of(connection, user))?;
            Ok(Some(if own == 0 || decides_own_in(connection, actor)? { all } else { all - own }))
        }
    })
}

/// For pages, which offer only the buttons that would work.
pub fn decides_own(app: &App, actor: Actor) -> Result<bool> {
    app.db.read(|connection| decides_own_in(connection, actor))
}

fn decides_own_in(connection: &mut Connection, actor: Actor) -> Result<bool> {
    let settings = installation::load(connection)?.settings;
    deciders::decides_own_leave(connection, actor, &settings)
}

pub struct Away {
    pub person: String,
    pub reason: String,
    pub span: Span,
    pub is_requested: bool,
}

#[derive(Default)]
pub struct AlsoOff {
    pub named: Vec<Away>,
    pub more: usize,
}

/// For each of a page of requests, who else is off then: in its person's workspaces, or anywhere if they are in none.
/// A lead learns of the requests that are put to them, and otherwise no more than any colleague.
pub fn also_off(app: &App, actor: Actor, requests: &[&Absence], zone: Zone) -> Result<Vec<AlsoOff>> {
    app.db.read(|connection| {
        let settings = installation::load(connection)?.settings;
        let ids = teams::of_users(connection, &Vec::from_iter(requests.iter().map(|request| request.user_id)))?;
        let mut workspaces = Workspace::with_ids(connection, &ids)?;
        workspaces.retain(|workspace| actor.staff_id().is_none_or(|lead| workspace.data.lead_ids.contains(&lead)));
        let stretches =
            Vec::from_iter(requests.iter().map(|request| (request.span().start - DAY, request.span().end + DAY)));
        let absences = teams::absences_during(connection, &stretches)?;
        let people = names::of(connection, Kind::Users, absences.iter().map(|absence| absence.data.user_id))?;
        let seen = |Record { data: absence, origin, .. }: &Record<Absence>| {
            let is_put_to_them = absence.was_requested && origin.keeper().is_none();
            let shown = absence.seen_by(if is_put_to_them { Actor::SYSTEM } else { actor }, &settings)?;
            (shown.names_person && !shown.is_free).then(|| Away {
                person: people.get(&absence.user_id).cloned().unwrap_or_default(),
                reason: shown.reason.into(),
                span: absence.span(),
                is_requested: absence.status == AbsenceStatus::Requested,
            })
        };
        let beside = |request: &&Absence| {
            let teams = workspaces.iter().filter(|workspace| workspace.data.member_ids.contains(&request.user_id));
            let team: HashSet<&i64> = teams.flat_map(|workspace| &workspace.data.member_ids).collect();
            let (start, end) = request.span().instants(zone);
            let others = absences.iter().filter(|Record { data: other, .. }| {
                let is_colleague = team.contains(&other.user_id) || (team.is_empty() && actor.is_admin());
                is_colleague
                    && other.user_id != request.user_id
                    && matches!(other.span().instants(zone), (from, to) if from < end && start < to)
            });
            let mut others = others.filter_map(seen);
            AlsoOff { named: others.by_ref().take(MOST_NAMED).collect(), more: others.count() }
        };
        Ok(requests.iter().map(beside).collect())
    })
}
