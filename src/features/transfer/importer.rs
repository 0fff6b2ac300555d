//! Feeds a file's rows to a batch, a chunk at a time.

use std::collections::HashSet;
use std::mem;

use super::changes::Changes;
use super::identity::{Identifier, Source, check_signals_ids};
use super::merge::{Merge, remember, without_moved};
use super::references::References;
use super::{Faults, Request, Sample, Summary, store};
use crate::db::ids;
use crate::db::records::{Filter, Table};
use crate::domain::field::Value;
use crate::domain::record::Origin;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};
use crate::formats::{DayRange, Fault, Outline, Reader, Row};
use crate::service::Write;
use crate::service::records::batch::{Batch, Effect, Target};
use crate::service::records::collections::Collection;

const CHUNK_ROWS: usize = 1_000;
const CHUNK_BYTES: usize = 4 << 20;

pub struct Importer<'a, T> {
    batch: Batch<T>,
    references: References,
    identifier: Identifier,
    merge: Merge,
    chunk: Vec<Row>,
    sources: Vec<Source>,
    chunk_bytes: usize,
    faults: &'a mut Faults,
    sample: Sample,
    changes: Changes,
    /// Another system's numbers in a column "ID" would overwrite records here, so the summary points these out.
    updated_by_id: usize,
    clashes: usize,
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
        // Rows that were laid over the wrong records have faults that would only mislead.
        importer.merge.check_ids(T::KIND).inspect_err(|_| importer.faults.list.clear())?;
        if !importer.faults.list.is_empty() {
            return Err(Error::Invalid(Vec::new()));
        }

        if let Some((uids, range)) = &outline.series {
            let mut series = mem::take(&mut importer.merge.adopted_series);
            series.extend(uids.iter().map(|uid| format!("{}{uid}", importer.identifier.event_prefix)));
            importer.remove_dropped_occurrences(write, &series, *range)?;
        }
        importer.references.finish(write, &mut notes)?;
        if importer.clashes > 0 {
            notes.add(format!("Changed both here and in the file, where the file wins: {}.", importer.clashes));
        }
        if importer.updated_by_id > 0 {
            let count = importer.updated_by_id;
            notes.add(format!("Updated because a row has their id: {count}. If those ids come from another system, remove that column."));
        }
        let (tally, ended) = (importer.batch.finish(write)?, write.ended()?);
        ended.require_at_most(request.agreed_endings)?;
        let notes = [notes.into_lines(), importer.merge.notes.into_lines()].concat();
        Ok(Summary { tally, notes, sample: importer.sample, changes: importer.changes, ended })
    }

    fn begin(write: &mut Write<'_>, outline: &Outline, request: &Request<'_>, faults: &'a mut Faults) -> Result<Self> {
        // A row without an id must not be given one that a later row asks for.
        if write.actor.is_admin() && outline.highest_id > ids::last(write.connection, T::KIND.as_str())? {
            ids::set_last(write.connection, T::KIND.as_str(), outline.highest_id)?;
        }
        let references = References::load::<T>(write, request)?;
        let mut batch = Batch::begin(write, Origin::Imported)?;
        batch.default_owner = references.owner.unwrap_or(batch.default_owner);
        let mut identifier = Identifier::new(T::KIND, batch.default_owner, references.space);
        if outline.series.is_some() {
            let users = User::find(write.connection, &Filter::default())?.into_iter();
            identifier.administrators =
                users.filter(|user| user.data.role != Role::Staff).map(|user| user.id).collect();
        }
        let merge = Merge::new(request.overwrite, batch.default_owner, outline.unit);
        let sample = Sample::new::<T>(request.options.zone);
        Ok(Self {
            batch,
            references,
            identifier,
            merge,
            chunk: Vec::new(),
            sources: Vec::new(),
            chunk_bytes: 0,
            faults,
            sample,
            updated_by_id: 0,
            changes: Changes::new(request.options.zone),
            clashes: 0,
        })
    }

    /// Returns whether the chunk is full.
    fn add(&mut self, mut row: Row) -> bool {
        let mut source = Source::default();
        if !row.values.is_empty() || row.faults.is_empty() {
            self.references.resolve(&mut row);
            source = self.identifier.identify(&mut row, self.references.directory(T::KIND));
        }
        self.sources.push(source);
        self.changes.add_start(&row);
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
        let (mut plans, patches) = self.merge.plan::<T>(write, &mut rows, mem::take(&mut self.sources))?;
        let checked: Vec<&Row> = plans.iter().map(|plan| &rows[plan.index]).collect();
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
            for (plan, saved) in plans.iter().zip(&saved) {
                self.updated_by_id += usize::from(plan.has_own_id && saved.effect == Effect::Updated);
                self.clashes += usize::from(!plan.clashes.is_empty());
            }
            remember(write, &mut plans, &saved)?;
            self.changes.add_saved(write, plans, &saved, &self.references)?;
            self.sample.add_saved::<T>(write, &saved, &self.references)?;
        }
        Ok(())
    }

    /// A newer export of a series no longer has the occurrences that were removed from it.
    /// `series` are external ids without the occurrence.
    fn remove_dropped_occurrences(
        &mut self,
        write: &mut Write<'_>,
        series: &HashSet<String>,
        range: DayRange,
    ) -> Result<()> {
        // "ics:", and whose import it was.
        let prefixes: HashSet<String> = series.iter().map(|name| name.split_inclusive(':').take(2).collect()).collect();
        let mut left_out = Vec::new();
        for prefix in &prefixes {
            left_out.extend(self.batch.left_out(write, prefix)?);
        }
        for ids in left_out.chunks(CHUNK_ROWS) {
            let mut dropped = T::with_ids(write.connection, ids)?;
            dropped.retain_mut(|record| {
                let name = record.external_id.as_deref().and_then(|id| id.rsplit_once(':'));
                let start =
                    record.data.fields().iter().find(|field| field.name == "starts_at").map(|field| field.slot.get());
                name.is_some_and(|(name, _)| series.contains(name))
                    && matches!(start, Some(Value::Moment(start)) if range.holds(start, write.zone))
            });
            if !self.merge.overwrite {
                dropped = without_moved(write, dropped)?;
            }
            self.batch.delete(write, &dropped.iter().map(|record| record.id).collect::<Vec<_>>())?;
            // Unlike one that somebody deleted, it returns with the next file that has it.
            let sources: Vec<&str> = dropped.iter().filter_map(|record| record.external_id.as_deref()).collect();
            store::forget(write.connection, T::KIND, &sources)?;
            self.changes.add_deleted(&mut dropped, &self.references);
            self.sample.add_deleted(dropped, &self.references);
        }
        Ok(())
    }
}
