//! Two dates or two times in one cell.

use super::{Written, words};

const HALF_DAY: i64 = 12 * 3_600;
const LINKS: [&str; 9] = ["--", "-", " to ", " until ", " till ", " through ", " bis ", " au ", " a "];

/// One date or time, or the first and the last of a range. In a column of times, more is a time.
pub fn parse(text: &str, is_time: bool) -> Option<(Written, Option<Written>)> {
    let single = if is_time { Written::parse_time(text) } else { Written::parse(text) };
    // Among times, "9-11" is no day without its year, and "9:00 -11:00" has no offset.
    let is_doubtful = |single: Written| match single.day {
        Some(day) => is_time && day.year().is_none(),
        None => single.zone.is_some() && text.contains(" -") && text.matches(':').count() == 2,
    };
    let range =
        (single.is_none_or(is_doubtful) && text.len() < 100).then(|| range(&words::plain(text), is_time)).flatten();
    range.map(|(first, last)| (first, Some(last))).or(single.map(|single| (single, None)))
}

fn range(text: &str, is_time: bool) -> Option<(Written, Written)> {
    let text = ["from ", "von ", "vom ", "du ", "de "].iter().find_map(|lead| text.strip_prefix(lead)).unwrap_or(text);
    let mut splits = LINKS.iter().flat_map(|link| text.match_indices(link));
    splits.find_map(|(at, link)| {
        let (left, right) = (&text[..at], &text[at + link.len()..]);
        times(left, right, is_time).or_else(|| days(left.trim(), right.trim()))
    })
}

/// "10:00-11:30", "2-4pm" and "15 June 2026 14:00 to 15:00".
fn times(left: &str, right: &str, is_time: bool) -> Option<(Written, Written)> {
    let last = if is_time { Written::parse_time(right.trim()) } else { Written::parse(right) }?;
    let mut first = Written::parse_time(left.trim())?;
    let (from, to) = first.time.zip(last.time).filter(|_| last.day.is_none())?;
    // "2026-06-15 9:00-10:00" could as well be one time and its offset.
    let could_be_offset =
        to <= HALF_DAY && !last.is_twelve_hour && right.starts_with(|digit: char| digit.is_ascii_digit());
    if first.day.is_some() && could_be_offset && !first.is_twelve_hour {
        return None;
    }
    if last.is_twelve_hour && !first.is_twelve_hour && from + HALF_DAY <= to {
        first.time = Some(from + HALF_DAY);
    }
    first.zone = first.zone.or(last.zone);
    Some((first, last))
}

/// Each side may leave out what the other gives, but one of them must have the year.
fn days(left: &str, right: &str) -> Option<(Written, Written)> {
    let dated = |text: &str| Written::parse(text).filter(|written| written.day.is_some());
    let rest = after_day(right);
    let (mut first, mut last) = match (dated(left), dated(right)) {
        // "10-12 May 2027" and "10.-12.05.2027"
        (None, Some(last)) if after_day(left).is_some_and(|rest| matches!(rest, "" | ".")) && last.time.is_none() => {
            let rest = rest.filter(|rest| !rest.starts_with('-'))?;
            let first = dated(&format!("{}{rest}", left.trim_end_matches('.')))?;
            let day_first = |written: Written| Written { day: written.day.map(|day| day.day_first()), ..written };
            (day_first(first), day_first(last))
        }
        // "May 18-20, 2027"
        (Some(first), None) if first.time.is_none() && rest.is_some() => {
            let month =
                left.split(|letter: char| !letter.is_ascii_alphabetic()).find(|word| words::month(word).is_some())?;
            (first, dated(&format!("{month} {right}"))?)
        }
        (first, last) => first.zip(last)?,
    };
    last.day = last.day.filter(|day| day.year().is_some());
    first.day = Some(first.day?.leading_to(last.day?));
    Some((first, last))
}

/// What follows a leading "12" or "12th".
fn after_day(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(|digit: char| digit.is_ascii_digit());
    let plain = ["st", "nd", "rd", "th", "er"].iter().find_map(|ending| rest.strip_prefix(ending)).unwrap_or(rest);
    matches!(text.len() - rest.len(), 1..=2).then_some(plain)
}
