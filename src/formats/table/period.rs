//! A row's start and end, from one column each or from dates, times and a flag apart.

use chrono::{NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

use super::record::Cells;
use super::{Cell, Dialect, signals};
use crate::domain::field::Value;
use crate::domain::moment::{DAY, Moment, check_year};

use crate::formats::spelling::zones::{self, Named};

const START: &[&str] = &["start_date", "starts_at", "start_time", "date"];
const END: &[&str] = &["end_date", "ends_at", "end_time"];
const SPELLING: &str = "Write a date as 2026-06-15 and a time as 09:30 or 9:30 AM. A zone is +02:00 or Europe/Berlin.";

#[derive(Clone, Copy, Default)]
struct Side {
    /// The last column that said something.
    role: &'static str,
    date: Option<NaiveDate>,
    time: Option<i64>,
    zone: Option<Named>,
}

/// The column at fault, and the remedy.
type ColumnFault = (&'static str, String);

/// Sets `starts_at` and `ends_at` where the row has columns for them, and returns the start.
pub fn read(cells: &mut Cells<'_>) -> Option<Moment> {
    let all_day = cells.flag("all_day");
    let period = match (side(cells, START), side(cells, END)) {
        (Ok(start), Ok(end)) => join(cells, start, end, all_day).map_err(|refusal| vec![refusal]),
        (start, end) => Err(start.err().into_iter().chain(end.err()).collect()),
    };
    let (start, end) = match period {
        Ok(period) if cells.layout.dialect == Dialect::Signals => {
            signals::whole_days(period, cells.layout.options.zone)
        }
        Ok(period) => period,
        Err(refusals) => {
            refusals.into_iter().for_each(|(role, remedy)| cells.refuse(role, remedy));
            return None;
        }
    };
    for (field, roles, moment) in [("starts_at", START, start), ("ends_at", END, end)] {
        if moment.is_some() || roles.iter().any(|role| cells.cell(role).is_some()) {
            cells.set(field, moment.map_or(Value::Empty, Value::Moment));
        }
    }
    start
}

fn side(cells: &Cells<'_>, roles: &[&'static str]) -> Result<Side, ColumnFault> {
    let (layout, mut side) = (cells.layout, Side::default());
    for &role in roles {
        let Some(text) = cells.text(role).filter(|_| !matches!(cells.cell(role), Some(Cell::Unreadable(..)))) else {
            continue;
        };
        // A plain "Date" beside a whole start is some other date, such as the day of booking.
        if role == "date" && side.date.is_some() {
            continue;
        }
        let is_time =
            role.ends_with("_time") || (role.ends_with("_at") && text.len() <= 5 && cells.text("date").is_some());
        let written = cells.cell(role).and_then(|cell| cell.written(is_time)).ok_or_else(|| (role, SPELLING.into()))?;
        let day = written.day.filter(|day| !day.is_placeholder());
        let date = day.map(|day| day.date(layout.survey.date_order, layout.options.today)).transpose();
        let date = date.map_err(|remedy| (role, remedy))?;
        let time = written.time.filter(|time| *time > 0 || !(layout.survey.has_only_dates || side.time.is_some()));
        let differs = side.date.zip(date).is_some_and(|(one, other)| one != other)
            || side.time.zip(time).is_some_and(|(one, other)| one > 0 && one != other);
        if differs {
            return Err((role, "Another column of this row says otherwise. Make them agree, or remove one.".into()));
        }
        let zone = written.zone.or(side.zone).or(layout.header.column(role).and_then(|column| column.zone));
        side = Side { role, date: side.date.or(date), time: time.or(side.time), zone };
    }
    Ok(side)
}

fn join(
    cells: &Cells<'_>,
    start: Side,
    mut end: Side,
    all_day: Option<bool>,
) -> Result<(Option<Moment>, Option<Moment>), ColumnFault> {
    if end.date.is_none() && end.time.is_some() && all_day != Some(true) {
        end.date = start.date;
        match start.time.zip(end.time) {
            Some((1.., 0)) => end.time = Some(DAY),
            Some((from, to)) if to < from => {
                return Err((
                    end.role,
                    "This is before the start. Add AM or PM, or an end date if it is the next day.".into(),
                ));
            }
            _ => {}
        }
    }
    if let Some(side) =
        [start, end].into_iter().find(|side| side.date.is_none() && side.time.is_some() && all_day != Some(true))
    {
        return Err((side.role, "This time has no date. Add one.".into()));
    }
    if all_day == Some(true) {
        // Outlook ends a whole day at the next midnight.
        let is_exclusive = end.time == Some(0) && end.date > start.date;
        let last = if is_exclusive { end.date.and_then(|date| date.pred_opt()) } else { end.date };
        return Ok((start.date.map(Moment::Date), last.map(Moment::Date)));
    }
    if start.time.is_some() && end.time.is_none() && end.date == start.date {
        end.date = None;
    }
    let named = cells.text("timezone").map(|name| {
        let zone = if name.len() <= 4 { zones::certain(name) } else { zones::by_name(name) };
        zone.ok_or(("timezone", "Name the zone by a place, such as Europe/Berlin.".to_owned()))
    });
    let zone = named.transpose()?.unwrap_or(Named::Iana(cells.layout.options.zone));
    let moment = |side: Side, zone: Named| {
        let Some(date) = side.date else { return Ok(None) };
        let Some(time) = side.time else { return Ok(Some(Moment::Date(date))) };
        let local = date.and_time(NaiveTime::MIN) + TimeDelta::seconds(time);
        at(local, side.zone.unwrap_or(zone)).map(Some).map_err(|remedy| (side.role, remedy))
    };
    // "10:00" after "2026-06-15 09:00 UTC" is in UTC too.
    let end_zone = start.zone.filter(|_| !cells.layout.dialect.is_json()).unwrap_or(zone);
    Ok((moment(start, zone)?, moment(end, end_zone)?))
}

fn at(local: NaiveDateTime, zone: Named) -> Result<Moment, String> {
    match zone {
        Named::Iana(zone) => Moment::local(local, zone),
        Named::Fixed(offset) => {
            check_year(chrono::Datelike::year(&local))?;
            Ok(Moment::from_seconds(local.and_utc().timestamp() - offset, false))
        }
    }
}
