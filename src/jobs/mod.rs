//! The one runner of background work. A feature describes a [`Job`]: which tasks are due, and how to do one. The runner
//! sees to leases, retries, deadlines, memory, pauses, waking and stopping.
//!
//! 1. A job's tasks are listed after writes, when one is due, and once a minute, unless a restore has paused the job.
//! 2. Each due task gets a thread and a lease. Another node takes over when the lease of a dead one runs out.
//! 3. The task returns when it is next due. After an error, a panic or its deadline it is tried again, later each time.
//!
//! To add a job, list it in its feature's `FEATURE`, and keep to these rules. Give every due time as a [`Due`], which
//! sees through a wrong clock. Remove old rows only in `Job::prune`. Call `reserve` before a task's data grows. Name a
//! [`Pause`] if the job reaches other people or systems, and check that pause yourself in whatever a user starts by
//! hand.

mod context;
mod deadline;
mod health;
mod job;
mod lease;
mod memory;
pub mod pauses;
pub mod pruning;
mod queue;
mod runner;
mod schedule;
#[cfg(test)]
mod tests;
mod upkeep;
mod watcher;
mod worker;

use std::sync::OnceLock;
use std::sync::mpsc::Sender;

pub use context::JobContext;
pub use deadline::Deadline;
pub use job::{Concurrency, Job, Next, Schedule, Task};
pub use lease::{is_running, with_lease};
pub use memory::SMALL_TASK;
pub use pauses::Pause;
pub use runner::Runner;
pub use schedule::{Backoff, Due};
pub use watcher::catch_up;

use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;
use crate::service::extension::{Extension, Probe};
use crate::service::findings::Check;
use runner::Event;

/// What the jobs of one process share. A command has it too, but starts no [`Runner`].
pub struct Jobs {
    all: Vec<&'static Job>,
    holder: lease::Holder,
    memory: memory::Budget,
    health: health::Health,
    watcher: watcher::Watcher,
    runner: OnceLock<Sender<Event>>,
}

impl Jobs {
    /// The core's own jobs, and these.
    pub fn new(more: impl Iterator<Item = &'static Job>) -> Self {
        let (holder, memory, health, watcher, runner) = Default::default();
        Self { all: upkeep::JOBS.iter().chain(more).collect(), holder, memory, health, watcher, runner }
    }

    fn of(app: &App) -> &Self {
        app.extension()
    }

    fn send(&self, event: Event) {
        self.runner.get().map(|runner| runner.send(event));
    }
}

/// Call it after adding to the queue of a [`Schedule::Queue`]. Writes wake the runner by themselves.
pub fn wake(app: &App) {
    Jobs::of(app).send(Event::Queued);
}

impl Extension for Jobs {
    fn banner(&self, app: &App, actor: Actor) -> Result<Option<(&'static str, &'static str)>> {
        pauses::banner(app, actor)
    }

    fn checks(&self, app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        Vec::from_iter(health::check(app))
    }
}
