//! What a link gives and until when, in words.

use chrono::Datelike;

use super::days::{clock, local};
use super::feed::{FeedKind, FeedName};
use super::link_options::{Content, Expiry, LinkOptions};
use super::record::View;
use super::visibility::{BUSY_ONLY, EVERYTHING, TITLES_ONLY};
use super::zone::Zone;

/// "Busy only, until 31 December". An option that changes nothing in this feed is not mentioned.
pub fn describe(feed: FeedName, options: LinkOptions, now: i64, zone: Zone) -> String {
    parts(feed, options, now, zone).join(", ")
}

/// Without what a link gives that has no options. Renters' details are never taken for granted.
pub fn unusual(feed: FeedName, options: LinkOptions, now: i64, zone: Zone) -> String {
    let mut usual = parts(feed, LinkOptions::default(), now, zone);
    usual.drain(..usize::from(feed.kinds() == [FeedKind::Bookings]));
    let words =
        Vec::from_iter(parts(feed, options, now, zone).into_iter().filter(|part| !usual.contains(part))).join(", ");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn parts(feed: FeedName, options: LinkOptions, now: i64, zone: Zone) -> Vec<String> {
    let content = options.content;
    let is_all_free = matches!(feed, FeedName::Team(_)) || feed.kinds() == [FeedKind::Birthdays];
    let mut parts = if feed.source().is_some() {
        vec!["Busy nights, without the site's own".to_owned()]
    } else if content.busy_only && is_all_free {
        vec!["Nothing, as none of these events counts as busy".to_owned()]
    } else {
        contents(feed.kinds().first().copied(), content)
    };
    parts.push(lifetime(options, now, zone));
    parts
}

/// A custom feed has no one `kind`.
fn contents(kind: Option<FeedKind>, content: Content) -> Vec<String> {
    let (step, rest) = match (content.view(), kind) {
        (View::Busy, _) => (BUSY_ONLY, ""),
        (View::Full, None) => (EVERYTHING, " that this custom feed selects"),
        (View::Brief, None) => (TITLES_ONLY, " of what this custom feed selects"),
        (_, Some(FeedKind::Birthdays)) => ("Names and dates of birth", ""),
        (View::Full, Some(FeedKind::Activities)) => (EVERYTHING, ", with descriptions and organisers"),
        (View::Brief, Some(FeedKind::Activities)) => (TITLES_ONLY, ", with places but no descriptions or organisers"),
        (View::Full, Some(FeedKind::Bookings)) => (EVERYTHING, ", with renters' contact details"),
        (View::Brief, Some(FeedKind::Bookings)) => (TITLES_ONLY, ", or renters' names, without contact details"),
        (View::Full, Some(FeedKind::Availability)) => (EVERYTHING, " that others may see of absences"),
        (View::Brief, Some(FeedKind::Availability)) => (TITLES_ONLY, " of what others may see of absences"),
    };
    let drops_cancelled =
        content.hide_cancelled && !content.busy_only && kind.is_none_or(|kind| kind == FeedKind::Activities);
    let parts = [
        Some(format!("{step}{rest}")),
        drops_cancelled.then(|| "nothing cancelled".to_owned()),
        (content.hide_tentative && kind == Some(FeedKind::Bookings)).then(|| "firm bookings only".to_owned()),
        (content.hide_tentative && kind.is_none_or(|kind| kind == FeedKind::Activities))
            .then(|| "nothing tentative".to_owned()),
        content.past_days.filter(|_| kind != Some(FeedKind::Birthdays)).map(|days| match days {
            0 => "nothing that is over".to_owned(),
            _ => format!("reaching back {}", amount(days.into(), "day")),
        }),
        content.alarm_minutes.map(|minutes| match minutes {
            0 => "with a reminder at the start".to_owned(),
            _ => format!("with a reminder {} before", amount(minutes, "minute")),
        }),
    ];
    parts.into_iter().flatten().collect()
}

fn lifetime(options: LinkOptions, now: i64, zone: Zone) -> String {
    let Some(expires) = options.expires else { return "for good".into() };
    let Expiry { day, is_end_of_day, is_beyond_dates } = Expiry::of(expires, zone);
    if is_beyond_dates {
        return format!("until after {}", day.year());
    }
    let day = day.format(if day.year() == local(now, zone).year() { "%-d %B" } else { "%-d %B %Y" });
    let time = if is_end_of_day { String::new() } else { format!(" at {}", clock(expires, zone)) };
    format!("{} {day}{time}", if options.has_expired(now) { "expired on" } else { "until" })
}

fn amount(number: u32, unit: &str) -> String {
    format!("{number} {unit}{}", if number == 1 { "" } else { "s" })
}
