//! Editions and bodies within `FEED_CACHE_MB`. A body can be evicted while its edition stays.

use std::sync::Arc;

use foldhash::fast::RandomState;
use quick_cache::sync::{self, DefaultLifecycle};
use quick_cache::{OptionsBuilder, Weighter};

use super::body::{Body, Encoding};
use super::edition::{Edition, FeedKey, Summary};

/// What an edition takes up with its key and bookkeeping, rounded up.
const EDITION_BYTES: u64 = 768;
/// A body in a file counts as this share of the cache, which bounds the files that are kept.
const FILE_SHARE: u64 = 8;

type BodyKey = (FeedKey, Encoding);
type Kept = (Arc<Summary>, Body);

pub struct Cache {
    editions: sync::Cache<FeedKey, Arc<Edition>, Weigher, RandomState>,
    bodies: sync::Cache<BodyKey, Kept, Weigher, RandomState>,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        let for_editions = bytes / 8;
        Self { editions: bounded(for_editions), bodies: bounded(bytes - for_editions) }
    }

    pub fn edition(&self, key: &FeedKey) -> Option<Arc<Edition>> {
        self.editions.get(key)
    }

    pub fn body(&self, key: FeedKey, encoding: Encoding, summary: &Summary) -> Option<Body> {
        let (built_with, body) = self.bodies.get(&(key, encoding))?;
        summary.has_bytes_of(&built_with).then_some(body)
    }

    pub fn keep(&self, key: FeedKey, encoding: Encoding, edition: &Arc<Edition>, body: Option<&Body>) {
        let summary = edition.summary.as_ref();
        for encoding in [Encoding::Plain, Encoding::Gzip] {
            self.bodies.remove_if(&(key, encoding), |(old, _)| !summary.is_some_and(|new| new.has_bytes_of(old)));
        }
        if let Some((summary, body)) = summary.zip(body) {
            self.bodies.insert((key, encoding), (Arc::clone(summary), body.clone()));
        }
        self.editions.insert(key, Arc::clone(edition));
    }

    pub fn clear(&self) {
        self.editions.clear();
        self.bodies.clear();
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

impl Weighter<FeedKey, Arc<Edition>> for Weigher {
    fn weight(&self, _: &FeedKey, _: &Arc<Edition>) -> u64 {
        EDITION_BYTES
    }
}

impl Weighter<BodyKey, Kept> for Weigher {
    fn weight(&self, _: &BodyKey, (_, body): &Kept) -> u64 {
        EDITION_BYTES
            + match body {
                Body::Memory(_) => body.length(),
                Body::File(..) => self.capacity / FILE_SHARE,
            }
    }
}
