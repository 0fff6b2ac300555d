//! What this process knows about writes: its own at once, everyone's from its checks of the database.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::RwLock;
use tokio::sync::watch;

use super::access::FeedAccess;
use super::named_users::NamedUsers;
use crate::domain::custom_feed::Selection;
use crate::domain::feed::FeedName;
use crate::domain::topic::Topic;
use crate::error::{Error, Result};

/// Nothing is served on the strength of a check older than this.
const TRUST: Duration = Duration::from_secs(1);
/// How long a poll waits for a newer check.
const CHECK_WAIT: Duration = Duration::from_secs(3);

pub struct Changes {
    known: RwLock<Known>,
    started: Instant,
    /// Milliseconds after `started`.
    trusted_until: AtomicU64,
    /// Whether the last check succeeded.
    checks: watch::Sender<bool>,
}

#[derive(Default)]
struct Known {
    touched: HashMap<Topic, i64>,
    /// The topics of each custom feed that has been built, and at which revision. Whatever changes them touches one of them.
    selections: HashMap<i64, (i64, Vec<Topic>)>,
    /// Whom each feed has shown, with any link's options. Nobody is taken out, since an older reading may be in use.
    named: HashMap<FeedName, NamedUsers>,
    latest: i64,
    checked: Option<i64>,
}

impl Changes {
    pub fn new() -> Self {
        let (known, trusted_until) = Default::default();
        Self { known, started: Instant::now(), trusted_until, checks: watch::Sender::new(true) }
    }

    /// Whether a write after `revision` has touched the feed.
    pub fn outdate(&self, feed: FeedName, revision: i64) -> bool {
        self.known.read().outdate(feed, revision)
    }

    /// The same for what admits its subscriber to a shared feed.
    pub(super) fn outdate_access(&self, feed: FeedName, revision: i64) -> bool {
        let known = self.known.read();
        known.latest > revision
            && feed.any_access_topic(|topic| known.touched.get(&topic).is_some_and(|at| *at > revision))
    }

    pub fn has_touched(&self, topic: Topic, after: i64) -> bool {
        self.known.read().touched.get(&topic).is_some_and(|at| *at > after)
    }

    /// The newest revision that this process has heard of.
    pub fn latest(&self) -> i64 {
        self.known.read().latest
    }

    /// The revision up to which it has heard of every write.
    pub fn checked(&self) -> Option<i64> {
        self.known.read().checked
    }

    pub fn record_write(&self, revision: i64, topics: &[Topic]) {
        self.known.write().add(revision, topics.iter().map(|topic| (*topic, revision)));
    }

    /// Notes what a custom feed depended on when it was read. Other feeds' names say that.
    pub(super) fn record_reading(&self, feed: FeedName, revision: i64, access: &FeedAccess) {
        let Some(custom_feed) = feed.custom() else { return };
        let topics = access.selection.iter().flat_map(Selection::topics).collect();
        let mut known = self.known.write();
        let last = known.selections.entry(custom_feed).or_default();
        if revision >= last.0 {
            *last = (revision, topics);
        }
    }

    /// Call it before what was read is kept anywhere.
    pub(super) fn record_named(&self, feed: FeedName, users: &NamedUsers) {
        // A team's feed is read under another name than its subscribers ask for.
        if matches!(feed, FeedName::Activities | FeedName::All(_) | FeedName::Custom(_)) {
            self.known.write().named.entry(feed).or_default().extend(users);
        }
    }

    /// `began` is when the check started: it says nothing of later writes.
    pub fn record_check(&self, began: Instant, revision: i64, touched: Vec<(Topic, i64)>) {
        let mut known = self.known.write();
        known.add(revision, touched);
        known.checked = Some(revision);
        drop(known);
        self.trusted_until.store(self.millis(began + TRUST), Ordering::Release);
        self.checks.send_replace(true);
    }

    pub fn record_failed_check(&self) {
        self.checks.send_replace(false);
    }

    pub(super) fn forget(&self) {
        *self.known.write() = Known::default();
    }

    pub fn is_fresh(&self) -> bool {
        self.millis(Instant::now()) < self.trusted_until.load(Ordering::Acquire)
    }

    /// Waits, if need be, until a check vouches for what this process knows.
    pub async fn freshen(&self) -> Result<()> {
        let mut checks = self.checks.subscribe();
        let _ = tokio::time::timeout(CHECK_WAIT, checks.wait_for(|succeeded| !succeeded || self.is_fresh())).await;
        if self.is_fresh() {
            Ok(())
        } else {
            Err(Error::Unavailable("The database is unavailable. Try again shortly.".into()))
        }
    }

    fn millis(&self, time: Instant) -> u64 {
        time.duration_since(self.started).as_millis() as u64
    }
}

impl Known {
    fn outdate(&self, feed: FeedName, revision: i64) -> bool {
        if self.latest <= revision {
            return false;
        }
        let (since, more) = match feed.custom().map(|id| self.selections.get(&id)) {
            None => (revision, &[][..]),
            // Topics that were noted earlier may have been replaced by others since.
            Some(Some((noted_at, topics))) => (revision.min(*noted_at), &topics[..]),
            Some(None) => return true,
        };
        let is_touched = |topic| self.touched.get(&topic).is_some_and(|at| *at > since);
        let shows_changed_user =
            || self.named.get(&feed).is_none_or(|named| named.may_include(|user| is_touched(Topic::User(user))));
        let matters = |topic| is_touched(topic) && (topic != Topic::Directory || shows_changed_user());
        feed.any_topic(matters) || more.iter().copied().any(matters)
    }

    fn add(&mut self, revision: i64, touched: impl IntoIterator<Item = (Topic, i64)>) {
        for (topic, revision) in touched {
            let known = self.touched.entry(topic).or_default();
            *known = revision.max(*known);
        }
        self.latest = revision.max(self.latest);
    }
}
