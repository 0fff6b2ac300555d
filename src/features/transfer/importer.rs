//! Feeds a file's rows to a batch, a chunk at a time.

use std::collections::HashSet;
use std::mem;

use super::changes::Changes;
use super::earlier::{Earlier, Search};
use super::first_readings::FirstReadings;
use super::identity::{Identifier, Source, check_signals_ids};
use super::merge::Merge;
use super::recall::{self, Recalled};
use super::spool::Spool;
use super::store::imports::{self, Import};
use super::{Faults, Request, Sample, Summary};
use crate::db::records::{Filter, Table};
use crate::domain::record::Origin;
use crate::domain::sorting::sort_by_key;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};
use crate::formats::{Fault, Notes, Outline, Row, excerpt};
use crate::service::Write;
use crate::service::intake::{Answers, Defaults, Questions, References};
use crate::service::records::batch::{Batch, Effect, Target, chunks};
use crate::service::records::collections::Collection;

/// After so many rows, and each time that they have grown eightfold, the database's statistics are renewed.
const ANALYZE_FROM: usize = 4_000;

/// A file that has been read, and what is said about it.
pub struct Reading<'a> {
    pub rows: Spool,
    pub notes: Notes,
    pub outline: Outline,
    pub request: &'a Request<'a>,
    pub recalled: &'a Recalled,
}

pub struct Importer<'a, T> {
    pub(super) batch: Batch<T>,
    pub(super) references: References,
    pub(super) earlier: Earlier,
    identifier: Identifier,
    pub(super) merge: Merge,
    faults: &'a mut Faults,
    /// These two are gathered only for a preview.
    pub(super) sample: Sample,
    pub(super) changes: Changes,
    /// Another system's numbers as `id` would overwrite records here, so the summary points these out.
    updated_by_id: usize,
    clashes: usize,
}

