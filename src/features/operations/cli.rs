//! `calfeed backup`, `restore`, `resume` and `doctor`

use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};

use chrono::TimeDelta;
use clap::{Subcommand, ValueHint};

use super::checks;
use super::restore::Approach;
use super::{backup, restore};
use crate::console::Console;
use crate::domain::choice::one_of;
use crate::domain::field;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::jobs::pauses;
use crate::service::findings::{Check, Verdict};
use crate::service::{App, Setup, revocations};

#[derive(Subcommand)]
pub enum Command {
    /// Write a consistent copy of the database, while the server runs or not
    ///
    /// The copy can be restored into SQLite or PostgreSQL. It does not hold APP_KEY: keep a copy of .env too.
    Backup {
        /// The file to write, or - for standard output. An earlier backup of that name is replaced
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
    },
    /// Fill an empty database from a backup
    ///
    /// What was revoked after the backup stays revoked: revocations.jsonl, beside .env, lists it. Without that file
    /// nothing is restored until you choose one of the two options.
    Restore {
        /// A file that `calfeed backup` wrote, or - for standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        /// End every link, API token and password
        #[arg(long)]
        reset_links: bool,
        /// Go on without revocations.jsonl, although what was revoked since the backup then works again
        #[arg(long, conflicts_with = "reset_links")]
        trust_backup: bool,
    },
    /// Resume the work that a restore has paused
    ///
    /// Do not resume on a trial copy, or while the old server still runs.
    Resume {
        /// Only this work, as `restore` named it
        work: Option<String>,
    },
    /// Check the installation, and fetch a link through APP_URL
    ///
    /// Exits with 1 if a check failed. Warnings alone leave the status at 0.
    Doctor {
        /// Also make, fill and remove a test calendar in this Google or Microsoft account
        #[arg(long, value_name = "EMAIL", value_hint = ValueHint::EmailAddress, value_parser = field::email)]
        mailbox: Option<String>,
    },
}

impl Command {
    pub fn run(self, setup: Setup, console: &Console) -> Result<()> {
        match self {
            Self::Backup { file } => back_up(setup, console, &file),
            Self::Restore { file, reset_links, trust_backup } => {
                restore(setup, console, &file, reset_links, trust_backup)
            }
            Self::Resume { work } => resume(setup, console, work.as_deref()),
            Self::Doctor { mailbox } => doctor(setup, console, mailbox.as_deref()),
        }
    }
}

fn back_up(Setup { config, clock, .. }: Setup, console: &Console, file: &Path) -> Result<()> {
    let saved = if file != Path::new("-") {
        let saved = backup::to_file(&config, &clock, file)?;
        console.print(format_args!("Saved {} rows to {}.", saved.rows, file.display()))?;
        saved
    } else if console.is_output_a_terminal {
        return Err(Error::failed("A backup is not for a terminal. Name a file, or pipe it to a program."));
    } else {
        backup::to_stream(&config, &clock, &mut *console.output())?
    };
    if !saved.holds_data {
        console.remark("warning: The database is empty. Check that DATABASE_URL names the right one.");
    }
    console.remark(
        "The key (APP_KEY) is not in the backup, and no link works without it. Keep a copy of .env somewhere safe.",
    );
    Ok(())
}

fn restore(setup: Setup, console: &Console, file: &Path, mut reset_links: bool, trust_backup: bool) -> Result<()> {
    let source = rewindable(console, file).map_err(|error| {
        Error::cannot(format!("read {}", file.display()), error, "Give a file that `calfeed backup` wrote.")
    })?;
    let header = restore::inspect(&source)?;
    let made_at = header.made_at.with_timezone(&setup.config.timezone).format("%-d %b %Y, %H:%M %Z").to_string();
    let gap = revocations::gap_after(&setup.config.environment, header.last_revocation.as_deref())?;
    if let Some(gap) = gap.as_ref().filter(|_| !reset_links && !trust_backup) {
        let age = in_words((setup.clock)() - header.made_at);
        let doubt =
            format!("This backup of {made_at} is {age} old, and calfeed cannot know what was revoked since. {gap}");
        reset_links = ask_whether_to_reset(console, &doubt, header.last_revocation.is_some())?;
    }
    let approach = match (reset_links, &gap) {
        (true, _) => Approach::ResetLinks,
        (false, Some(_)) => Approach::Trust,
        (false, None) => Approach::Replay,
    };
    let restored = restore::from_file(setup, &source, approach)?;
    console.print(format_args!("Restored {} rows from the backup of {made_at}.", restored.rows))?;
    if !restored.applied.is_empty() {
        console.print("What was revoked after the backup is revoked again:")?;
        restored.applied.iter().try_for_each(|sentence| console.print(format_args!("  {sentence}")))?;
    }
    restored.warnings.iter().for_each(|warning| console.remark(format_args!("warning: {warning}")));
    if !restored.pauses.is_empty() {
        restored
            .pauses
            .iter()
            .for_each(|paused| console.remark(format_args!("{} is paused ({}).", paused.label, paused.name)));
        console.remark("So a trial reaches nobody. If this is the installation that people use, run `calfeed resume`.");
    }
    if reset_links {
        console.remark(
            "Every link, API token and password has ended. Set an owner's password with `calfeed user password EMAIL`.",
        );
        console.print("Roles are kept, so check who administers this installation:")?;
        restored.administrators.iter().try_for_each(|user| console.print(format_args!("  {user}")))?;
    }
    if gap.is_some() {
        let revived =
            if reset_links { "roles and settings" } else { "links, API tokens, passwords, roles and settings" };
        let which = if restored.applied.is_empty() { "The" } else { "Apart from what was revoked again, the" };
        console.remark(format_args!(
            "{which} {revived} are as they were then. Withdraw again any that you had withdrawn since."
        ));
    }
    Ok(())
}

