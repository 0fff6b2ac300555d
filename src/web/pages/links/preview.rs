//! What a subscriber gets, read back from the very bytes that the link serves.

use chrono::{NaiveDate, NaiveDateTime};

use crate::domain::moment::{Moment, Span};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::import::unescape;
use crate::service::App;
use crate::service::links::{self, Link};

const SHOWN_BYTES: usize = 12 << 10;
const SHOWN_EVENTS: usize = 10;

pub struct Preview {
    pub total: u64,
    pub kilobytes: u64,
    pub events: Vec<Event>,
    /// The start of the file.
    pub text: String,
}

pub struct Event {
    pub when: String,
    pub summary: String,
    pub details: Vec<String>,
}

impl Preview {
    pub fn of(app: &App, link: &Link, zone: Zone) -> Result<Self> {
        let (summary, body) = links::content(app, link)?;
        let start = body.map(|body| body.read(0, SHOWN_BYTES)).transpose();
        let start = start.map_err(|error| Error::Unavailable(format!("Cannot read the feed: {error}. Try again.")))?;
        let text = String::from_utf8_lossy(&start.unwrap_or_default()).into_owned();
        let unfolded = text.replace("\r\n ", "");
        let events = unfolded
            .split("\r\nBEGIN:VEVENT")
            .skip(1)
            .filter_map(|lines| event(lines.split_once("\r\nEND:VEVENT")?.0, zone));
        Ok(Self {
            total: summary.events,
            kilobytes: summary.length.div_ceil(1_000),
            events: events.take(SHOWN_EVENTS).collect(),
            text,
        })
    }
}

fn event(lines: &str, zone: Zone) -> Option<Event> {
    let (lines, alarm) = lines.split_once("\r\nBEGIN:VALARM").unwrap_or((lines, ""));
    let value = |start: &str| lines.split("\r\n").find_map(|line| line.strip_prefix(start));
    let moment = |name: &str| {
        let time =
            value(&format!("{name}:")).and_then(|text| NaiveDateTime::parse_from_str(text, "%Y%m%dT%H%M%SZ").ok());
        let date = || NaiveDate::parse_from_str(value(&format!("{name};VALUE=DATE:"))?, "%Y%m%d").ok();
        time.map(|time| Moment::Time(time.and_utc())).or_else(|| date().map(Moment::Date))
    };
    let (start, end) = (moment("DTSTART")?, moment("DTEND")?);
    let details = [
        value("STATUS:")
            .filter(|status| *status != "CONFIRMED")
            .map(|status| format!("Status: {}", status.to_lowercase())),
        value("RRULE:").map(|_| "Every year".into()),
        value("LOCATION:").map(unescape),
        value("DESCRIPTION:").map(unescape),
        value("ORGANIZER").and_then(|rest| rest.rsplit_once("mailto:")).map(|(_, email)| format!("Organiser: {email}")),
        (!alarm.is_empty()).then(|| "With a reminder".into()),
    ];
    Some(Event {
        when: Span { start: start.seconds(), end: end.seconds(), all_day: start.is_date() }.in_words(zone),
        summary: value("SUMMARY:").map(unescape).unwrap_or_default(),
        details: details.into_iter().flatten().collect(),
    })
}
