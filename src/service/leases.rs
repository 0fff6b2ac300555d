//! Work that only one process may do at a time.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::App;
use crate::db::{Connection, leases};
use crate::error::Result;
use crate::signing::token;

/// Short, so that a killed process holds up no other for long. A thread renews it however long the work takes.
const WORKING_SECONDS: i64 = 10;
const RENEW_EVERY: Duration = Duration::from_secs(2);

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

    /// Runs `work` under the lease, unless another process has it.
    pub fn while_held<T>(&self, app: &App, work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        if !self.hold(app, WORKING_SECONDS)? {
            return Ok(None);
        }
        let done = std::thread::scope(|scope| {
            let (_working, done) = mpsc::channel::<()>();
            scope.spawn(move || {
                while done.recv_timeout(RENEW_EVERY) == Err(RecvTimeoutError::Timeout) {
                    // A lease that was lost stays lost: what this process has fetched is older than the other's.
                    if app.db.read(|connection| self.is_ours(connection)).unwrap_or(false) {
                        let _ = self.hold(app, WORKING_SECONDS);
                    }
                }
            });
            work()
        });
        // Failing that, it runs out by itself.
        let _ = app.db.write(|connection| leases::release(connection, self.job, &self.holder));
        done.map(Some)
    }
}
