//! Repeating an activity so that it keeps its time on the wall clock.

use chrono::{Datelike, Months, NaiveDate, NaiveTime, Offset, TimeDelta, TimeZone, Utc, Weekday};

use super::activity::Activity;
use super::choice::choice;
use super::moment::{DAY, Moment, offset_at};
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

    /// The place of `date` in the pattern: its day of the week, or of the month.
    pub fn place(self, date: NaiveDate) -> u32 {
        match self {
            Self::Daily | Self::Weekdays => 0,
            Self::Weekly => date.weekday().num_days_from_monday(),
            Self::Monthly => date.day(),
        }
    }

    pub fn is_at(self, place: u32, date: NaiveDate) -> bool {
        let last = if self == Self::Monthly { date.num_days_in_month().into() } else { place };
        self.allows(date) && self.place(date) == place.min(last)
    }

    /// Where the later `day` goes when another is moved `from` a day `to` a day. With `further`, one round beyond that.
    pub fn moved(self, day: NaiveDate, (from, to): (NaiveDate, NaiveDate), further: bool) -> NaiveDate {
        let further = i32::from(further);
        let days = |count: i32| day + TimeDelta::days(count.into());
        match self {
            Self::Daily => day + (to - from),
            Self::Weekdays => {
                // The first day of the era was a Monday.
                let weekdays = |date: NaiveDate| date.num_days_from_ce() - 1;
                let [own, from, to] = [day, from, to].map(|date| weekdays(date) / 7 * 5 + (weekdays(date) % 7).min(4));
                let wanted = own + to - from;
                days(wanted / 5 * 7 + wanted % 5 - weekdays(day))
            }
            // Whole weeks, since the one that is moved may have been off the pattern already.
            Self::Weekly => to + TimeDelta::weeks(((day - from).num_days() + 3).div_euclid(7) + i64::from(further)),
            Self::Monthly => {
                let [own, from] = [day, from].map(|date| date.year() * 12 + date.month().cast_signed());
                to + Months::new((own - from + further).max(0).cast_unsigned())
            }
        }
    }
}

/// An activity's times on the wall clock, in seconds from the midnight that begins its first day.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Hours {
    start: i64,
    end: Option<i64>,
    all_day: bool,
}

impl Hours {
    pub fn of(activity: &Activity, zone: Zone) -> Self {
        let Some(start) = activity.starts_at else { return Self::default() };
        let midnight = Moment::Date(start.day_in(zone)).seconds();
        let wall = |moment| match moment {
            Moment::Date(_) => moment.seconds() - midnight,
            Moment::Time(time) => time.with_timezone(&zone).naive_local().and_utc().timestamp() - midnight,
        };
        Self { start: wall(start), end: activity.ends_at.map(wall), all_day: start.is_date() }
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

    /// These hours with the change from `was` to `is`: one that moves only the start, or only the end, moves only that.
    pub fn changed_like(self, was: Self, is: Self) -> Self {
        let changed = match (self.end, was.end, is.end) {
            _ if self.all_day != is.all_day || was.all_day != is.all_day => is,
            _ if was.end == is.end => Self { start: self.start + is.start - was.start, ..self },
            _ if was.start != is.start => is,
            (Some(end), Some(was), Some(is)) => Self { end: Some(end + is - was), ..self },
            _ => Self { end: is.end.map(|end| self.start + end - is.start), ..self },
        };
        let is_sound = (0..DAY).contains(&changed.start) && changed.end.is_none_or(|end| end >= changed.start);
        if is_sound { changed } else { is }
    }
}
