//! What the core does in the background: follow other processes' writes, and prune.

use std::time::Instant;

use super::{App, keys, submissions};
pub use crate::db::enter_background;
use crate::db::{self, Connection, Listener, installation};
use crate::domain::moment::DAY;
use crate::error::Result;

const AUDIT_DAYS: i64 = 365;
/// For how long pages go on saying that a link has expired.
const EXPIRED_LINK_DAYS: i64 = 90;
/// A link that no app has fetched for so long no longer counts as a subscription.
const UNFETCHED_LINK_DAYS: i64 = 365;
/// A node that has fallen further behind than so many writes builds every feed anew.
const TOPIC_REVISIONS: i64 = 1_000;

/// Checks the database for other processes' writes. Returns whether there may have been any, or the keys have changed.
pub fn follow_writes(app: &App, listener: &mut Listener) -> Result<bool> {
    let changes = &app.feeds.changes;
    let (began, checked, latest) = (Instant::now(), changes.checked(), changes.latest());
    // Other processes would write to another file, so a reset could go unseen.
    app.db.check_files()?;
    // Keys are retired only by writes, but `.env` can catch up at any time.
    let (has_changed, had_keys) = (listener.has_changed()?, app.current_keyring().is_ok());
    if let Some(checked) = checked.filter(|_| !has_changed && had_keys) {
        changes.record_check(began, checked, Vec::new());
        return Ok(false);
    }
    let (revision, touched, history) = listener.connection.snapshot(|connection| {
        let revision = installation::load(connection)?.revision;
        let behind = checked.filter(|checked| *checked < revision);
        let touched = behind.map(|checked| db::topics::touched_after(connection, checked)).transpose()?;
        let history = (checked != Some(revision) || !had_keys).then(|| keys::History::load(connection)).transpose()?;
        Ok((revision, touched.unwrap_or_default(), history))
    })?;
    if revision < latest {
        app.feeds.forget();
        app.holders.forget();
    }
    if let Some(history) = &history {
        keys::follow(app, history);
    }
    changes.record_check(began, revision, touched);
    Ok(has_changed || had_keys != app.current_keyring().is_ok())
}

/// Removes what has expired. Hold the lock of writes.
pub fn prune(connection: &mut Connection, now: i64) -> Result<()> {
    db::credentials::prune(connection, now)?;
    db::sign_in_attempts::prune(connection, now)?;
    db::secrets::prune(connection, now)?;
    db::submissions::prune(connection, now - submissions::MEMORY_LIFE)?;
    db::fetches::prune(connection, now - EXPIRED_LINK_DAYS * DAY, now - UNFETCHED_LINK_DAYS * DAY)?;
    let revision = installation::load(connection)?.revision;
    db::topics::prune(connection, revision - TOPIC_REVISIONS)?;
    db::retired_ids::merge(connection)?;
    db::retired_keys::settle(connection, now - DAY)?;
    super::history::prune(connection, now)?;
    db::looks::prune(connection, now - DAY)?;
    db::audit::prune(connection, now - AUDIT_DAYS * DAY)
}

/// Lets in those whom a clock that was ahead would keep out until it is right.
pub fn prune_future(connection: &mut Connection, now: i64) -> Result<()> {
    db::sign_in_attempts::remove_ending_after(connection, now + DAY)
}

/// Whether the database answers now.
pub fn check_database(app: &App) -> Result<()> {
    app.db.check_files()?;
    app.db.read(installation::load).map(drop)
}
