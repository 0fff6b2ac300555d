//! The transaction through which everything that a feed can show is changed.

use std::collections::BTreeSet;

use super::accounts::identity;
use super::busy::{self, ClashFinder, Drafts, Report, Turn};
use super::history::recording::{self, Recorder};
use super::links::endings::Ended;
use super::{App, revocations};
use crate::db::installation::{self, Installation};
use crate::db::{self, Connection};
use crate::domain::busy::Viewer;
use crate::domain::choice::Choice;
use crate::domain::record::Kind;
use crate::domain::revocation::{Entry, Revocation};
use crate::domain::settings::Settings;
use crate::domain::stamps::StampBounds;
use crate::domain::topic::Topic;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::signing::token;

pub struct Write<'a> {
    pub app: &'a App,
    pub connection: &'a mut Connection,
    pub actor: Actor,
    pub now: i64,
    /// In which times without an offset are read. `APP_TIMEZONE` at first.
    pub zone: Zone,
    /// Than another process has used. It is found out when the first local time is saved.
    pub has_older_zone_rules: Option<bool>,
    pub settings: Settings,
    /// Spares the own links that a leaver has obtained, and that of a custom feed that changes hands.
    pub keep_links: bool,
    /// It brings records from a file or another system, so the users among them are not mailed.
    pub is_import: bool,
    /// It repeats what a later database has done, so even the last owner may go.
    pub is_replay: bool,
    /// What must stay revoked if the database goes back in time.
    pub revocations: Vec<Revocation>,
    /// What it has ended, as far as that is known without counting subscriptions.
    pub ended: Ended,
    /// The names of those whose invitation or other password link it has ended.
    pub ended_password_links: Vec<String>,
    pub touched: BTreeSet<Topic>,
    /// What else it does that its maker may not expect, in sentences.
    pub consequences: Vec<String>,
    /// Whether [`Self::clashes`] will be asked. A dry run always may.
    pub watches_clashes: bool,
    /// The bookings and the leave that it has changed and, if it watches for clashes, the other records.
    pub drafts: Drafts,
    pub stamp_bounds: StampBounds,
    pub history: Recorder,
    /// Whether it removes text that must be kept nowhere.
    pub erases_text: bool,
    dry_run_of: Option<Kind>,
}

impl Write<'_> {
    pub fn touch(&mut self, topics: impl IntoIterator<Item = Topic>) {
        self.touched.extend(topics);
    }

    pub fn is_dry_run(&self) -> bool {
        self.dry_run_of.is_some()
    }

    /// A dry run stores no records, unless it has a copy of their table.
    pub fn stores(&self, kind: Kind) -> bool {
        self.dry_run_of.is_none_or(|dry_run_of| dry_run_of == kind && decides_access(kind))
    }

    /// What the records that it has changed clash with.
    pub fn clashes(&mut self) -> Result<Report> {
        let (mut survey, drafts) = self.survey();
        survey.report(drafts)
    }

    fn survey(&mut self) -> (ClashFinder<'_>, &Drafts) {
        let viewer = Viewer { actor: self.actor, settings: &self.settings };
        let turn = if self.is_dry_run() { Turn::among(&self.app.large_searches) } else { Turn::default() };
        (ClashFinder { connection: self.connection, viewer, zone: self.app.config.timezone, turn }, &self.drafts)
    }

    /// Runs `change`, and then the rules that hold for its result as a whole.
    fn run<T>(&mut self, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let value = change(self)?;
        self.check_result().map(|()| value)
    }

    fn check_result(&mut self) -> Result<()> {
        let zone = self.zone;
        let (mut survey, drafts) = self.survey();
        busy::check_exclusive(&mut survey, drafts, zone)?;
        busy::check_leave(&mut survey, drafts, zone)
    }

    /// Stores what tells other processes of this write, and returns the topics that it touched.
    fn finish(mut self, revision: i64, stored_bounds: StampBounds) -> Result<Vec<Topic>> {
        recording::finish(&mut self)?;
        if self.erases_text {
            db::search::purge(self.connection)?;
        }
        if self.stamp_bounds != stored_bounds {
            installation::save_stamp_bounds(self.connection, self.stamp_bounds)?;
        }
        if !self.revocations.is_empty() {
            let id = hex::encode(token::random_bytes::<12>());
            db::revocations::add(self.connection, &Entry { id, at: self.now, changes: self.revocations })?;
        }
        let touched = Vec::from_iter(self.touched);
        db::topics::touch(self.connection, &touched, revision).map(|()| touched)
    }

    /// `detail` must hold no secret.
    pub fn audit(&mut self, action: impl Choice, detail: &str) -> Result<()> {
        if self.is_dry_run() {
            return Ok(());
        }
        db::audit::add(self.connection, self.now, self.actor.user_id, action, detail)
    }
}

