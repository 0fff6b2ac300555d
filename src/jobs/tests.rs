//! Jobs that misbehave, on the real runner and a real database.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use chrono::DateTime;
use parking_lot::{Condvar, Mutex};
use tempfile::TempDir;

use super::memory::BUDGET;
use super::*;
use crate::config::{Config, Environment};
use crate::db::leases::{self, Lease};
use crate::db::{self, Connection};
use crate::error::Error;
use crate::service::Setup;
use crate::service::findings::Verdict;

const START: i64 = 1_900_000_000;
const JOB: Job = Job {
    concurrency: Concurrency { active: 4, total: 4, per_group: 1 },
    retry: Backoff::Doubling { first: 10, longest: 100 },
    deadline: Duration::from_secs(600),
    ..Job::new("test", Schedule::OneNode(list), run)
};

/// A task's key says what it does.
#[derive(Default)]
struct Script {
    todo: Mutex<BTreeSet<String>>,
    log: Mutex<Vec<String>>,
    changed: Condvar,
}

impl Extension for Script {}

impl Script {
    fn note(&self, line: impl ToString) {
        self.log.lock().push(line.to_string());
        self.changed.notify_all();
    }

    #[track_caller]
    fn wait_for(&self, line: &str) {
        let is_missing = |log: &mut Vec<String>| !log.iter().any(|logged| logged == line);
        let waited = self.changed.wait_while_for(&mut self.log.lock(), is_missing, Duration::from_secs(90));
        assert!(!waited.timed_out(), "{line}");
    }
}

fn list(app: &App, _: &mut Connection) -> Result<Vec<Task>> {
    Ok(app.extension::<Script>().todo.lock().iter().map(|key| Task::new(key, Due::NOW)).collect())
}

fn run(context: &JobContext<'_>) -> Result<Next> {
    let (script, key) = (context.app.extension::<Script>(), context.key);
    let is_first_try = !script.log.lock().iter().any(|line| line == key);
    script.note(key);
    match key {
        "fail" => return Err(Error::failed("It is broken.")),
        "panic" if is_first_try => panic!("a bug"),
        "hang" if is_first_try => {
            script.wait_for("let go");
            let holds = context.app.db.read(|connection| context.holds_lease(connection))?;
            script.note(format!("holds its lease: {holds}"));
        }
        "sleep" => context.sleep(Duration::from_secs(500))?,
        _ => {}
    }
    script.todo.lock().remove(key);
    script.note(format!("{key} done"));
    Ok(Next::Scheduled)
}

struct Node {
    app: Arc<App>,
    time: Arc<AtomicI64>,
    _folder: TempDir,
}

impl Node {
    fn new(tasks: &[&str]) -> Self {
        Self::with_jobs(&[JOB], tasks)
    }

    fn with_jobs(jobs: &'static [Job], tasks: &[&str]) -> Self {
        let (folder, time) = (TempDir::new().unwrap(), Arc::new(AtomicI64::new(START)));
        let config = Config::load(Environment::new(folder.path().into(), [])).unwrap();
        let script =
            Script { todo: Mutex::new(tasks.iter().map(|key| key.to_string()).collect()), ..Script::default() };
        let seconds = Arc::clone(&time);
        let clock = Arc::new(move || DateTime::from_timestamp(seconds.load(Ordering::SeqCst), 0).unwrap());
        let extensions: Vec<Box<dyn Extension>> = vec![Box::new(Jobs::new(jobs.iter())), Box::new(script)];
        Self { app: Arc::new(App::open_or_begin(Setup { config, clock, extensions }).unwrap()), time, _folder: folder }
    }

    fn start(&self) -> Runner {
        Runner::start(&self.app).unwrap()
    }

    fn script(&self) -> &Script {
        self.app.extension()
    }

    fn log(&self) -> Vec<String> {
        self.script().log.lock().clone()
    }

    fn advance(&self, seconds: i64) {
        self.time.fetch_add(seconds, Ordering::SeqCst);
    }

    fn health(&self) -> (Verdict, String) {
        health::check(&self.app).map(|check| (check.finding.verdict, check.finding.text)).unwrap()
    }

    /// As another process leaves it, while it works or when it dies.
    fn foreign_lease(&self, task: &str, crashes: i64) {
        let (job, task, holder, written_at) = ("test".into(), task.into(), Some("other".into()), self.app.now());
        let lease =
            Lease { job, task, holder, written_at, expires_at: written_at + 10, version: 0, failures: 0, crashes };
        self.app.db.write(|connection| leases::put(connection, &lease)).unwrap();
    }

