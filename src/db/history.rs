//! Each change to each record.

use diesel::dsl::{exists, max};
use diesel::sql_types::BigInt;

use super::fixed_sql::fixed;
use super::prelude::*;
use super::records::{in_chunks, weights};
use super::schema::changesets;
use super::schema::history::dsl::{
    channel, diff, external_id, fields, history, kind, operation, position, readers, record_id, revision, source_id,
};
use super::{Connection, IN_LIST, on, repeated, stream};
use crate::domain::history::{Channel, Diff, Operation, Reader, Readers};
use crate::domain::json;
use crate::domain::record::Kind;
use crate::error::Result;

/// A revision, and a position among its changes.
pub type Place = (i64, i64);

pub struct Entry {
    pub place: Place,
    pub kind: Kind,
    pub record_id: i64,
    pub operation: Operation,
    pub channel: Channel,
    pub external_id: Option<String>,
    /// Before and after. `None` if everyone may read the record.
    pub readers: Option<[Readers; 2]>,
    /// The names in its diff, joined by commas.
    pub fields: String,
    /// The followed calendar whose words its diff may hold.
    pub source_id: Option<i64>,
    /// As JSON. `None` if it is no update, was erased, or was not asked for.
    pub diff: Option<String>,
}

impl Entry {
    pub fn diff(&self) -> Result<Option<Diff>> {
        self.diff.as_deref().map(|stored| json::from_stored("history.diff", stored)).transpose()
    }

    /// Whether they could read the record before and after. `None` is an administrator.
    pub fn is_read_by(&self, reader: Option<&Reader>) -> [bool; 2] {
        match self.readers.as_ref().zip(reader) {
            Some((sides, reader)) => sides.each_ref().map(|side| side.include(reader)),
            None => [true; 2],
        }
    }
}

type Text = Option<String>;
type Row = (i64, i64, String, i64, String, String, Text, Text, String, Option<i64>, Text);

fn entry(row: Row) -> Result<Entry> {
    Ok(Entry {
        place: (row.0, row.1),
        kind: Kind::from_stored(&row.2)?,
        record_id: row.3,
        operation: Operation::from_stored(&row.4)?,
        channel: Channel::from_stored(&row.5)?,
        external_id: row.6,
        readers: row.7.map(|stored| json::from_stored("history.readers", &stored)).transpose()?,
        fields: row.8,
        source_id: row.9,
        diff: row.10,
    })
}

fn entries(rows: Vec<Row>) -> Result<Vec<Entry>> {
    rows.into_iter().map(entry).collect()
}

/// The columns of a [`Row`], with no diff in its place.
macro_rules! without_diff {
    () => {{
        let none = None::<String>.into_sql::<diesel::sql_types::Nullable<diesel::sql_types::Text>>();
        (revision, position, kind, record_id, operation, channel, external_id, readers, fields, source_id, none)
    }};
}

pub fn add(connection: &mut Connection, new: &[Entry]) -> Result<()> {
    let insert = diesel::insert_into(history);
    let values = new.iter().map(|entry| {
        let (at, sides) = (entry.place, entry.readers.as_ref().map(json::to_stored));
        (
            (revision.eq(at.0), position.eq(at.1), kind.eq(entry.kind.as_str()), record_id.eq(entry.record_id)),
            (operation.eq(entry.operation.as_str()), channel.eq(entry.channel.as_str())),
            (external_id.eq(entry.external_id.as_deref()), readers.eq(sides), fields.eq(&entry.fields)),
            (source_id.eq(entry.source_id), diff.eq(entry.diff.as_deref())),
        )
    });
    match connection {
        Connection::Sqlite(c) => {
            values.into_iter().try_for_each(|row| repeated::execute::<Entry>(c, insert.values(row)))?
        }
        Connection::Postgres(c) => {
            for rows in Vec::from_iter(values).chunks(IN_LIST) {
                insert.values(rows).execute(c)?;
            }
        }
    }
    Ok(())
}

/// In the order of their commits, and without their diffs.
pub fn after(connection: &mut Connection, place: Place, limit: i64) -> Result<Vec<Entry>> {
    let columns = without_diff!();
    // Asked apart, or each page of a large write would be searched for from its start.
    let rest = history.filter(revision.eq(place.0)).filter(position.gt(place.1)).order(position).limit(limit);
    let mut rows: Vec<Row> = on!(connection, |c| rest.select(columns.clone()).load(c))?;
    let later = history.filter(revision.gt(place.0)).order((revision, position)).limit(limit - rows.len() as i64);
    rows.extend(on!(connection, |c| later.select(columns).load::<Row>(c))?);
    entries(rows)
}

