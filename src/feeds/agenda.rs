//! The events of a custom feed on some days, for pages. They come from the same values that its bytes are written from.

use chrono::{Datelike, NaiveDate};

use super::cached_feed::FeedKey;
use super::changes::Changes;
use super::events::Events;
use super::rows::AT_ONCE;
use super::upcoming::anniversary;
use crate::db::Connection;
use crate::db::feed_picks::{self, Bounds};
use crate::db::feed_sources::Window;
use crate::domain::custom_feed::{PartKind, Selection};
use crate::domain::days::Days;
use crate::domain::feed::FeedName;
use crate::domain::link_options::Content;
use crate::domain::moment::{DAY, Span, instant};
use crate::domain::settings::Settings;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::ical::{Event, Status};

/// Characters of a description.
const LONGEST: usize = 2_000;

#[derive(Clone, Copy)]
pub struct Period {
    pub days: Days,
    pub zone: Zone,
    /// Whether what is over is left out.
    pub only_coming: bool,
    /// Without them, an event has only its time, title and status.
    pub has_details: bool,
    pub most: usize,
}

pub struct Listed {
    pub span: Span,
    pub summary: String,
    pub location: Option<String>,
    pub category: Option<String>,
    pub description: Option<String>,
    pub url: Option<String>,
    pub organiser: Option<String>,
    pub is_tentative: bool,
    pub is_cancelled: bool,
}

pub struct Agenda {
    /// By start.
    pub events: Vec<Listed>,
    /// Whether the period has more.
    pub is_cut: bool,
    /// When it may first change without a write.
    pub good_until: i64,
}

impl Agenda {
    /// About as many as it takes in memory.
    pub fn bytes(&self) -> usize {
        let of_event = |event: &Listed| {
            let details = [&event.location, &event.category, &event.description, &event.url, &event.organiser];
            event.summary.len() + details.into_iter().flatten().map(String::len).sum::<usize>()
        };
        self.events.capacity() * size_of::<Listed>() + self.events.iter().map(of_event).sum::<usize>()
    }
}

/// If the agenda is to be cached under a feed, `Changes` has to learn whom its events show.
pub fn of(
    connection: &mut Connection,
    cached_as: Option<(FeedName, &Changes)>,
    selection: &Selection,
    settings: &Settings,
    now: i64,
    period: Period,
) -> Result<Agenda> {
    let Period { days, zone, only_coming, has_details, most } = period;
    let after = if only_coming { now } else { i64::MIN };
    let (content, (from, to)) = (Content::default(), days.anywhere());
    let window = Window { since: from.max(content.cut_off(now)), goes_by_end: true, now };
    let bounds = Bounds { first_start: content.cut_off(now), last_start: to, ..Bounds::of(window) };
    let picks = feed_picks::all(connection, &selection.scopes, settings, bounds)?.into_iter();
    let (birthdays, dated): (Vec<_>, Vec<_>) = picks.partition(|pick| pick.kind == PartKind::Birthdays);
    let (feed, changes) = cached_as.unzip();
    // No `UID` is read here.
    let key = FeedKey { feed: feed.unwrap_or(FeedName::Custom(0)), content };
    let of_feed = Events { key, scopes: &selection.scopes, settings, now, generated_at: now, is_big: false, changes };
    let start = |event: &Listed| event.span.instants(zone).0;
    let mut events = Vec::<Listed>::new();
    for picks in birthdays.chunks(AT_ONCE).chain(dated.chunks(AT_ONCE)) {
        // Picks have whole days in UTC, so one may start up to a day before its place.
        let is_past_the_cut = events.get(most).is_some_and(|last| picks[0].start - DAY > start(last));
        if is_past_the_cut && picks[0].kind != PartKind::Birthdays {
            break;
        }
        of_feed.picked(connection, picks, &mut |_, event| {
            let is_wanted = |span: &Span| span.days(zone).shared_with(days).is_some() && !span.has_ended(after, zone);
            events
                .extend(spans(event, days).into_iter().filter(is_wanted).map(|span| listed(event, span, has_details)));
            Ok(())
        })?;
        events.sort_by_key(start);
        events.truncate(most + 1);
    }
    // An event goes when it is over or when it ages out. A new year brings new ages.
    let changes = events.iter().flat_map(|Listed { span, .. }| {
        let ends = only_coming || span.start < content.cut_off(now);
        let over = if ends { [span.end, span.instants(zone).1] } else { [i64::MAX; 2] };
        over.into_iter().chain([content.passes(span.start), content.passes(span.end - 1)])
    });
    let good_until = changes.filter(|time| *time > now).fold(of_feed.next_new_year(), i64::min);
    let is_cut = events.len() > most;
    events.truncate(most);
    events.shrink_to_fit();
    Ok(Agenda { events, is_cut, good_until })
}

/// A yearly event's are those in the years of `days`.
fn spans(event: &Event<'_>, days: Days) -> Vec<Span> {
    if event.rule.is_none() {
        return vec![event.span];
    }
    let first: NaiveDate = instant(event.span.start).date_naive();
    (days.first.year().max(first.year())..=days.last.year()).map(|year| anniversary(first, year)).collect()
}

fn listed(event: &Event<'_>, span: Span, has_details: bool) -> Listed {
    let shortened = |text: &str| match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    };
    let detail = |text: Option<&str>| text.filter(|_| has_details).map(str::to_owned);
    let organiser = event.organizer.filter(|_| has_details);
    Listed {
        span,
        summary: event.summary.to_string(),
        location: detail(event.location.as_deref()),
        category: detail(event.category.as_deref()),
        description: event.description.as_deref().filter(|_| has_details).map(shortened),
        url: detail(event.url.as_deref()),
        organiser: organiser.map(|organiser| format!("{}, {}", organiser.name, organiser.email)),
        is_tentative: event.status == Some(Status::Tentative),
        is_cancelled: event.status == Some(Status::Cancelled),
    }
}
