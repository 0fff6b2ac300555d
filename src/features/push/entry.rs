//! An event as both providers are given it.

use std::borrow::Cow;

use crate::domain::field::is_blank;
use crate::domain::moment::{DAY, Span};
use crate::domain::zone::Zone;
use crate::ical::{Event, Status};
use crate::signing::token;

const MEAN_YEAR: i64 = 31_556_952;

/// How an absence shows in a main calendar.
#[derive(Clone, Copy, PartialEq)]
pub enum Away {
    OutOfOffice,
    AtHome,
}

pub struct Entry {
    pub uid: String,
    pub span: Span,
    pub title: String,
    pub location: String,
    pub description: String,
    pub category: String,
    pub is_tentative: bool,
    pub is_free: bool,
    /// An `RRULE`. Every one that feeds have is yearly.
    pub rule: Option<&'static str>,
    /// Of all the above.
    pub fingerprint: String,
    /// It never changes for one `uid`, as Google cannot change an event's type.
    pub away: Option<Away>,
}

impl Entry {
    /// `None` if it is cancelled: to Google that means deleted, and Outlook cannot be told.
    pub fn of(uid: String, event: Event<'_>) -> Option<Self> {
        if event.status == Some(Status::Cancelled) {
            return None;
        }
        // Neither provider has a field for it that its apps all show. It comes first, as a long text loses its end.
        let description = match (event.url, event.description) {
            (Some(url), Some(text)) if !text.contains(&*url) => Some(format!("{url}\n\n{text}").into()),
            (url, text) => text.or(url),
        };
        let texts = [Some(event.summary), event.location, description, event.category]
            .map(|text| text.filter(|text| !is_blank(text)).map(Cow::into_owned).unwrap_or_default());
        let (span, rule) = (event.span, event.rule);
        let (is_tentative, is_free) = (event.status == Some(Status::Tentative), event.transparent);
        let all = (span.start, span.end, span.all_day, &texts, is_tentative, is_free, rule);
        let fingerprint = fingerprint(&serde_json::json!(all).to_string());
        let [title, location, description, category] = texts;
        Some(Self {
            uid,
            span,
            title,
            location,
            description,
            category,
            is_tentative,
            is_free,
            rule,
            fingerprint,
            away: None,
        })
    }

    /// Takes nothing from a published absence but its time, and whether the person is free. It is never all-day:
    /// Google allows no such out-of-office event, and only instants mean the same day to colleagues in other zones.
    pub fn away(uid: &str, absence: &Event<'_>, zone: Zone) -> Option<Self> {
        let (away, title, ending) = match absence.transparent {
            true => (Away::AtHome, "Working from home", "home"),
            false => (Away::OutOfOffice, "Out of office", "away"),
        };
        let (start, end) = absence.span.instants(zone);
        let event =
            Event { transparent: absence.transparent, ..Event::new(Span { start, end, all_day: false }, title) };
        Some(Self { away: Some(away), ..Self::of(format!("{uid}-{ending}"), event)? })
    }

    pub fn text_bytes(&self) -> usize {
        self.title.len() + self.location.len() + self.description.len()
    }

    /// Seconds between `now` and its nearest moment.
    pub fn distance(&self, now: i64) -> i64 {
        match self.rule {
            Some(_) => (self.span.end + DAY - now).rem_euclid(MEAN_YEAR),
            None => (self.span.start - now).max(now - self.span.end).max(0),
        }
    }
}

pub fn fingerprint(text: &str) -> String {
    hex::encode(&token::digest(text)[..12])
}

/// At most `most` UTF-16 units, as both providers count.
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    if text.encode_utf16().nth(most).is_none() {
        return text.into();
    }
    let mut length = 0;
    let kept = text.chars().take_while(|letter| {
        length += letter.len_utf16();
        length < most
    });
    kept.chain(['…']).collect()
}
