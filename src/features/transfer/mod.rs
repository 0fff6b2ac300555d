//! Importing and exporting files.
//!
//! An import turns its whole file into rows before it takes the write lock. A preview takes the same steps on a
//! snapshot, and stores nothing. A file has no address, so `earlier` finds the import that it continues by a sample of
//! its rows.

mod changes;
mod cli;
mod earlier;
mod export;
mod faults;
mod fingerprints;
mod first_readings;
mod identity;
mod importer;
mod merge;
mod missing;
mod pages;
mod pairing;
mod recall;
mod sample;
mod signatures;
mod spool;
mod store;
mod templates;
mod undoing;
mod uploads;

use std::fs::File;

pub use export::{ExportFormat, export, export_sheet};
pub use faults::Faults;
pub use sample::Sample;
pub use templates::template;

use super::feature::{Feature, runner};
use crate::domain::days::local;
use crate::domain::record::with_kind;
use crate::domain::sorting::sort_by_key;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::formats::{self, Options};
use crate::service::busy::Report;
use crate::service::events::DomainEvent;
use crate::service::extension::{Extension, MenuItem, MenuSection};
use crate::service::intake::{Choices, Questions};
use crate::service::links::endings::Ended;
use crate::service::records::batch::Tally;
use crate::service::{App, Write};
use changes::Changes;
use clap::Subcommand;
use importer::{Importer, Reading};
use missing::Missing;
use spool::Spool;
use store::imports::Import;

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    jobs: &[uploads::JOB],
    commands: cli::Command::augment_subcommands,
    run: |matches| runner(matches, cli::Command::run),
    ..Feature::of(|_| Ok(Box::new(Transfer)))
};

const IMPORTS_OFFERED: usize = 10;

struct Transfer;

impl Extension for Transfer {
    fn menu(&self) -> &'static [MenuItem] {
        const {
            &[MenuItem::new(MenuSection::Settings, "Import and export", &["/import"])
                .saying("Spreadsheets, calendars and address books.")]
        }
    }

    fn on_event(&self, write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
        undoing::on_event(write, event)
    }
}

pub struct Request<'a> {
    pub options: Options,
    /// The file's, if it has one.
    pub name: &'a str,
    /// Such as `Kick-off=start_time`. The file must have the first, and may lack the second.
    pub columns: [&'a [String]; 2],
    /// Such as `A. Silva=ana@example.com`.
    pub names: &'a [String],
    /// The only sheets to read, if any are named.
    pub sheets: &'a [String],
    pub continues: Continues,
    pub remove_missing: RemoveMissing<'a>,
    /// By id, email or name: who gets the records that name nobody.
    pub owner: Option<&'a str>,
    /// By id or name: the space of a calendar's bookings, and of rows that name none.
    pub space: Option<&'a str>,
    pub is_dry_run: bool,
    /// The file wins in every field, whatever was done here since it last came in.
    pub overwrite: bool,
    /// Spares the links that an administrator was shown, if the file demotes or deactivates one.
    pub keep_links: bool,
    /// The file is refused if it ends more subscriptions than this.
    pub agreed_endings: usize,
}

/// Which earlier import a file is a later version of.
#[derive(Clone, Copy, PartialEq)]
pub enum Continues {
    /// By its content.
    Judged,
    Nothing,
    Import(i64),
}

/// Which of the records whose rows have gone from the file are deleted.
#[derive(Clone, Copy, PartialEq)]
pub enum RemoveMissing<'a> {
    No,
    /// Those that a preview listed with this fingerprint. If others are missing now, nothing is saved.
    Listed(&'a str),
    All,
}

/// What came of a file, and what its user could say about it, also if that was an error.
pub struct Outcome {
    pub verdict: Result<ImportVerdict>,
    pub questions: Questions,
    /// The latest imports that it could continue.
    pub imports: Vec<Import>,
}

impl Outcome {
    fn of_error(error: Error) -> Self {
        Self { verdict: Err(error), questions: Questions::default(), imports: Vec::new() }
    }
}

pub enum ImportVerdict {
    Done(Box<Summary>),
    /// Nothing was saved.
    Refused(Faults),
}

