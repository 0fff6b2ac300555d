//! Feeds a file's rows to a batch, a chunk at a time.

use std::collections::HashSet;
use std::mem;

use super::identity::{Identifier, check_signals_ids};
use super::references::References;
use super::{Faults, Request, Sample, Summary};
use crate::db::ids;
use crate::domain::field::{Value, is_blank};

use crate::domain::patch::Patch;
use crate::domain::record::Origin;
use crate::error::{Error, Result};
use crate::formats::{DayRange, Fault, Identity, Outline, Reader, Row};
use crate::service::Write;
use crate::service::records::batch::{Batch, Effect, Target};
use crate::service::records::collections::Collection;

const CHUNK_ROWS: usize = 1_000;
const CHUNK_BYTES: usize = 4 << 20;

pub struct Importer<'a, T> {
    batch: Batch<T>,
    references: References,
    identifier: Identifier,
    chunk: Vec<Row>,
    chunk_bytes: usize,
    faults: &'a mut Faults,
    sample: Sample,
    /// Another system's numbers in a column "ID" would overwrite records here, so the summary points these out.
    updated_by_id: usize,
    has_ids: bool,
}

impl<'a, T: Collection> Importer<'a, T> {
    pub fn run(
        write: &mut Write<'_>,
        reader: Box<dyn Reader>,
        outline: Outline,
        request: &Request<'_>,
        faults: &'a mut Faults,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Summary> {
        let mut importer = Self::begin(write, &outline, request, faults)?;
        let mut done = 0;
        let mut notes = reader.read(&mut |row| {
            done += 1;
            if importer.add(row) {
                importer.save_chunk(write)?;
                progress(done, outline.total);
            }
            Ok(())
        })?;
        importer.save_chunk(write)?;
        if !importer.faults.list.is_empty() {
            return Err(Error::Invalid(Vec::new()));
        }
        if let Some((uids, range)) = &outline.series {
            importer.remove_dropped_occurrences(write, uids, *range)?;
        }
        if importer.updated_by_id > 0 {
            let count = importer.updated_by_id;
            notes.add(format!("Updated because a row has their id: {count}. If those ids come from another system, remove that column."));
        }
        let (tally, ended) = (importer.batch.finish(write)?, write.ended()?);
        ended.require_at_most(request.agreed_endings)?;
        Ok(Summary { tally, notes: notes.into_lines(), sample: importer.sample, ended })
    }

    fn begin(write: &mut Write<'_>, outline: &Outline, request: &Request<'_>, faults: &'a mut Faults) -> Result<Self> {
        // A row without an id must not be given one that a later row asks for.
        if write.actor.is_admin() && outline.highest_id > ids::last(write.connection, T::KIND.as_str())? {
            ids::set_last(write.connection, T::KIND.as_str(), outline.highest_id)?;
        }
        let references = References::load::<T>(write, request)?;
        let mut batch = Batch::begin(write, Origin::Imported)?;
        batch.default_owner = references.owner.unwrap_or(batch.default_owner);
        let identifier = Identifier::new(T::KIND, batch.default_owner, references.space);
        let sample = Sample::new::<T>(request.options.zone);
        Ok(Self {
            batch,
            references,
            identifier,
            chunk: Vec::new(),
            chunk_bytes: 0,
            faults,
            sample,
            updated_by_id: 0,
            has_ids: outline.highest_id > 0,
        })
    }

    /// Returns whether the chunk is full.
    fn add(&mut self, mut row: Row) -> bool {
        if !row.values.is_empty() || row.faults.is_empty() {
            self.references.resolve(&mut row);
            self.identifier.identify(&mut row, self.references.directory(T::KIND));
        }
        let size = |value: &Value| match value {
            Value::Text(text) => text.len(),
            Value::Lines(lines) => lines.len() * 64,
            Value::Ids(ids) => ids.len() * 8,
            _ => 0,
        };
        self.chunk_bytes += row.values.values().map(size).sum::<usize>();
        self.chunk.push(row);
        self.chunk.len() >= CHUNK_ROWS || self.chunk_bytes >= CHUNK_BYTES
    }

