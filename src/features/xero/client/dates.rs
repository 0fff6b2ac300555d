//! Xero's dates. They are days of the calendar, so no zone of ours comes into reading them.

use chrono::{DateTime, Datelike, NaiveDate};
use serde_json::Value;

use crate::domain::limits;

/// Reads `/Date(1573516800000+0000)/`, `2020-02-17T00:00:00` and `2020-02-17`.
pub fn day(value: &Value) -> Option<NaiveDate> {
    let text = value.as_str()?.trim();
    let day = match text.strip_prefix("/Date(") {
        Some(rest) => dot_net_day(rest.strip_suffix(")/")?)?,
        None => NaiveDate::parse_from_str(text.split('T').next()?, "%Y-%m-%d").ok()?,
    };
    limits::YEARS.contains(&day.year()).then_some(day)
}

/// Milliseconds since 1970 in UTC, then the offset of the zone in which the day was meant.
fn dot_net_day(text: &str) -> Option<NaiveDate> {
    let (milliseconds, offset) = text.split_at(text.rfind(['+', '-']).filter(|at| *at > 0).unwrap_or(text.len()));
    let offset: i64 = match offset.len() {
        0 => 0,
        5 => offset.parse().ok()?,
        _ => return None,
    };
    let shift = (offset / 100 * 60 + offset % 100) * 60_000;
    Some(DateTime::from_timestamp_millis(milliseconds.parse::<i64>().ok()?.checked_add(shift)?)?.date_naive())
}

/// The first and the last day of some leave.
pub fn days(start: &Value, end: &Value) -> Result<(NaiveDate, NaiveDate), &'static str> {
    let first = day(start).ok_or("its start date is missing or out of range")?;
    let last = day(end).ok_or("its end date is missing or out of range")?;
    if last < first { Err("it ends before it starts") } else { Ok((first, last)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_day_is_read() {
        for (text, expected) in [
            ("/Date(1573516800000+0000)/", "2019-11-12"),
            ("/Date(1573516800000)/", "2019-11-12"),
            ("/Date(1573603199000+0000)/", "2019-11-12"),
            ("/Date(1573477200000+1100)/", "2019-11-12"),
            ("/Date(1573479000000+1030)/", "2019-11-12"),
            ("/Date(1573603200000-0800)/", "2019-11-12"),
            ("/Date(-86400000+0000)/", "1969-12-31"),
            ("/Date(-86400000)/", "1969-12-31"),
            ("2020-02-17", "2020-02-17"),
            ("2020-02-17T00:00:00", "2020-02-17"),
            ("2020-02-17T00:00:00Z", "2020-02-17"),
            ("2020-02-17T00:00:00+13:00", "2020-02-17"),
        ] {
            assert_eq!(day(&text.into()).map(|day| day.to_string()).as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn what_is_no_day_is_refused() {
        let odd = ["", "/Date()/", "/Date(1+é00)/", "/Date(1+1)/", "/Date(9223372036854775807+1000)/", "2021-02-29"];
        for text in odd.into_iter().chain(["0001-01-01T00:00:00", "/Date(-62135596800000+0000)/", "17/02/2020"]) {
            assert_eq!(day(&text.into()), None, "{text}");
        }
    }
}
