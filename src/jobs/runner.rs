//! The thread that starts tasks when they are due. It sleeps until a write, the end of a task or the next due time.

use std::num::NonZeroU32;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};

use super::context::TaskState;
use super::deadline::TICK;
use super::queue::Queue;
use super::worker::Outcome;
use super::{Due, Job, Jobs, Schedule, Task, lease, watcher};
use crate::db::{Connection, leases, pauses};
use crate::error::{Error, Result};
use crate::service::App;

/// Even without a write. A list need not reach further ahead than twice this.
const LIST_EVERY: Duration = Duration::from_secs(60);
const LIST_AFTER_ERROR: Duration = Duration::from_secs(1);
/// However many writes and tasks there are, listing a job takes at most this share of the time.
const LISTING_SHARE: u32 = 10;
/// Or a listing that has waited for the database would stop the jobs for ten times as long.
const LONGEST_REST: Duration = Duration::from_secs(5);
/// Under a stream of writes, jobs that watch no feed are listed once in this time, after a burst of so many.
const LISTING_PACE: Duration = Duration::from_secs(1);
const LISTING_BURST: NonZeroU32 = NonZeroU32::new(20).unwrap();
/// So soon it notices that the clock has been set.
const LONGEST_SLEEP: Duration = Duration::from_secs(10);

pub(super) enum Event {
    /// Any process has committed something.
    Written,
    Queued,
    Finished {
        job: &'static str,
        key: String,
        state: Arc<TaskState>,
        outcome: Outcome,
    },
    /// The sender is dropped once nothing is left to do.
    RunUntilIdle(Sender<()>),
    Stop,
}

/// Dropping it stops the jobs, and waits for them to save what is pending.
pub struct Runner {
    app: Arc<App>,
    /// Dropping it stops the watcher.
    watching: Option<Sender<()>>,
    threads: Vec<JoinHandle<()>>,
}

impl Runner {
    pub fn start(app: &Arc<App>) -> Result<Self> {
        let (jobs, (sender, events), (watching, stopped)) = (Jobs::of(app), mpsc::channel(), mpsc::channel());
        let sender = jobs.runner.get_or_init(|| sender).clone();
        app.db.on_commit(move || _ = sender.send(Event::Written));
        let enabled = jobs.all.iter().filter(|job| (job.is_enabled)(&app.extensions));
        let now = Instant::now();
        let slots = enabled.map(|job| Slot { queue: Queue::new(job), list_at: now, not_before: now, error: None });
        let pace = Quota::with_period(LISTING_PACE).expect("the period is not zero").allow_burst(LISTING_BURST);
        let mut scheduler = Scheduler {
            app: Arc::clone(app),
            events,
            slots: slots.collect(),
            waiters: Vec::new(),
            last_time: app.now(),
            is_written: false,
            pace: RateLimiter::direct(pace),
        };
        let mut runner = Self { app: Arc::clone(app), watching: Some(watching), threads: Vec::new() };
        runner.spawn("scheduler", move |_| scheduler.run())?;
        runner.spawn("watcher", move |app| watcher::run(app, &stopped))?;
        Ok(runner)
    }

    fn spawn(&mut self, name: &'static str, mut work: impl FnMut(&App) + Send + 'static) -> Result<()> {
        let app = Arc::clone(&self.app);
        let thread = thread::Builder::new().name(name.into()).spawn(move || {
            while catch_unwind(AssertUnwindSafe(|| work(&app))).is_err() {
                Jobs::of(&app).health.note_panic(name, app.now());
                thread::sleep(LIST_AFTER_ERROR);
            }
        });
        self.threads.push(thread.map_err(|error| Error::cannot("start the jobs", error, ""))?);
        Ok(())
    }

    /// The watcher reports a failure, when it meets it too.
    pub fn catch_up(&self) {
        let _ = watcher::catch_up(&self.app);
    }

    /// Catches up with every process's writes, and returns when all that is due by the clock has been done. Jobs that
    /// run at intervals run once more. A task that sleeps, or that another node has taken, is not waited for.
    pub fn run_until_idle(&self) {
        let (waiter, idle) = mpsc::channel();
        Jobs::of(&self.app).send(Event::RunUntilIdle(waiter));
        let _ = idle.recv();
    }
}

