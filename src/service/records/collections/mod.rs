//! The rules of each kind of record. The machinery that applies them is in `batch`.

mod absences;
mod access;
mod activities;
pub mod bookings;
mod custom_feeds;
mod leave_log;
mod people;
mod users;

use crate::db::records::{Filter, Table};
use crate::domain::busy::Claim;
use crate::domain::history::Readers;
use crate::domain::patch::Patch;
use crate::domain::record::{Provenance, Record};
use crate::domain::stamps::Stamp;
use crate::domain::topic::Topic;
use crate::domain::user::Actor;
use crate::error::{FieldError, Result};
use crate::service::{App, Write};

/// A record about to be saved.
pub struct Change<T> {
    /// Its position in the batch.
    pub index: usize,
    pub before: Option<Record<T>>,
    pub after: Record<T>,
}

pub trait Collection: Table {
    /// The fields that can be written here although a followed calendar keeps the record.
    const NOTES: &[&str] = &[];

    /// The fields whose former values only administrators and whoever changed them see in its history.
    const PERSONAL: &[&str] = &[];

    /// What messages call it.
    fn caption(&self) -> &str;

    /// What a new record holds before its input is applied. `user_id` is the caller.
    fn blank(_user_id: i64) -> Self {
        Self::default()
    }

    /// Asked of a record as it was and as it will be.
    fn may_change(&self, actor: Actor, _id: i64) -> bool {
        actor.is_admin()
    }

    /// Whether someone who may not change the record may still make this change to its status, and no other.
    fn may_decide(_write: &mut Write<'_>, _before: &Self, _after: &Self) -> Result<bool> {
        Ok(false)
    }

    /// Clears what this reader may not see.
    fn redact(&mut self, _actor: Actor) {}

    /// `None` if all staff may read it. History keeps this, to know who could read a record at the time.
    fn readers(&self) -> Option<Readers> {
        None
    }

    /// Changes what an undo or a restore would give it, where today's rights would refuse that.
    fn fit_rights(&mut self, _write: &mut Write<'_>, _stored: Option<&Self>) -> Result<()> {
        Ok(())
    }

    /// Gives a restored record what it has beside its fields.
    fn relink(&mut self, _provenance: Provenance, _series_id: Option<i64>) {}

    /// Rules that depend on who changes what. May adjust the record.
    fn prepare(&mut self, _write: &mut Write<'_>, _before: Option<&Self>, _patch: &Patch<Self>) -> Result<()> {
        Ok(())
    }

    /// Rules that compare records with each other.
    fn check_together(_write: &mut Write<'_>, _changes: &[Change<Self>]) -> Result<Vec<FieldError>> {
        Ok(Vec::new())
    }

    /// Whom or what it keeps busy, or will once it is approved.
    fn claims_for(&self, _id: i64) -> Vec<Claim> {
        Vec::new()
    }

    /// Keeps what is needed of a change for the checks at the end of its write.
    fn note_draft(write: &mut Write<'_>, change: &Change<Self>) {
        note_claims(write, &change.after);
    }

    /// What saving or deleting this record touches.
    fn topics(&self, id: i64) -> Vec<Topic>;

    /// The stamps that must rise, because the record's event reads differently from before.
    fn changed_views(&self, _write: &mut Write<'_>, _before: &Self) -> Result<Vec<Stamp>> {
        Ok(Vec::new())
    }

    /// Consequences for other records, once these are saved.
    fn saved(_write: &mut Write<'_>, _changes: &[Change<Self>]) -> Result<()> {
        Ok(())
    }

    /// What deleting makes of a record that is never really deleted.
    fn retired(&self) -> Option<Self> {
        None
    }

    /// Why this actor may not delete it, although they may change it.
    fn check_may_delete(&self, _app: &App, _actor: Actor) -> Result<()> {
        Ok(())
    }

    /// Consequences of deleting these, or a refusal.
    fn deleting(_write: &mut Write<'_>, _records: &[Record<Self>]) -> Result<()> {
        Ok(())
    }
}

fn note_claims<T: Collection>(write: &mut Write<'_>, record: &Record<T>) {
    if write.watches_clashes {
        write.drafts.put(T::KIND, record.id, record.data.claims_for(record.id));
    }
}

/// Raises `LAST-MODIFIED` of events that changed although their own records did not.
pub fn restamp<T: Table>(
    write: &mut Write<'_>,
    mut filter: Filter<'_>,
    changed: impl Fn(&T) -> Vec<Stamp>,
) -> Result<()> {
    if !write.stores(T::KIND) {
        return Ok(());
    }
    loop {
        let chunks = T::next_chunks(write.connection, &mut filter)?;
        if chunks.is_empty() {
            return Ok(());
        }
        for ids in chunks {
            for before in T::with_ids(write.connection, &ids)? {
                let mut after = before.clone();
                changed(&before.data)
                    .into_iter()
                    .for_each(|stamp| after.stamps.advance(stamp, write.now, &mut write.stamp_bounds));
                if after.stamps != before.stamps {
                    T::update(write.connection, &before, &after)?;
                }
            }
        }
    }
}