pub struct Summary {
    tally: Tally,
    is_dry_run: bool,
    pub notes: Vec<String>,
    pub continues: Option<Import>,
    /// The records that stay although their rows have gone.
    pub missing: Missing,
    pub sample: Sample,
    pub changes: Changes,
    pub ended: Ended,
    /// The revision by which it can be undone.
    pub undo: Option<i64>,
    /// Only of a preview.
    clashes: Box<Report>,
}

impl Summary {
    /// What would clash: a sentence, and a line for each.
    pub fn clashes(&self) -> Option<(String, Vec<String>)> {
        let (report, zone) = (&self.clashes, self.sample.zone);
        if report.gave_up {
            return Some(("There are too many records to look for clashes.".into(), Vec::new()));
        }
        let lines =
            report.overlaps.iter().map(|one| format!("{} – {}.", one.own.span.in_words(zone), one.in_words(zone)));
        let lines = lines.chain(report.has_more.then(|| "And more.".into())).collect();
        (!report.clashing.is_empty()).then(|| (format!("Records that would clash: {}.", report.clashing.len()), lines))
    }

    pub fn counts(&self) -> String {
        let Tally { created, updated, unchanged, deleted } = self.tally;
        if self.is_dry_run {
            format!("{created} to create, {updated} to update, {unchanged} unchanged, {deleted} to delete")
        } else {
            format!("{created} created, {updated} updated, {unchanged} unchanged, {deleted} deleted")
        }
    }

    /// The records whose rows have gone, and a last line for any that are not named.
    pub fn missing_lines(&self) -> Vec<String> {
        let more = self.missing.count - self.changes.missing.len();
        self.changes.missing.iter().cloned().chain((more > 0).then(|| format!("And {more} more"))).collect()
    }
}

impl Import {
    /// "rota.csv of 2 Jan 2027 14:05 (30 rows)"
    pub fn in_words(&self, zone: Zone) -> String {
        let name = if self.name.is_empty() { "a file" } else { &self.name };
        let (when, plural) =
            (local(self.imported_at, zone).format("%-d %b %Y %H:%M"), if self.row_count == 1 { "" } else { "s" });
        format!("{name} of {when} ({} row{plural})", self.row_count)
    }
}

/// Saves all of the file or nothing. `progress` is told the records done, and their total.
pub fn import(app: &App, actor: Actor, file: File, request: &Request<'_>, progress: &dyn Fn(usize, usize)) -> Outcome {
    let mut questions = Questions::default();
    match recall::recall(app, actor, &file, request) {
        Ok(recalled) => {
            let verdict = read_and_save(app, actor, file, (request, &recalled), &mut questions, progress);
            Outcome { verdict, questions, imports: recalled.imports.into_iter().take(IMPORTS_OFFERED).collect() }
        }
        Err(error) => Outcome::of_error(error),
    }
}

fn read_and_save(
    app: &App,
    actor: Actor,
    file: File,
    (request, recalled): (&Request<'_>, &recall::Recalled),
    questions: &mut Questions,
    progress: &dyn Fn(usize, usize),
) -> Result<ImportVerdict> {
    let (kind, [given, offered]) = (request.options.kind, request.columns);
    let choices = Choices { columns: [&recalled.choices.columns, offered].concat(), ..recalled.choices.clone() };
    let mut columns = app.db.read(|connection| choices.for_reader(connection, actor, kind, given))?;
    columns.sheets = request.sheets.to_vec();
    // Before the transaction, so that other writers wait only for the saving.
    let reader = formats::open(file, request.options, &columns);
    questions.found = columns.found().clone();
    let mut reader = reader?;
    let outline = reader.outline();
    let ((rows, notes), mut faults) = (Spool::fill(reader)?, Faults::new(&outline, request.options.zone));
    let file = Reading { rows, notes, outline, request, recalled };
    let run = |write: &mut Write<'_>| {
        (write.keep_links, write.history.file) = (request.keep_links, Some(request.name.into()));
        let done = with_kind!(kind, T => Importer::<T>::run(write, file, (&mut faults, questions), progress));
        write.connection.set_bulk(false).and(done)
    };
    match if request.is_dry_run { app.dry_run(actor, kind, run) } else { app.write(actor, run) } {
        Ok(summary) => Ok(ImportVerdict::Done(Box::new(summary))),
        Err(Error::Invalid(_)) if !faults.list.is_empty() => {
            sort_by_key(&mut faults.list, |fault| fault.place);
            Ok(ImportVerdict::Refused(faults))
        }
        Err(error) => Err(error),
    }
}
