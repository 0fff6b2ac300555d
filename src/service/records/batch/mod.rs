//! The one way in which records are written, whether by a page, the API, an import or a sync:
//! match, check rights, validate, stamp, save, and note the topics.

pub mod chunks;
mod matching;
pub mod notes;
mod references;
mod removal;
mod restoring;
mod retiming;

use std::marker::PhantomData;

use serde::Serialize;

pub use matching::{Existing, Target};
pub use retiming::{Retiming, retime};

use super::collections::{Change, Collection};
use crate::db::records::users;
use crate::db::{Connection, ids, local_fields};
use crate::domain::history::Channel;
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::{Origin, Record};
use crate::domain::sorting::sort_by_key;
use crate::error::{Error, FieldError, Result};
use crate::service::Write;
use crate::service::history::recording;
use matching::Seen;
use notes::LocalFields;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Tally {
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    pub deleted: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Created,
    Updated,
    Unchanged,
    /// [`Batch::finish`] says why.
    Invalid,
}

#[derive(Debug, Clone, Copy)]
pub struct Saved {
    pub id: i64,
    pub effect: Effect,
}

/// Any number of records of one kind, given in chunks, within one [`Write`].
///
/// Invalid records are gathered, so that many are reported at once: always end with [`Self::finish`].
pub struct Batch<T> {
    origin: Origin,
    channel: Channel,
    /// Who owns new records that name no owner. The caller at first; for the command line, the first owner.
    pub default_owner: i64,
    last_id: i64,
    /// Of the record that is being worked on, counted over all chunks.
    position: usize,
    seen: Seen,
    errors: Vec<FieldError>,
    tally: Tally,
    kind: PhantomData<T>,
}

impl<T: Collection> Batch<T> {
    pub fn begin(write: &mut Write<'_>, origin: Origin) -> Result<Self> {
        write.is_import |= origin != Origin::Typed;
        let default_owner = match write.actor.user_id {
            Some(caller) => caller,
            None => users::first_owner(write.connection)?.unwrap_or_default(),
        };
        let last_id = ids::last(write.connection, T::KIND.as_str())?;
        let (position, seen, errors, tally, kind) = Default::default();
        Ok(Self {
            origin,
            channel: Channel::of(origin, write.actor),
            default_owner,
            last_id,
            position,
            seen,
            errors,
            tally,
            kind,
        })
    }

    /// After an error other than [`Error::Invalid`]: the position of the record that caused it.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The faults so far, in the order in which they were found.
    pub fn errors(&self) -> &[FieldError] {
        &self.errors
    }

    /// Keeps the ids up to this one from new records that choose none.
    pub fn reserve_ids(&mut self, highest: i64) {
        self.last_id = self.last_id.max(highest);
    }

    pub fn has_seen(&self, id: i64) -> bool {
        self.seen.ids.contains_key(&id)
    }