impl<'a, T: Collection> Importer<'a, T> {
    pub fn run(
        write: &mut Write<'_>,
        mut file: Reading<'_>,
        (faults, questions): (&'a mut Faults, &mut Questions),
        progress: &dyn Fn(usize, usize),
    ) -> Result<Summary> {
        let mut importer = Self::begin(write, &mut file, faults)?;
        let order =
            importer.earlier.import.as_ref().map(Import::choices).transpose()?.and_then(|choices| choices.date_order);
        // The same header may come from another country.
        if let Some(question) = questions.found.date_question.as_ref().filter(|_| order != questions.found.date_order) {
            return Err(Error::invalid("date_order", question));
        }
        // Only now, so that the cache does not fill beside the comparison with an earlier import. The caller ends it.
        write.connection.set_bulk(!write.is_dry_run())?;
        let (mut done, mut analyze_at) = (0, ANALYZE_FROM);
        let saved = file.rows.chunks().try_for_each(|chunk| {
            let chunk = chunk?;
            let first = done;
            done += chunk.len();
            importer.save_chunk(write, chunk, first)?;
            if done >= analyze_at && !write.is_dry_run() {
                write.connection.analyze(&["import_memory", &T::KIND.as_str().replace('-', "_")])?;
                analyze_at = done * 8;
            }
            if done < file.outline.total {
                progress(done, file.outline.total);
            }
            Ok::<_, Error>(())
        });
        questions.names = importer.references.questions();
        saved?;
        // Rows that were laid over the wrong records have faults that would only mislead.
        importer.merge.check_ids(T::KIND).inspect_err(|_| importer.faults.list.clear())?;
        if !importer.faults.list.is_empty() {
            return Err(Error::Invalid(Vec::new()));
        }
        let continues = importer.earlier.import.clone();
        importer.remember_file(write, &file, questions)?;
        importer.finish(write, file).map(|summary| Summary { continues, ..summary })
    }

    fn begin(write: &mut Write<'_>, file: &mut Reading<'_>, faults: &'a mut Faults) -> Result<Self> {
        let Reading { rows, outline, request, recalled, .. } = file;
        let answers =
            Answers { given: request.names, earlier: &recalled.choices.names, elsewhere: &recalled.names_elsewhere };
        let defaults = Defaults { owner: request.owner, space: request.space, answers };
        let mut references = References::load::<T>(write.connection, write.actor, defaults)?;
        let mut batch = Batch::begin(write, Origin::Imported)?;
        // A row without an id must not be given one that a later row asks for.
        if write.actor.is_admin() {
            batch.reserve_ids(outline.highest_id);
        }
        let default_owner = references.owner.unwrap_or(batch.default_owner);
        outline.series.iter().for_each(|series| references.learn_titles(&series.titles, default_owner));
        let earlier =
            Search { rows, outline, request, references: &references, latest: &recalled.imports, default_owner }
                .run::<T>(write)?;
        let inherited = earlier.owner.filter(|_| references.owner.is_none() && write.actor.is_admin());
        let inherited = inherited.map(|id| User::get(write.connection, id)).transpose()?.flatten();
        batch.default_owner = inherited.filter(|user| user.data.active).map_or(default_owner, |user| user.id);

        let mut identifier = Identifier::new(T::KIND, batch.default_owner, references.space);
        if outline.series.is_some() {
            let users = User::find(write.connection, &Filter::default())?.into_iter();
            identifier.administrators =
                users.filter(|user| user.data.role != Role::Staff).map(|user| user.id).collect();
        }
        let import_id =
            earlier.import.as_ref().map_or_else(|| imports::next_id(write.connection), |import| Ok(import.id))?;
        let merge = Merge::new(request.overwrite, batch.default_owner, import_id, outline.places.clone());
        let (sample, changes) = (Sample::new::<T>(request.options.zone), Changes::new(request.options.zone));
        Ok(Self {
            batch,
            references,
            earlier,
            identifier,
            merge,
            faults,
            sample,
            changes,
            updated_by_id: 0,
            clashes: 0,
        })
    }

    fn remember_file(&self, write: &mut Write<'_>, file: &Reading<'_>, questions: &Questions) -> Result<()> {
        let staff_id = self.earlier.import.as_ref().map_or(write.actor.staff_id(), |import| import.staff_id);
        if !self.merge.has_rows || (!write.actor.is_admin() && staff_id != write.actor.user_id) {
            return Ok(());
        }
        let choices = recall::choices(&file.recalled.choices, file.request, &questions.found, &self.references);
        let import = Import {
            id: self.merge.import_id,
            kind: T::KIND.as_str().into(),
            name: file.request.name.into(),
            staff_id,
            owner_id: Some(self.batch.default_owner),
            space_id: self.references.space,
            imported_at: write.now,
            row_count: file.outline.total as i64,
            titles: serde_json::json!(Vec::from_iter(questions.found.titles.iter().map(|title| excerpt(title))))
                .to_string(),
            choices: serde_json::json!(choices).to_string(),
        };
        imports::save(write.connection, &import)
    }

    fn finish(mut self, write: &mut Write<'_>, file: Reading<'_>) -> Result<Summary> {
        let (Reading { mut notes, outline, request, .. }, mut removed) = (file, HashSet::new());
        if let Some(own) = outline.series {
            let mut series = mem::take(&mut self.merge.adopted_series);
            series.entry(self.identifier.event_ids.clone()).or_default().extend(own.complete);
            for (event_ids, uids) in &series {
                removed.extend(self.remove_dropped_occurrences(write, event_ids, uids, own.range)?);
            }
        }
        let missing = self.deal_with_missing(write, &removed, request)?;
        self.references.finish(write, &mut notes)?;
        if self.clashes > 0 {
            notes.add(format!("Changed both here and in the file, where the file wins: {}.", self.clashes));
        }
        if self.updated_by_id > 0 {
            let count = self.updated_by_id;
            notes.add(format!("Updated because a row has their id: {count}. If those ids come from another system, remove that column."));
        }
        let (tally, ended) = (self.batch.finish(write)?, write.ended()?);
        ended.require_at_most(request.agreed_endings)?;
        let notes = [notes.into_lines(), self.merge.notes.into_lines(), mem::take(&mut write.consequences)].concat();
        let (is_dry_run, sample, changes) = (write.is_dry_run(), self.sample, self.changes);
        let clashes = if is_dry_run { Box::new(write.clashes()?) } else { Box::default() };
        Ok(Summary {
            tally,
            is_dry_run,
            notes,
            sample,
            changes,
            continues: None,
            missing,
            ended,
            undo: write.history.undoable(),
            clashes,
        })
    }

    /// `at` counts the file's rows.
    fn identify(&mut self, row: &mut Row, at: usize) -> Source {
        let Some(source) = self.identifier.resolve_and_identify(row, &self.references) else {
            if row.faults.is_empty() {
                self.merge.notes.count("Rows left out because of whom they name");
            }
            return Source::default();
        };
        Source { earlier: self.earlier.partner(at).map(|known| (known.source.to_string(), known.record_id)), ..source }
    }

    fn save_chunk(&mut self, write: &mut Write<'_>, mut rows: Vec<Row>, offset: usize) -> Result<()> {
        self.identifier.first_readings = FirstReadings::of(write, T::KIND, &rows)?;
        let mut sources = Vec::from_iter(rows.iter_mut().zip(offset..).map(|(row, at)| self.identify(row, at)));
        let names = rows.iter().zip(&sources).map(|(row, source)| {
            let id = row.id("id").or(source.earlier.as_ref().map(|(_, id)| *id));
            (id, row.text("external_id").filter(|_| source.is_stated))
        });
        for length in chunks::lengths::<T>(write.connection, &Vec::from_iter(names))? {
            self.save_rows(write, rows.drain(..length).collect(), sources.drain(..length).collect())?;
        }
        Ok(())
    }

    fn save_rows(&mut self, write: &mut Write<'_>, mut rows: Vec<Row>, sources: Vec<Source>) -> Result<()> {
        let is_preview = write.is_dry_run();
        if is_preview {
            rows.iter().for_each(|row| self.changes.add_start(row));
        }
        check_signals_ids::<T>(write, &mut rows, self.references.directory(T::KIND))?;
        // What could be read of a faulty row is checked too, so that all of its faults show at once.
        let (mut plans, patches, existing) = self.merge.plan(write, &self.batch, &mut rows, sources, &self.earlier)?;
        let checked: Vec<&Row> = plans.iter().map(|plan| &rows[plan.index]).collect();
        let (first, known) = (self.batch.position(), self.batch.errors().len());
        let saved = self.batch.save_among(write, Target::Matching, &patches, existing, &mut |change, effect| {
            if is_preview {
                self.sample.add_saved(effect, &mut change.after.data, &self.references);
            }
            if is_preview && effect == Effect::Updated {
                self.changes.add_updated(change, &plans[change.index - first].clashes, &self.references);
            }
        });
        let mut errors: Vec<_> = self.batch.errors()[known..]
            .iter()
            .filter_map(|error| Some((checked[error.index? - first], error)))
            .collect();
        sort_by_key(&mut errors, |(_, error)| error.index);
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
            self.merge.remember(write, T::KIND, &mut plans, &saved)?;
        }
        Ok(())
    }
}
