//! Taking a write back, as a new write. What has been changed since stays.

use std::collections::{HashMap, HashSet};

use super::changes::END;
use super::recording;
use super::trash::{self, no_longer_valid};
use super::words::{listed, noun};
use crate::db::history::{self, Entry};
use crate::db::{self, changesets, series};
use crate::domain::field::Value;
use crate::domain::history::{Channel, Diff, HISTORY_DAYS, Operation, TRASH_LIFE, Values, is_same, with_tracked};
use crate::domain::json;
use crate::domain::merge::{Comparison, Merge, TIMES, merge_sets};
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record};
use crate::domain::repeat::MOST_IN_SERIES;
use crate::domain::series::Plan;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::formats::excerpt;
use crate::service::events::DomainEvent;
use crate::service::records::collections::Collection;
use crate::service::{Write, records};

const AT_ONCE: i64 = 200;
const MOST_REMARKS: usize = 4;

#[derive(Default)]
pub struct Undone {
    /// Of the changes that were taken back, wholly or in part.
    pub count: usize,
    /// Of the records that it has deleted.
    pub deleted: usize,
    remarks: Vec<String>,
    unsaid: usize,
}

impl Undone {
    /// What stays as it is, in sentences.
    pub fn remarks(&self) -> String {
        let more = (self.unsaid > 0).then(|| format!("So it is with {} more.", self.unsaid));
        Vec::from_iter(self.remarks.iter().cloned().chain(more)).join(" ")
    }

    fn remark(&mut self, sentence: String) {
        if self.remarks.len() < MOST_REMARKS { self.remarks.push(sentence) } else { self.unsaid += 1 }
    }
}

pub fn undo(write: &mut Write<'_>, revision: i64) -> Result<Undone> {
    let unknown = || Error::NotFound(format!("This change is not known. Changes are kept for {HISTORY_DAYS} days."));
    let changeset = changesets::with_revisions(write.connection, &[revision])?.pop().ok_or_else(unknown)?;
    if changeset.undoable == 0 {
        return Err(Error::conflict("read_only", "Another system made this change. Take it back there."));
    }
    if changeset.is_undone {
        return Err(Error::conflict("undone", "This change has been undone already."));
    }
    // This write, the one that it took back if it is an undo, and so on.
    let (mut chain, other_kinds, undoable) =
        (vec![(revision, changeset.made_at)], changeset.other_kinds, changeset.undoable);
    let mut earlier = changeset.undoes;
    while let Some(one) = changesets::with_revisions(write.connection, earlier.as_slice())?.pop() {
        chain.push((one.revision, one.made_at));
        earlier = one.undoes;
    }
    let (first, made_at) = chain[chain.len() - 1];
    let is_import =
        history::before(write.connection, (first, END), 1)?.iter().any(|entry| entry.channel == Channel::Import);
    (write.history.undoes, write.watches_clashes) = (Some(revision), undoable <= MOST_IN_SERIES as i64);
    let (reader, mut undone, mut position) = (super::reader(write.connection, write.actor)?, Undone::default(), END);
    loop {
        let mut entries = history::before(write.connection, (revision, position), AT_ONCE)?;
        let Some(last) = entries.last() else { break };
        position = last.place.1;
        entries.retain(|entry| entry.channel.is_undoable());
        if entries.iter().any(|entry| entry.is_read_by(reader.as_ref()) != [true; 2]) {
            return Err(not_theirs());
        }
        for run in runs(&entries)? {
            let (kind, ids) = (run[0].kind, Vec::from_iter(run.iter().map(|entry| entry.record_id)));
            let mut rest = run;
            for ids in with_tracked!(kind, T => super::chunks::<T>(write.connection, &ids))? {
                let chunk;
                (chunk, rest) = rest.split_at(ids.len());
                let taken = with_tracked!(kind, T => take_back::<T>(write, chunk, &mut undone))?;
                undone.count += taken.len();
                if is_import {
                    write.emit(DomainEvent::ImportUndone { kind, made_at, records: &taken })?;
                }
            }
        }
    }
    if undone.count == 0 {
        let remarks = undone.remarks();
        return Err(Error::conflict(
            "overtaken",
            if remarks.is_empty() { "All is as it was before.".into() } else { remarks },
        ));
    }
    // Only a handover changes records of both sorts.
    let stays =
        [(Kind::Users, "The leaver stays deactivated."), (Kind::CustomFeeds, "Custom feeds stay with the successor.")];
    let stays = stays.iter().filter(|(kind, _)| other_kinds.split(',').any(|name| name == kind.as_str()));
    undone.remarks.splice(..0, stays.map(|(_, sentence)| sentence.to_string()));
    for (at, (revision, _)) in chain.into_iter().enumerate() {
        changesets::set_undone(write.connection, revision, at % 2 == 0)?;
    }
    Ok(undone)
}

fn not_theirs() -> Error {
    Error::forbidden("It concerns records that are not yours to change, or no longer are. Ask an administrator.")
}