impl Drop for Runner {
    fn drop(&mut self) {
        Jobs::of(&self.app).send(Event::Stop);
        // The scheduler first, because only the watcher frees it from a database that has gone silent.
        for thread in self.threads.drain(..) {
            drop(thread.join());
            self.watching = None;
        }
    }
}

struct Scheduler {
    app: Arc<App>,
    events: Receiver<Event>,
    slots: Vec<Slot>,
    waiters: Vec<Sender<()>>,
    last_time: i64,
    /// Whether a write has come that some jobs have not been told of.
    is_written: bool,
    pace: DefaultDirectRateLimiter,
}

/// A job's queue, and when it is next read from the database.
struct Slot {
    queue: Queue,
    list_at: Instant,
    not_before: Instant,
    /// Of the last listing.
    error: Option<Error>,
}

impl Slot {
    fn is_stored(&self) -> bool {
        matches!(self.queue.job.schedule, Schedule::EachNode(_) | Schedule::OneNode(_))
    }

    fn outdate(&mut self) {
        self.list_at = self.not_before;
    }

    /// For a job whose work is in memory.
    fn update_from_memory(&mut self, app: &App) {
        let has_work = match self.queue.job.schedule {
            Schedule::Every(_) => true,
            Schedule::Queue(has_work) => has_work(app),
            Schedule::EachNode(_) | Schedule::OneNode(_) => return,
        };
        self.queue.update(app, Vec::from_iter(has_work.then(|| Task::new("", Due::NOW))), &[]);
    }
}

impl Scheduler {
    fn run(&mut self) {
        // Nothing is lost if this fails: those tasks just wait for their retry.
        let _ = self.app.db.waiting_at_most(Duration::ZERO, || lease::forget_failures(&self.app));
        let mut sleep = Duration::ZERO;
        while self.take_events(sleep) {
            sleep = self.round();
        }
        self.stop();
    }

    /// Waits for the first. Returns whether to go on.
    fn take_events(&mut self, sleep: Duration) -> bool {
        let (mut goes_on, mut has_finished) = (true, false);
        for event in self.events.recv_timeout(sleep).into_iter().chain(self.events.try_iter()) {
            match event {
                Event::Written => {
                    self.is_written = true;
                    self.slots.iter_mut().filter(|slot| slot.queue.watches_feeds()).for_each(Slot::outdate);
                }
                Event::Queued => {}
                Event::Finished { job, key, state, outcome } => {
                    has_finished = true;
                    if let Some(slot) = self.slots.iter_mut().find(|slot| slot.queue.job.name == job) {
                        slot.queue.finish(&self.app, &key, &state, outcome);
                        slot.outdate();
                    }
                }
                Event::RunUntilIdle(waiter) => {
                    self.waiters.push(waiter);
                    for slot in &mut self.slots {
                        slot.queue.hasten();
                        (slot.list_at, slot.not_before) = (Instant::now(), Instant::now());
                    }
                }
                Event::Stop => goes_on = false,
            }
        }
        // What one job has left for another does not wait.
        if self.is_written && (has_finished || !self.waiters.is_empty() || self.pace.check().is_ok()) {
            self.is_written = false;
            self.slots.iter_mut().for_each(Slot::outdate);
        }
        goes_on
    }

    /// Returns how long it may sleep.
    fn round(&mut self) -> Duration {
        let (app, now) = (Arc::clone(&self.app), self.app.now());
        let is_set_back = now < std::mem::replace(&mut self.last_time, now);
        for slot in &mut self.slots {
            if slot.queue.abandon_overdue(&app) || is_set_back || now >= slot.queue.next_due {
                slot.outdate();
            }
            slot.update_from_memory(&app);
        }
        self.list();
        for slot in &mut self.slots {
            slot.queue.start(&app);
            Jobs::of(&app).health.note(slot.queue.job.name, slot.error.as_ref().or(slot.queue.error()));
        }

        let is_listed = |slot: &Slot| !slot.is_stored() || slot.list_at > slot.not_before;
        if self.slots.iter().all(|slot| is_listed(slot) && slot.queue.is_idle()) {
            self.waiters.clear();
        }
        let sleeps = self.slots.iter().map(|slot| self.sleep_for(slot)).chain(self.is_written.then_some(LISTING_PACE));
        sleeps.min().unwrap_or(LONGEST_SLEEP).min(if self.waiters.is_empty() { LONGEST_SLEEP } else { TICK })
    }

