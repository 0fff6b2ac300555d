//! One job's tasks on this node: which wait, which are due, and which may start.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::context::TaskState;
use super::lease::{self, Renewal};
use super::runner::Event;
use super::worker::{self, Outcome};
use super::{Due, Job, JobContext, Jobs, Next, Schedule, Task};
use crate::db::leases::Lease;
use crate::domain::feed::FeedName;
use crate::error::{Error, Result};
use crate::service::App;

/// After this a task no longer counts as active.
const SLOW: Duration = Duration::from_millis(250);
/// For a task to notice by itself that its deadline has passed.
const OVERTIME: Duration = Duration::from_secs(5);
/// Seconds for which a task that was running when a process died lets all others go first.
const SUSPICION: i64 = 60;

pub(super) struct Queue {
    pub job: &'static Job,
    entries: HashMap<String, Entry>,
    /// Those that are due. The last is the next.
    ready: Vec<Ready>,
    running: HashMap<String, Running>,
    /// When the first of the others is due.
    pub next_due: i64,
}

struct Entry {
    task: Task,
    /// What its last run has left it waiting for.
    wait: Due,
    watch: Option<(FeedName, i64)>,
    failures: i64,
    error: Option<Error>,
    last_run: Option<Instant>,
}

struct Ready {
    key: String,
    is_urgent: bool,
    /// It was running when a process died. Until this time it starts only when no other task of its job runs.
    suspect_until: Option<i64>,
}

struct Running {
    state: Arc<TaskState>,
    began: Instant,
    /// Of the task when it began. Without one, the task is due again afterwards.
    version: Option<i64>,
    group: Option<String>,
    is_urgent: bool,
    is_suspect: bool,
    _renewal: Option<Renewal>,
}

impl Queue {
    pub fn new(job: &'static Job) -> Self {
        Self { job, entries: HashMap::new(), ready: Vec::new(), running: HashMap::new(), next_due: i64::MAX }
    }

    /// Takes in the job's tasks as they are now, and finds those that are due. `leases` are those of all jobs.
    pub fn update(&mut self, app: &App, tasks: Vec<Task>, leases: &[Lease]) {
        let (now, holder, changes) = (app.now(), &Jobs::of(app).holder, &app.feeds.changes);
        let leases = leases.iter().filter(|lease| lease.job == self.job.name);
        let taken = leases.clone().filter(|lease| holder.is_foreign(lease));
        let taken_until = taken.map(|lease| lease::expiry(lease).time(now)).max().unwrap_or(0);
        let leases: HashMap<&str, &Lease> = leases.map(|lease| (lease.task.as_str(), lease)).collect();

        let (mut known, mut ready) = (std::mem::take(&mut self.entries), Vec::new());
        self.next_due = i64::MAX;
        for task in tasks {
            let (key, lease) = (task.key.clone(), leases.get(task.key.as_str()));
            let entry = match known.remove(&key) {
                Some(entry) if entry.task.version == task.version => Entry { task, ..entry },
                _ => Entry { task, wait: Due::NOW, watch: None, failures: 0, error: None, last_run: None },
            };
            // A revision from the future means that another database has been put in this one's place.
            let is_changed =
                entry.watch.is_some_and(|(feed, seen)| seen > changes.latest() || changes.outdate(feed, seen));
            let free_at = lease.map_or(Due::NOW, |lease| holder.free_at(lease, entry.task.version));
            let waits = [entry.task.due, if is_changed { Due::NOW } else { entry.wait }, free_at];
            let due_at = waits.iter().fold(taken_until, |latest, due| latest.max(due.time(now)));
            if due_at > now {
                self.next_due = self.next_due.min(due_at);
            } else if !self.running.contains_key(&key) {
                let crashed = lease.filter(|lease| holder.is_foreign(lease));
                let is_urgent = (is_changed || entry.task.is_urgent) && entry.failures == 0 && crashed.is_none();
                let order = (crashed.map(|lease| lease.crashes), !entry.task.is_urgent, !is_urgent, entry.last_run);
                let suspect_until = crashed.map(|_| free_at.time(now) + SUSPICION);
                ready.push((
                    (order, entry.task.due.time(now), ready.len()),
                    Ready { key: key.clone(), is_urgent, suspect_until },
                ));
            }
            self.entries.insert(key, entry);
        }
        ready.sort_unstable_by_key(|(order, _)| *order);
        self.ready = ready.into_iter().rev().map(|(_, ready)| ready).collect();
    }

    /// Until the next [`Self::update`].
    pub fn hold(&mut self) {
        self.ready.clear();
        self.next_due = i64::MAX;
    }

    /// Starts as many of the due tasks as there is room for.
    pub fn start(&mut self, app: &Arc<App>) {
        let mut room = [false, true].map(|is_urgent| self.room(is_urgent));
        for at in (0..self.ready.len()).rev() {
            let ready = &self.ready[at];
            if room[usize::from(ready.is_urgent)] > 0 && self.may_start(app, ready) {
                room[usize::from(ready.is_urgent)] -= 1;
                let ready = self.ready.remove(at);
                if let Err(error) = self.spawn(app, &ready) {
                    self.fail(app, &ready.key, error);
                }
            }
        }
    }

    fn room(&self, is_urgent: bool) -> usize {
        let (limits, alike) = (&self.job.concurrency, self.running.values().filter(|it| it.is_urgent == is_urgent));
        let active = alike.clone().filter(|running| running.began.elapsed() < SLOW).count();
        limits.total.saturating_sub(alike.count()).min(limits.active.saturating_sub(active))
    }