/// Neighbours that one batch can take: it has one kind, and meets each id and each external id once.
fn runs(entries: &[Entry]) -> Result<Vec<&[Entry]>> {
    let (mut runs, mut first, mut met) = (Vec::new(), 0, HashSet::new());
    for (at, entry) in entries.iter().enumerate() {
        let is_relabelled = entry.fields.contains("external_id");
        let former = if is_relabelled { entry.diff()?.and_then(|mut diff| diff.remove("external_id")) } else { None };
        let former = if let Some([Value::Text(name), _]) = former { Some(name) } else { None };
        let names = entry.external_id.iter().cloned().chain(former).map(|name| (0, name));
        let keys = Vec::from_iter(names.chain([(entry.record_id, String::new())]));
        let is_alike = (entry.kind, entry.operation) == (entries[first].kind, entries[first].operation);
        if !is_alike || keys.iter().any(|key| met.contains(key)) {
            runs.push(&entries[first..at]);
            (first, met) = (at, HashSet::new());
        }
        met.extend(keys);
    }
    runs.extend((first < entries.len()).then(|| &entries[first..]));
    Ok(runs)
}

/// Each record that it has changed, and the values that it gave back. One that it deleted got none.
type Taken = Vec<(i64, Values)>;

fn take_back<T: Collection>(write: &mut Write<'_>, run: &[Entry], undone: &mut Undone) -> Result<Taken> {
    let ids = Vec::from_iter(run.iter().map(|entry| entry.record_id));
    let live: HashMap<i64, Record<T>> =
        T::with_ids(write.connection, &ids)?.into_iter().map(|record| (record.id, record)).collect();
    if live.values().any(|record| !record.data.may_change(write.actor, record.id)) {
        return Err(not_theirs());
    }
    let taken = match run[0].operation {
        Operation::Created | Operation::Restored => return delete_unchanged(write, run, live, undone),
        Operation::Replanned => return restore_plans(write, run, &ids).map(|()| Vec::new()),
        Operation::Updated => revert(write, run, live, undone)?,
        Operation::Deleted => {
            let gone = Vec::from_iter(ids.into_iter().filter(|id| !live.contains_key(id)));
            let found = db::trash::with_ids(write.connection, T::KIND, &gone, write.now - TRASH_LIFE)?;
            let noun = T::KIND.label();
            (found.len()..gone.len()).for_each(|_| undone.remark(format!("One {noun} can no longer be restored.")));
            let found = found.iter().map(|one| Ok((one.record_id, one.snapshot()?))).collect::<Result<Vec<_>>>()?;
            trash::restore_all::<T>(write, &Vec::from_iter(found.iter().map(|(id, snapshot)| (*id, snapshot))))?;
            found.into_iter().map(|(id, snapshot)| (id, snapshot.values)).collect()
        }
    };
    let wanted: HashMap<i64, &Values> = taken.iter().map(|(id, values)| (*id, values)).collect();
    for mut record in T::with_ids(write.connection, &Vec::from_iter(wanted.keys().copied()))? {
        let wanted = wanted[&record.id];
        shortfall(&mut record, wanted, write.zone).into_iter().for_each(|sentence| undone.remark(sentence));
    }
    Ok(taken)
}

fn revert<T: Collection>(
    write: &mut Write<'_>,
    run: &[Entry],
    mut live: HashMap<i64, Record<T>>,
    undone: &mut Undone,
) -> Result<Taken> {
    let (mut patches, mut taken) = (Vec::new(), Taken::new());
    let later = history::last_changes(write.connection, T::KIND, &Vec::from_iter(live.keys().copied()))?;
    for entry in run {
        let Some(mut record) = live.remove(&entry.record_id) else {
            undone.remark(format!("One {} has been deleted since.", T::KIND.label()));
            continue;
        };
        let since = later.iter().filter(|(id, _, revision)| *id == record.id && *revision > entry.place.0);
        let since = Vec::from_iter(since.flat_map(|(_, fields, _)| fields.split(',')));
        let (values, contested) = merge(entry.diff()?.unwrap_or_default(), &record.values(), &since);
        if !contested.is_empty() {
            let (name, fields) = (name(&mut record, write.zone), nouns(&contested));
            undone.remark(format!("{name} keeps its {fields}, which someone has changed since."));
        }
        if !values.is_empty() {
            let stored = record.data.clone();
            record.set_values(values.clone());
            record.data.fit_rights(write, Some(&stored))?;
            patches.push(Patch { external_id: Some(record.external_id), ..Patch::whole(Some(record.id), record.data) });
            taken.push((record.id, values));
        }
    }
    records::update_all(write, &patches).map_err(no_longer_valid).map(|_| taken)
}

