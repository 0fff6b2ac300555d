//! The last revision that touched each topic. From these, a process learns what other processes have written.

use diesel::upsert::excluded;

use super::prelude::*;
use super::schema::topics;
use super::{Connection, IN_LIST, on};
use crate::domain::topic::Topic;
use crate::error::Result;

pub fn touch(connection: &mut Connection, touched: &[Topic], revision: i64) -> Result<()> {
    for touched in touched.chunks(IN_LIST) {
        let row = |topic: &Topic| (topics::name.eq(topic.to_string()), topics::revision.eq(revision));
        let newer = topics::revision.eq(excluded(topics::revision));
        let insert = diesel::insert_into(topics::table).values(Vec::from_iter(touched.iter().map(row)));
        on!(connection, |c| insert.on_conflict(topics::name).do_update().set(newer).execute_batch(c))?;
    }
    Ok(())
}

pub fn touched_after(connection: &mut Connection, revision: i64) -> Result<Vec<(Topic, i64)>> {
    let rows: Vec<(String, i64)> = on!(connection, |c| topics::table.filter(topics::revision.gt(revision)).load(c))?;
    // A newer node may know topics that this one does not.
    Ok(rows.into_iter().map(|(name, revision)| (Topic::parse(&name).unwrap_or(Topic::Everything), revision)).collect())
}

/// Folds the topics up to this revision into [`Topic::Everything`]. A process that has heard of them never reads that
/// row, and one that has not takes all that it built before them for outdated. Hold the lock of writes.
pub fn prune(connection: &mut Connection, until: i64) -> Result<()> {
    let everything = Topic::Everything.to_string();
    let old = topics::table.filter(topics::revision.le(until)).filter(topics::name.ne(&everything));
    let newest = old.select(topics::revision).order(topics::revision.desc());
    let Some(newest): Option<i64> = on!(connection, |c| newest.first(c).optional())? else { return Ok(()) };
    let stored = topics::table.find(&everything).select(topics::revision);
    let stored: Option<i64> = on!(connection, |c| stored.get_result(c).optional())?;
    touch(connection, &[Topic::Everything], newest.max(stored.unwrap_or(0)))?;
    connection.execute(diesel::delete(old))
}
