//! The next events of a feed, from the same values that its bytes are written from.

use chrono::{Datelike, Months, NaiveDate};

use super::access::FeedAccess;
use super::cached_feed::FeedKey;
use super::events::Events;
use crate::db::{Connection, installation};
use crate::domain::days::local;
use crate::domain::link::LinkVersion;
use crate::domain::moment::{Moment, Span, instant};
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::ical::{Event, Status};

pub struct Upcoming {
    /// Of a yearly event, the next time.
    pub span: Span,
    pub summary: String,
    /// All else that a subscriber is told, a line each.
    pub details: Vec<String>,
}

/// The first `most` that are not over at `now` in `zone`.
pub fn upcoming(
    connection: &mut Connection,
    key: FeedKey,
    link_version: LinkVersion,
    (now, zone): (i64, Zone),
    most: usize,
) -> Result<Vec<Upcoming>> {
    let settings = installation::load(connection)?.settings;
    let access = FeedAccess::load(connection, &settings, key.feed)?;
    if let Some(refusal) = access.admission.refusal(link_version) {
        return Err(refusal.into());
    }
    let (today, mut next) = (local(now, zone).date_naive(), Vec::<(i64, Upcoming)>::new());
    let events = Events {
        key,
        scopes: access.scopes(),
        settings: &settings,
        now,
        generated_at: now,
        is_big: false,
        changes: None,
    };
    events.each(connection, &mut |_, event| {
        let span = if event.rule.is_some() { next_anniversary(event.span, today) } else { event.span };
        let (start, end) = span.instants(zone);
        let place = next.partition_point(|(earlier, _)| *earlier <= start);
        if end > now && place < most {
            let details = details(event, key.content.alarm_minutes.is_some());
            next.insert(place, (start, Upcoming { span, summary: event.summary.to_string(), details }));
            next.truncate(most);
        }
        Ok(())
    })?;
    Ok(next.into_iter().map(|(_, event)| event).collect())
}

fn next_anniversary(first: Span, today: NaiveDate) -> Span {
    let first = instant(first.start).date_naive();
    let next = anniversary(first, today.year());
    if next.start < Moment::Date(today).seconds() { anniversary(first, today.year() + 1) } else { next }
}

/// Adding months takes 29 February to the month's last day, as the event's rule does.
pub(super) fn anniversary(first: NaiveDate, year: i32) -> Span {
    let years = u32::try_from(year - first.year()).unwrap_or(0);
    Span::new(Moment::Date(first + Months::new(12 * years)), None)
}

fn details(event: &Event<'_>, has_alarm: bool) -> Vec<String> {
    let status = match event.status {
        Some(Status::Tentative) => Some("Tentative"),
        Some(Status::Cancelled) => Some("Cancelled"),
        Some(Status::Confirmed) | None => None,
    };
    let organiser = event.organizer.map(|organiser| format!("Organiser: {}, {}", organiser.name, organiser.email));
    let lines = [
        status,
        event.rule.map(|_| "Every year"),
        event.location.as_deref(),
        event.category.as_deref(),
        event.description.as_deref(),
        organiser.as_deref(),
        has_alarm.then_some("With a reminder"),
    ];
    lines.into_iter().flatten().map(str::to_owned).collect()
}