    fn sleep_for(&self, slot: &Slot) -> Duration {
        let until_due = slot.queue.next_due.saturating_mul(1_000) - (self.app.clock)().timestamp_millis();
        let mut sleep = Duration::from_millis(until_due.max(0).unsigned_abs()).max(TICK);
        if slot.is_stored() {
            sleep = sleep.min(slot.list_at.saturating_duration_since(Instant::now()));
        }
        match (slot.queue.has_backlog(), slot.queue.is_running()) {
            (true, _) => sleep.min(5 * TICK),
            (false, true) => sleep.min(Duration::from_secs(1)),
            (false, false) => sleep,
        }
    }

    /// Reads the tasks of the jobs whose turn it is, from one snapshot.
    fn list(&mut self) {
        let (app, began) = (&*self.app, Instant::now());
        let is_due = |slot: &&mut Slot| slot.is_stored() && slot.list_at <= began;
        let mut slots = Vec::from_iter(self.slots.iter_mut().filter(is_due));
        if slots.is_empty() {
            return;
        }
        let read = |connection: &mut Connection| {
            let (paused, leases) = (pauses::all(connection)?, leases::all(connection)?);
            let shared = began.elapsed();
            for slot in &mut slots {
                let (job, began) = (slot.queue.job, Instant::now());
                let (Schedule::EachNode(list) | Schedule::OneNode(list)) = job.schedule else { continue };
                // A node with an outdated key can read no secret and verify no link, so it leaves the work to others.
                let is_held = job.pause.is_some_and(|pause| paused.iter().any(|name| name == pause.name))
                    || app.current_keyring().is_err();
                let tasks = if is_held { Ok(Vec::new()) } else { list(app, connection) };
                slot.error = tasks.map(|tasks| slot.queue.update(app, tasks, &leases)).err();
                slot.not_before = began + (LISTING_SHARE * (shared + began.elapsed())).min(LONGEST_REST);
            }
            Ok(())
        };
        let error = watcher::catch_up(app).and_then(|()| app.db.read(read)).err();
        for slot in slots {
            slot.error = error.clone().or(slot.error.take());
            if slot.error.is_some() {
                slot.queue.hold();
                slot.not_before = Instant::now() + LIST_AFTER_ERROR;
            }
            slot.list_at = slot.not_before + if slot.error.is_some() { TICK } else { LIST_EVERY };
        }
    }

    fn stop(&mut self) {
        let app = Arc::clone(&self.app);
        self.slots.iter_mut().for_each(|slot| slot.queue.cancel());
        // These first, because a service manager may kill the process before a slow task has ended.
        let mut has_abandoned = self.drain(|job| job.runs_at_stop);
        for slot in self.slots.iter_mut().filter(|slot| slot.queue.job.runs_at_stop) {
            slot.queue = Queue::new(slot.queue.job);
            slot.update_from_memory(&app);
            slot.queue.start(&app);
        }
        has_abandoned |= self.drain(|_| true);
        for slot in self.slots.iter().filter(|slot| slot.queue.job.runs_at_stop) {
            Jobs::of(&app).health.note(slot.queue.job.name, slot.queue.error());
        }
        if has_abandoned {
            // Or they would count as crashes. Failing that, the leases run out.
            let _ = app.db.waiting_at_most(Duration::ZERO, || lease::release_all(&app));
        }
    }

    /// Waits for the running tasks of these jobs, for each as long as its grace. Returns whether any was left unfinished.
    fn drain(&mut self, is_awaited: fn(&Job) -> bool) -> bool {
        let (began, mut has_abandoned) = (Instant::now(), false);
        loop {
            for slot in self.slots.iter_mut().filter(|slot| began.elapsed() >= slot.queue.job.grace) {
                has_abandoned |= slot.queue.abandon_all(&self.app);
            }
            if !self.slots.iter().any(|slot| is_awaited(slot.queue.job) && slot.queue.is_running()) {
                return has_abandoned;
            }
            self.take_events(TICK);
        }
    }
}
