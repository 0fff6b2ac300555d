//! What background jobs do: follow other processes' writes and prune.

use std::time::Instant;

use super::{App, keys, submissions};
use crate::db::{self, Db, installation};
use crate::domain::moment::DAY;
use crate::error::Result;

const AUDIT_DAYS: i64 = 365;

/// Checks the database for other processes' writes. `db` is a connection that no load can take away.
pub fn follow_writes(app: &App, db: &Db) -> Result<()> {
    let changes = &app.feeds.changes;
    let (began, checked, latest) = (Instant::now(), changes.checked(), changes.latest());
    let (installation, touched, history) = db
        .read(|connection| {
            // Other processes would write to another file, so a reset could go unseen.
            db.check_files()?;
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

/// Removes what has expired.
pub fn prune(app: &App) -> Result<()> {
    let now = app.now();
    app.db.write(|connection| {
        db::credentials::prune(connection, now)?;
        db::sign_in_attempts::prune(connection, now)?;
        db::secrets::prune(connection, now)?;
        db::submissions::prune(connection, now - submissions::MEMORY_LIFE)?;
        db::audit::prune(connection, now - AUDIT_DAYS * DAY)
    })
}

/// Whether the database answers now.
pub fn check_database(app: &App) -> Result<()> {
    app.db.check_files()?;
    app.db.read(installation::load).map(drop)
}