/// Of that revision, the last first. There are fewer than `limit` if their diffs are long.
pub fn before(connection: &mut Connection, place: Place, limit: i64) -> Result<Vec<Entry>> {
    let rows = history.filter(revision.eq(place.0)).filter(position.lt(place.1)).order(position.desc());
    let bytes = fixed::<BigInt>("CAST(COALESCE(octet_length(diff), 0) AS BIGINT)", &[]);
    let bytes: Vec<i64> = on!(connection, |c| rows.select(bytes).limit(limit).load(c))?;
    let count = weights::split(&bytes, |bytes| *bytes).first().map_or(0, |chunk| chunk.len());
    entries(on!(connection, |c| rows.limit(count as i64).load(c))?)
}

/// The last first, without the changes of its plan.
pub fn of_record(connection: &mut Connection, (of, id): (Kind, i64), offset: i64, limit: i64) -> Result<Vec<Entry>> {
    let own = history.filter(record_id.eq(id)).filter(kind.eq(of.as_str()));
    let rows = own.filter(operation.ne(Operation::Replanned.as_str())).order((revision.desc(), position.desc()));
    entries(on!(connection, |c| rows.offset(offset).limit(limit).load(c))?)
}

/// Of these records, the last first, and without their diffs.
pub fn since(connection: &mut Connection, of: Kind, ids: &[i64], after: i64) -> Result<Vec<Entry>> {
    entries(in_chunks(ids, |ids| {
        let own = history.filter(record_id.eq_any(ids)).filter(kind.eq(of.as_str())).filter(revision.gt(after));
        let rows = own.filter(operation.ne(Operation::Replanned.as_str())).order((revision.desc(), position.desc()));
        Ok(on!(connection, |c| rows.select(without_diff!()).load(c))?)
    })?)
}

/// Visits the updates of a record that came after this place, the last first, and holds one at a time.
pub fn each_update(
    connection: &mut Connection,
    (of, id): (Kind, i64),
    after: Place,
    visit: &mut dyn FnMut(Entry) -> Result<()>,
) -> Result<()> {
    let own = history.filter(record_id.eq(id)).filter(kind.eq(of.as_str())).filter(revision.ge(after.0));
    let updates = own.filter(fields.ne("")).order((revision.desc(), position.desc()));
    stream!(connection, updates, |row = Row| if (row.0, row.1) > after { visit(entry(row)?) } else { Ok(()) })
}

/// Each record with each list of fields that was changed in it, and the revision that last did so. A write and its undo
/// cancel out, and what calfeed did by itself was nobody's choice.
pub fn last_changes(connection: &mut Connection, of: Kind, ids: &[i64]) -> Result<Vec<(i64, String, i64)>> {
    in_chunks(ids, |ids| {
        let own = changesets::table.filter(changesets::revision.eq(revision)).select(changesets::revision);
        let stands = exists(own.filter(changesets::undoes.is_null().and(changesets::is_undone.eq(false))));
        let rows = history.filter(record_id.eq_any(ids)).filter(kind.eq(of.as_str())).filter(fields.ne(""));
        let rows = rows.filter(channel.ne(Channel::System.as_str())).filter(stands);
        let grouped = rows.group_by((record_id, fields)).select((record_id, fields, max(revision).assume_not_null()));
        Ok(on!(connection, |c| grouped.load(c))?)
    })
}

/// Leaves only that the records were changed.
pub fn erase_diffs(connection: &mut Connection, of: Kind, id: i64) -> Result<()> {
    let own = history.filter(record_id.eq(id)).filter(kind.eq(of.as_str()));
    connection.execute(diesel::update(own).set(diff.eq(None::<String>)))
}

/// The same for all that a followed calendar has brought.
pub fn erase_diffs_of_source(connection: &mut Connection, source: i64) -> Result<()> {
    let erased = (diff.eq(None::<String>), source_id.eq(None::<i64>));
    connection.execute(diesel::update(history.filter(source_id.eq(source))).set(erased))
}

/// Leaves only its deletions, which applications have yet to learn of.
pub fn erase(connection: &mut Connection, of: Kind, id: i64) -> Result<()> {
    let own = history.filter(record_id.eq(id)).filter(kind.eq(of.as_str()));
    connection.execute(diesel::delete(own.filter(operation.ne(Operation::Deleted.as_str()))))
}