/// The values to give back, and the fields that cannot have theirs. One that was set `since` counts as someone's choice
/// even if it has the same value again.
fn merge(mut diff: Diff, stored: &Values, since: &[&str]) -> (Values, Vec<String>) {
    diff.retain(|name, _| stored.contains_key(name));
    let compared = diff.iter().map(|(name, [before, after])| {
        let is_others = since.contains(&name.as_str()) || !is_same(&stored[name], after);
        (name.clone(), Comparison { is_others, ..Comparison::of(after, before, &stored[name]) })
    });
    let Merge { own, mut contested, .. } = Merge::with_times_as_one(compared.collect());
    // Whoever has replaced the person that this change put on a crew has not asked for the former one too.
    let is_replaced = |(name, [before, after]): &(&String, &[Value; 2])| match (before, after, &stored[*name]) {
        (Value::Ids(before), Value::Ids(after), Value::Ids(stored)) => {
            stored != before
                && after.iter().any(|id| before.binary_search(id).is_err() && stored.binary_search(id).is_err())
        }
        _ => false,
    };
    contested.extend(diff.iter().filter(is_replaced).map(|(name, _)| name.clone()));
    diff.retain(|name, _| own.contains(name) && !contested.contains(name));
    let values = diff.into_iter().filter_map(|(name, [before, after])| {
        let value = match (&after, &before, &stored[&name]) {
            (Value::Ids(after), Value::Ids(before), Value::Ids(stored)) => {
                Value::Ids(merge_sets(after, before, stored))
            }
            _ => before,
        };
        (value != stored[&name]).then_some((name, value))
    });
    (values.collect(), contested)
}

fn delete_unchanged<T: Collection>(
    write: &mut Write<'_>,
    run: &[Entry],
    mut live: HashMap<i64, Record<T>>,
    undone: &mut Undone,
) -> Result<Taken> {
    let mut ids = Vec::new();
    for entry in run {
        let Some(mut record) = live.remove(&entry.record_id) else { continue };
        if record.version == 1 || (record.origin.keeper().is_none() && is_as_after(write, entry, record.values())?) {
            ids.push(record.id);
        } else {
            undone.remark(format!("{} stays, because someone has changed it since.", name(&mut record, write.zone)));
        }
    }
    undone.deleted += ids.len();
    records::delete::<T>(write, &ids).map(|()| ids.into_iter().map(|id| (id, Values::new())).collect())
}

/// Whether the later changes to a record, if any, amount to nothing.
fn is_as_after(write: &mut Write<'_>, entry: &Entry, stored: Values) -> Result<bool> {
    let (mut then, mut is_known) = (stored.clone(), true);
    history::each_update(write.connection, (entry.kind, entry.record_id), entry.place, &mut |later| {
        let diff = later.diff()?;
        is_known &= diff.is_some();
        then.extend(diff.into_iter().flatten().map(|(name, [before, _])| (name, before)));
        Ok(())
    })?;
    Ok(is_known && stored.iter().all(|(name, value)| is_same(value, &then[name])))
}

fn restore_plans(write: &mut Write<'_>, run: &[Entry], ids: &[i64]) -> Result<()> {
    let kind: Kind = run[0].kind;
    let (series, plans) = (series::of(write.connection, kind, ids)?, series::plans(write.connection, kind, ids)?);
    for Entry { record_id: id, diff, .. } in run {
        if let (Some(series), Some(stored), Some(diff)) = (series.get(id), plans.get(id), diff) {
            let [before, after]: [Plan; 2] = json::from_stored("history.diff", diff)?;
            recording::replan(write, (kind, *series), *id, [stored, &stored.changed_like(&after, &before)])?;
        }
    }
    Ok(())
}

/// Where today's rights and rules have given a record other values than it was to get back.
pub(super) fn shortfall<T: Collection>(record: &mut Record<T>, wanted: &Values, zone: Zone) -> Option<String> {
    let saved = record.values();
    let lacking = wanted.iter().filter(|(name, value)| saved.get(*name).is_some_and(|saved| !is_same(saved, value)));
    match &Vec::from_iter(lacking.map(|(name, _)| name.clone()))[..] {
        [] => None,
        [field] if field == "status" => {
            let status = if let Value::Text(status) = &saved[field] { status } else { "" };
            Some(format!("{} is now {status}.", name(record, zone)))
        }
        fields => Some(format!("{} could not get its {} back.", name(record, zone), nouns(fields))),
    }
}

/// "“Site visit” of 4 Mar"
fn name<T: Collection>(record: &mut Record<T>, zone: Zone) -> String {
    let day = trash::span(&record.values()).map(|span| span.days(zone).first.format(" of %-d %b").to_string());
    format!("“{}”{}", excerpt(record.data.caption()), day.unwrap_or_default())
}

fn nouns(fields: &[String]) -> String {
    let (times, others): (Vec<_>, Vec<_>) = fields.iter().partition(|field| TIMES.contains(&field.as_str()));
    listed(times.first().map(|_| "time".into()).into_iter().chain(others.into_iter().map(|field| noun(field))))
}
