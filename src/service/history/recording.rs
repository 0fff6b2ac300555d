//! Writing a change down, in the transaction that makes it.

use std::collections::BTreeSet;

use crate::db::changesets::{self, Changeset};
use crate::db::history::{self, Entry};
use crate::db::trash::{self, Deleted};
use crate::db::{credentials, series};
use crate::domain::field::Value;
use crate::domain::history::{Channel, Operation, Snapshot, TRACKED, diff};
use crate::domain::json;
use crate::domain::record::{Kind, Record};
use crate::domain::series::Plan;
use crate::domain::user::Proof;
use crate::error::Result;
use crate::service::Write;
use crate::service::records::collections::{Change, Collection};

/// What one write has written down so far.
#[derive(Default)]
pub struct Recorder {
    pub revision: i64,
    /// The name of the file that it imports.
    pub file: Option<String>,
    /// The revision that it takes back.
    pub undoes: Option<i64>,
    /// It is a fetch of a followed calendar that has been fetched before.
    pub is_later_fetch: bool,
    /// That of the records which are being saved.
    channel: Channel,
    entries: i64,
    undoable: i64,
    other_kinds: BTreeSet<Kind>,
    /// Its maker could not make the opposite change, as when a lead decides leave.
    pub(super) is_one_way: bool,
}

impl Recorder {
    pub fn of(revision: i64) -> Self {
        Self { revision, ..Self::default() }
    }

    /// Its revision, if its maker can undo it.
    pub fn undoable(&self) -> Option<i64> {
        (self.undoable > 0 && !self.is_one_way).then_some(self.revision)
    }

    /// Whether people are mailed about the records which are being saved.
    pub fn is_news(&self) -> bool {
        self.channel.is_news(self.is_later_fetch)
    }

    fn next(&mut self, (kind, record_id): (Kind, i64), operation: Operation, channel: Channel) -> Entry {
        (self.entries, self.channel) = (self.entries + 1, channel);
        self.undoable += i64::from(channel.is_undoable() && operation != Operation::Replanned);
        let (place, (external_id, readers, fields, source_id, diff)) =
            ((self.revision, self.entries), Default::default());
        Entry { place, kind, record_id, operation, channel, external_id, readers, fields, source_id, diff }
    }

    fn is_tracked(&mut self, kind: Kind, count: usize) -> bool {
        self.other_kinds.extend((count > 0 && !TRACKED.contains(&kind)).then_some(kind));
        count > 0 && TRACKED.contains(&kind)
    }
}

fn entry<T: Collection>(
    write: &mut Write<'_>,
    sides: [&Record<T>; 2],
    operation: Operation,
    channel: Channel,
) -> Entry {
    let [before, after] = sides;
    write.history.is_one_way |= !after.data.may_change(write.actor, after.id);
    Entry {
        external_id: after.external_id.clone(),
        readers: before.data.readers().zip(after.data.readers()).map(Into::into),
        ..write.history.next((T::KIND, after.id), operation, channel)
    }
}

pub fn saved<T: Collection>(write: &mut Write<'_>, changes: &mut [Change<T>], channel: Channel) -> Result<()> {
    if !write.history.is_tracked(T::KIND, changes.len()) {
        return Ok(());
    }
    let mut entries = Vec::with_capacity(changes.len());
    for Change { before, after, .. } in changes {
        let Some(before) = before else {
            let operation = if after.version == 1 { Operation::Created } else { Operation::Restored };
            entries.push(entry(write, [after, after], operation, channel));
            continue;
        };
        let (mut entry, diff) =
            (entry(write, [before, after], Operation::Updated, channel), diff(before.values(), after.values()));
        let [was, is] = [&*before, &*after].map(|side| side.data.provenance().cloned().unwrap_or_default());
        entry.fields = Vec::from_iter(diff.keys().map(String::as_str)).join(",");
        if is.is_private && !was.is_private {
            // Its calendar has taken back all but its times.
            write.erases_text = true;
            history::erase_diffs(write.connection, T::KIND, after.id)?;
        } else {
            (entry.source_id, entry.diff) = (was.source_id.or(is.source_id), Some(json::to_stored(&diff)));
        }
        entries.push(entry);
    }
    history::add(write.connection, &entries)
}

/// Before they are deleted, since their plans go with them.
pub fn deleting<T: Collection>(write: &mut Write<'_>, records: &mut [Record<T>], channel: Channel) -> Result<()> {
    if !write.history.is_tracked(T::KIND, records.len()) {
        return Ok(());
    }
    let series = series::of(write.connection, T::KIND, &Vec::from_iter(records.iter().map(|record| record.id)))?;
    let mut plans = series::plans(write.connection, T::KIND, &Vec::from_iter(series.keys().copied()))?;
    let (mut entries, mut deleted) = (Vec::new(), Vec::new());
    for record in records {
        entries.push(entry(write, [record, record], Operation::Deleted, channel));
        let mut snapshot = Snapshot::of(record);
        (snapshot.series_id, snapshot.plan) = (series.get(&record.id).copied(), plans.remove(&record.id));
        let owner = ["owner_id", "user_id"].into_iter().find_map(|name| snapshot.values.get(name));
        deleted.push(Deleted {
            kind: T::KIND.to_string(),
            record_id: record.id,
            deleted_at: write.now,
            deleted_by: write.actor.user_id,
            owner_id: if let Some(Value::Id(id)) = owner { Some(*id) } else { None },
            external_id: record.external_id.clone(),
            source_id: record.data.provenance().and_then(|provenance| provenance.source_id),
            is_restorable: record.origin.keeper().is_none(),
            snapshot: json::to_stored(&snapshot),
        });
    }
    history::add(write.connection, &entries)?;
    trash::add(write.connection, &deleted)
}

/// Saves what a series now gives one of its records.
pub fn replan(write: &mut Write<'_>, (kind, series): (Kind, i64), id: i64, plans: [&Plan; 2]) -> Result<()> {
    if plans[0] == plans[1] {
        return Ok(());
    }
    series::save_plan(write.connection, (kind, series), id, plans[1])?;
    let entry = write.history.next((kind, id), Operation::Replanned, Channel::Page);
    history::add(write.connection, &[Entry { diff: Some(json::to_stored(&plans)), ..entry }])
}

pub fn finish(write: &mut Write<'_>) -> Result<()> {
    let Recorder { revision, file, undoes, is_later_fetch, entries, undoable, other_kinds, .. } =
        std::mem::take(&mut write.history);
    if entries == 0 {
        return Ok(());
    }
    let name = match write.actor.proof {
        Some(Proof::Token(hash)) => credentials::token_name(write.connection, &hex::encode(hash))?,
        _ => file,
    };
    let other_kinds = Vec::from_iter(other_kinds.iter().map(|kind| kind.as_str())).join(",");
    let (made_at, user_id) = (write.now, write.actor.user_id);
    let changeset =
        Changeset { revision, made_at, user_id, name, undoable, other_kinds, undoes, is_undone: false, is_later_fetch };
    changesets::add(write.connection, &changeset)
}
