//! Answers polls from the cache, and builds each missing feed once however many ask for it.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use prometheus::{Histogram, HistogramOpts};
use tokio::sync::OwnedMutexGuard;
use tokio::time::{Instant, timeout_at};

use super::access::{Admission, FeedAccess};
use super::agenda::Period;
use super::body::{Body, Encoding};
use super::build::{Build, InQueue};
use super::cache::Cache;
use super::cached_feed::{Answer, CachedFeed, FeedKey, FeedRequest};
use super::changes::Changes;
use super::queues::{BuildQueue, BuildQueues};
use super::spool::Spools;
use super::web_view::{CachedView, ViewKey};
use crate::config::Config;
use crate::db::{Db, installation};
use crate::domain::clock::Clock;
use crate::domain::feed::FeedName;
use crate::domain::limits;
use crate::domain::link::LinkVersion;
use crate::domain::link_options::Content;
use crate::error::{Error, Result};

pub struct Feeds {
    config: Config,
    db: Arc<Db>,
    clock: Clock,
    pub changes: Changes,
    pub build_times: Histogram,
    cache: Cache,
    spools: Spools,
    flights: Mutex<HashMap<FeedKey, Weak<Flight>>>,
    queues: BuildQueues,
}

/// Polls of one feed take turns here, and find the last build even if the cache had no room for it.
type Flight = tokio::sync::Mutex<Option<Built>>;
type BuildLock = OwnedMutexGuard<Option<Built>>;

#[derive(Clone)]
struct Built {
    cached_feed: Arc<CachedFeed>,
    encoding: Encoding,
    body: Option<Body>,
}

impl Built {
    fn answer(&self, wanted: &FeedRequest<'_>, now: i64) -> Option<Answer> {
        self.cached_feed.answer(wanted, now, |_| self.body.clone().filter(|_| self.encoding == wanted.encoding))
    }

    /// The answer to the very poll that it was built for.
    fn first_answer(&self, wanted: &FeedRequest<'_>) -> Result<Answer> {
        let built_at = self.cached_feed.summary.as_ref().map_or(0, |summary| summary.built_at);
        self.answer(wanted, built_at).ok_or_else(interrupted)
    }
}

impl Feeds {
    pub fn new(config: Config, db: Arc<Db>, clock: Clock) -> Self {
        let build_times = HistogramOpts::new("feed_build_seconds", "Time to build a feed.")
            .buckets(vec![0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0]);
        Self {
            cache: Cache::new(config.feed_cache_bytes),
            spools: Spools::new(config.feed_cache_bytes),
            config,
            db,
            clock,
            changes: Changes::new(),
            build_times: Histogram::with_opts(build_times).expect("the bounds rise"),
            flights: Mutex::default(),
            queues: BuildQueues::new(),
        }
    }

    /// The answer, if memory has it. Never blocks.
    pub fn cached(&self, wanted: &FeedRequest<'_>, now: i64) -> Option<Answer> {
        if wanted.key.feed.is_shareable() {
            return match wanted.shared(self.cached_admission(wanted.key.feed)?) {
                Ok(shared) => self.cached(&shared, now),
                Err(refusal) => Some(Err(refusal)),
            };
        }
        let cached_feed = self.current_feed(wanted.key)?;
        cached_feed.answer(wanted, now, |summary| self.cache.body(wanted.key, wanted.encoding, summary))
    }

    /// An answer with every write that this process knew of when it was asked. All its waits for other polls share
    /// one deadline, which also ends those of subscribers who have gone. Its own build may take longer.
    pub async fn answer(self: &Arc<Self>, wanted: &FeedRequest<'_>) -> Result<Answer> {
        let deadline = Instant::now() + limits::WAIT;
        if !wanted.key.feed.is_shareable() {
            return self.answer_with_build(wanted, deadline).await;
        }
        match wanted.shared(self.admission(wanted.key.feed, deadline).await?) {
            Err(refusal) => Ok(Err(refusal)),
            Ok(shared) => self.answer_with_build(&shared, deadline).await,
        }
    }

