//! Repeating an activity so that it keeps its time on the wall clock.

use chrono::{Datelike, Months, NaiveDate, NaiveTime, Offset, TimeDelta, TimeZone, Utc, Weekday};
use serde::{Deserialize, Serialize};

use super::activity::Activity;
use super::choice::choice;
use super::moment::{Moment, offset_at};
use super::zone::Zone;

/// Activities that one "Repeat" may create.
pub const MOST_IN_SERIES: usize = 2_000;

choice!(
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
Repeat {
    Daily = "daily", "Every day";
    Weekdays = "weekdays", "Every weekday";
    Weekly = "weekly", "Every week";
    Monthly = "monthly", "Every month";
});

impl Repeat {
    /// The days from `first` up to `until`. A month that lacks the day gets its last one.
    pub fn days(self, first: NaiveDate, until: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        let nth = move |count: u32| match self {
            Self::Daily | Self::Weekdays => first + TimeDelta::days(count.into()),
            Self::Weekly => first + TimeDelta::weeks(count.into()),
            Self::Monthly => first + Months::new(count),
        };
        (0..).map(nth).take_while(move |date| *date <= until).filter(move |date| self.allows(*date))
    }

    pub fn allows(self, date: NaiveDate) -> bool {
        self != Self::Weekdays || !matches!(date.weekday(), Weekday::Sat | Weekday::Sun)
    }

    /// Where the later `day` goes when another is moved `from` its day `to` a new one.
    pub fn moved(self, day: NaiveDate, (from, to): (NaiveDate, NaiveDate)) -> NaiveDate {
        match self {
            Self::Daily | Self::Weekly => day + (to - from),
            Self::Weekdays => {
                // The first day of the era was a Monday.
                let days = |date: NaiveDate| date.num_days_from_ce() - 1;
                let [own, from, to] = [day, from, to].map(|date| days(date) / 7 * 5 + (days(date) % 7).min(4));
                let wanted = own + to - from;
                day + TimeDelta::days((wanted / 5 * 7 + wanted % 5 - days(day)).into())
            }
            Self::Monthly => {
                let [own, from] = [day, from].map(|date| date.year() * 12 + date.month().cast_signed());
                to + Months::new((own - from).max(0).cast_unsigned())
            }
        }
    }
}

/// An activity's times on the wall clock, in seconds from the midnight that begins its first day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hours {
    start: i64,
    end: Option<i64>,
    all_day: bool,
}

impl Hours {
    /// `None` while it is unscheduled.
    pub fn of(activity: &Activity, zone: Zone) -> Option<Self> {
        let start = activity.starts_at?;
        let midnight = Moment::Date(start.day_in(zone)).seconds();
        let wall = |moment| match moment {
            Moment::Date(_) => moment.seconds() - midnight,
            Moment::Time(time) => time.with_timezone(&zone).naive_local().and_utc().timestamp() - midnight,
        };
        Some(Self { start: wall(start), end: activity.ends_at.map(wall), all_day: start.is_date() })
    }

    /// Its start and end on `day`. A start that the clocks skip moves on by the gap and keeps its length, as in RFC 5545.
    pub fn on(self, day: NaiveDate, zone: Zone) -> (Option<Moment>, Option<Moment>) {
        let wall = |seconds| day.and_time(NaiveTime::MIN) + TimeDelta::seconds(seconds);
        let instant = |seconds| {
            let offset = if self.all_day { Utc.fix() } else { offset_at(wall(seconds), zone) };
            (wall(seconds) - offset).and_utc().timestamp()
        };
        let (start, is_skipped) =
            (instant(self.start), zone.from_local_datetime(&wall(self.start)).earliest().is_none());
        let end = self.end.map(|end| if is_skipped { start + end - self.start } else { instant(end) }.max(start));
        let moment = |seconds| Moment::from_seconds(seconds, self.all_day);
        (Some(moment(start)), end.map(moment))
    }

    /// These hours with the change from `was` to `is`. One that sets only the start, or only the end, sets only that.
    pub fn changed_like(self, was: Self, is: Self) -> Self {
        let starting_at =
            |hours: Self, start| Self { start, end: hours.end.map(|end| end + start - hours.start), ..hours };
        match (was.start == is.start, was.end == is.end) {
            _ if self.all_day != is.all_day || was.all_day != is.all_day => is,
            (true, true) => self,
            (false, false) => is,
            // Where the starts differ, the new end means a new length.
            (true, false) => starting_at(is, self.start),
            (false, true) if self.end.is_none_or(|end| end > is.start) => Self { start: is.start, ..self },
            (false, true) => starting_at(self, is.start),
        }
    }
}
