//! Runs of calendar days, and how spans fall on them in a zone.

use chrono::{DateTime, Datelike, Months, NaiveDate, TimeDelta, TimeZone};

use super::choice::choice;
use super::moment::{DAY, Moment, Span, instant, start_of_day};
use super::zone::Zone;

choice!(WeekStart {
    Monday = "monday", "Monday";
    Tuesday = "tuesday", "Tuesday";
    Wednesday = "wednesday", "Wednesday";
    Thursday = "thursday", "Thursday";
    Friday = "friday", "Friday";
    Saturday = "saturday", "Saturday";
    Sunday = "sunday", "Sunday";
});

choice!(HourCycle {
    H24 = "24", "24-hour clock";
    H12 = "12", "12-hour clock";
});

impl HourCycle {
    /// "09:00" or "9:00 am", with the zone for a time that the clocks show twice that night: "01:30 BST".
    pub fn time(self, seconds: i64, zone: Zone) -> String {
        let time = local(seconds, zone);
        let is_unique = zone.from_local_datetime(&time.naive_local()).single().is_some();
        let shown = time.format(if self == Self::H12 { "%-I:%M\u{a0}%P" } else { "%H:%M" });
        if is_unique { shown.to_string() } else { format!("{shown} {}", time.format("%Z")) }
    }
}

impl WeekStart {
    pub fn week_of(self, date: NaiveDate) -> Days {
        let first =
            date - TimeDelta::days((i64::from(date.weekday().num_days_from_monday()) - self as i64).rem_euclid(7));
        Days { first, last: first + TimeDelta::days(6) }
    }
}

/// Both ends are included.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Days {
    pub first: NaiveDate,
    pub last: NaiveDate,
}

impl Days {
    pub fn one(date: NaiveDate) -> Self {
        Self { first: date, last: date }
    }

    /// Monday to Sunday.
    pub fn week_of(date: NaiveDate) -> Self {
        WeekStart::Monday.week_of(date)
    }

    pub fn month_of(date: NaiveDate) -> Self {
        let first = date - TimeDelta::days(date.day0().into());
        Self { first, last: first + Months::new(1) - TimeDelta::days(1) }
    }

    pub fn in_whole_weeks(self, start: WeekStart) -> Self {
        Self { first: start.week_of(self.first).first, last: start.week_of(self.last).last }
    }

    pub fn each(self) -> impl Iterator<Item = NaiveDate> {
        self.first.iter_days().take_while(move |date| *date <= self.last)
    }

    pub fn contains(self, date: NaiveDate) -> bool {
        (self.first..=self.last).contains(&date)
    }

    pub fn shared_with(self, other: Self) -> Option<Self> {
        let (first, last) = (self.first.max(other.first), self.last.min(other.last));
        (first <= last).then_some(Self { first, last })
    }

    /// From their first instant in `zone` to the first after them.
    pub fn instants(self, zone: Zone) -> (i64, i64) {
        (start_of_day(self.first, zone), start_of_day(self.last + TimeDelta::days(1), zone))
    }

    /// Seconds that enclose these days in every zone.
    pub fn anywhere(self) -> (i64, i64) {
        (Moment::Date(self.first).seconds() - DAY, Moment::Date(self.last).seconds() + 2 * DAY)
    }

    /// "Mon 15 Jun 2026", "15 Jun – 21 Jun 2026"
    pub fn in_words(self) -> String {
        if self.first == self.last {
            return self.first.format("%a %-d %b %Y").to_string();
        }
        let first = self.first.format(if self.first.year() == self.last.year() { "%-d %b" } else { "%-d %b %Y" });
        format!("{first} – {}", self.last.format("%-d %b %Y"))
    }
}

impl Span {
    pub fn has_ended(self, now: i64, zone: Zone) -> bool {
        self.instants(zone).1 <= now
    }

    /// All-day spans are on the same days in every zone.
    pub fn days(self, zone: Zone) -> Days {
        let zone = if self.all_day { Zone::UTC } else { zone };
        Days { first: local(self.start, zone).date_naive(), last: local(self.end - 1, zone).date_naive() }
    }

    /// Its start and end as instants, whole days taken in `zone`.
    pub fn instants(self, zone: Zone) -> (i64, i64) {
        let resolve = |seconds| if self.all_day { start_of_day(instant(seconds).date_naive(), zone) } else { seconds };
        (resolve(self.start), resolve(self.end))
    }

    /// "Mon 15 Jun 2026, 09:00–09:30"
    pub fn in_words(self, zone: Zone) -> String {
        self.in_words_by(zone, HourCycle::H24)
    }

    pub fn in_words_by(self, zone: Zone, cycle: HourCycle) -> String {
        let days = self.days(zone);
        if self.all_day {
            return days.in_words();
        }
        if days.first == days.last {
            return format!("{}, {}", days.in_words(), self.hours_on_by(days.first, zone, cycle));
        }
        let [start, end] = [self.start, self.end].map(|seconds| {
            format!("{}, {}", Days::one(local(seconds, zone).date_naive()).in_words(), cycle.time(seconds, zone))
        });
        format!("{start} – {end}")
    }

    /// The part of one of its days that it takes: "09:00–09:30", "From 22:00", "All day".
    pub fn hours_on(self, date: NaiveDate, zone: Zone) -> String {
        self.hours_on_by(date, zone, HourCycle::H24)
    }

    pub fn hours_on_by(self, date: NaiveDate, zone: Zone, cycle: HourCycle) -> String {
        let days = self.days(zone);
        match (!self.all_day && date == days.first, !self.all_day && date == days.last) {
            (true, true) => format!("{}–{}", cycle.time(self.start, zone), cycle.time(self.end, zone)),
            (true, false) => format!("From {}", cycle.time(self.start, zone)),
            (false, true) => format!("Until {}", cycle.time(self.end, zone)),
            (false, false) => "All day".into(),
        }
    }
}

/// How long something works that stops at `end`: its last day if that is a midnight, else with the time.
pub fn until(end: i64, zone: Zone) -> String {
    let [last_day, day] = [end - 1, end].map(|seconds| local(seconds, zone).date_naive());
    let time = if last_day == day { format!(", {}", clock(end, zone)) } else { String::new() };
    format!("{}{time}", last_day.format("%-d %b %Y"))
}

pub fn local(seconds: i64, zone: Zone) -> DateTime<Zone> {
    instant(seconds).with_timezone(&zone)
}

/// "09:00", or "01:30 BST" for a time that the clocks show twice that night.
pub fn clock(seconds: i64, zone: Zone) -> String {
    HourCycle::H24.time(seconds, zone)
}
