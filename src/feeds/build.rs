//! Turns one snapshot of the database into a cached feed and its body.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::access::FeedAccess;
use super::body::{Body, Encoding};
use super::cached_feed::{CachedFeed, FeedKey, Summary};
use super::changes::Changes;
use super::events::Events;
use super::queues::BuildQueue;
use super::spool::{Spools, cannot_spool};
use crate::config::Config;
use crate::db::{Connection, installation};
use crate::domain::feed::FeedKind;
use crate::domain::link::LinkVersion;
use crate::domain::moment::Span;
use crate::error::Result;
use crate::ical::{Calendar, Event, Heading};

pub struct Build<'a> {
    pub config: &'a Config,
    pub changes: &'a Changes,
    pub spools: &'a Spools,
    pub key: FeedKey,
    pub link_version: LinkVersion,
    pub encoding: Encoding,
    pub queue: BuildQueue,
    pub now: i64,
    /// The `DTSTAMP` to write.
    pub generated_at: i64,
}

/// The inner error names the queue to go to, when the feed is too big for this one.
pub type InQueue<T> = Result<Result<T, BuildQueue>>;

impl Build<'_> {
    pub fn run(&self, connection: &mut Connection) -> InQueue<(CachedFeed, Option<Body>)> {
        let installation::Installation { revision, settings, .. } = installation::load(connection)?;
        let access = FeedAccess::load(connection, &settings, self.key.feed)?;
        let admission = access.admission;
        self.changes.record_reading(self.key.feed, revision, &access);
        if admission.refusal(self.link_version).is_some() {
            return Ok(Ok((CachedFeed { revision, admission, summary: None }, None)));
        }
        let events = Events {
            key: self.key,
            scopes: access.scopes(),
            settings: &settings,
            now: self.now,
            generated_at: self.generated_at,
            is_big: self.queue != BuildQueue::Small,
            changes: Some(self.changes),
        };
        if let Some((most, next)) = self.queue.bound()
            && events.exceed(connection, most)?
        {
            return Ok(Err(next));
        }

        let (summary, body) =
            self.spools.fill(self.encoding, |out| self.write(connection, &access, &events, revision, out))?;
        Ok(Ok((CachedFeed { revision, admission, summary: Some(Arc::new(summary)) }, Some(body))))
    }

    fn write(
        &self,
        connection: &mut Connection,
        access: &FeedAccess,
        events: &Events<'_>,
        revision: i64,
        out: &mut (dyn Write + Send),
    ) -> Result<Summary> {
        let FeedKey { feed, content } = self.key;
        let title = feed.title(&self.config.name, &access.subject);
        let heading = Heading {
            product: &self.config.name,
            title: &title,
            url: &self.config.url,
            published_in: feed.kinds().contains(&FeedKind::Birthdays).then(|| self.config.timezone.name()),
            alarm_minutes: content.alarm_minutes,
            colour: access.selection.as_ref().and_then(|selection| selection.feed.colour.as_ref()),
        };
        let mut calendar = Calendar::new(heading, out);
        let (mut count, mut spans) = (0, Vec::new());
        let good_until = events.each(connection, &mut |identity, event| {
            count += 1;
            if feed.source().is_none() {
                return calendar.add(identity, event).map_err(cannot_spool);
            }
            // Sites block whole nights, and may pass over what is timed or tentative.
            let span = Span::of_nights(&event.span.nights(self.config.timezone));
            spans.push(span);
            calendar.add(identity, &Event { via: event.via.clone(), ..Event::new(span, "Busy") }).map_err(cannot_spool)
        })?;
        let (hash, length) = calendar.finish().map_err(cannot_spool)?;
        Ok(Summary {
            etag: Summary::etag_of(&hash),
            revision,
            generated_at: self.generated_at,
            built_at: self.now,
            good_until,
            events: count,
            length,
            spans: spans.into(),
            last_poll: AtomicU64::new(0),
        })
    }
}
