//! What those who decide leave need to know.

use diesel::dsl::exists;

use crate::db::prelude::*;
use crate::db::records::absences::{ROW, put_to, record};
use crate::db::schema::{absences, leads, members, workspaces};
use crate::db::{Connection, on};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::record::{Origin, Record};
use crate::error::Result;

/// Whether a user leads a live workspace.
pub fn leads_any(connection: &mut Connection, user: i64) -> Result<bool> {
    let live = workspaces::table.filter(workspaces::archived.eq(false)).select(workspaces::id);
    let led = leads::table.filter(leads::user_id.eq(user)).filter(leads::workspace_id.eq_any(live));
    Ok(on!(connection, |c| diesel::select(exists(led)).get_result(c))?)
}

/// The requests that can be decided here: all, or those put to a lead.
pub fn waiting(connection: &mut Connection, lead: Option<i64>) -> Result<i64> {
    Ok(on!(connection, |c| {
        let query = absences::table.filter(absences::status.eq(AbsenceStatus::Requested.as_str())).count().into_boxed();
        match lead {
            Some(lead) => query.filter(put_to!(lead)),
            None => query.filter(absences::source.eq_any(Origin::kept_here())),
        }
        .get_result(c)
    })?)
}

/// Those of all that are this user's own.
pub fn waiting_of(connection: &mut Connection, user: i64) -> Result<i64> {
    let requests = absences::table.filter(absences::status.eq(AbsenceStatus::Requested.as_str()));
    let own = requests.filter(absences::user_id.eq(user)).filter(absences::source.eq_any(Origin::kept_here()));
    Ok(on!(connection, |c| own.count().get_result(c))?)
}

/// The live workspaces that any of at most a page of users belong to.
pub fn of_users(connection: &mut Connection, users: &[i64]) -> Result<Vec<i64>> {
    let joined = members::table.filter(members::user_id.eq_any(users)).select(members::workspace_id);
    let live = workspaces::table.filter(workspaces::id.eq_any(joined)).filter(workspaces::archived.eq(false));
    Ok(on!(connection, |c| live.select(workspaces::id).load(c))?)
}

/// Approved and requested absences that reach into any of at most a page of stretches, by start.
pub fn absences_during(connection: &mut Connection, stretches: &[(i64, i64)]) -> Result<Vec<Record<Absence>>> {
    let open = [AbsenceStatus::Approved, AbsenceStatus::Requested].map(AbsenceStatus::as_str);
    let Some(earliest) = stretches.iter().map(|(from, _)| *from).min() else { return Ok(Vec::new()) };
    let rows = on!(connection, |c| {
        let during = |(from, to): &(i64, i64)| absences::until.gt(*from).and(absences::starts_at.lt(*to));
        let query = stretches
            .iter()
            .fold(absences::table.select(ROW).into_boxed(), |query, stretch| query.or_filter(during(stretch)));
        let query = query.filter(absences::status.eq_any(open)).filter(absences::until.gt(earliest));
        query.order((absences::starts_at, absences::id)).load(c)
    })?;
    rows.into_iter().map(record).collect()
}
