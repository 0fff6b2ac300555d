//! Cached feeds and bodies within `FEED_CACHE_MB`. A body can be evicted while its cached feed stays.
//!
//! Team feeds with the same public holidays share one body. Each subscriber has only a small entry that admits them,
//! which a change of the content leaves alone.

use std::sync::Arc;

use foldhash::fast::RandomState;
use quick_cache::sync::{self, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};

use super::body::{Body, Encoding};
use super::cached_feed::{CachedFeed, FeedKey, Summary};
use super::web_view::{CachedView, ViewKey};

/// What a cached feed takes up with its key and bookkeeping, rounded up. A body's bookkeeping takes no more.
const ENTRY_BYTES: u64 = 512;
/// Cached feeds may take this share of the cache. They answer nearly every poll, so bodies get what they leave.
const ENTRY_SHARE: u64 = 2;
/// A body in a file counts as no more than this share of the cache, so that a few huge ones can be kept.
const FILE_SHARE: u64 = 8;
/// Web views may take this share of the cache.
const VIEW_SHARE: u64 = 4;

type BodyKey = (FeedKey, Encoding);
type Kept = (Arc<Summary>, Body);

pub struct Cache {
    bytes: u64,
    cached_feeds: sync::Cache<FeedKey, Arc<CachedFeed>, Weigher, RandomState>,
    bodies: sync::Cache<BodyKey, Kept, Weigher, RandomState>,
    views: sync::Cache<ViewKey, Arc<CachedView>, Weigher, RandomState>,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        Self {
            bytes,
            cached_feeds: bounded(bytes / ENTRY_SHARE),
            bodies: bounded(bytes),
            views: bounded(bytes / VIEW_SHARE),
        }
    }

    pub fn cached_feed(&self, key: &FeedKey) -> Option<Arc<CachedFeed>> {
        self.cached_feeds.get(key)
    }

    pub fn body(&self, key: FeedKey, encoding: Encoding, summary: &Summary) -> Option<Body> {
        let (built_with, body) = self.bodies.get(&(key, encoding))?;
        summary.has_bytes_of(&built_with).then_some(body)
    }

    pub fn keep(&self, key: FeedKey, encoding: Encoding, cached_feed: &Arc<CachedFeed>, body: Option<&Body>) {
        let summary = cached_feed.summary.as_ref();
        for encoding in [Encoding::Plain, Encoding::Gzip] {
            self.bodies.remove_if(&(key, encoding), |(old, _)| !summary.is_some_and(|new| new.has_bytes_of(old)));
        }
        self.cached_feeds.insert(key, Arc::clone(cached_feed));
        self.fit_bodies();
        if let Some((summary, body)) = summary.zip(body) {
            self.bodies.insert((key, encoding), (Arc::clone(summary), body.clone()));
        }
    }

    pub fn view(&self, key: &ViewKey) -> Option<Arc<CachedView>> {
        self.views.get(key)
    }

    pub fn keep_view(&self, key: ViewKey, view: &Arc<CachedView>) {
        self.views.insert(key, Arc::clone(view));
        self.fit_bodies();
    }

    fn fit_bodies(&self) {
        // In steps, because each resizing rounds the cache's inner proportions.
        let step = (self.bytes / 64).max(1);
        let left = self.bytes.saturating_sub((self.cached_feeds.weight() + self.views.weight()).next_multiple_of(step));
        if left != self.bodies.capacity() {
            self.bodies.set_capacity(left);
        }
    }

    pub fn clear(&self) {
        self.cached_feeds.clear();
        self.bodies.clear();
        self.views.clear();
    }
}

fn bounded<K: Eq + std::hash::Hash, V: Clone>(capacity: u64) -> sync::Cache<K, V, Weigher, RandomState>
where
    Weigher: Weighter<K, V>,
{
    // One shard, because an entry has to fit in its shard and one body may take a quarter of the cache.
    let options = OptionsBuilder::new().shards(1).estimated_items_capacity(10_000).weight_capacity(capacity).build();
    let options = options.expect("both capacities are given");
    sync::Cache::with_options(options, Weigher { capacity }, RandomState::default(), DefaultLifecycle::default())
}

#[derive(Clone)]
struct Weigher {
    capacity: u64,
}

impl Weighter<FeedKey, Arc<CachedFeed>> for Weigher {
    fn weight(&self, _: &FeedKey, _: &Arc<CachedFeed>) -> u64 {
        ENTRY_BYTES
    }
}

impl Weighter<BodyKey, Kept> for Weigher {
    fn weight(&self, _: &BodyKey, (_, body): &Kept) -> u64 {
        ENTRY_BYTES
            + match body {
                Body::Memory(_) => body.length(),
                Body::File(..) => body.length().min(self.capacity / FILE_SHARE),
            }
    }
}

impl Weighter<ViewKey, Arc<CachedView>> for Weigher {
    fn weight(&self, _: &ViewKey, view: &Arc<CachedView>) -> u64 {
        ENTRY_BYTES + (view.title.len() + view.agenda.bytes()) as u64
    }
}
