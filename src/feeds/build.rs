//! Turns one snapshot of the database into an edition and its body.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::body::{Body, Encoding};
use super::edition::{Edition, FeedKey, Summary};
use super::events::Events;
use super::standing::Standing;
use crate::config::Config;
use crate::db::{Connection, installation};
use crate::domain::feed::FeedKind;
use crate::error::{Error, Result, Trouble};
use crate::ical::{Calendar, Heading};

/// A feed with more events than this is built in the lane for big ones.
pub const BIG_EVENTS: u64 = 5_000;
/// A body larger than this goes to a temporary file.
const MOST_IN_MEMORY: u64 = 16 << 20;
/// Feeds come out about a tenth larger than at the default level, and the first poll after a write is much quicker.
const GZIP_LEVEL: u32 = 3;

pub struct Build<'a> {
    pub config: &'a Config,
    pub key: FeedKey,
    pub link_version: i64,
    pub encoding: Encoding,
    pub now: i64,
    /// The `DTSTAMP` to write.
    pub generated_at: i64,
    /// Asked once, when the feed turns out to be big. The build stops with this error, if there is one.
    pub on_big: &'a mut dyn FnMut() -> Result<()>,
}

impl Build<'_> {
    pub fn run(&mut self, connection: &mut Connection) -> Result<(Edition, Option<Body>)> {
        let installation::Installation { revision, settings, .. } = installation::load(connection)?;
        let standing = Standing::load(connection, &settings, self.key.feed)?;
        if standing.refusal(self.link_version).is_some() {
            return Ok((Edition { revision, standing, summary: None }, None));
        }
        let events = Events {
            key: self.key,
            standing: &standing,
            settings: &settings,
            now: self.now,
            generated_at: self.generated_at,
        };
        let in_memory = (self.config.feed_cache_bytes / 4).clamp(1 << 20, MOST_IN_MEMORY);
        let mut spool = tempfile::spooled_tempfile(in_memory as usize);
        let summary = match self.encoding {
            Encoding::Plain => self.write(connection, &events, revision, &mut spool)?,
            Encoding::Gzip => {
                let mut gzip = GzEncoder::new(&mut spool, Compression::new(GZIP_LEVEL));
                let summary = self.write(connection, &events, revision, &mut gzip)?;
                gzip.finish().map_err(cannot_spool)?;
                summary
            }
        };
        let body = Body::of(spool).map_err(cannot_spool)?;
        Ok((Edition { revision, standing, summary: Some(Arc::new(summary)) }, Some(body)))
    }

    fn write(
        &mut self,
        connection: &mut Connection,
        events: &Events<'_>,
        revision: i64,
        out: &mut dyn Write,
    ) -> Result<Summary> {
        let FeedKey { feed, content } = self.key;
        let title = feed.title(&self.config.name, &events.standing.subject);
        let heading = Heading {
            product: &self.config.name,
            title: &title,
            url: &self.config.url,
            published_in: feed.kinds().contains(&FeedKind::Birthdays).then(|| self.config.timezone.name()),
            alarm_minutes: content.alarm_minutes,
        };
        let mut calendar = Calendar::new(heading, BufWriter::with_capacity(64 << 10, out));
        let (mut count, mut first_to_go) = (0, i64::MAX);
        events.each(connection, &mut |identity, event, kept_until| {
            if count == BIG_EVENTS {
                (self.on_big)()?;
            }
            count += 1;
            first_to_go = first_to_go.min(kept_until.unwrap_or(i64::MAX));
            calendar.add(identity, event).map_err(cannot_spool)
        })?;
        let (hash, length) = calendar.finish().map_err(cannot_spool)?;
        Ok(Summary {
            etag: format!("W/\"{}\"", hex::encode(hash)).into(),
            revision,
            generated_at: self.generated_at,
            built_at: self.now,
            good_until: if first_to_go == i64::MAX { first_to_go } else { content.passes(first_to_go) },
            events: count,
            length,
            last_poll: AtomicU64::new(0),
        })
    }
}

fn cannot_spool(error: io::Error) -> Error {
    Error::Unavailable(Trouble::cannot(
        "write a large feed to the temporary folder",
        error,
        "Free some space, or set TMPDIR.",
    ))
}