    fn leases(&self) -> usize {
        self.app.db.read(leases::all).unwrap().len()
    }
}

#[test]
fn a_time_is_due_when_it_has_come_or_lies_further_ahead_than_it_can_have_been_set() {
    for (at, has_come) in [(999, true), (1_000, true), (1_001, false), (1_900, false), (1_960, false), (1_961, true)] {
        assert_eq!(Due::new(at, 900).has_come(1_000), has_come, "{at}");
    }
    assert!(!Due::since(1_000, i64::MAX).has_come(2_000));
}

#[test]
fn a_failing_task_is_tried_ever_later_shows_on_the_health_page_and_holds_up_no_other() {
    let node = Node::new(&["fail", "other"]);
    let runner = node.start();
    runner.run_until_idle();
    assert_eq!(node.health(), (Verdict::Failed, "The test job is failing: It is broken.".into()));
    assert!(node.log().contains(&"other done".into()));
    let tries = || node.log().iter().filter(|line| *line == "fail").count();
    for (earlier, wait) in [(1, 10), (2, 20), (3, 40), (4, 80), (5, 100)] {
        for (seconds, expected) in [(wait - 1, earlier), (wait / 4 + 1, earlier + 1)] {
            node.advance(seconds);
            runner.run_until_idle();
            assert_eq!(tries(), expected);
        }
    }
    node.advance(-86_400);
    runner.run_until_idle();
    assert_eq!(tries(), 7, "a clock that is set back does not put the retry off");
}

#[test]
fn a_task_that_panics_is_tried_again_and_shows_on_the_health_page() {
    let node = Node::new(&["panic"]);
    let runner = node.start();
    runner.run_until_idle();
    node.advance(13);
    runner.run_until_idle();
    assert_eq!(node.log(), ["panic", "panic", "panic done"]);
    let (verdict, text) = node.health();
    assert!(verdict == Verdict::Warning && text.starts_with("The test job crashed") && text.contains("(crashes: 1)"));
}

#[test]
fn a_task_that_hangs_is_given_up_at_its_deadline_is_started_again_and_can_store_nothing() {
    let node = Node::new(&[]);
    let runner = node.start();
    runner.run_until_idle();
    node.script().todo.lock().insert("hang".into());
    node.app.db.write(|_| Ok(())).unwrap();
    node.script().wait_for("hang");
    node.advance(605);
    runner.run_until_idle();
    assert_eq!(
        node.health(),
        (Verdict::Failed, "The test job is failing: It did not finish within 600 seconds.".into())
    );
    node.script().note("let go");
    node.script().wait_for("hang done");
    assert!(node.log().contains(&"holds its lease: false".into()));

    node.script().todo.lock().insert("hang".into());
    node.advance(13);
    runner.run_until_idle();
    assert_eq!((node.log().iter().filter(|line| *line == "hang").count(), node.health().0), (2, Verdict::Good));
}

#[test]
fn a_job_waits_while_another_process_is_at_work_on_it() {
    let node = Node::new(&["a"]);
    node.foreign_lease("b", 0);
    let runner = node.start();
    for (seconds, log) in [(9, &[][..]), (1, &["a", "a done"])] {
        node.advance(seconds);
        runner.run_until_idle();
        assert_eq!(node.log(), log);
    }
}

#[test]
fn tasks_that_were_running_when_a_process_died_go_last_and_one_at_a_time() {
    let node = Node::new(&["a", "b", "c", "d"]);
    node.foreign_lease("a", 1);
    node.foreign_lease("b", 0);
    node.foreign_lease("c", 0);
    node.advance(10);
    let runner = node.start();
    runner.run_until_idle();
    assert_eq!(node.log(), ["d", "d done", "b", "b done", "c", "c done"]);
    let (verdict, text) = node.health();
    assert!(verdict == Verdict::Failed && text.contains("died 2 times in a row") && text.contains("“a”"), "{text}");

    node.advance(60);
    runner.run_until_idle();
    assert_eq!(
        (&node.log()[6..], node.health().0, node.leases()),
        (&["a", "a done"].map(String::from)[..], Verdict::Good, 0)
    );
}

#[test]
fn a_task_that_has_killed_the_process_twice_is_no_longer_reported_once_it_is_gone() {
    let node = Node::new(&["a"]);
    node.foreign_lease("a", 1);
    node.advance(10);
    let runner = node.start();
    runner.run_until_idle();
    assert_eq!(node.health().0, Verdict::Failed);
    node.script().todo.lock().clear();
    assert_eq!(node.health().0, Verdict::Good);
}

