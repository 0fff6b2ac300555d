//! The events of any feed: what its scopes and a link's options make of its rows.

use std::ops::RangeInclusive;

use chrono::{Datelike, NaiveDate};

use super::cached_feed::FeedKey;
use super::changes::Changes;
use super::named_users::NamedUsers;
use super::rows::{Row, Rows};
use crate::db::feed_picks::Pick;
use crate::db::feed_sources::Window;
use crate::db::{Connection, feed_weights};
use crate::domain::custom_feed::Show;
use crate::domain::moment::{DAY, Moment, instant};
use crate::domain::scope::{Level, Scope, Style};
use crate::domain::settings::Settings;
use crate::error::Result;
use crate::ical::publish::{self, EventSource};
use crate::ical::{Event, Identity};

pub type Sink<'a> = dyn FnMut(&Identity<'_>, &Event<'_>) -> Result<()> + Send + 'a;

pub struct Events<'a> {
    pub key: FeedKey,
    pub scopes: &'a [Scope],
    pub settings: &'a Settings,
    pub now: i64,
    pub generated_at: i64,
    /// Whether there are enough for a second thread to pay.
    pub is_big: bool,
    /// Is told whom the events show. Whoever keeps them until [`Changes::outdate`] says otherwise must give it.
    pub changes: Option<&'a Changes>,
}

impl Events<'_> {
    /// Returns when they next change by themselves.
    pub fn each(&self, connection: &mut Connection, sink: &mut Sink<'_>) -> Result<i64> {
        let (content, window, suffix) = (self.key.content, self.window(), self.key.feed.uid_suffix());
        let has_ages = self.scopes.iter().any(|scope| scope.style.ages);
        let mut good_until = if has_ages { self.next_new_year() } else { i64::MAX };
        // The earliest time that takes an event with it when the cut-off passes it.
        let mut oldest = i64::MAX;
        let mut named = NamedUsers::default();
        self.rows().each(connection, window, &mut |row| {
            named.add_those_of(&row);
            self.publish(&row, &suffix, |identity, event| {
                let (start, end) = (event.span.start, event.span.end);
                match row.source {
                    EventSource::Birthday { .. } => {}
                    EventSource::Activity { .. } if !window.goes_by_end && end - start < 365 * DAY => {
                        oldest = oldest.min(start);
                    }
                    EventSource::Activity { .. } if !window.goes_by_end => {
                        good_until = good_until.min(content.passes(start).max(end));
                    }
                    _ => oldest = oldest.min(end - 1),
                }
                sink(identity, event)
            })
        })?;
        self.record(&named);
        Ok(if oldest == i64::MAX { good_until } else { good_until.min(content.passes(oldest)) })
    }

    /// Those of `picks` alone, which must come from the same snapshot.
    pub fn picked(&self, connection: &mut Connection, picks: &[Pick], sink: &mut Sink<'_>) -> Result<()> {
        let (suffix, mut named) = (self.key.feed.uid_suffix(), NamedUsers::default());
        self.rows().picked(connection, picks, &mut |row| {
            named.add_those_of(&row);
            self.publish(&row, &suffix, &mut *sink)
        })?;
        self.record(&named);
        Ok(())
    }

    /// Whether they take more than about `most` rows. It reads none of them.
    pub fn exceed(&self, connection: &mut Connection, most: i64) -> Result<bool> {
        feed_weights::exceeds(connection, self.scopes, self.settings, self.window(), most)
    }

    fn record(&self, named: &NamedUsers) {
        if let Some(changes) = self.changes {
            changes.record_named(self.key.feed, named);
        }
    }

    fn publish(
        &self,
        row: &Row<'_>,
        absence_suffix: &str,
        mut sink: impl FnMut(&Identity<'_>, &Event<'_>) -> Result<()>,
    ) -> Result<()> {
        let Style { level, ref prefix, ages, is_about_others, reissued_at, .. } = row.scope.style;
        let level = level.within(self.key.content.view());
        let Some(mut event) = row.source.event(level) else { return Ok(()) };
        if let Some(prefix) = prefix {
            event.summary = format!("{prefix}{}", event.summary).into();
        }
        let (noun, suffix, stamp) = match row.source {
            EventSource::Activity { .. } => ("activity", "", None),
            EventSource::Booking { .. } => ("booking", "", None),
            EventSource::Holiday(_) => ("holiday", "", None),
            EventSource::Absence { .. } => {
                // A part of busy times is there to say when those people are taken.
                event.transparent |= is_about_others && level != Level::Custom(Show::Busy);
                ("absence", absence_suffix, None)
            }
            EventSource::Birthday { .. } => ("birthday", "", row.updated_at.filter(|_| level.is_fixed())),
        };
        let Some(event) = event.shown_with(self.key.content) else { return Ok(()) };
        let identity = Identity {
            prefix: noun,
            id: row.id,
            suffix,
            stamp: stamp.unwrap_or(self.generated_at),
            created: row.created_at,
            modified: row.stamp.max(reissued_at),
        };
        match row.source {
            EventSource::Birthday { person, .. } if ages && person.birthdate.is_some_and(|it| it.year().is_some()) => {
                let mut years = self.years().filter_map(|year| Some((year, publish::with_age(&event, person, year)?)));
                years.try_for_each(|(year, event)| sink(&Identity { suffix: &format!("-{year}"), ..identity }, &event))
            }
            _ => sink(&identity, &event),
        }
    }

    /// Those with ages: from last year to the third ahead, in UTC.
    fn years(&self) -> RangeInclusive<i32> {
        let year = instant(self.now).year();
        year - 1..=year + 3
    }

    pub fn next_new_year(&self) -> i64 {
        NaiveDate::from_yo_opt(instant(self.now).year() + 1, 1).map_or(i64::MAX, |day| Moment::Date(day).seconds())
    }

    fn rows(&self) -> Rows<'_> {
        Rows { scopes: self.scopes, settings: self.settings, view: self.key.content.view(), is_big: self.is_big }
    }

    fn window(&self) -> Window {
        Window::of(self.key.content, self.now)
    }
}
