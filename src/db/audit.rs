//! The audit log.

use diesel::prelude::*;

use super::schema::{audit_log, users};
use super::{Connection, ids, on};
use crate::domain::audit::Action;
use crate::error::Result;

pub fn add(connection: &mut Connection, now: i64, actor_id: Option<i64>, action: Action, detail: &str) -> Result<()> {
    let row = (
        audit_log::id.eq(ids::next(connection, "audit_log")?),
        audit_log::happened_at.eq(now),
        audit_log::actor_id.eq(actor_id),
        audit_log::action.eq(action.as_str()),
        audit_log::detail.eq(detail),
    );
    on!(connection, |c| diesel::insert_into(audit_log::table).values(row).execute(c))?;
    Ok(())
}

pub struct Entry {
    pub at: i64,
    /// `None` for the command line, the server itself and strangers.
    pub actor: Option<String>,
    pub action: &'static str,
    pub detail: String,
}

pub fn newest(connection: &mut Connection, only: Option<Action>, offset: i64, limit: i64) -> Result<Vec<Entry>> {
    let columns = (audit_log::happened_at, users::name.nullable(), audit_log::action, audit_log::detail);
    let rows: Vec<(i64, Option<String>, String, String)> = on!(connection, |c| {
        let mut query = audit_log::table.left_join(users::table).select(columns).into_boxed();
        if let Some(action) = only {
            query = query.filter(audit_log::action.eq(action.as_str()));
        }
        query.order(audit_log::id.desc()).offset(offset).limit(limit).load(c)
    })?;
    let entries = rows.into_iter().map(|(at, actor, action, detail)| Entry {
        at,
        actor,
        action: Action::parse(&action).map_or("Something else", Action::label),
        detail,
    });
    Ok(entries.collect())
}

pub fn prune(connection: &mut Connection, before: i64) -> Result<()> {
    on!(connection, |c| diesel::delete(audit_log::table.filter(audit_log::happened_at.lt(before))).execute(c))?;
    Ok(())
}
