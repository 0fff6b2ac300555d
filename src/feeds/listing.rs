//! A feed's events as values, for what passes them on in another form than iCalendar.

use super::access::FeedAccess;
use super::cached_feed::FeedKey;
use super::changes::Changes;
use super::events::Events;
use crate::db::{Connection, installation};
use crate::domain::settings::Settings;
use crate::error::Result;
use crate::ical::Event;

/// A feed in one snapshot. Whoever opens it has checked who may have it.
pub struct Listing {
    key: FeedKey,
    now: i64,
    revision: i64,
    settings: Settings,
    access: FeedAccess,
}

impl Listing {
    pub fn open(connection: &mut Connection, key: FeedKey, now: i64) -> Result<Self> {
        let installation::Installation { revision, settings, .. } = installation::load(connection)?;
        Ok(Self { access: FeedAccess::load(connection, &settings, key.feed)?, key, now, revision, settings })
    }

    /// Lets `changes` tell which writes concern a custom feed. Its snapshot must not be that of a write.
    pub fn watch(&self, changes: &Changes) {
        changes.record_reading(self.key.feed, self.revision, &self.access);
    }

    pub fn title(&self, app_name: &str) -> String {
        self.key.feed.title(app_name, &self.access.subject)
    }

    /// Whether it takes more than about `most` rows. It reads none of them.
    pub fn exceeds(&self, connection: &mut Connection, most: usize) -> Result<bool> {
        self.events().exceed(connection, most as i64)
    }

    /// Gives `take` each event with its `UID` up to the `@`. Returns when the first of them ages out.
    pub fn each(
        &self,
        connection: &mut Connection,
        changes: &Changes,
        take: &mut (dyn FnMut(String, Event<'_>) + Send),
    ) -> Result<i64> {
        Events { changes: Some(changes), ..self.events() }.each(connection, &mut |identity, event| {
            take(format!("{}-{}{}", identity.prefix, identity.id, identity.suffix), event.clone().into_written());
            Ok(())
        })
    }

    fn events(&self) -> Events<'_> {
        let Self { key, now, settings, access, .. } = self;
        Events {
            key: *key,
            scopes: access.scopes(),
            settings,
            now: *now,
            generated_at: *now,
            is_big: false,
            changes: None,
        }
    }
}
