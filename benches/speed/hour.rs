//! A large installation at its true load. Speeding it up would keep the processor's caches warm, and flatter it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use crate::database::{self, Postgres};
use crate::installation::{GZIP, Installation, bytes};
use crate::sample::{self, Activity, Samples, pick};
use crate::table::{self, Target, milliseconds};

const USERS: usize = 100_000;
const ACTIVITIES: usize = 1_000_000;
/// Each link is polled once in a round, among 10 writes a second.
const ROUND_SECONDS: usize = 15 * 60;
const ROUND_REQUESTS: usize = USERS + 10 * ROUND_SECONDS;
const CLIENTS: usize = 4;
/// Each thing that the server does by the clock, but for pruning, happens at least once in this time.
const SECONDS: usize = 60;
const SAVE_EVERY: Duration = Duration::from_secs(10);

pub fn on_sqlite(_: &mut Samples) {
    rows("SQLite", "");
}

pub fn on_postgres(_: &mut Samples) {
    rows("PostgreSQL", &Postgres::new().setting());
}

fn rows(engine: &str, settings: &str) {
    let mut calfeed = sample::staff(settings, USERS);
    let spread = |activity: Activity| Activity { owner_id: 2 + pick(activity.number, 1, USERS), ..activity };
    database::load(&mut calfeed, sample::drafts(0..ACTIVITIES, ACTIVITIES).map(spread));
    let sign = calfeed.signer();
    let subscribers = (0..USERS).map(|user| (sign(&format!("all/{}", user + 2)), Mutex::default())).collect();
    let replay = Replay { calfeed: &calfeed, subscribers, downloads: AtomicUsize::new(0) };
    let cpu = || calfeed.server().cpu_seconds();

    together(0..USERS, |user| replay.poll(user));
    assert_eq!(replay.downloads.swap(0, Relaxed), USERS);
    // A round's writes, so that from now on as many polls find their feed changed as in any later round.
    together(0..ROUND_REQUESTS - USERS, |number| milliseconds(|| calfeed.edit(1 + pick(number, 21, ACTIVITIES))));
    // The fetches of that first round are still to be saved.
    sleep(SAVE_EVERY);
    wait_until_idle(&calfeed);

    let (began, cpu_before) = (Instant::now(), cpu());
    let times = together(0..SECONDS * ROUND_REQUESTS / ROUND_SECONDS, |number| {
        let due = Duration::from_secs((number * ROUND_SECONDS) as u64) / ROUND_REQUESTS as u32;
        sleep(due.saturating_sub(began.elapsed()));
        replay.request(number);
        began.elapsed().saturating_sub(due).as_secs_f64() * 1_000.0
    });
    let share = (cpu() - cpu_before) / began.elapsed().as_secs_f64() * 100.0;
    let downloads = replay.downloads.load(Relaxed);
    assert!((1..times.len() / 5).contains(&downloads), "a write changes one feed, yet {downloads} changed");

    let work = format!("100,000 subscribers and 10 writes a second, {engine}: share of one core");
    let measured = format!("{} requests in {SECONDS} s; {downloads} downloads", times.len());
    table::print_row(&work, &measured, share, "%", Target::AtMost(3.0));
    let [median, slow, slowest] = [50, 99, 100].map(|percent| table::percentile(times.iter().copied(), percent));
    let measured = format!("Median {median:.2} ms; slowest {slowest:.0} ms");
    table::print_row("Its 99th percentile", &measured, slow, "ms", Target::AtMost(25.0));
    let peak = calfeed.server().megabytes("VmHWM");
    table::print_row("Its peak memory", "With a cache of 256 MB", peak, "MB", Target::AtMost(256.0 + 150.0));
}

struct Replay<'a> {
    calfeed: &'a Installation,
    /// Each user's link, and the ETag that their app holds.
    subscribers: Vec<(String, Mutex<String>)>,
    downloads: AtomicUsize,
}

impl Replay<'_> {
    /// Makes the request that has this place in the hour, and returns its milliseconds.
    fn request(&self, number: usize) -> f64 {
        let polls_before = |number| number * USERS / ROUND_REQUESTS;
        if polls_before(number + 1) == polls_before(number) {
            return milliseconds(|| self.calfeed.edit(1 + pick(number, 20, ACTIVITIES)));
        }
        // A stride that shares no factor with the number of users reaches each once, in no helpful order.
        self.poll(polls_before(number) * 7_919 % USERS)
    }

    fn poll(&self, user: usize) -> f64 {
        let (link, etag) = &self.subscribers[user];
        let mut etag = etag.lock().unwrap();
        milliseconds(|| {
            let response = self.calfeed.get(link, &[GZIP, ("If-None-Match", &etag), ("User-Agent", "ICSx5/2.2")]);
            if response.status() == 200 {
                self.downloads.fetch_add(1, Relaxed);
                response.headers()["etag"].to_str().unwrap().clone_into(&mut etag);
            }
            bytes(response)
        })
    }
}

/// Each client takes the next number as soon as it is free.
fn together(numbers: std::ops::Range<usize>, request: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
    let numbers = Mutex::new(numbers);
    let client = || std::iter::from_fn(|| numbers.lock().unwrap().next()).map(&request).collect::<Vec<_>>();
    scope(|scope| [(); CLIENTS].map(|()| scope.spawn(client)).map(|client| client.join().unwrap()).concat())
}

fn wait_until_idle(calfeed: &Installation) {
    let mut before = 0.0;
    while calfeed.server().cpu_seconds() - before > 0.015 {
        before = calfeed.server().cpu_seconds();
        sleep(Duration::from_millis(500));
    }
}