/// `can_file_help` is whether the latest `revocations.jsonl` would reach back to the backup.
fn ask_whether_to_reset(console: &Console, doubt: &str, can_file_help: bool) -> Result<bool> {
    let add =
        if can_file_help { "Copy the latest revocations.jsonl here from beside the old .env. Or add" } else { "Add" };
    let mut answer = String::new();
    if console.is_input_a_terminal {
        console.remark(format_args!(
            "{doubt}\nType `reset` to end every link, API token and password, or `trust` to go on although some \
             that were revoked may work again."
        ));
        let read = BufReader::new(&mut *console.input()).read_line(&mut answer);
        read.map_err(|error| Error::cannot("read the answer", error, "Use --reset-links or --trust-backup."))?;
    }
    match answer.trim().to_lowercase().as_str() {
        "reset" => Ok(true),
        "trust" => Ok(false),
        _ => Err(Error::failed(format!(
            "Nothing was restored. {doubt} {add} --reset-links to end every link, API token and password, or \
             --trust-backup to go on although some that were revoked may work again."
        ))),
    }
}

fn in_words(age: TimeDelta) -> String {
    let units = [(age.num_days(), "day"), (age.num_hours(), "hour"), (age.num_minutes(), "minute")];
    match units.into_iter().find(|(count, _)| *count > 0) {
        Some((1, unit)) => format!("1 {unit}"),
        Some((count, unit)) => format!("{count} {unit}s"),
        None => "less than a minute".into(),
    }
}

fn resume(setup: Setup, console: &Console, only: Option<&str>) -> Result<()> {
    let app = App::open(setup)?;
    let known = Vec::from_iter(pauses::all(&app.extensions).iter().map(|pause| pause.name));
    if only.is_some_and(|work| !known.contains(&work)) {
        return Err(Error::failed(format!("This installation has no such work. {}", one_of(&known))));
    }
    let resumed = app.write(Actor::SYSTEM, |write| pauses::resume(write, only))?;
    if resumed.is_empty() {
        console.remark(if only.is_some() { "That was not paused." } else { "Nothing was paused." });
    }
    resumed
        .iter()
        .try_for_each(|resumed| console.print(format_args!("{} is resumed. {}", resumed.label, resumed.on_resuming)))
}

/// A backup is read twice, so one from a pipe goes to a temporary file first.
fn rewindable(console: &Console, path: &Path) -> io::Result<File> {
    let is_piped = path == Path::new("-");
    if !is_piped && path.is_file() {
        return File::open(path);
    }
    let mut copy = tempfile::tempfile()?;
    if is_piped { io::copy(&mut *console.input(), &mut copy) } else { io::copy(&mut File::open(path)?, &mut copy) }?;
    copy.rewind()?;
    Ok(copy)
}

fn doctor(setup: Setup, console: &Console, mailbox: Option<&str>) -> Result<()> {
    let checks = checks::of_installation(setup, mailbox)?;
    for Check { subject, finding } in &checks {
        console.print(format_args!("{:<8} {subject:<18} {}", finding.verdict.as_str(), finding.text))?;
    }
    match checks.iter().filter(|check| check.finding.verdict == Verdict::Failed).count() {
        0 => Ok(()),
        failures => Err(Error::failed(format!("{failures} of {} checks failed.", checks.len()))),
    }
}
