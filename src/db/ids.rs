//! Ids that are never used twice. Call these inside a transaction.

use super::prelude::*;
use super::schema::id_counters;
use super::{Connection, on};
use crate::error::Result;

/// The counter of followed calendars.
pub const SOURCES: &str = "sources";

pub const PUSHES: &str = "pushes";
pub const PUSH_RULES: &str = "push_rules";

/// Takes the next id of `kind`.
pub fn next(connection: &mut Connection, kind: &str) -> Result<i64> {
    let first = (id_counters::kind.eq(kind), id_counters::last_id.eq(1));
    let next = id_counters::last_id.eq(id_counters::last_id + 1);
    let insert = diesel::insert_into(id_counters::table).values(first);
    connection.execute(insert.on_conflict(id_counters::kind).do_update().set(next))?;
    last(connection, kind)
}

pub fn last(connection: &mut Connection, kind: &str) -> Result<i64> {
    let last = id_counters::table.find(kind).select(id_counters::last_id);
    Ok(on!(connection, |c| last.get_result(c).optional())?.unwrap_or(0))
}

pub fn set_last(connection: &mut Connection, kind: &str, id: i64) -> Result<()> {
    let last = id_counters::last_id.eq(id);
    let row = (id_counters::kind.eq(kind), last);
    let insert = diesel::insert_into(id_counters::table).values(row);
    connection.execute(insert.on_conflict(id_counters::kind).do_update().set(last))
}
