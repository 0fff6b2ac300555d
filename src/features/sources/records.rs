//! Writing a source's records.

use std::collections::BTreeSet;

use super::events::{Followed, with_destination};
use super::model::Source;
use super::pairing::{Key, Memory, Plan};
use super::reading::{Calendar, Present};
use super::sites::ledger;
use crate::db::records::{Filter, followed};
use crate::db::{Connection, local_fields};
use crate::domain::booking::Booking;
use crate::domain::field::Fields;
use crate::domain::moment::DAY;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Origin, Record};
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::Write;
use crate::service::records::batch::{Batch, Tally, Target};

const CHUNK: usize = 1_000;

fn of<T: Followed>(connection: &mut Connection, source_id: i64) -> Result<Vec<Record<T>>> {
    T::find(connection, &Filter { source_id: Some(source_id), ..Filter::default() })
}

/// Those that a fetch can change or pair with an event: what has not ended, what the last calendar had, and what has
/// the times of one of this calendar's events. Any other has ended and has no key, so it stays as it is.
pub fn concerned<T: Followed>(
    connection: &mut Connection,
    source: &Source,
    (calendar, was): (&Calendar<T>, &Memory),
    present: Present,
) -> Result<Vec<Record<T>>> {
    let spans = Vec::from_iter(calendar.events.iter().map(|event| Followed::period(&event.data)));
    // A site's blocks are judged by the stays of past nights too.
    let first_night = if source.ledger_space().is_some() { ledger::window(present).start } else { present.tonight() };
    let mut ids = followed::ids_ending(connection, T::KIND, source.id, (first_night - 1) * DAY, &spans)?;
    ids.extend(was.keys().chain(&source.progress.borrowed));
    ids.sort_unstable();
    ids.dedup();
    let mut records = T::with_ids(connection, &ids)?;
    records.retain_mut(|record| record.data.provenance_mut().source_id == Some(source.id));
    Ok(records)
}

pub fn count(connection: &mut Connection, source: &Source) -> Result<usize> {
    Ok(ids(connection, source)?.len() + super::holidays::stored(connection, source.id)?.len())
}

pub fn ids(connection: &mut Connection, source: &Source) -> Result<Vec<i64>> {
    followed::ids(connection, with_destination!(source.terms.into, T => T::KIND), source.id)
}

/// Returns what is to be remembered of the records then.
pub fn apply<T: Followed>(write: &mut Write<'_>, plan: Plan<T>, was: &Memory) -> Result<(Tally, Memory)> {
    let Plan { created, mut updated, unchanged, mut lost, unwanted, retitled, released, mut memory, .. } = plan;
    // A stay that was written on here is cancelled instead, so that it returns with its notes.
    let noted = local_fields::of(write.connection, T::KIND, if T::KIND == Kind::Bookings { &lost } else { &[] })?;
    let noted = BTreeSet::from_iter(noted.into_iter().map(|(id, _)| id));
    lost.retain(|id| !noted.contains(id));
    for Record { id, mut data, .. } in T::with_ids(write.connection, &Vec::from_iter(noted))? {
        data.cancel();
        memory.insert(id, Key { title: 0, ..was.get(&id).copied().unwrap_or_default() });
        updated.push((id, data));
    }
    let (keys, created): (Vec<_>, Vec<_>) =
        created.into_iter().map(|(key, data)| (key, Patch::whole(None, data))).unzip();
    let tally = as_the_source(write, |write, batch| {
        for (keys, patches) in keys.chunks(CHUNK).zip(created.chunks(CHUNK)) {
            let saved = batch.save(write, Target::New, patches)?;
            memory.extend(saved.iter().map(|saved| saved.id).zip(keys.iter().copied()));
        }
        update(write, batch, updated)?;
        batch.release(write, &released, detach)?;
        batch.delete(write, &[lost, unwanted, retitled].concat())
    })?;
    Ok((Tally { unchanged: unchanged + tally.unchanged, ..tally }, memory))
}

/// Brings every record under the source's terms, also those that the provider has long dropped.
/// `former_category` is the one that the source gave them until now.
pub fn conform(write: &mut Write<'_>, source: &Source, former_category: Option<&str>) -> Result<()> {
    with_destination!(source.terms.into, T => as_the_source::<T>(write, |write, batch| {
        let (mut kept, mut gone) = (Vec::new(), Vec::new());
        for Record { id, mut data, .. } in of::<T>(write.connection, source.id)? {
            data.category_mut().and_then(|category| category.take_if(|name| Some(&**name) == former_category));
            // Where rows say whose they are, the next fetch moves those that do not.
            if !source.progress.names_holders {
                data.set_holder(0);
            }
            match data.under(source) {
                (data, true) => kept.push((id, data)),
                (_, false) => gone.push(id),
            }
        }
        update(write, batch, kept)?;
        batch.delete(write, &gone)
    }))
    .map(drop)
}

/// Returns how many there were.
pub fn delete(write: &mut Write<'_>, source: &Source) -> Result<usize> {
    let ids = ids(write.connection, source)?;
    let tally =
        with_destination!(source.terms.into, T => as_the_source::<T>(write, |write, batch| batch.delete(write, &ids)));
    Ok(tally?.deleted)
}

/// Makes them ordinary records, which read as before in every fixed feed. Returns how many there are.
pub fn release(write: &mut Write<'_>, source: &Source) -> Result<usize> {
    let ids = ids(write.connection, source)?;
    let tally = with_destination!(source.terms.into, T => as_the_source::<T>(write, |write, batch| {
        batch.release(write, &ids, detach)
    }));
    Ok(tally?.updated)
}

fn detach(data: &mut impl Followed) {
    data.provenance_mut().source_id = None;
}

/// Takes back those of these bookings that are still in its space. Returns their ids, in order.
pub fn adopt(write: &mut Write<'_>, source: &Source, ids: &[i64]) -> Result<Vec<i64>> {
    let attach = |booking: &mut Booking| {
        booking.provenance.source_id = Some(source.id);
        Some(booking.space_id) == source.terms.space_id
    };
    let mut taken = Vec::new();
    as_the_source(write, |write, batch| batch.adopt(write, ids, &attach).map(|ids| taken = ids))?;
    taken.sort_unstable();
    Ok(taken)
}

/// Lets the next change overwrite what was written on its records here.
pub fn forget_notes(connection: &mut Connection, source: &Source) -> Result<()> {
    let ids = ids(connection, source)?;
    local_fields::forget(connection, with_destination!(source.terms.into, T => T::KIND), &ids)
}

fn update<T: Followed>(write: &mut Write<'_>, batch: &mut Batch<T>, records: Vec<(i64, T)>) -> Result<()> {
    let patches: Vec<_> = records.into_iter().map(|(id, data)| Patch::whole(Some(id), data)).collect();
    patches.chunks(CHUNK).try_for_each(|patches| batch.save(write, Target::Existing, patches).map(drop))
}

/// The right to a source's records is the right to the source, which has been checked.
fn as_the_source<T: Followed>(
    write: &mut Write<'_>,
    work: impl FnOnce(&mut Write<'_>, &mut Batch<T>) -> Result<()>,
) -> Result<Tally> {
    let actor = std::mem::replace(&mut write.actor, Actor::SYSTEM);
    let tally = Batch::begin(write, Origin::Followed).and_then(|mut batch| {
        work(write, &mut batch)?;
        batch.finish(write)
    });
    write.actor = actor;
    tally
}
