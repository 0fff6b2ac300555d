//! How this process's jobs are doing.

use std::collections::BTreeMap;

use parking_lot::Mutex;

use super::App;
use super::findings::{Check, check, failed, good, warning};
use crate::domain::days::local;
use crate::error::{Error, Result};

#[derive(Default)]
pub struct JobHealth(Mutex<BTreeMap<&'static str, JobState>>);

#[derive(Default)]
struct JobState {
    /// Of its last round.
    error: Option<Error>,
    crashes: usize,
    last_crash_at: i64,
}

impl JobHealth {
    /// Logs when a job starts and stops failing, rather than on each of its rounds.
    pub fn note(&self, job: &'static str, round: Result<()>) {
        let error = round.err();
        let was = std::mem::replace(&mut self.0.lock().entry(job).or_default().error, error.clone());
        match (was, error) {
            (None, Some(error)) => tracing::error!(job, %error, "failing"),
            (Some(_), None) => tracing::info!(job, "working again"),
            _ => {}
        }
    }

    pub fn note_crash(&self, job: &'static str, now: i64) {
        tracing::error!(job, "crashed, and will be started again");
        let mut jobs = self.0.lock();
        let state = jobs.entry(job).or_default();
        (state.crashes, state.last_crash_at) = (state.crashes + 1, now);
    }

    /// `None` in a process that runs no jobs.
    pub fn check(&self, app: &App) -> Option<Check> {
        let jobs = self.0.lock();
        let failing =
            jobs.iter().filter_map(|(job, it)| Some(format!("The {job} job is failing: {}", it.error.as_ref()?)));
        let crashed = jobs.iter().filter(|(_, it)| it.crashes > 0).map(|(job, it)| {
            let at = local(it.last_crash_at, app.config.timezone).format("%-d %b at %H:%M");
            format!("The {job} job crashed on {at} and was started again (crashes: {}). The log has the cause; please report it.", it.crashes)
        });
        let finding = match failing.chain(crashed).collect::<Vec<_>>().join(" ") {
            text if text.is_empty() => good("All are running."),
            text if jobs.values().any(|it| it.error.is_some()) => failed(text),
            text => warning(text),
        };
        (!jobs.is_empty()).then(|| check("Jobs", Ok(finding)))
    }
}
