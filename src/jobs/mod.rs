//! The threads that run beside the web server.

mod stop;
mod upkeep;
mod zones;

use std::sync::Arc;
use std::thread::{self, JoinHandle};

pub use stop::Stop;

use crate::error::{Error, Result};
use crate::service::App;

/// Runs until `Stop` is signalled.
type Job = fn(&Arc<App>, &Stop);

const JOBS: &[(&str, Job)] = &[
    ("watch", upkeep::watch),
    ("usage", upkeep::save_usage),
    ("prune", upkeep::prune),
    ("hooks", crate::features::hooks::job::dispatch),
    ("xero", crate::features::xero::job::sync),
    ("zones", zones::follow),
];

/// Dropping it stops the jobs and waits for them to save what is pending.
pub struct Jobs {
    stop: Arc<Stop>,
    threads: Vec<JoinHandle<()>>,
}

impl Jobs {
    pub fn start(app: &Arc<App>) -> Result<Self> {
        let mut jobs = Self { stop: Arc::default(), threads: Vec::new() };
        for &(name, job) in JOBS {
            let (app, stop) = (Arc::clone(app), Arc::clone(&jobs.stop));
            let thread = thread::Builder::new().name(name.into()).spawn(move || job(&app, &stop));
            jobs.threads.push(thread.map_err(|error| Error::cannot(format!("start the {name} job"), error, ""))?);
        }
        Ok(jobs)
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.stop.signal();
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}

/// Logs when a job starts and stops failing, rather than on each of its rounds.
pub struct Health {
    job: &'static str,
    is_failing: bool,
}

impl Health {
    pub fn of(job: &'static str) -> Self {
        Self { job, is_failing: false }
    }

    pub fn note(&mut self, round: Result<()>) {
        match &round {
            Err(error) if !self.is_failing => tracing::error!(job = self.job, %error, "failing"),
            Ok(()) if self.is_failing => tracing::info!(job = self.job, "working again"),
            _ => {}
        }
        self.is_failing = round.is_err();
    }
}