    pub fn look_up<'a>(
        &self,
        connection: &mut Connection,
        external_ids: impl Iterator<Item = &'a str>,
    ) -> Result<Existing<T>> {
        Existing::named(connection, external_ids, &self.seen)
    }

    pub fn save(&mut self, write: &mut Write<'_>, target: Target, patches: &[Patch<T>]) -> Result<Vec<Saved>> {
        self.reserve_chosen_ids(patches);
        let names = patches.iter().map(|patch| (patch.id, patch.external_id.as_ref().and_then(Option::as_deref)));
        let mut saved = Vec::with_capacity(patches.len());
        for length in chunks::lengths::<T>(write.connection, &Vec::from_iter(names))? {
            let patches = &patches[saved.len()..][..length];
            let external_ids = patches.iter().filter_map(|patch| patch.external_id.as_ref()?.as_deref());
            let mut existing = self.look_up(write.connection, external_ids)?;
            existing.add_ids(write.connection, patches.iter().filter_map(|patch| patch.id))?;
            saved.extend(self.save_among(write, target, patches, existing, &mut |_, _| ())?);
        }
        Ok(saved)
    }

    /// Ids that some of these choose are never handed to the others.
    fn reserve_chosen_ids(&mut self, patches: &[Patch<T>]) {
        let chosen = patches.iter().filter_map(|patch| patch.id).filter(|id| limits::ID.contains(id));
        self.last_id = chosen.fold(self.last_id, i64::max);
    }

    /// For a caller that has looked up every record that the patches name. `observe` is shown each valid change.
    pub fn save_among(
        &mut self,
        write: &mut Write<'_>,
        target: Target,
        patches: &[Patch<T>],
        mut existing: Existing<T>,
        observe: &mut dyn FnMut(&mut Change<T>, Effect),
    ) -> Result<Vec<Saved>> {
        self.reserve_chosen_ids(patches);
        let followed =
            Vec::from_iter(patches.iter().filter(|_| self.origin == Origin::Followed).filter_map(|patch| patch.id));
        let local = LocalFields::from_iter(local_fields::of(write.connection, T::KIND, &followed)?);
        let (mut changes, mut saved) = (Vec::with_capacity(patches.len()), Vec::new());
        for patch in patches {
            let staged = existing
                .resolve(target, patch, &mut self.seen)
                .and_then(|before| self.stage(write, before, patch, &local));
            saved.push(match staged {
                Ok(mut change) => {
                    let saved = self.count(&change);
                    observe(&mut change, saved.effect);
                    changes.extend((saved.effect != Effect::Unchanged).then_some(change));
                    saved
                }
                Err(Error::Invalid(errors)) => {
                    let index = Some(self.position);
                    self.refuse(errors.into_iter().map(|error| FieldError { index, ..error }))?;
                    Saved { id: 0, effect: Effect::Invalid }
                }
                Err(other) => return Err(other),
            });
            self.position += 1;
        }
        self.check_and_store(write, &mut changes).map(|()| saved)
    }

    fn check_and_store(&mut self, write: &mut Write<'_>, changes: &mut [Change<T>]) -> Result<()> {
        self.refuse(references::check(write.connection, changes)?)?;
        self.refuse(T::check_together(write, changes)?)?;
        if self.errors.is_empty() {
            changes.iter().for_each(|change| T::note_draft(write, change));
            store(write, changes, self.channel)?;
        }
        Ok(())
    }

    pub fn finish(self, write: &mut Write<'_>) -> Result<Tally> {
        if !self.errors.is_empty() {
            return Err(self.invalid());
        }
        if self.tally.created > 0 && !write.is_dry_run() {
            ids::set_last(write.connection, T::KIND.as_str(), self.last_id)?;
        }
        Ok(self.tally)
    }

    fn stage(
        &mut self,
        write: &mut Write<'_>,
        before: Option<Record<T>>,
        patch: &Patch<T>,
        local: &LocalFields,
    ) -> Result<Change<T>> {
        let mut after = match &before {
            Some(before) => before.clone(),
            None if patch.id.is_some() && !write.actor.is_admin() => {
                return Err(Error::forbidden("Only administrators can choose the id of a new record. Leave it out."));
            }
            None => {
                self.last_id += i64::from(patch.id.is_none());
                Record::new(patch.id.unwrap_or(self.last_id), self.origin, write.now, T::blank(self.default_owner))
            }
        };
        self.seen.ids.insert(after.id, before.is_some());
        check_change(write, before.as_ref(), &after)?;
        if let Some(external_id) = &patch.external_id {
            after.external_id.clone_from(external_id);
        }
        let errors = patch.apply(&mut after.data, before.is_none());
        if !errors.is_empty() {
            return Err(Error::Invalid(errors));
        }
        before.iter().for_each(|before| notes::keep(local, before, &mut after.data));

        check_change(write, before.as_ref(), &after)?;
        after.data.prepare(write, before.as_ref().map(|before| &before.data), patch)?;
        if let Some(before) = before.as_ref().filter(|before| **before != after)
            && !(self.origin == Origin::Typed
                && before.origin == Origin::Followed
                && notes::take_over(write, before, &after)?)
        {
            self.check_origin(&after)?;
        }
        if before.as_ref().is_some_and(|before| before.external_id != after.external_id) {
            self.seen.relabelled.insert(after.id);
        }
        Ok(Change { index: self.position, before, after })
    }

    fn count(&mut self, change: &Change<T>) -> Saved {
        let (effect, count) = match &change.before {
            None => (Effect::Created, &mut self.tally.created),
            Some(before) if *before == change.after => (Effect::Unchanged, &mut self.tally.unchanged),
            Some(_) => (Effect::Updated, &mut self.tally.updated),
        };
        *count += 1;
        Saved { id: change.after.id, effect }
    }

    /// A sync changes only its own records, and nothing else changes those.
    fn owns(&self, record: &Record<T>) -> bool {
        record.origin.keeper() == self.origin.keeper()
    }

    fn check_origin(&self, record: &Record<T>) -> Result<()> {
        let taken = || "This record was entered here, so the sync leaves it alone. Change its external_id.".into();
        if self.owns(record) {
            Ok(())
        } else {
            Err(Error::conflict("read_only", record.origin.refusal().unwrap_or_else(taken)))
        }
    }

    fn refuse(&mut self, errors: impl IntoIterator<Item = FieldError>) -> Result<()> {
        self.errors.extend(errors);
        if self.errors.len() < limits::REPORTED_ERRORS { Ok(()) } else { Err(self.invalid()) }
    }

    fn invalid(&self) -> Error {
        let mut errors = self.errors.clone();
        sort_by_key(&mut errors, |error| error.index);
        errors.truncate(limits::REPORTED_ERRORS);
        Error::Invalid(errors)
    }
}