    fn may_start(&self, app: &App, ready: &Ready) -> bool {
        let (group, running) = (&self.entries[&ready.key].task.group, self.running.values());
        let has_place = group.is_none()
            || running.clone().filter(|running| running.group == *group).count() < self.job.concurrency.per_group;
        // One at a time, so that the next crash shows which of them it was.
        let is_clear = |until| running.clone().all(|running| !running.is_suspect && app.now() >= until);
        has_place && ready.suspect_until.is_none_or(is_clear)
    }

    fn spawn(&mut self, app: &Arc<App>, ready: &Ready) -> Result<()> {
        let (job, began) = (self.job, Instant::now());
        let Some(entry) = self.entries.get_mut(&ready.key) else { return Ok(()) };
        let running = Running {
            state: TaskState::new(app, job),
            began,
            version: Some(entry.task.version),
            group: entry.task.group.clone(),
            is_urgent: ready.is_urgent,
            is_suspect: ready.suspect_until.is_some(),
            _renewal: job.is_leased().then(|| Jobs::of(app).holder.keep_renewing(app)).transpose()?,
        };
        let (app, key, state) = (Arc::clone(app), ready.key.clone(), Arc::clone(&running.state));
        let (version, failures) = (entry.task.version, entry.failures);
        let work = move || {
            let outcome =
                worker::run(&JobContext { app: &app, job, key: &key, state: Arc::clone(&state) }, version, failures);
            Jobs::of(&app).send(Event::Finished { job: job.name, key, state, outcome });
        };
        let thread = std::thread::Builder::new().name(job.name.into()).spawn(work);
        thread.map_err(|error| Error::cannot("start a task", error, ""))?;
        entry.last_run = Some(began);
        self.running.insert(ready.key.clone(), running);
        Ok(())
    }

    pub fn finish(&mut self, app: &App, key: &str, state: &TaskState, outcome: Outcome) {
        let Some(running) = (!state.is_abandoned()).then(|| self.running.remove(key)).flatten() else { return };
        // One that was changed meanwhile stays due.
        if self.entries.get(key).is_some_and(|entry| Some(entry.task.version) == running.version) {
            self.note(app, key, outcome);
        }
    }

    fn fail(&mut self, app: &App, key: &str, error: Error) {
        let retry_at = app.now() + self.job.retry.wait(self.entries.get(key).map_or(0, |entry| entry.failures));
        self.note(app, key, Outcome::Failed { retry_at, error: Some(error) });
    }

    fn note(&mut self, app: &App, key: &str, outcome: Outcome) {
        let (Some(entry), now) = (self.entries.get_mut(key), app.now()) else { return };
        let (until, watch, failures, error) = match (outcome, &self.job.schedule) {
            (Outcome::Skipped, _) => return self.hold(),
            (Outcome::Failed { retry_at, error }, _) => (retry_at, None, entry.failures + 1, error),
            (Outcome::Done(Next::At(time)), _) => (time, None, 0, None),
            (Outcome::Done(Next::OnChange { feed, revision, until }), _) => (until, Some((feed, revision)), 0, None),
            (Outcome::Done(_), Schedule::Every(seconds)) => (now + seconds, None, 0, None),
            (Outcome::Done(_), _) => (0, None, 0, None),
        };
        (entry.wait, entry.watch, entry.failures, entry.error) = (Due::since(now, until), watch, failures, error);
    }

    /// A thread cannot be killed. But one that is stuck gives up its place, its memory and its lease.
    pub fn abandon_overdue(&mut self, app: &App) -> bool {
        let stuck =
            Vec::from_iter(self.running.extract_if(|_, running| running.state.deadline.has_passed_by(OVERTIME)));
        for (key, running) in &stuck {
            running.abandon(app);
            self.fail(app, key, running.state.deadline.missed());
        }
        !stuck.is_empty()
    }

    /// Has the running tasks stop at their next chance.
    pub fn cancel(&mut self) {
        self.hold();
        self.running.values().for_each(|running| running.state.deadline.cancel());
    }

    /// Returns whether any was still running.
    pub fn abandon_all(&mut self, app: &App) -> bool {
        self.running.drain().map(|(_, running)| running.abandon(app)).count() > 0
    }

    /// Ends the wait of a job that runs at intervals.
    pub fn hasten(&mut self) {
        if matches!(self.job.schedule, Schedule::Every(_)) {
            self.entries.values_mut().for_each(|entry| entry.wait = Due::NOW);
            self.running.values_mut().for_each(|running| running.version = None);
        }
    }

    pub fn watches_feeds(&self) -> bool {
        self.entries.values().any(|entry| entry.watch.is_some())
    }

    pub fn is_running(&self) -> bool {
        !self.running.is_empty()
    }

    pub fn has_backlog(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Whether nothing more can happen until time passes.
    pub fn is_idle(&self) -> bool {
        let is_waiting = |running: &Running| running.state.is_asleep();
        self.running.values().all(is_waiting)
            && (self.ready.is_empty() || self.running.len() >= self.job.concurrency.total)
    }

    /// Of a task that has failed and not succeeded since.
    pub fn error(&self) -> Option<&Error> {
        self.entries.values().find_map(|entry| entry.error.as_ref())
    }
}

impl Running {
    fn abandon(&self, app: &App) {
        self.state.deadline.cancel();
        self.state.is_abandoned.store(true, Ordering::Relaxed);
        Jobs::of(app).memory.release(&self.state);
    }
}
