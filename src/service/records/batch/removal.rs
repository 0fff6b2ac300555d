//! Deleting records, one by one or as what a replacement leaves out, and letting go of a sync's records.

use super::{Batch, check_rights, notes, store};
use crate::db::records::{Filter, Period};
use crate::db::{local_fields, retired_ids};
use crate::domain::record::{Kind, Origin, Record};
use crate::error::Result;
use crate::service::Write;
use crate::service::history::recording;
use crate::service::records::collections::{Change, Collection};
use crate::service::records::{Replace, not_found};

impl<T: Collection> Batch<T> {
    pub fn delete(&mut self, write: &mut Write<'_>, ids: &[i64]) -> Result<()> {
        for ids in T::chunks(write.connection, ids)? {
            let records = T::with_ids(write.connection, ids)?;
            if let Some(id) = ids.iter().find(|id| !records.iter().any(|record| record.id == **id)) {
                return Err(not_found(T::KIND, *id));
            }
            self.remove(write, records)?;
        }
        Ok(())
    }

    /// Makes records of this batch's sync ordinary ones. `detach` takes out what tied them to it.
    pub fn release(&mut self, write: &mut Write<'_>, ids: &[i64], detach: fn(&mut T)) -> Result<()> {
        for ids in T::chunks(write.connection, ids)? {
            let mut changes = Vec::new();
            for before in T::with_ids(write.connection, ids)? {
                check_rights(write, &before)?;
                self.check_origin(&before)?;
                let mut after = Record { origin: Origin::Imported, ..before.clone() };
                detach(&mut after.data);
                changes.push(Change { index: self.position, before: Some(before), after });
            }
            self.tally.updated += changes.len();
            store(write, &mut changes, self.channel)?;
            local_fields::forget(write.connection, T::KIND, ids)?;
        }
        Ok(())
    }

    /// The reverse of [`Self::release`]. `attach` ties a record to the sync, or says that it must stay as it is.
    pub fn adopt(&mut self, write: &mut Write<'_>, ids: &[i64], attach: &dyn Fn(&mut T) -> bool) -> Result<Vec<i64>> {
        let mut adopted = Vec::new();
        for ids in T::chunks(write.connection, ids)? {
            let (mut changes, records) = (Vec::new(), T::with_ids(write.connection, ids)?);
            for before in records.into_iter().filter(|record| record.origin.keeper().is_none()) {
                let mut after = Record { origin: self.origin, ..before.clone() };
                if attach(&mut after.data) {
                    notes::take_over_all(write, &mut after)?;
                    changes.push(Change { index: self.position, before: Some(before), after });
                }
            }
            store(write, &mut changes, self.channel)?;
            adopted.extend(changes.iter().map(|change| change.after.id));
        }
        Ok(adopted)
    }

    /// The records whose `external_id` starts with `prefix`, that this batch has not been given and may change.
    pub fn left_out(&self, write: &mut Write<'_>, prefix: &str) -> Result<Vec<i64>> {
        Ok(self.under_prefix(write, prefix, None)?.into_iter().filter(|id| !self.has_seen(*id)).collect())
    }

    /// Deletes those, unless it looks like a mistake.
    pub fn replace(&mut self, write: &mut Write<'_>, replace: Replace<'_>) -> Result<()> {
        if !self.errors.is_empty() {
            return Err(self.invalid());
        }
        let mut doomed = self.under_prefix(write, replace.prefix, replace.period)?;
        // New records do not count: a batch whose external ids all changed is the very mistake to catch.
        let total = doomed.iter().filter(|id| self.seen.ids.get(id) != Some(&false)).count();
        doomed.retain(|id| !self.has_seen(*id));
        replace.check_breadth(self.position == 0, doomed.len(), total, "records")?;
        self.delete(write, &doomed)
    }

    /// Whether this batch could delete it, and that would change something.
    pub fn may_delete(&self, write: &Write<'_>, record: &Record<T>) -> bool {
        record.data.retired().is_none_or(|retired| retired != record.data)
            && self.owns(record)
            && record.data.may_change(write.actor, record.id)
            && record.data.check_may_delete(write.app, write.actor).is_ok()
    }

    fn under_prefix(&self, write: &mut Write<'_>, prefix: &str, period: Option<Period>) -> Result<Vec<i64>> {
        let (mut found, all) = (Vec::new(), T::ids_with_prefix(write.connection, prefix)?);
        for ids in T::chunks(write.connection, &all)? {
            let filter = Filter { ids: Some(ids), period, ..Filter::default() };
            let records =
                T::find(write.connection, &filter)?.into_iter().filter(|record| self.may_delete(write, record));
            found.extend(records.map(|record| record.id));
        }
        Ok(found)
    }

    fn remove(&mut self, write: &mut Write<'_>, records: Vec<Record<T>>) -> Result<()> {
        let (mut gone, mut retired) = (Vec::new(), Vec::new());
        for record in records {
            check_rights(write, &record)?;
            self.check_origin(&record)?;
            match record.data.retired() {
                Some(data) if data == record.data => {}
                Some(data) => {
                    let after = Record { data, ..record.clone() };
                    check_rights(write, &after)?;
                    retired.push(Change { index: self.position, before: Some(record), after });
                }
                None => {
                    record.data.check_may_delete(write.app, write.actor)?;
                    write.touch(record.data.topics(record.id));
                    gone.push(record);
                }
            }
        }
        self.tally.deleted += gone.len() + retired.len();
        if !write.is_dry_run() {
            recording::deleting(write, &mut gone, self.channel)?;
        }
        T::deleting(write, &gone)?;
        let gone: Vec<i64> = gone.iter().map(|record| record.id).collect();
        if write.is_dry_run() || T::KIND == Kind::Bookings {
            gone.iter().for_each(|id| write.drafts.put(T::KIND, *id, Vec::new()));
        }
        if !write.is_dry_run() {
            T::delete(write.connection, &gone)?;
            retired_ids::add(write.connection, T::KIND, &gone)?;
            if self.origin == Origin::Followed {
                local_fields::forget(write.connection, T::KIND, &gone)?;
            }
        }
        store(write, &mut retired, self.channel)
    }
}
