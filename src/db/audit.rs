//! The audit log.

use diesel::prelude::*;

use super::schema::audit_log;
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

pub fn prune(connection: &mut Connection, before: i64) -> Result<()> {
    on!(connection, |c| diesel::delete(audit_log::table.filter(audit_log::happened_at.lt(before))).execute(c))?;
    Ok(())
}
