//! The one record of changes, and all that is made of it: a record's history, undo, the trash, and the API's list.

pub mod changes;
pub mod lines;
pub mod recording;
pub mod trash;
pub mod undo;
pub mod words;

use crate::db::history::Entry;
use crate::db::records::{Table, weights, workspaces};
use crate::db::{self, Connection, changesets, installation};
use crate::domain::field::Fields;
use crate::domain::history::{HISTORY_DAYS, Operation, Reader, TRASH_LIFE};
use crate::domain::moment::DAY;
use crate::domain::record::Record;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;

/// `None` for an administrator, who reads everything.
fn reader(connection: &mut Connection, actor: Actor) -> Result<Option<Reader>> {
    let Some(id) = actor.staff_id() else { return Ok(None) };
    let led = workspaces::members_led_by(connection, id)?.into_iter().collect();
    Ok(Some(Reader { id, workspaces: workspaces::of_member(connection, id)?, led }))
}

/// That of the latest write.
pub fn revision(app: &App) -> Result<i64> {
    Ok(app.db.read(installation::load)?.revision)
}

/// Forgets what a followed calendar has said, in its records' history and in those that have been deleted.
pub fn erase_source(write: &mut super::Write<'_>, source_id: i64) -> Result<()> {
    write.erases_text = true;
    db::history::erase_diffs_of_source(write.connection, source_id)?;
    db::trash::erase_of_source(write.connection, source_id)
}

pub fn prune(connection: &mut Connection, now: i64) -> Result<()> {
    changesets::prune(connection, now - HISTORY_DAYS * DAY, now)?;
    db::trash::prune(connection, now - TRASH_LIFE)
}

/// A record as it was before its latest changes, which are given with the last first. `None` if it did not exist then.
pub fn rewind<'a, T: Fields>(
    connection: &mut Connection,
    mut record: Record<T>,
    entries: impl Iterator<Item = &'a Entry>,
) -> Result<Option<Record<T>>> {
    let Some(first) = entries.last() else { return Ok(Some(record)) };
    if matches!(first.operation, Operation::Created | Operation::Restored) {
        return Ok(None);
    }
    let (revision, position) = first.place;
    db::history::each_update(connection, (T::KIND, record.id), (revision, position - 1), &mut |entry| {
        record.set_values(entry.diff()?.into_iter().flatten().map(|(name, [before, _])| (name, before)).collect());
        Ok(())
    })?;
    Ok(Some(record))
}

/// A record as it was at a revision.
pub fn as_of<T: Fields>(connection: &mut Connection, record: Record<T>, revision: i64) -> Result<Option<Record<T>>> {
    let entries = db::history::since(connection, T::KIND, &[record.id], revision)?;
    rewind(connection, record, entries.iter())
}

/// Those of these records that are in the trash, as they were last.
pub fn deleted<T: Fields>(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Record<T>>> {
    db::trash::with_ids(connection, T::KIND, ids, i64::MIN)?
        .iter()
        .map(|one| one.snapshot()?.record(one.record_id))
        .collect()
}

/// [`Table::chunks`] for records of which some may be in the trash.
pub fn chunks<'a, T: Table>(connection: &mut Connection, ids: &'a [i64]) -> Result<Vec<&'a [i64]>> {
    weights::split_ids(ids, |ids| {
        Ok([T::bytes_of(connection, ids)?, db::trash::bytes_of(connection, T::KIND, ids)?].concat())
    })
}