#[test]
fn what_is_only_in_memory_is_saved_at_a_stop_without_waiting_for_a_slow_task() {
    fn save(context: &JobContext<'_>) -> Result<Next> {
        let script = context.app.extension::<Script>();
        let is_hanging = script.log.lock().contains(&"hang".into());
        script.note(if is_hanging { "let go" } else { "saved" });
        Ok(Next::Scheduled)
    }
    const JOBS: &[Job] = &[
        Job { grace: Duration::from_secs(60), ..JOB },
        Job { runs_at_stop: true, ..Job::new("save", Schedule::Every(3_600), save) },
    ];
    let node = Node::with_jobs(JOBS, &[]);
    let runner = node.start();
    runner.run_until_idle();
    node.script().todo.lock().insert("hang".into());
    node.app.db.write(|_| Ok(())).unwrap();
    node.script().wait_for("hang");
    drop(runner);
    assert!(node.log().contains(&"holds its lease: true".into()), "{:?}", node.log());
}

#[test]
fn stopping_ends_a_sleep_and_gives_the_lease_back() {
    let node = Node::new(&["sleep"]);
    let runner = node.start();
    runner.run_until_idle();
    assert_eq!(node.leases(), 1);
    drop(runner);
    assert_eq!((node.log(), node.leases()), (vec!["sleep".to_owned()], 0));
}

#[test]
fn large_tasks_share_the_budget_and_neither_the_first_nor_a_small_one_waits() {
    let node = Node::new(&[]);
    let [first, second, third, small] = [(); 4].map(|()| JobContext::foreground(&node.app, &JOB));
    first.reserve(10 * BUDGET).unwrap();
    second.reserve(BUDGET).unwrap();
    small.reserve(SMALL_TASK).unwrap();
    first.reserve(BUDGET).unwrap();
    std::thread::scope(|scope| {
        let waiting = scope.spawn(|| third.reserve(SMALL_TASK + 1).map(|()| node.script().note("reserved")));
        while !Jobs::of(&node.app).memory.has(&third.state) {
            std::thread::yield_now();
        }
        assert_eq!(third.state.memory.load(Ordering::Relaxed), 0);
        drop(first);
        waiting.join().unwrap().unwrap();
    });
    assert_eq!(node.log(), ["reserved"]);
}

#[test]
fn however_many_tasks_read_at_once_a_request_gets_a_connection() {
    let node = Node::new(&[]);
    let (app, script, reading) = (&node.app, node.script(), AtomicI64::new(0));
    std::thread::scope(|scope| {
        for _ in 0..2 * db::CONNECTIONS {
            scope.spawn(|| {
                db::enter_background();
                let read = |_: &mut Connection| {
                    script.note(format!("{} read", reading.fetch_add(1, Ordering::SeqCst) + 1));
                    script.wait_for("let go");
                    Ok(reading.fetch_sub(1, Ordering::SeqCst))
                };
                app.db.read(read).unwrap();
            });
        }
        script.wait_for(&format!("{} read", db::BACKGROUND_CONNECTIONS));
        let request = app.db.read(leases::all);
        script.note("let go");
        request.unwrap();
    });
    assert!(!node.log().contains(&format!("{} read", db::BACKGROUND_CONNECTIONS + 1)));
}

#[test]
fn a_saved_use_stays_in_memory_until_every_older_snapshot_has_ended() {
    let node = Node::new(&[]);
    let (db, usage) = (&node.app.db, &node.app.usage);
    usage.note_token(1, START);
    let read = |connection: &mut Connection| {
        leases::all(connection)?;
        (0..3).try_for_each(|_| usage.flush(db))?;
        Ok(usage.unsaved_token_use(1))
    };
    assert_eq!(db.read(read).unwrap(), Some(START));
    usage.flush(db).unwrap();
    assert_eq!(usage.unsaved_token_use(1), None);
}

#[test]
fn work_that_comes_at_the_end_of_a_stream_of_writes_is_not_forgotten() {
    let node = Node::new(&[]);
    let _runner = node.start();
    for _ in 0..200 {
        node.app.db.write(|_| Ok(())).unwrap();
    }
    node.script().todo.lock().insert("late".into());
    node.app.db.write(|_| Ok(())).unwrap();
    // Otherwise it would wait for the listing that comes each minute.
    let is_missing = |log: &mut Vec<String>| log.is_empty();
    let script = node.script();
    assert!(!script.changed.wait_while_for(&mut script.log.lock(), is_missing, Duration::from_secs(30)).timed_out());
}
