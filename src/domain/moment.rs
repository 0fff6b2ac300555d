//! Starts and ends: whole days, or instants to the second.

use std::fmt;

use chrono::{
    DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Offset, SecondsFormat, TimeDelta, TimeZone,
    Utc,
};

use super::limits;
use super::wall_clock::WallClock;
use super::zone::Zone;
use crate::error::FieldError;

pub const DAY: i64 = 86_400;
/// How long a timed record lasts when it has no length of its own.
pub const DEFAULT_LENGTH: i64 = 30 * 60;
const SPELLING: &str = "Write a date (2026-06-15) or a time (2026-06-15T09:00:00Z) that exists.";

#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Moment {
    Date(NaiveDate),
    /// With its clock, if it was given as a local time.
    Time(#[serde(with = "chrono::serde::ts_seconds")] DateTime<Utc>, Option<WallClock>),
}

/// A start and an end.
pub type Times = (Option<Moment>, Option<Moment>);

impl Default for Moment {
    fn default() -> Self {
        Self::Time(DateTime::UNIX_EPOCH, None)
    }
}

impl Moment {
    /// Reads a plain date or an RFC 3339 time. One without an offset is read in `zone`.
    pub fn parse(text: &str, zone: Zone) -> Result<Self, String> {
        let text = text.trim();
        if let Ok(time) = DateTime::parse_from_rfc3339(text) {
            check_year(time.year())?;
            return Self::from_seconds(time.timestamp(), false).checked();
        }
        if let Ok(date) = NaiveDate::parse_from_str(text, "%Y-%m-%d") {
            check_year(date.year())?;
            return Ok(Self::Date(date));
        }
        let text = text.replacen([' ', 't'], "T", 1);
        let local = ["%Y-%m-%dT%H:%M:%S%.f", "%Y-%m-%dT%H:%M"]
            .iter()
            .find_map(|format| NaiveDateTime::parse_from_str(&text, format).ok())
            .ok_or(SPELLING)?;
        Self::local(local, zone)
    }

    /// A wall-clock time in `zone`: refused if the clocks skip it, the first if they repeat it.
    pub fn local(local: NaiveDateTime, zone: Zone) -> Result<Self, String> {
        check_year(local.year())?;
        let time = Self::on_clock(local, zone);
        if time.is_skipped() {
            let shown = local.format("%Y-%m-%d %H:%M");
            return Err(format!("The clocks skip {shown} in {zone}. Choose a time that exists."));
        }
        time.checked()
    }

    /// Refused outside the years that records may have.
    pub fn checked(self) -> Result<Self, String> {
        check_year(instant(self.seconds()).year()).map(|()| self)
    }

    /// Seconds since 1970. A date counts whole days, so it never meets a time zone.
    pub fn seconds(self) -> i64 {
        match self {
            Self::Date(date) => date.and_time(NaiveTime::MIN).and_utc().timestamp(),
            Self::Time(time, _) => time.timestamp(),
        }
    }

    pub fn from_seconds(seconds: i64, all_day: bool) -> Self {
        let time = instant(seconds);
        if all_day { Self::Date(time.date_naive()) } else { Self::Time(time, None) }
    }

    pub fn is_date(self) -> bool {
        matches!(self, Self::Date(_))
    }

    /// Where a period that begins with it begins. A date is a day in `zone`.
    pub fn first_instant(self, zone: Zone) -> i64 {
        if let Self::Date(date) = self { start_of_day(date, zone) } else { self.seconds() }
    }

    /// Where a period that ends with it ends: at a time, or after a date.
    pub fn instant_after(self, zone: Zone) -> i64 {
        if let Self::Date(date) = self { start_of_day(date + TimeDelta::days(1), zone) } else { self.seconds() }
    }

    pub fn day_in(self, zone: Zone) -> NaiveDate {
        match self {
            Self::Date(date) => date,
            Self::Time(time, _) => time.with_timezone(&zone).date_naive(),
        }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Date(date) => date.fmt(out),
            Self::Time(time, _) => out.write_str(&time.to_rfc3339_opts(SecondsFormat::Secs, true)),
        }
    }
}

pub fn parse_day(text: &str) -> Result<NaiveDate, String> {
    let day: NaiveDate = text.trim().parse().map_err(|_| "Write a date that exists, such as 2026-06-15.")?;
    check_year(day.year()).map(|()| day)
}

pub fn instant(seconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(seconds, 0).unwrap_or_default()
}

pub fn rfc3339(seconds: i64) -> String {
    Moment::from_seconds(seconds, false).to_string()
}

/// The first instant of a day in `zone`, also where the clocks skip midnight.
pub fn start_of_day(date: NaiveDate, zone: Zone) -> i64 {
    let midnight = date.and_time(NaiveTime::MIN);
    (0..=48)
        .find_map(|half_hours| {
            let local = midnight.checked_add_signed(TimeDelta::minutes(30 * half_hours))?;
            zone.from_local_datetime(&local).earliest()
        })
        .map_or(midnight.and_utc().timestamp(), |time| time.timestamp())
}

/// A wall-clock time that the clocks skip or repeat has the offset from before the change, as RFC 5545 says.
pub fn offset_at(wall: NaiveDateTime, zone: Zone) -> FixedOffset {
    let found = zone.offset_from_local_datetime(&wall).earliest();
    found.unwrap_or_else(|| zone.offset_from_utc_datetime(&(wall - TimeDelta::days(1)))).fix()
}

pub fn check_year(year: i32) -> Result<(), String> {
    if limits::YEARS.contains(&year) {
        return Ok(());
    }
    let (first, last) = limits::YEARS.into_inner();
    Err(format!("The year {year} is out of range. Use a year from {first} to {last}."))
}

/// The day itself, or the first or last that [`check_year`] lets through.
pub fn nearest_allowed(day: NaiveDate) -> NaiveDate {
    let (first, last) = limits::YEARS.into_inner();
    let ends = NaiveDate::from_ymd_opt(first, 1, 1).zip(NaiveDate::from_ymd_opt(last, 12, 31));
    ends.map_or(day, |(first, last)| day.clamp(first, last))
}

/// The rule that ties a record's end to its start.
pub fn check_period(start: Option<Moment>, end: Option<Moment>) -> Option<FieldError> {
    let (start, end) = start.zip(end)?;
    let message = if start.is_date() != end.is_date() {
        "A date cannot be paired with a time. Give two dates, or two times."
    } else if end.seconds() < start.seconds() {
        "The end is before the start. Move it to the start or later."
    } else {
        return None;
    };
    Some(FieldError::new("ends_at", message))
}

/// The time that a record takes up, in [`Moment::seconds`]. The end is exclusive and after the start.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Span {
    pub start: i64,
    pub end: i64,
    pub all_day: bool,
}

impl Span {
    pub fn new(starts_at: Moment, ends_at: Option<Moment>) -> Self {
        let start = starts_at.seconds();
        let last = ends_at.map_or(start, Moment::seconds);
        let all_day = starts_at.is_date();
        let end = match (all_day, last > start) {
            (true, _) => last + DAY,
            (false, true) => last,
            (false, false) => start + DEFAULT_LENGTH,
        };
        Self { start, end, all_day }
    }
}
