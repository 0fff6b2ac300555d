//! The records whose rows a file no longer has.

use std::collections::{HashMap, HashSet};

use super::earlier::Known;
use super::identity::EventIds;
use super::importer::Importer;
use super::merge::without_moved;
use super::store::imports::{self, Import};
use super::{Continues, RemoveMissing, Request};
use crate::db::import_memory;
use crate::domain::record::Record;
use crate::error::{Error, Result};
use crate::formats::{DayRange, fingerprint};
use crate::service::Write;
use crate::service::links::endings::UNAGREED;
use crate::service::records::collections::Collection;

#[derive(Default)]
pub struct Missing {
    pub count: usize,
    /// Stands for exactly these records in a confirmation.
    pub fingerprint: String,
}

impl<T: Collection> Importer<'_, T> {
    /// A newer export of a series no longer has the occurrences that were removed from it. Returns their ids.
    pub(super) fn remove_dropped_occurrences(
        &mut self,
        write: &mut Write<'_>,
        event_ids: &EventIds,
        uids: &HashSet<String>,
        range: DayRange,
    ) -> Result<Vec<i64>> {
        let (mut removed, left_out) = (Vec::new(), self.batch.left_out(write, &event_ids.prefix)?);
        for ids in T::chunks(write.connection, &left_out)? {
            let mut dropped = T::with_ids(write.connection, ids)?;
            dropped.retain_mut(|record| {
                let start = super::identity::start_of_record(&mut record.data);
                let uid = record.external_id.as_deref().and_then(|id| event_ids.uid(id));
                uid.is_some_and(|uid| uids.contains(uid))
                    && start.is_some_and(|start| range.holds(start, write.zone))
                    && !self.earlier.claimed.contains(&record.id)
            });
            if !self.merge.overwrite {
                dropped = without_moved(write, dropped)?;
            }
            let sources = Vec::from_iter(dropped.iter().filter_map(|record| record.external_id.clone()));
            removed.extend(dropped.iter().map(|record| record.id));
            self.remove(write, dropped, &sources)?;
        }
        Ok(removed)
    }

    /// Lists them, or deletes them if that was asked for.
    pub(super) fn deal_with_missing(
        &mut self,
        write: &mut Write<'_>,
        removed: &HashSet<i64>,
        request: &Request<'_>,
    ) -> Result<Missing> {
        let earlier = std::mem::take(&mut self.earlier);
        let is_left = |known: &Known<'_>| !removed.contains(&known.record_id) && !self.batch.has_seen(known.record_id);
        let (mut ids, all) = (Vec::new(), Vec::from_iter(earlier.missing().filter(is_left)));
        let wish = request.remove_missing;
        if let Some(import) = earlier.import.as_ref().filter(|import| import.is_unnamed() && !all.is_empty()) {
            match wish {
                RemoveMissing::All if request.continues == Continues::Judged => {
                    let id = import.id;
                    return Err(Error::conflict(
                        UNAGREED,
                        format!(
                            "Import {id} is from before an upgrade, and the rows that this file lacks may be another file's. \
                         List them with --dry-run alone. To delete them, add --continue {id}."
                        ),
                    ));
                }
                RemoveMissing::No if !write.is_dry_run() => {
                    return Self::set_apart(write, import, &all).map(|()| Missing::default());
                }
                _ => {}
            }
        }
        let (record_ids, mut rest) = (Vec::from_iter(all.iter().map(|known| known.record_id)), all.iter());
        for chunk in T::chunks(write.connection, &record_ids)? {
            let sources: HashMap<i64, &str> =
                rest.by_ref().take(chunk.len()).map(|known| (known.record_id, known.source)).collect();
            let mut records = T::with_ids(write.connection, chunk)?;
            records.retain(|record| self.batch.may_delete(write, record));
            ids.extend(records.iter().map(|record| record.id));
            if wish == RemoveMissing::No {
                self.changes.add_missing(&mut records, &self.references);
            } else {
                let sources = Vec::from_iter(records.iter().map(|record| sources[&record.id].to_owned()));
                self.remove(write, records, &sources)?;
            }
        }
        ids.sort_unstable();
        let missing = Missing { count: ids.len(), fingerprint: fingerprint(&[&format!("{ids:?}")]) };
        match wish {
            RemoveMissing::Listed(listed) if listed != missing.fingerprint => {
                Err(Error::conflict(UNAGREED, "Other rows are missing than the preview listed. Look at it again."))
            }
            RemoveMissing::No => Ok(missing),
            _ => Ok(Missing::default()),
        }
    }

    /// Leaves these rows to whichever file has them.
    fn set_apart(write: &mut Write<'_>, import: &Import, rows: &[Known<'_>]) -> Result<()> {
        let id = imports::next_id(write.connection)?;
        write
            .consequences
            .push(format!("Kept, because they may have come from another file before the upgrade: {}.", rows.len()));
        imports::save(write.connection, &Import { id, row_count: rows.len() as i64, ..import.clone() })?;
        import_memory::move_to(write.connection, T::KIND, &Vec::from_iter(rows.iter().map(|known| known.source)), id)
    }

    fn remove(&mut self, write: &mut Write<'_>, mut records: Vec<Record<T>>, sources: &[String]) -> Result<()> {
        self.batch.delete(write, &Vec::from_iter(records.iter().map(|record| record.id)))?;
        if write.is_dry_run() {
            self.changes.add_deleted(&mut records, &self.references);
            self.sample.add_deleted(&mut records, &self.references);
            return Ok(());
        }
        // Unlike one that somebody deleted, it returns with the next file that has it.
        import_memory::forget(write.connection, T::KIND, &Vec::from_iter(sources.iter().map(String::as_str)))
    }
}