type BoxedChange<'a> = Box<dyn FnOnce(&mut Write<'_>) -> Result<()> + 'a>;

impl App {
    /// Commits all that `change` does or nothing, and outdates the feeds that it touched.
    pub fn write<T>(&self, actor: Actor, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let mut value = None;
        self.write_boxed(actor, Box::new(|write| change(write).map(|result| value = Some(result))))?;
        Ok(value.expect("a write that succeeds has run its change"))
    }

    /// Not generic, or it would be compiled anew for every write in the program.
    fn write_boxed(&self, actor: Actor, change: BoxedChange<'_>) -> Result<()> {
        let (revision, has_revoked, touched) =
            self.db.write_after(installation::advance, |connection, installation| {
                let (revision, stored_bounds) = (installation.revision, installation.stamp_bounds);
                let mut write = self.begin(connection, actor, installation)?;
                write.run(change)?;
                Ok((revision, !write.revocations.is_empty(), write.finish(revision, stored_bounds)?))
            })?;
        self.feeds.changes.record_write(revision, &touched);
        if has_revoked {
            revocations::save(self);
        }
        Ok(())
    }

    /// For a caller that has begun the transaction, and taken its revision.
    pub fn write_within<T>(
        &self,
        connection: &mut Connection,
        change: impl FnOnce(&mut Write<'_>) -> Result<T>,
    ) -> Result<T> {
        let installation = installation::load(connection)?;
        let (revision, stored_bounds) = (installation.revision, installation.stamp_bounds);
        let mut write = self.begin(connection, Actor::SYSTEM, installation)?;
        let value = write.run(change)?;
        write.finish(revision, stored_bounds).map(|_| value)
    }

    /// Does all that [`Self::write`] does, and then takes it back.
    pub fn try_out<T>(&self, actor: Actor, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let mut outcome = None;
        let undone = self.write(actor, |write| {
            outcome = Some(write.run(change)?);
            Err(Error::failed("This was only a trial."))
        });
        outcome.map_or(undone, Ok)
    }

    /// Finds what [`Self::write`] would make of a change to records of one kind, on a snapshot and without a lock.
    /// `change` must not write past its batch.
    pub fn dry_run<T>(&self, actor: Actor, kind: Kind, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let copied = if decides_access(kind) { db::dry_run::ACCESS_TABLES } else { &[] };
        self.db.dry_run(copied, |connection| {
            let installation = installation::load(connection)?;
            Write { dry_run_of: Some(kind), watches_clashes: true, ..self.begin(connection, actor, installation)? }
                .run(change)
        })
    }

    fn begin<'a>(
        &'a self,
        connection: &'a mut Connection,
        actor: Actor,
        installation: Installation,
    ) -> Result<Write<'a>> {
        identity::confirm(self, connection, actor)?;
        actor.require_writer()?;
        let (now, Installation { revision, settings, stamp_bounds, .. }) = (self.now(), installation);
        Ok(Write {
            app: self,
            connection,
            actor,
            now,
            zone: self.config.timezone,
            has_older_zone_rules: None,
            settings,
            keep_links: false,
            is_import: false,
            is_replay: false,
            revocations: Vec::new(),
            ended: Ended::default(),
            ended_password_links: Vec::new(),
            touched: BTreeSet::new(),
            consequences: Vec::new(),
            watches_clashes: false,
            drafts: Drafts::default(),
            // What this write creates is stamped with its time.
            stamp_bounds: StampBounds { peak: stamp_bounds.peak.max(now), ..stamp_bounds },
            history: Recorder::of(revision),
            erases_text: false,
            dry_run_of: None,
        })
    }
}

/// Which subscriptions such records end, and whether an owner is left, shows only once they are stored.
fn decides_access(kind: Kind) -> bool {
    matches!(kind, Kind::Users | Kind::Workspaces)
}