fn check_change<T: Collection>(write: &mut Write<'_>, before: Option<&Record<T>>, after: &Record<T>) -> Result<()> {
    let rights = before.into_iter().chain([after]).try_for_each(|record| check_rights(write, record));
    let is_decidable =
        |before: &&Record<T>| before.external_id == after.external_id && before.origin.keeper().is_none();
    match before.filter(|_| rights.is_err()).filter(is_decidable) {
        Some(before) if T::may_decide(write, &before.data, &after.data)? => Ok(()),
        _ => rights,
    }
}

fn check_rights<T: Collection>(write: &Write<'_>, record: &Record<T>) -> Result<()> {
    if record.data.may_change(write.actor, record.id) {
        return Ok(());
    }
    let higher = if write.actor.is_admin() { "an owner" } else { "an administrator" };
    Err(Error::forbidden(format!("You may not make this change to this {}. Ask {higher}.", T::KIND.label())))
}

fn store<T: Collection>(write: &mut Write<'_>, changes: &mut [Change<T>], channel: Channel) -> Result<()> {
    if !write.stores(T::KIND) {
        return Ok(());
    }
    for Change { before, after, .. } in changes.iter_mut() {
        write.touch(after.data.topics(after.id));
        if let Some(before) = before {
            write.touch(before.data.topics(before.id));
            for stamp in after.data.changed_views(write, &before.data)? {
                after.stamps.advance(stamp, write.now, &mut write.stamp_bounds);
            }
            (after.version, after.updated_at) = (before.version + 1, write.now);
            T::update(write.connection, before, after)?;
        }
    }
    let new: Vec<_> = changes.iter().filter(|change| change.before.is_none()).map(|change| &change.after).collect();
    T::insert(write.connection, &new)?;
    recording::saved(write, changes, channel)?;
    T::saved(write, changes)
}

/// Makes a change to these records that follows from another, so that it takes no rights and cannot be undone.
pub fn amend<T: Collection>(write: &mut Write<'_>, ids: &[i64], change: &dyn Fn(&mut T)) -> Result<()> {
    for ids in T::chunks(write.connection, ids)? {
        let records = T::with_ids(write.connection, ids)?.into_iter().enumerate();
        let mut changes =
            Vec::from_iter(records.map(|(index, after)| Change { index, before: Some(after.clone()), after }));
        changes.iter_mut().for_each(|one| change(&mut one.after.data));
        store(write, &mut changes, Channel::System)?;
    }
    Ok(())
}
