//! One process's sole right to sync and to refresh tokens.

use std::time::Duration;

use super::client::Failure;
use super::store::connection::{self, Row};
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::leases::Lease;
use crate::service::{App, Write};

pub(super) const JOB: &str = "xero";
const LOOK_AT_CLOCK_EVERY: i64 = 50;

/// Sleeps for up to this long, and says whether to go on.
pub type Sleep<'a> = &'a dyn Fn(Duration) -> bool;

pub(super) struct Turn<'a> {
    pub app: &'a App,
    /// The connection as it was when the turn began.
    pub row: Row,
    lease: &'a Lease,
    sleep: Sleep<'a>,
}

/// Runs `work`, unless another process has the turn or there is no connection.
pub(super) fn take<T>(app: &App, sleep: Sleep<'_>, work: impl FnOnce(&Turn<'_>) -> Result<T>) -> Result<Option<T>> {
    let lease = &Lease::new(JOB);
    let work = || app.db.read(connection::load)?.map(|row| work(&Turn { app, row, lease, sleep })).transpose();
    Ok(lease.while_held(app, work)?.flatten())
}

impl Turn<'_> {
    /// One transaction, made only if the turn is still ours and the connection still the same.
    pub fn write<T>(&self, change: impl FnOnce(&mut Write<'_>, Row) -> Result<T>) -> Result<T, Failure> {
        let written = self.write_even_if_late(|write, row| {
            self.lease.is_ours(write.connection)?.then(|| change(write, row)).transpose()
        });
        written?.ok_or(Failure::Interrupted)
    }

    /// For what must be kept although another process has taken over.
    pub fn write_even_if_late<T>(&self, change: impl FnOnce(&mut Write<'_>, Row) -> Result<T>) -> Result<T, Failure> {
        let written = self.app.write(Actor::SYSTEM, |write| {
            let row = connection::load(write.connection)?.filter(|row| row.serial == self.row.serial);
            row.map(|row| change(write, row)).transpose()
        });
        written?.ok_or(Failure::Interrupted)
    }

    pub fn milliseconds(&self) -> i64 {
        (self.app.clock)().timestamp_millis()
    }

    /// Returns at this time in [`Self::milliseconds`], or with an error once the server is stopping.
    pub fn wait_until(&self, time: i64) -> Result<(), Failure> {
        loop {
            let left = (time - self.milliseconds()).clamp(0, LOOK_AT_CLOCK_EVERY);
            if !(self.sleep)(Duration::from_millis(left.unsigned_abs())) {
                return Err(Failure::Interrupted);
            }
            if left == 0 {
                return Ok(());
            }
        }
    }
}