    /// [`Self::answer`] for callers that are already off the async workers, and have just read the link from the
    /// database. That may be ahead of the cache, so only the database can refuse them.
    pub fn answer_blocking(&self, wanted: &FeedRequest<'_>) -> Result<Answer> {
        if let Some(answer @ Ok(_)) = self.cached(wanted, self.now()) {
            return Ok(answer);
        }
        if !wanted.key.feed.is_shareable() {
            return self.build(wanted, BuildQueue::Large)?.map_err(|_| interrupted())?.first_answer(wanted);
        }
        match wanted.shared(self.read_admission(wanted.key.feed)?) {
            Err(refusal) => Ok(Err(refusal)),
            Ok(shared) => self.answer_blocking(&shared),
        }
    }

    /// `None` if it is refused, which only the database can say. It blocks for a build.
    pub fn web_view(&self, feed: FeedName, version: LinkVersion, period: Period) -> Result<Option<Arc<CachedView>>> {
        let (key, began, now) = (ViewKey::new(feed, period), Instant::now(), self.now());
        if let Some(view) = self.cache.view(&key).filter(|view| view.answers(&self.changes, version, now)) {
            return Ok(Some(view));
        }
        let view =
            self.db.read(|connection| CachedView::build(connection, &self.changes, (feed, version), period, now))?;
        Ok(view.map(Arc::new).inspect(|view| {
            self.build_times.observe(began.elapsed().as_secs_f64());
            self.cache.keep_view(key, view);
        }))
    }

