//! A feed as it stood at one revision, and what a poll gets from it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use bytes::Bytes;

use super::access::{Admission, Refusal};
use super::body::{Body, Encoding};
use crate::domain::feed::FeedName;
use crate::domain::link::LinkVersion;
pub use crate::domain::link_options::FeedKey;
use crate::domain::moment::Span;

pub struct CachedFeed {
    pub revision: i64,
    pub admission: Admission,
    /// `None` when the poll that caused the build was refused, and for a subscriber of a shared feed.
    pub summary: Option<Arc<Summary>>,
}

/// All that a 304 needs, and more. It outlives the body in the cache.
pub struct Summary {
    /// `W/"…"`
    pub etag: Bytes,
    pub revision: i64,
    /// `DTSTAMP`
    pub generated_at: i64,
    pub built_at: i64,
    /// When its first event ages out.
    pub good_until: i64,
    pub events: u64,
    /// Uncompressed.
    pub length: u64,
    /// Of a listing site's events. Other feeds leave it empty.
    pub spans: Box<[Span]>,
    /// Marks the last poll that was recorded, so that a burst of equal ones is recorded once.
    pub last_poll: AtomicU64,
}

impl Summary {
    pub fn etag_of(hash: &[u8]) -> Bytes {
        format!("W/\"{}\"", hex::encode(hash)).into_bytes().into_boxed_slice().into()
    }

    pub fn holds_at(&self, now: i64) -> bool {
        (self.built_at..self.good_until).contains(&now)
    }

    pub fn etag(&self) -> &str {
        str::from_utf8(&self.etag).unwrap_or_default()
    }

    /// Whether a body that was built with `other` has this cached feed's very bytes.
    pub fn has_bytes_of(&self, other: &Self) -> bool {
        self.generated_at == other.generated_at && self.etag == other.etag
    }

    /// Proxies make tags weak or strong, and some add a suffix for the encoding inside the quotes.
    pub fn matches(etag: &str, if_none_match: &str) -> bool {
        let hash = etag.trim_start_matches("W/").trim_matches('"');
        if_none_match.split(',').any(|tag| {
            let tag = tag.trim().trim_start_matches("W/").trim_matches('"');
            tag == "*" || tag.strip_prefix(hash).is_some_and(|rest| matches!(rest, "" | "-gzip" | "-br" | "-zstd"))
        })
    }
}

#[derive(Clone, Copy)]
pub struct FeedRequest<'a> {
    pub key: FeedKey,
    pub link_version: LinkVersion,
    pub encoding: Encoding,
    /// `*` asks for the summary alone.
    pub if_none_match: &'a str,
}

impl FeedRequest<'_> {
    /// What to ask for, unless it is refused, for a subscriber who shares their bytes with others.
    pub(super) fn shared(&self, admission: Admission) -> Result<Self, Refusal> {
        let key = FeedKey { feed: FeedName::shared(admission.holidays), ..self.key };
        let shared = Self { key, link_version: LinkVersion { value: 0, is_copy: false }, ..*self };
        admission.refusal(self.link_version).map_or(Ok(shared), Err)
    }
}

pub type Answer = Result<Served, Refusal>;

pub struct Served {
    pub summary: Arc<Summary>,
    /// `None` when the subscriber's copy is current.
    pub body: Option<Body>,
}

impl CachedFeed {
    /// `None` if it takes a build to answer.
    pub fn answer(
        &self,
        wanted: &FeedRequest<'_>,
        now: i64,
        body: impl FnOnce(&Summary) -> Option<Body>,
    ) -> Option<Answer> {
        if let Some(refusal) = self.admission.refusal(wanted.link_version) {
            return Some(Err(refusal));
        }
        let summary = self.summary.as_ref().filter(|summary| summary.holds_at(now))?;
        let is_current = !wanted.if_none_match.is_empty() && Summary::matches(summary.etag(), wanted.if_none_match);
        let body = if is_current { None } else { Some(body(summary)?) };
        Some(Ok(Served { summary: Arc::clone(summary), body }))
    }
}
