//! The parts of an `RRULE` as apps mean them, where rrule would refuse them or read them otherwise.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta, Weekday};

use super::components::Property;
use super::time::Literal;
use crate::formats::{Fault, excerpt};

const IGNORED: &str = "Rules of which a part that does not belong there was ignored";
const FOLLOWED: &str = "Rules that were followed although their frequency forbids a part";
const MOVED: &str = "Rules whose days were moved where a month is too short for them";
const ONCE_A_YEAR: &str = "Yearly rules without a month, read as the month in which they start";

#[derive(Default)]
pub struct Parts {
    /// Those that rrule works out.
    plain: BTreeMap<String, String>,
    pub count: Option<usize>,
    pub until: Option<Literal>,
    /// Only these weeks of the year and days of the month, unless there are none.
    weeks: Vec<i64>,
    days: Vec<i64>,
    /// Where one of `days` goes in a month that lacks it (RFC 7529).
    skip: Option<Skip>,
    /// Labels, for each way in which the rule was not read to the letter of RFC 5545.
    pub notices: Vec<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Skip {
    Backward,
    Forward,
}

impl Parts {
    pub fn read(property: &Property, start: NaiveDate, is_all_day: bool) -> Result<Self, Fault> {
        let text = property.value.to_ascii_uppercase().replace([' ', '\t', '\\'], "");
        let (mut parts, mut skip) = (Self::default(), None);
        let unreadable =
            |part: &str| property.fault(format!("{} cannot be read. Correct or remove it.", excerpt(part)));
        for part in text.trim_start_matches("RRULE:").split(';').filter(|part| !part.is_empty()) {
            match part.split_once('=') {
                None => parts.notices.push(IGNORED),
                Some((_, "") | ("RSCALE", "GREGORIAN") | ("SKIP", "OMIT") | ("INTERVAL", "0")) => {}
                Some(("RSCALE", _)) => return Err(property.fault("Only Gregorian rules are read. Remove this event.")),
                Some(("SKIP", "BACKWARD")) => skip = Some(Skip::Backward),
                Some(("SKIP", "FORWARD")) => skip = Some(Skip::Forward),
                Some(("COUNT", number)) => {
                    let count = number.parse::<i64>().map_err(|_| unreadable(part))?;
                    parts.count = usize::try_from(count).ok().filter(|count| *count > 0);
                }
                Some(("UNTIL", time)) => parts.until = Some(Literal::parse(time).ok_or_else(|| unreadable(part))?),
                Some((name, _)) if name.starts_with("X-") => {}
                Some((name, value)) => match parts.plain.insert(name.into(), value.into()) {
                    Some(earlier) if earlier != value => return Err(unreadable(part)),
                    _ => {}
                },
            }
        }
        let frequency = parts.plain.get("FREQ").cloned().unwrap_or_default();
        parts.drop_forbidden(&frequency, is_all_day);
        parts.follow_forbidden(&frequency).ok_or_else(|| unreadable("A week or a day"))?;
        let counts_days = !parts.has_any(&["BYDAY", "BYYEARDAY", "BYWEEKNO"]);
        if frequency == "YEARLY" && counts_days && !parts.has_any(&["BYMONTH", "BYSETPOS"]) {
            // Google writes birthdays like this. By RFC 5545 they would come every month.
            parts.notices.extend(parts.has_any(&["BYMONTHDAY"]).then_some(ONCE_A_YEAR));
            parts.plain.insert("BYMONTH".into(), start.month().to_string());
        }
        if skip.is_some() && counts_days && ["YEARLY", "MONTHLY"].contains(&frequency.as_str()) {
            parts.follow_skip(skip, start).ok_or_else(|| unreadable("BYMONTHDAY"))?;
        }
        Ok(parts)
    }

    pub fn pattern(&self) -> String {
        self.plain.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(";")
    }

    pub fn has_any(&self, names: &[&str]) -> bool {
        names.iter().any(|name| self.plain.contains_key(*name))
    }