    /// Runs a query that a poll needs, in the place of a small build.
    pub async fn small_query<T: Send + 'static>(
        &self,
        query: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let entered = tokio::time::timeout(limits::WAIT, self.queues.enter(BuildQueue::Small)).await;
        let Ok(Ok(place)) = entered else { return Err(busy()) };
        tokio::task::spawn_blocking(move || (query(), place).0).await.map_err(|_| interrupted())?
    }

    /// For when the database has gone back in time, so that its revisions mean something else.
    pub fn forget(&self) {
        self.changes.forget();
        self.cache.clear();
    }

    async fn answer_with_build(self: &Arc<Self>, wanted: &FeedRequest<'_>, deadline: Instant) -> Result<Answer> {
        let mut lock = match self.lock_feed(wanted, deadline).await? {
            ControlFlow::Break(answer) => return Ok(answer),
            ControlFlow::Continue(lock) => lock,
        };
        let last_size = self.cache.cached_feed(&wanted.key).and_then(|last| Some(last.summary.as_ref()?.events));
        let (order, mut queue) =
            (FeedRequest { if_none_match: "", ..*wanted }, BuildQueue::for_events(last_size.unwrap_or(0)));
        loop {
            let build = move |feeds: &Self, lock: &mut BuildLock| {
                feeds.build(&order, queue).inspect(|built| **lock = built.clone().ok())
            };
            let built;
            (lock, built) = self.in_queue(queue, deadline, lock, build).await?;
            match built {
                Ok(built) => return built.first_answer(wanted),
                Err(wider) => queue = wider,
            }
        }
    }

    /// Of a subscriber of a shared feed. Their polls take turns, so a burst of them costs one query.
    async fn admission(self: &Arc<Self>, feed: FeedName, deadline: Instant) -> Result<Admission> {
        let lock = timeout_at(deadline, self.flight(admission_key(feed)).lock_owned()).await.map_err(|_| busy())?;
        if let Some(admission) = self.cached_admission(feed) {
            return Ok(admission);
        }
        Ok(self.in_queue(BuildQueue::Small, deadline, lock, move |feeds, _| feeds.read_admission(feed)).await?.1)
    }

    /// Waits for earlier polls of the feed, whose work may answer this one too.
    async fn lock_feed(&self, wanted: &FeedRequest<'_>, deadline: Instant) -> Result<ControlFlow<Answer, BuildLock>> {
        if let Some(answer) = self.cached(wanted, self.now()) {
            return Ok(ControlFlow::Break(answer));
        }
        let asked_at = self.changes.latest();
        let lock = timeout_at(deadline, self.flight(wanted.key).lock_owned()).await.map_err(|_| busy())?;
        let (last, now) = (lock.as_ref().filter(|built| built.cached_feed.revision >= asked_at), self.now());
        let answer = last.and_then(|built| built.answer(wanted, now)).or_else(|| self.cached(wanted, now));
        Ok(answer.map_or(ControlFlow::Continue(lock), ControlFlow::Break))
    }

    /// The work holds the lock, so a subscriber who hangs up does not start it a second time.
    async fn in_queue<T: Send + 'static>(
        self: &Arc<Self>,
        queue: BuildQueue,
        deadline: Instant,
        mut lock: BuildLock,
        work: impl FnOnce(&Self, &mut BuildLock) -> Result<T> + Send + 'static,
    ) -> Result<(BuildLock, T)> {
        let Ok(Ok(place)) = timeout_at(deadline, self.queues.enter(queue)).await else { return Err(busy()) };
        let feeds = Arc::clone(self);
        let task = tokio::task::spawn_blocking(move || {
            let _place = place;
            work(&feeds, &mut lock).map(|done| (lock, done))
        });
        task.await.map_err(|_| interrupted())?
    }

    fn build(&self, wanted: &FeedRequest<'_>, queue: BuildQueue) -> InQueue<Built> {
        let FeedRequest { key, link_version, encoding, .. } = *wanted;
        let (began, now) = (Instant::now(), self.now());
        // A second encoding, or a body that was evicted, gets the bytes of the first.
        let current = self.current_feed(key).and_then(|cached_feed| cached_feed.summary.clone());
        let generated_at = current.filter(|summary| summary.holds_at(now)).map_or(now, |summary| summary.generated_at);
        let Self { config, changes, spools, .. } = self;
        let build = Build { config, changes, spools, key, link_version, encoding, queue, now, generated_at };
        Ok(self.db.read(|connection| build.run(connection))?.map(|(cached_feed, body)| {
            self.build_times.observe(began.elapsed().as_secs_f64());
            tracing::debug!(feed = %key.feed, ?queue, ms = began.elapsed().as_millis(), "built");
            self.keep(wanted, Arc::new(cached_feed), body)
        }))
    }

    fn read_admission(&self, feed: FeedName) -> Result<Admission> {
        let (revision, admission) = self.db.read(|connection| {
            let installation::Installation { revision, settings, .. } = installation::load(connection)?;
            Ok((revision, FeedAccess::load(connection, &settings, feed)?.admission))
        })?;
        let cached_feed = Arc::new(CachedFeed { revision, admission, summary: None });
        self.cache.keep(admission_key(feed), Encoding::Plain, &cached_feed, None);
        Ok(admission)
    }

    /// A change of the content leaves it as it is.
    fn cached_admission(&self, feed: FeedName) -> Option<Admission> {
        let cached_feed = self.cache.cached_feed(&admission_key(feed))?;
        (!self.changes.outdate_access(feed, cached_feed.revision)).then_some(cached_feed.admission)
    }

    fn keep(&self, wanted: &FeedRequest<'_>, cached_feed: Arc<CachedFeed>, body: Option<Body>) -> Built {
        self.cache.keep(wanted.key, wanted.encoding, &cached_feed, body.as_ref());
        Built { cached_feed, encoding: wanted.encoding, body }
    }

    fn current_feed(&self, key: FeedKey) -> Option<Arc<CachedFeed>> {
        self.cache.cached_feed(&key).filter(|cached_feed| !self.changes.outdate(key.feed, cached_feed.revision))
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

/// A link's options make no difference to whether it is admitted.
fn admission_key(feed: FeedName) -> FeedKey {
    FeedKey { feed, content: Content::default() }
}

fn busy() -> Error {
    Error::Unavailable("The server is busy building feeds. Try again shortly.".into())
}

fn interrupted() -> Error {
    Error::Unavailable("Building this feed was interrupted. Try again shortly.".into())
}
