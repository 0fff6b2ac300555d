//! Deleted records.

use super::prelude::*;
use super::records::in_chunks;
use super::schema::answers;
use super::schema::trash::{self, deleted_at, external_id, is_restorable, kind, owner_id, record_id, source_id};
use super::{Connection, IN_LIST, on};
use crate::domain::history::Snapshot;
use crate::domain::json;
use crate::domain::record::Kind;
use crate::error::Result;

#[derive(Queryable, Insertable)]
#[diesel(table_name = trash, treat_none_as_default_value = false)]
pub struct Deleted {
    pub kind: String,
    pub record_id: i64,
    pub deleted_at: i64,
    pub deleted_by: Option<i64>,
    /// The one member of staff who may restore it.
    pub owner_id: Option<i64>,
    pub external_id: Option<String>,
    pub source_id: Option<i64>,
    /// Not if another system kept it.
    pub is_restorable: bool,
    pub snapshot: String,
}

impl Deleted {
    pub fn snapshot(&self) -> Result<Snapshot> {
        json::from_stored("trash.snapshot", &self.snapshot)
    }
}

pub fn add(connection: &mut Connection, records: &[Deleted]) -> Result<()> {
    records.iter().try_for_each(|record| connection.execute(diesel::insert_into(trash::table).values(record)))
}

/// Those that were deleted at `since` or later.
pub fn with_ids(connection: &mut Connection, of: Kind, ids: &[i64], since: i64) -> Result<Vec<Deleted>> {
    in_chunks(ids, |ids| {
        let rows = trash::table.filter(kind.eq(of.as_str())).filter(record_id.eq_any(ids));
        Ok(on!(connection, |c| rows.filter(deleted_at.ge(since)).load(c))?)
    })
}

/// Each of these ids that is here, and the length of what is kept of it. They must fit one query.
pub fn bytes_of(connection: &mut Connection, of: Kind, ids: &[i64]) -> Result<Vec<(i64, i64)>> {
    let rows = trash::table.filter(kind.eq(of.as_str())).filter(record_id.eq_any(ids));
    let bytes = super::fixed_sql::fixed::<diesel::sql_types::BigInt>("CAST(octet_length(snapshot) AS BIGINT)", &[]);
    Ok(on!(connection, |c| rows.select((record_id, bytes)).load(c))?)
}

/// The id and the owner of the last that had this external id.
pub fn with_external_id(connection: &mut Connection, of: Kind, name: &str) -> Result<Option<(i64, Option<i64>)>> {
    let rows = trash::table.filter(external_id.eq(name)).filter(kind.eq(of.as_str()));
    let latest = rows.order((deleted_at.desc(), record_id.desc())).select((record_id, owner_id));
    Ok(on!(connection, |c| latest.first(c).optional())?)
}

/// Those that can be restored, the latest first: one owner's, or else all.
pub fn latest(connection: &mut Connection, owner: Option<i64>, since: i64, page: (i64, i64)) -> Result<Vec<Deleted>> {
    Ok(on!(connection, |c| {
        let mut rows = trash::table.filter(is_restorable.eq(true)).filter(deleted_at.ge(since)).into_boxed();
        if let Some(owner) = owner {
            rows = rows.filter(owner_id.eq(owner));
        }
        rows.order((deleted_at.desc(), record_id.desc(), kind)).offset(page.0).limit(page.1).load(c)
    })?)
}

/// For records that are restored.
pub fn remove(connection: &mut Connection, of: Kind, ids: &[i64]) -> Result<()> {
    ids.chunks(IN_LIST).try_for_each(|ids| {
        connection.execute(diesel::delete(trash::table.filter(kind.eq(of.as_str())).filter(record_id.eq_any(ids))))
    })
}

/// Removes the rows for good, with the answers to those that are activities.
macro_rules! erase {
    ($connection:expr, $rows:expr) => {{
        let activities = $rows.filter(kind.eq(Kind::Activities.as_str())).select(record_id);
        $connection.execute(diesel::delete(answers::table.filter(answers::activity_id.eq_any(activities))))?;
        $connection.execute(diesel::delete($rows))
    }};
}

pub fn erase(connection: &mut Connection, of: Kind, id: i64) -> Result<()> {
    erase!(connection, trash::table.filter(kind.eq(of.as_str())).filter(record_id.eq(id)))
}

pub fn erase_of_source(connection: &mut Connection, source: i64) -> Result<()> {
    erase!(connection, trash::table.filter(source_id.eq(source)))
}

pub fn prune(connection: &mut Connection, before: i64) -> Result<()> {
    // Naming both values lets the index serve this.
    erase!(connection, trash::table.filter(is_restorable.eq_any([false, true])).filter(deleted_at.lt(before)))
}
