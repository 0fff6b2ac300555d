//! Bringing deleted records back, under the rules for new ones.

use super::{Batch, check_rights};
use crate::db::series;
use crate::domain::history::Snapshot;
use crate::domain::patch::Patch;
use crate::error::{Error, Result};
use crate::service::Write;
use crate::service::records::collections::{Change, Collection};

impl<T: Collection> Batch<T> {
    /// Each has its old id, and so its old `UID`.
    pub fn restore(&mut self, write: &mut Write<'_>, all: &[(i64, &Snapshot)]) -> Result<()> {
        let mut changes = Vec::new();
        for (index, (id, snapshot)) in all.iter().enumerate() {
            let mut after = snapshot.record::<T>(*id)?;
            check_rights(write, &after)?;
            self.check_origin(&after)?;
            after.data.fit_rights(write, None)?;
            let patch = Patch::whole(None, after.data.clone());
            after.data.prepare(write, None, &patch)?;
            after.data.relink(snapshot.provenance(), snapshot.series_id);
            after.stamps.advance_all(write.now, &mut write.stamp_bounds);
            (after.version, after.updated_at) = (after.version + 1, write.now);
            changes.push(Change { index, before: None, after });
        }
        let names = Vec::from_iter(changes.iter().filter_map(|change| change.after.external_id.as_deref()));
        if let Some(holder) = T::with_external_ids(write.connection, &names)?.first() {
            let (noun, id) = (T::KIND.label(), holder.id);
            let message =
                format!("The {noun} with the id {id} has taken its external id. Delete or change that one first.");
            return Err(Error::conflict("external_id_taken", message));
        }
        self.check_and_store(write, &mut changes)?;
        if !self.errors.is_empty() {
            return Err(self.invalid());
        }
        for (id, snapshot) in all {
            if let Some((series, plan)) = snapshot.series_id.zip(snapshot.plan.as_ref()) {
                series::save_plan(write.connection, (T::KIND, series), *id, plan)?;
            }
        }
        Ok(())
    }
}
