//! What background jobs do: follow other processes' writes, hold leases, and prune.

use std::time::Instant;

use super::{App, keys};
use crate::db::{self, Connection, Db, installation, leases};
use crate::domain::moment::DAY;
use crate::error::Result;
use crate::signing::token;

const AUDIT_DAYS: i64 = 365;

/// Checks the database for other processes' writes, over a connection of its own.
pub struct Watcher(Db);

impl Watcher {
    pub fn new(app: &App) -> Self {
        Self(app.db.dedicated())
    }

    pub fn check(&self, app: &App) -> Result<()> {
        let changes = &app.feeds.changes;
        let (began, checked, latest) = (Instant::now(), changes.checked(), changes.latest());
        let (installation, touched, history) = self
            .0
            .read(|connection| {
                let installation = installation::load(connection)?;
                let behind = checked.filter(|checked| *checked < installation.revision);
                let touched = behind.map(|checked| installation::touched_after(connection, checked)).transpose()?;
                // Keys are retired only by writes, but `.env` can catch up at any time.
                let is_settled = checked == Some(installation.revision) && app.current_keyring().is_ok();
                let history = (!is_settled).then(|| keys::History::load(connection)).transpose()?;
                Ok((installation, touched.unwrap_or_default(), history))
            })
            .inspect_err(|_| changes.record_failed_check())?;
        if installation.revision < latest {
            app.feeds.forget();
        }
        if let Some(history) = &history {
            keys::follow(app, history);
        }
        changes.record_check(began, installation.revision, touched);
        Ok(())
    }
}

/// One process's claim to a job that only one may run at a time.
pub struct Lease {
    job: &'static str,
    holder: String,
}

impl Lease {
    pub fn new(job: &'static str) -> Self {
        Self { job, holder: token::generate() }
    }

    /// Takes or renews it for `seconds`; false while another process has it.
    pub fn hold(&self, app: &App, seconds: i64) -> Result<bool> {
        let held = app.db.read(|connection| leases::holder(connection, self.job))?;
        if held.is_some_and(|(holder, until)| holder != self.holder && until > app.now()) {
            return Ok(false);
        }
        app.db.write(|connection| leases::take(connection, self.job, &self.holder, app.now(), app.now() + seconds))
    }

    /// Whether nobody else has taken it since it was held, even if it has run out.
    pub fn is_ours(&self, connection: &mut Connection) -> Result<bool> {
        Ok(leases::holder(connection, self.job)?.is_some_and(|(holder, _)| holder == self.holder))
    }

    pub fn release(&self, app: &App) -> Result<()> {
        app.db.write(|connection| leases::release(connection, self.job, &self.holder))
    }
}

/// Removes what has expired.
pub fn prune(app: &App) -> Result<()> {
    let now = app.now();
    app.db.write(|connection| {
        db::credentials::prune(connection, now)?;
        db::sign_in_attempts::prune(connection, now)?;
        crate::features::xero::store::authorisations::prune(connection, now)?;
        db::audit::prune(connection, now - AUDIT_DAYS * DAY)
    })
}

/// Saves the fetches and token uses that were noted in memory.
pub fn flush_usage(app: &App) -> Result<()> {
    app.usage.flush(&app.db)
}

/// Whether the database answers now.
pub fn check_database(app: &App) -> Result<()> {
    app.db.read(installation::load).map(drop)
}
