//! The options that a link may carry under its signature.

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, Utc};

use super::days::local;
use super::feed::FeedName;
use super::limits;
use super::moment::{DAY, Moment, instant, start_of_day};
use super::record::View;
use super::zone::Zone;

const MOST_PAST_DAYS: u16 = 365;
const MOST_ALARM_MINUTES: u32 = 4 * 7 * 24 * 60;

/// The options that shape a feed's bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, PartialOrd, Ord)]
pub struct Content {
    pub busy_only: bool,
    pub hide_details: bool,
    pub hide_cancelled: bool,
    pub hide_tentative: bool,
    pub past_days: Option<u16>,
    pub alarm_minutes: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, PartialOrd, Ord)]
pub struct LinkOptions {
    pub content: Content,
    pub expires: Option<i64>,
}

/// A feed with the options that shape it: what is built and cached.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FeedKey {
    pub feed: FeedName,
    pub content: Content,
}

impl LinkOptions {
    pub const NAMES: [&str; 7] = ["alarm", "cancelled", "details", "expires", "past", "privacy", "tentative"];

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let word = |word: &str| (value == word).then_some(true).ok_or_else(|| format!("Write {name}={word}."));
        let number = |most: i64, unit: &str| {
            let number = value.parse::<i64>().ok().filter(|number| (0..=most).contains(number));
            number.ok_or_else(|| format!("Give a number of {unit} from 0 to {most}."))
        };
        let content = &mut self.content;
        match name {
            "privacy" => content.busy_only = word("busy")?,
            "details" => content.hide_details = word("hide")?,
            "cancelled" => content.hide_cancelled = word("hide")?,
            "tentative" => content.hide_tentative = word("hide")?,
            "past" => content.past_days = number(MOST_PAST_DAYS.into(), "days")?.try_into().ok(),
            "alarm" => content.alarm_minutes = number(MOST_ALARM_MINUTES.into(), "minutes")?.try_into().ok(),
            "expires" => self.expires = Some(number(i64::MAX, "a Unix time in seconds")?),
            _ => return Err(format!("There is no such option. Use one of: {}.", Self::NAMES.join(", "))),
        }
        Ok(())
    }

    /// The options that are set, sorted by name.
    pub fn pairs(&self) -> Vec<(&'static str, String)> {
        let content = self.content;
        let word = |on: bool, word: &str| on.then(|| word.to_owned());
        let values = [
            content.alarm_minutes.map(|minutes| minutes.to_string()),
            word(content.hide_cancelled, "hide"),
            word(content.hide_details, "hide"),
            self.expires.map(|time| time.to_string()),
            content.past_days.map(|days| days.to_string()),
            word(content.busy_only, "busy"),
            word(content.hide_tentative, "hide"),
        ];
        Self::NAMES.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?))).collect()
    }

    /// `alarm=10&privacy=busy`
    pub fn to_query(self) -> String {
        self.pairs().iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join("&")
    }

    pub fn from_query(query: &str) -> Option<Self> {
        let mut options = Self::default();
        let mut pairs = query.split('&').filter_map(|pair| pair.split_once('='));
        pairs.all(|(name, value)| options.set(name, value).is_ok()).then_some(options)
    }

    pub fn has_expired(&self, now: i64) -> bool {
        self.expires.is_some_and(|expires| now > expires)
    }
}

/// An expiry as people give and read it.
#[derive(Clone, Copy)]
pub struct Expiry {
    /// The last day on which the link works.
    pub day: NaiveDate,
    pub is_end_of_day: bool,
    /// Whether it is later still than `day`, the last that can be typed.
    pub is_beyond_dates: bool,
}

impl Expiry {
    pub fn of(expires: i64, zone: Zone) -> Self {
        let last_day = NaiveDate::from_ymd_opt(*limits::YEARS.end(), 12, 31).unwrap_or_default();
        let within = expires.min(Self::end_of(last_day, zone));
        let day = local(within, zone).date_naive();
        Self { day, is_end_of_day: within == Self::end_of(day, zone), is_beyond_dates: within < expires }
    }

    /// The `expires` of a link that works all through `day`.
    pub fn end_of(day: NaiveDate, zone: Zone) -> i64 {
        start_of_day(day + TimeDelta::days(1), zone) - 1
    }
}

impl Content {
    pub fn view(self) -> View {
        match (self.busy_only, self.hide_details) {
            (true, _) => View::Busy,
            (false, true) => View::Brief,
            (false, false) => View::Full,
        }
    }

    /// How far back the feed reaches at `now`.
    pub fn cut_off(self, now: i64) -> i64 {
        match self.past_days {
            Some(days) => now - i64::from(days) * DAY,
            None => in_other_year(instant(now), -1),
        }
    }

    /// The first second at which the cut-off is later than `time`.
    pub fn passes(self, time: i64) -> i64 {
        if let Some(days) = self.past_days {
            return time + i64::from(days) * DAY + 1;
        }
        let first_kept = time + 1;
        let anniversary = in_other_year(instant(first_kept), 1);
        // A leap day already has the cut-off of the midnight that follows it.
        if self.cut_off(anniversary - DAY) >= first_kept { anniversary - DAY } else { anniversary }
    }
}

/// The same moment in another year. All of 29 February becomes the start of 1 March.
fn in_other_year(time: DateTime<Utc>, years: i32) -> i64 {
    let year = time.year() + years;
    let march = || NaiveDate::from_ymd_opt(year, 3, 1).map_or(0, |date| Moment::Date(date).seconds());
    time.with_year(year).map_or_else(march, |time| time.timestamp())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> i64 {
        DateTime::parse_from_rfc3339(text).unwrap().timestamp()
    }

    #[test]
    fn all_through_a_leap_day_the_cut_off_is_the_first_of_march() {
        let cut_off = |now| Content::default().cut_off(at(now));
        assert_eq!(cut_off("2028-02-28T23:59:59Z"), at("2027-02-28T23:59:59Z"));
        assert_eq!(cut_off("2028-02-29T00:00:00Z"), at("2027-03-01T00:00:00Z"));
        assert_eq!(cut_off("2028-02-29T23:59:59Z"), at("2027-03-01T00:00:00Z"));
        assert_eq!(cut_off("2028-03-01T00:00:01Z"), at("2027-03-01T00:00:01Z"));
    }

    #[test]
    fn an_event_ages_out_in_the_very_second_that_the_cut_off_passes_it() {
        for past_days in [None, Some(0), Some(30)] {
            let content = Content { past_days, ..Content::default() };
            for start in ["2027-02-26T00:00:00Z", "2028-02-26T00:00:00Z"] {
                for time in (0..6 * 24).flat_map(|hour| [-1, 0, 1].map(|off| at(start) + hour * 3600 + off)) {
                    let moment = content.passes(time);
                    assert!(content.cut_off(moment) > time && content.cut_off(moment - 1) <= time, "{time}");
                }
            }
        }
    }
}
