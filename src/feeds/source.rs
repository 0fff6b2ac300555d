//! Answers polls from the cache, and builds each missing feed once however many ask for it.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use prometheus::{Histogram, HistogramOpts};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::body::{Body, Encoding};
use super::build::{BIG_EVENTS, Build};
use super::cache::Cache;
use super::changes::Changes;
use super::edition::{Answer, Edition, FeedKey, Wanted};

use crate::config::Config;
use crate::db::Db;
use crate::domain::clock::Clock;
use crate::error::{Error, Result};

/// Builds at once. Big feeds have a lane of their own, so that they never hold small ones up.
const SMALL_BUILDS: usize = 4;
const BIG_BUILDS: usize = 2;

pub struct Feeds {
    config: Config,
    db: Arc<Db>,
    clock: Clock,
    pub changes: Changes,
    pub build_times: Histogram,
    cache: Cache,
    flights: Mutex<HashMap<FeedKey, Weak<Flight>>>,
    small_lane: Arc<Semaphore>,
    big_lane: Arc<Semaphore>,
}

/// Polls of one feed take turns here, and find the last build even if the cache had no room for it.
type Flight = tokio::sync::Mutex<Option<Built>>;

#[derive(Clone)]
struct Built {
    edition: Arc<Edition>,
    encoding: Encoding,
    body: Option<Body>,
}

impl Built {
    fn answer(&self, wanted: &Wanted<'_>, now: i64) -> Option<Answer> {
        self.edition.answer(wanted, now, |_| self.body.clone().filter(|_| self.encoding == wanted.encoding))
    }

    /// The answer to the very poll that it was built for.
    fn first_answer(&self, wanted: &Wanted<'_>) -> Result<Answer> {
        let built_at = self.edition.summary.as_ref().map_or(0, |summary| summary.built_at);
        self.answer(wanted, built_at).ok_or_else(interrupted)
    }
}

impl Feeds {
    pub fn new(config: Config, db: Arc<Db>, clock: Clock) -> Self {
        let build_times = HistogramOpts::new("feed_build_seconds", "Time to build a feed.")
            .buckets(vec![0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0]);
        Self {
            cache: Cache::new(config.feed_cache_bytes),
            config,
            db,
            clock,
            changes: Changes::new(),
            build_times: Histogram::with_opts(build_times).expect("the bounds rise"),
            flights: Mutex::default(),
            small_lane: Arc::new(Semaphore::new(SMALL_BUILDS)),
            big_lane: Arc::new(Semaphore::new(BIG_BUILDS)),
        }
    }

    /// The answer, if memory has it. Never blocks.
    pub fn cached(&self, wanted: &Wanted<'_>, now: i64) -> Option<Answer> {
        let edition = self.current_edition(wanted.key)?;
        edition.answer(wanted, now, |summary| self.cache.body(wanted.key, wanted.encoding, summary))
    }

    /// An answer with every write that this process knew of when it was asked.
    pub async fn answer(self: &Arc<Self>, wanted: &Wanted<'_>) -> Result<Answer> {
        if let Some(answer) = self.cached(wanted, self.now()) {
            return Ok(answer);
        }
        let asked_at = self.changes.latest();
        let mut flight = self.flight(wanted.key).lock_owned().await;
        let shared = flight.as_ref().filter(|built| built.edition.revision >= asked_at);
        let now = self.now();
        if let Some(answer) = shared.and_then(|built| built.answer(wanted, now)).or_else(|| self.cached(wanted, now)) {
            return Ok(answer);
        }
        let mut is_big = self
            .cache
            .edition(&wanted.key)
            .is_some_and(|edition| edition.summary.as_ref().is_some_and(|summary| summary.events > BIG_EVENTS));
        loop {
            let lane = if is_big { &self.big_lane } else { &self.small_lane };
            let place = Arc::clone(lane).acquire_owned().await.map_err(|_| interrupted())?;
            let (feeds, order) = (Arc::clone(self), Wanted { if_none_match: "", ..*wanted });
            // The task holds the turn, so a subscriber who hangs up does not start a second build.
            let task = tokio::task::spawn_blocking(move || {
                let built = feeds.build_in_lane(&order, place, is_big);
                *flight = built.clone().ok().flatten();
                (flight, built)
            });
            let built;
            (flight, built) = task.await.map_err(|_| interrupted())?;
            match built? {
                Some(built) => return built.first_answer(wanted),
                None => is_big = true,
            }
        }
    }

    /// [`Self::answer`] for callers that are already off the async workers, and have just read the link from the
    /// database. That may be ahead of the cache, so only a build can refuse them.
    pub fn answer_blocking(&self, wanted: &Wanted<'_>) -> Result<Answer> {
        match self.cached(wanted, self.now()) {
            Some(answer @ Ok(_)) => Ok(answer),
            _ => self.build(wanted, &mut || Ok(()))?.first_answer(wanted),
        }
    }

    /// For when the database has gone back in time, so that its revisions mean something else.
    pub fn forget(&self) {
        self.changes.forget();
        self.cache.clear();
    }

    /// `None` if the feed turned out to be big while the lane for those was full.
    fn build_in_lane(&self, wanted: &Wanted<'_>, place: OwnedSemaphorePermit, is_big: bool) -> Result<Option<Built>> {
        let mut place = Some(place);
        let built = self.build(wanted, &mut || {
            if !is_big {
                place = Arc::clone(&self.big_lane).try_acquire_owned().ok();
            }
            if place.is_some() { Ok(()) } else { Err(interrupted()) }
        });
        if place.is_some() { built.map(Some) } else { Ok(None) }
    }

    fn build(&self, wanted: &Wanted<'_>, on_big: &mut dyn FnMut() -> Result<()>) -> Result<Built> {
        let Wanted { key, link_version, encoding, .. } = *wanted;
        let (began, now) = (std::time::Instant::now(), self.now());
        // A second encoding, or a body that was evicted, gets the bytes of the first.
        let current = self.current_edition(key).and_then(|edition| edition.summary.clone());
        let generated_at = current.filter(|summary| summary.holds_at(now)).map_or(now, |summary| summary.generated_at);
        let mut build = Build { config: &self.config, key, link_version, encoding, now, generated_at, on_big };
        let (edition, body) = self.db.read(|connection| build.run(connection))?;
        let edition = Arc::new(edition);
        self.cache.keep(key, encoding, &edition, body.as_ref());
        self.build_times.observe(began.elapsed().as_secs_f64());
        tracing::debug!(feed = %key.feed, ms = began.elapsed().as_millis(), "built");
        Ok(Built { edition, encoding, body })
    }

    fn current_edition(&self, key: FeedKey) -> Option<Arc<Edition>> {
        self.cache.edition(&key).filter(|edition| !self.changes.outdate(key.feed, edition.revision))
    }

    fn flight(&self, key: FeedKey) -> Arc<Flight> {
        let mut flights = self.flights.lock();
        if flights.len() == flights.capacity() {
            flights.retain(|_, flight| flight.strong_count() > 0);
        }
        let known = flights.entry(key).or_default();
        let flight = known.upgrade().unwrap_or_default();
        *known = Arc::downgrade(&flight);
        flight
    }

    fn now(&self) -> i64 {
        (self.clock)().timestamp()
    }
}

fn interrupted() -> Error {
    Error::Unavailable("Building this feed was interrupted. Try again shortly.".into())
}
