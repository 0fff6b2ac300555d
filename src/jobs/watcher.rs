//! Follows other processes' writes, for the feed cache and for the runner.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Jobs;
use super::runner::Event;
use crate::config::DatabaseUrl;
use crate::db::Listener;
use crate::error::Result;
use crate::service::{App, upkeep};

/// Twice within the second for which a check is trusted. Only an answer shows that no write has been missed.
const CHECK_EVERY: Duration = Duration::from_millis(500);
/// Diesel cannot wait for a notification, so the socket is looked at. That costs the database nothing.
const LOOK_EVERY: Duration = Duration::from_millis(25);

/// So often the watchdog looks whether a check is still unanswered. It counts its looks rather than the time, so that a
/// process that was suspended does not blame the database.
const WATCHDOG_EVERY: Duration = Duration::from_millis(250);
/// After so long, polls no longer wait for the check.
const LATE: Duration = Duration::from_secs(1);
/// After so long, the connections are given up.
const SILENT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub(super) struct Watcher {
    listener: Mutex<Option<Listener>>,
    /// The number of the check that is under way, or 0.
    pending: AtomicU64,
    checks: AtomicU64,
}

pub(super) fn run(app: &App, stopped: &Receiver<()>) {
    if !matches!(app.config.database, DatabaseUrl::Postgres(_)) {
        return watch(app, stopped, CHECK_EVERY);
    }
    std::thread::scope(|scope| {
        let (_watching, ended) = mpsc::channel();
        scope.spawn(move || watchdog(app, &ended));
        watch(app, stopped, LOOK_EVERY);
    });
}

/// A proxy that has gone silent still acknowledges every packet, so no time limit of TCP's ends a wait for it.
fn watchdog(app: &App, ended: &Receiver<()>) {
    let (watcher, mut last, mut waited) = (&Jobs::of(app).watcher, 0, Duration::ZERO);
    while ended.recv_timeout(WATCHDOG_EVERY) == Err(RecvTimeoutError::Timeout) {
        let pending = watcher.pending.load(Ordering::Relaxed);
        waited = if pending != 0 && pending == last { waited + WATCHDOG_EVERY } else { Duration::ZERO };
        last = pending;
        if waited + WATCHDOG_EVERY >= LATE {
            app.feeds.changes.record_failed_check();
        }
        if waited >= SILENT {
            tracing::error!(
                "PostgreSQL has not answered for {} seconds, so all connections are made anew",
                SILENT.as_secs()
            );
            app.db.disconnect();
            waited = Duration::ZERO;
        }
    }
}

fn watch(app: &App, stopped: &Receiver<()>, pause: Duration) {
    let (jobs, mut next_check) = (Jobs::of(app), Instant::now());
    let is_notified =
        || jobs.watcher.listener.lock().as_mut().is_some_and(|listener| listener.is_notified().unwrap_or(true));
    loop {
        if Instant::now() >= next_check || is_notified() {
            next_check = Instant::now() + CHECK_EVERY;
            jobs.health.note("watcher", catch_up(app).as_ref().err());
        }
        if stopped.recv_timeout(pause) != Err(RecvTimeoutError::Timeout) {
            return;
        }
    }
}

/// Returns when this process knows of every write that was committed before the call.
pub fn catch_up(app: &App) -> Result<()> {
    let jobs = Jobs::of(app);
    let Watcher { listener, pending, checks } = &jobs.watcher;
    let mut kept = listener.lock();
    pending.store(checks.fetch_add(1, Ordering::Relaxed) + 1, Ordering::Relaxed);
    let mut follow = || {
        // A connection that has failed is not kept.
        let mut listener = kept.take().map_or_else(|| app.db.listen(), Ok)?;
        let has_changed = upkeep::follow_writes(app, &mut listener)?;
        *kept = Some(listener);
        app.db.reconnect();
        Ok(has_changed)
    };
    let followed: Result<bool> = follow();
    pending.store(0, Ordering::Relaxed);
    if followed.inspect_err(|_| app.feeds.changes.record_failed_check())? {
        jobs.send(Event::Written);
    }
    Ok(())
}