    fn save_chunk(&mut self, write: &mut Write<'_>) -> Result<()> {
        let mut rows = mem::take(&mut self.chunk);
        self.chunk_bytes = 0;
        check_signals_ids::<T>(write, &mut rows, self.references.directory(T::KIND))?;
        // What could be read of a faulty row is checked too, so that all of its faults show at once.
        let checked: Vec<&Row> = rows.iter().filter(|row| !row.values.is_empty()).collect();
        let patches: Vec<_> = checked.iter().map(|row| patch(row)).collect();
        let (first, known) = (self.batch.position(), self.batch.errors().len());
        let saved = self.batch.save(write, Target::Matching, &patches);
        let mut errors: Vec<_> = self.batch.errors()[known..]
            .iter()
            .filter_map(|error| Some((checked[error.index? - first], error)))
            .collect();
        errors.sort_by_key(|(_, error)| error.index);
        let mut errors = errors.into_iter().peekable();
        for row in &rows {
            row.faults.iter().for_each(|fault| self.faults.add(fault.clone()));
            while let Some((_, error)) = errors.next_if(|(faulty, _)| std::ptr::eq(*faulty, row)) {
                self.faults.add_error(row, error);
            }
        }
        let saved = match (saved, checked.get(self.batch.position() - first)) {
            (Ok(saved), _) => saved,
            (Err(Error::Invalid(_)), _) => return Err(self.faults.cut_short()),
            (Err(error @ (Error::Forbidden(_) | Error::Conflict { .. })), Some(row)) => {
                self.faults.add(Fault::new(row.place, "", "", error.to_string()));
                return Err(self.faults.cut_short());
            }
            (Err(error), _) => return Err(error),
        };
        self.faults.check_room()?;
        if self.faults.list.is_empty() {
            let has_own_id =
                |row: &Row| self.has_ids && matches!(row.identity, Identity::Stated) && row.values.contains_key("id");
            self.updated_by_id += saved
                .iter()
                .zip(&checked)
                .filter(|(saved, row)| saved.effect == Effect::Updated && has_own_id(row))
                .count();
            self.sample.add_saved::<T>(write, &saved, &self.references)?;
        }
        Ok(())
    }

    /// A newer export of a series no longer has the occurrences that were removed from it.
    fn remove_dropped_occurrences(
        &mut self,
        write: &mut Write<'_>,
        uids: &HashSet<String>,
        range: DayRange,
    ) -> Result<()> {
        let prefix = &self.identifier.event_prefix;
        for ids in self.batch.left_out(write, prefix)?.chunks(CHUNK_ROWS) {
            let mut dropped = T::with_ids(write.connection, ids)?;
            dropped.retain_mut(|record| {
                let name = record.external_id.as_deref().and_then(|id| id.strip_prefix(prefix)?.rsplit_once(':'));
                let start =
                    record.data.fields().iter().find(|field| field.name == "starts_at").map(|field| field.slot.get());
                name.is_some_and(|(uid, _)| uids.contains(uid))
                    && matches!(start, Some(Value::Moment(start)) if range.holds(start, write.zone))
            });
            self.batch.delete(write, &dropped.iter().map(|record| record.id).collect::<Vec<_>>())?;
            self.sample.add_deleted(dropped, &self.references);
        }
        Ok(())
    }
}

fn patch<T: Collection>(row: &Row) -> Patch<T> {
    let fields = row.values.iter().filter(|(name, _)| !["id", "external_id"].contains(name));
    let mut patch = Patch::of_values(fields.map(|(name, value)| (*name, Ok(value.clone()))));
    patch.external_id = row
        .values
        .get("external_id")
        .map(|_| row.text("external_id").filter(|name| !is_blank(name)).map(str::to_owned));
    Patch { id: row.id("id"), ..patch }
}
