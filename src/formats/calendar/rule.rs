//! `RRULE`, worked out in wall-clock time, so that it follows any zone's changes.

use chrono::{NaiveDate, NaiveDateTime, TimeDelta, TimeZone};
use rrule::{Frequency, RRule, Tz, Unvalidated};

use super::components::Property;
use super::rule_parts::Parts;
use super::{EventError, EventResult, NARROW};
use crate::domain::limits;
use crate::domain::moment::DAY;
use crate::error::Error;
use crate::formats::{Fault, excerpt, grouped, too_many};

/// The periods that rrule searches before it gives up on a rule, such as one for 30 February.
const FRUITLESS_SEARCH: usize = 100_000;

/// The repetitions that a file may still have worked out.
pub struct Budget(usize);

impl Budget {
    pub fn new() -> Self {
        Self(limits::CALENDAR_STEPS)
    }

    fn spend(&mut self, steps: usize) -> EventResult<()> {
        let spent = || EventError::Stop(too_many("repetitions to work out", limits::CALENDAR_STEPS, NARROW));
        self.0 = self.0.checked_sub(steps).ok_or_else(spent)?;
        Ok(())
    }
}

pub struct Rule<'a> {
    property: &'a Property,
    /// Without its end. rrule would count from the first match, and knows only IANA zones for `UNTIL`.
    pattern: RRule<Unvalidated>,
    pub parts: Parts,
}

impl<'a> Rule<'a> {
    pub fn parse(property: &'a Property, start: NaiveDate, is_all_day: bool) -> Result<Self, Fault> {
        let parts = Parts::read(property, start, is_all_day)?;
        let pattern: RRule<Unvalidated> = parts.pattern().parse().map_err(|error| invalid(property, &error))?;
        // One search for the next match of such a rule can take seconds or hours, and no calendar app writes them.
        let picks_dates = parts.has_any(&["BYMONTH", "BYMONTHDAY", "BYYEARDAY", "BYSETPOS"]);
        let is_dense = times_in_a_period(&pattern) > 60;
        if (picks_dates && pattern.get_freq() > Frequency::Hourly)
            || (is_dense && (picks_dates || parts.has_any(&["BYDAY"])))
        {
            return Err(property.fault("A rule by minutes or seconds cannot also pick dates. Remove this event."));
        }
        Ok(Self { property, pattern, parts })
    }

    /// Those from `start` to `last`. If `start` `is_first`, it counts whether it matches or not.
    pub fn times(
        &self,
        start: NaiveDateTime,
        is_first: bool,
        last: NaiveDateTime,
        budget: &mut Budget,
    ) -> EventResult<Vec<NaiveDateTime>> {
        let pattern = &self.pattern;
        // rrule works out a whole period, such as a year, before it hands over its first time.
        let lists = [pattern.get_by_hour(), pattern.get_by_minute(), pattern.get_by_second()];
        let in_a_day: usize = lists.iter().map(|list| list.len().clamp(1, 60)).product();
        let at_once = (in_a_day - 1) * if pattern.get_freq() <= Frequency::Weekly { 366 } else { 1 };
        if at_once > limits::SERIES_STEPS {
            return Err(self.too_often());
        }
        budget.spend(at_once)?;
        let steps_in_a_period = 1 + (times_in_a_period(pattern) + pattern.get_by_set_pos().len()) / 10;
        // In UTC, which has no rules: the caller gives each wall-clock time its zone.
        let set =
            pattern.clone().build(Tz::UTC.from_utc_datetime(&start)).map_err(|error| invalid(self.property, &error))?;
        let mut found = set.limit().into_iter().map(|time| time.naive_utc());
        let mut times = Vec::from_iter(is_first.then_some(start));
        let (mut periods, mut searched) = (0, 0);
        let most = self.parts.count.unwrap_or(usize::MAX);
        while times.len() < most {
            match found.next() {
                None => {
                    budget.spend(FRUITLESS_SEARCH * steps_in_a_period)?;
                    break;
                }
                Some(time) => {
                    periods = self.periods(time - start);
                    searched = periods.max(times.len());
                    if time > last {
                        break;
                    }
                    if searched > limits::SERIES_STEPS {
                        return Err(self.too_often());
                    }
                    for time in self.parts.outcomes(time, pattern.get_week_start()).filter(|time| *time >= start) {
                        times.extend((times.last() != Some(&time) && times.len() < most).then_some(time));
                    }
                }
            }
        }
        budget.spend(searched.max(periods * steps_in_a_period))?;
        Ok(times)
    }

    /// The work of getting this far, whether or not the periods on the way had a match. A year is some four steps.
    fn periods(&self, elapsed: TimeDelta) -> usize {
        let seconds = match self.pattern.get_freq() {
            Frequency::Secondly => 1,
            Frequency::Minutely => 60,
            Frequency::Hourly => 3_600,
            Frequency::Daily => DAY,
            Frequency::Weekly => 7 * DAY,
            Frequency::Monthly => 30 * DAY,
            Frequency::Yearly => 90 * DAY,
        };
        (elapsed.num_seconds() / seconds / i64::from(self.pattern.get_interval().max(1))).unsigned_abs() as usize
    }

    fn too_often(&self) -> EventError {
        EventError::Stop(Error::TooLarge(format!(
            "The rule \"{}\" in line {} repeats more than {} times. Give it an end, or remove its event.",
            excerpt(&self.property.value),
            self.property.place,
            grouped(limits::SERIES_STEPS)
        )))
    }
}

/// Those that rrule lists anew for each hour or minute that it passes, also on days that the rule leaves out.
fn times_in_a_period(pattern: &RRule<Unvalidated>) -> usize {
    let [minutes, seconds] = [pattern.get_by_minute(), pattern.get_by_second()].map(|list| list.len().clamp(1, 60));
    match pattern.get_freq() {
        Frequency::Hourly => minutes * seconds,
        Frequency::Minutely => seconds,
        _ => 1,
    }
}

fn invalid(property: &Property, cause: &rrule::RRuleError) -> Fault {
    let cause = cause.to_string();
    let cause = excerpt(cause.split_once("error: ").map_or(&*cause, |(_, cause)| cause));
    property
        .fault(format!("This is not a valid rule ({}). Correct it, or remove its event.", cause.trim_end_matches('.')))
}
