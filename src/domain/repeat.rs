//! Repeating an activity so that it keeps its time on the wall clock.

use chrono::{Datelike, Months, NaiveDate, TimeDelta, Weekday};

use super::choice::choice;
use super::moment::{Moment, offset_at};
use super::zone::Zone;

/// Activities that one "Repeat" may create.
pub const MOST_IN_SERIES: usize = 2_000;

choice!(Repeat {
    Daily = "daily", "Every day";
    Weekdays = "weekdays", "Every weekday";
    Weekly = "weekly", "Every week";
    Monthly = "monthly", "Every month";
});

impl Repeat {
    /// The days after `first`, up to `until`. A month that lacks the day gets its last one.
    pub fn days(self, first: NaiveDate, until: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        let nth = move |count: u32| match self {
            Self::Daily | Self::Weekdays => first + TimeDelta::days(count.into()),
            Self::Weekly => first + TimeDelta::weeks(count.into()),
            Self::Monthly => first + Months::new(count),
        };
        let is_kept =
            move |date: &NaiveDate| self != Self::Weekdays || !matches!(date.weekday(), Weekday::Sat | Weekday::Sun);
        (1..).map(nth).take_while(move |date| *date <= until).filter(is_kept)
    }
}

impl Moment {
    /// The same wall-clock time some whole days away. One that the clocks skip moves on by the gap, as in RFC 5545.
    pub fn days_later(self, days: TimeDelta, zone: Zone) -> Self {
        match self {
            Self::Date(date) => Self::Date(date + days),
            Self::Time(time) => {
                let wall = time.with_timezone(&zone).naive_local() + days;
                Self::Time((wall - offset_at(wall, zone)).and_utc())
            }
        }
    }
}