    fn drop_forbidden(&mut self, frequency: &str, is_all_day: bool) {
        let before = self.plain.clone();
        if ["DAILY", "WEEKLY", "MONTHLY"].contains(&frequency) {
            self.plain.remove("BYYEARDAY");
        }
        if is_all_day {
            self.plain.retain(|name, _| !["BYHOUR", "BYMINUTE", "BYSECOND"].contains(&name.as_str()));
        }
        if self.plain.keys().filter(|name| name.starts_with("BY")).count() == 1 {
            self.plain.remove("BYSETPOS");
        }
        // A week has no second Monday.
        if let Some(days) = self.plain.get_mut("BYDAY").filter(|_| !["MONTHLY", "YEARLY"].contains(&frequency)) {
            days.retain(|letter| letter.is_ascii_alphabetic() || letter == ',');
        }
        self.notices.extend((self.plain != before).then_some(IGNORED));
    }

    fn follow_forbidden(&mut self, frequency: &str) -> Option<()> {
        if frequency != "YEARLY" {
            self.weeks = self.take_numbers("BYWEEKNO", 53)?;
        }
        if frequency == "WEEKLY" && self.has_any(&["BYMONTHDAY"]) {
            self.days = self.take_numbers("BYMONTHDAY", 31)?;
            self.plain.entry("BYDAY".into()).or_insert_with(|| "MO,TU,WE,TH,FR,SA,SU".into());
        }
        self.notices.extend((self.weeks.len() + self.days.len() > 0).then_some(FOLLOWED));
        Some(())
    }

    /// rrule is asked for each month's first and last day too, and [`Self::outcomes`] moves or drops them.
    fn follow_skip(&mut self, skip: Option<Skip>, start: NaiveDate) -> Option<()> {
        let mut days = self.take_numbers("BYMONTHDAY", 31)?;
        days.extend(days.is_empty().then_some(i64::from(start.day())));
        let edges = days.iter().filter(|day| day.abs() > 28).map(|day| -day.signum());
        let asked: Vec<String> = days.iter().copied().chain(edges).map(|day| day.to_string()).collect();
        self.notices.extend((asked.len() > days.len()).then_some(MOVED));
        self.plain.insert("BYMONTHDAY".into(), asked.join(","));
        (self.days, self.skip) = (days, skip);
        Some(())
    }

    fn take_numbers(&mut self, name: &str, most: i64) -> Option<Vec<i64>> {
        let list = self.plain.remove(name).unwrap_or_default();
        let number =
            |text: &str| text.parse::<i64>().ok().filter(|number| *number != 0 && (-most..=most).contains(number));
        let mut numbers: Vec<i64> = list.split_terminator(',').map(number).collect::<Option<_>>()?;
        numbers.sort_unstable();
        numbers.dedup();
        Some(numbers)
    }

    /// What becomes of a time that rrule found, in order.
    pub fn outcomes(&self, time: NaiveDateTime, week_start: Weekday) -> impl Iterator<Item = NaiveDateTime> {
        let (day, length) = (i64::from(time.day()), i64::from(time.num_days_in_month()));
        let is_wanted = |list: &[i64], place: i64, count: i64| {
            list.is_empty() || list.contains(&place) || list.contains(&(place - count - 1))
        };
        // A week belongs to the year that has its fourth day.
        let middle = time.date() + TimeDelta::days(3 - i64::from(time.weekday().days_since(week_start)));
        let week = i64::from(middle.ordinal0() / 7 + 1);
        let weeks = week + i64::from((365 + u32::from(middle.leap_year()) - middle.ordinal()) / 7);
        let lacks_early = day == 1 && self.days.iter().any(|day| *day < -length);
        let lacks_late = day == length && self.days.iter().any(|day| *day > length);
        let [backward, forward] = [Skip::Backward, Skip::Forward].map(|skip| self.skip == Some(skip));
        let stays = is_wanted(&self.days, day, length) || (backward && lacks_late) || (forward && lacks_early);
        let is_in_week = is_wanted(&self.weeks, week, weeks);
        let moves = [(-1, backward && lacks_early), (0, stays), (1, forward && lacks_late)];
        moves
            .into_iter()
            .filter(move |(_, is_made)| *is_made && is_in_week)
            .map(move |(days, _)| time + TimeDelta::days(days))
    }
}
