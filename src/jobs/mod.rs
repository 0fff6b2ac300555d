//! The threads that run beside the web server. One that panics is started again.

mod upkeep;
mod zones;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use crate::error::{Error, Result};
use crate::service::App;

/// Its name, and what runs until [`Shift::sleep`] says to stop.
pub type Job = (&'static str, fn(&Arc<App>, &Shift));

const OWN: &[Job] =
    &[("watch", upkeep::watch), ("usage", upkeep::save_usage), ("prune", upkeep::prune), ("zones", zones::follow)];
const AFTER_CRASH: Duration = Duration::from_secs(1);

/// Whether the server is stopping, and the way to wake the jobs when it does.
type Stop = (Mutex<bool>, Condvar);

/// Dropping it stops the jobs and waits for them to save what is pending.
pub struct Jobs {
    stop: Arc<Stop>,
    threads: Vec<JoinHandle<()>>,
}

/// One job's link to its supervisor.
pub struct Shift {
    name: &'static str,
    app: Arc<App>,
    stop: Arc<Stop>,
}

impl Jobs {
    pub fn start<'a>(app: &Arc<App>, more: impl Iterator<Item = &'a Job>) -> Result<Self> {
        let mut jobs = Self { stop: Arc::default(), threads: Vec::new() };
        for (name, job) in OWN.iter().copied().chain(more.copied()) {
            let shift = Shift { name, app: Arc::clone(app), stop: Arc::clone(&jobs.stop) };
            let thread = thread::Builder::new().name(name.into()).spawn(move || {
                while catch_unwind(AssertUnwindSafe(|| job(&shift.app, &shift))).is_err() {
                    shift.app.jobs.note_crash(name, shift.app.now());
                    if !shift.sleep(AFTER_CRASH) {
                        return;
                    }
                }
            });
            jobs.threads.push(thread.map_err(|error| Error::cannot(format!("start the {name} job"), error, ""))?);
        }
        Ok(jobs)
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        *self.stop.0.lock() = true;
        self.stop.1.notify_all();
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Shift {
    /// Sleeps, unless or until the server stops. Returns whether to go on.
    pub fn sleep(&self, duration: Duration) -> bool {
        let mut is_stopping = self.stop.0.lock();
        self.stop.1.wait_while_for(&mut is_stopping, |is_stopping| !*is_stopping, duration);
        !*is_stopping
    }

    /// How a round went, for the log and the health page.
    pub fn note(&self, round: Result<()>) {
        self.app.jobs.note(self.name, round);
    }
}
