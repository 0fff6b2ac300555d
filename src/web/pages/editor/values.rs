//! A record's fields as a form holds them, and back.

use chrono::NaiveDate;

use crate::domain::days::local;
use crate::domain::field::{Field, Fields, Slot, Value};
use crate::domain::limits;
use crate::domain::moment::{Moment, Span, check_period, parse_day};
use crate::domain::patch::Patch;
use crate::domain::zone::{self, Zone};
use crate::error::{Error, Result};
use crate::web::pages::middleware::PageContext;
use crate::web::pages::picker;
use crate::web::params::Params;

/// A longer list of ids is left out of the form, and so is left as it is.
const MOST_CHOSEN: usize = 100;

/// The zone that a form's times are in: the one that it was shown with, whatever the profile says by now.
pub fn zone(context: &PageContext<'_>, form: &Params, name: &str) -> Result<Zone> {
    form.get(name).map_or(Ok(context.zone()), zone::parse).map_err(|message| Error::invalid(name, message))
}

/// Other records stand as bare ids, until [`with_names`].
pub fn of<T: Fields>(data: &T, zone: Zone) -> Params {
    let mut pairs: Vec<(String, String)> = vec![("zone".into(), zone.to_string())];
    for Field { name, slot, .. } in data.clone().fields() {
        let mut add = |name: &str, value: String| pairs.push((name.to_owned(), value));
        match slot.get() {
            Value::Moment(Moment::Time(time, _)) => {
                let wall = local(time.timestamp(), zone);
                add(name, wall.date_naive().to_string());
                add(&time_field(name), wall.format("%H:%M").to_string());
            }
            Value::Moment(date) => {
                add(name, date.to_string());
                add("all_day", "true".into());
            }
            Value::Text(text) => add(name, text),
            Value::Lines(lines) => add(name, lines.join("\n")),
            Value::Flag(flag) => add(name, flag.to_string()),
            Value::Empty | Value::Id(0) => add(name, String::new()),
            Value::Id(id) => add(name, picker::bare(id)),
            Value::Ids(ids) => ids.into_iter().map(picker::bare).chain([String::new()]).for_each(|id| add(name, id)),
            Value::Birthdate(date) => {
                add(name, (date.month_day() % 100).to_string());
                add("birth_month", (date.month_day() / 100).to_string());
                add("birth_year", date.year().map(|year| year.to_string()).unwrap_or_default());
            }
        }
    }
    pairs.into_iter().collect()
}

/// Without the lists that are too long to show.
pub fn showable(form: Params) -> Params {
    let is_long = |name: &&str| name.ends_with("_ids") && form.all(name).nth(MOST_CHOSEN + 1).is_some();
    let mut names = Vec::from_iter(form.pairs().map(|(name, _)| name));
    names.dedup();
    names.into_iter().filter(is_long).fold(form.clone(), |form, name| form.taking(name, &Params::default()))
}

/// The form as people read it.
pub fn with_names<T: Fields>(context: &PageContext<'_>, mut form: Params) -> Result<Params> {
    for Field { name, slot, .. } in T::default().fields() {
        if let Some((kind, _)) = slot.references() {
            form = picker::with_labels(context, kind, name, form)?;
        }
    }
    Ok(form)
}

/// The controls of a form that together hold a field.
pub fn controls(field: &str) -> Vec<String> {
    match field {
        "starts_at" | "ends_at" => vec![field.into(), time_field(field)],
        "birthdate" => [field, "birth_month", "birth_year"].map(String::from).into(),
        _ => vec![field.into()],
    }
}

/// The fields that the form has.
pub fn input<T: Fields>(context: &PageContext<'_>, form: &Params) -> Result<Patch<T>> {
    let (mut patch, zone) = (Patch::default(), zone(context, form, "zone")?);
    for Field { name, slot, .. } in T::default().fields().into_iter().filter(|field| form.has(field.name)) {
        let text = form.text(name);
        let value = match slot {
            // Browsers send CRLF from a text area, and drop line breaks from other fields.
            Slot::MaybeText(_, limits::PROSE) => Ok(Value::Text(text.replace("\r\n", "\n").replace('\r', "\n"))),
            Slot::Lines(_) => Ok(Value::Lines(text.lines().map(|line| line.trim().into()).collect())),
            Slot::Flag(_) => Ok(Value::Flag(text == "true")),
            Slot::Id(_, kind) => picker::choice(context, kind, name, text).map(Value::Id),
            Slot::Ids(_, kind) => picker::choices(context, kind, name, form.all(name)).map(Value::Ids),
            Slot::Moment(_) | Slot::MaybeMoment(_) => moment(form, name).and_then(|text| {
                slot.parse(&text.unwrap_or_default(), zone).map_err(|message| Error::invalid(name, message))
            }),
            Slot::Birthdate(_) => birthdate(form).and_then(|text| {
                let unknown = |_| Error::invalid(name, "There is no such date. Check the day, the month and the year.");
                slot.parse(&text.unwrap_or_default(), zone).map_err(unknown)
            }),
            _ => Ok(Value::Text(text.replace(['\r', '\n'], "").trim().into())),
        };
        patch.values.push(match value {
            Ok(value) => (name, Ok(value)),
            Err(Error::Invalid(mut faults)) => (name, Err(faults.remove(0).message)),
            Err(other) => return Err(other),
        });
    }
    Ok(patch)
}

/// A form shows a start and an end on one clock. When one of them is changed, the other joins it in `zone`.
pub fn on_one_clock<T: Fields>(mut patch: Patch<T>, stored: &T, zone: Zone) -> Patch<T> {
    if patch.sets("starts_at") != patch.sets("ends_at") {
        for Field { name, slot, .. } in stored.clone().fields() {
            if let Value::Moment(time) = slot.get()
                && !patch.sets(name)
            {
                patch.values.push((name, Ok(Value::Moment(time.in_zone(zone)))));
            }
        }
    }
    patch
}

/// One text for each field, the same however it was spelled.
pub fn meaning<T>(input: &Patch<T>) -> Params {
    let text = |value: &Result<Value, String>| match value {
        Ok(Value::Ids(ids)) => Vec::from_iter(ids.iter().map(i64::to_string)).join(","),
        // New time zone rules do not change what a form says.
        Ok(Value::Moment(time)) if time.wall_clock().is_some() => format!("{:?}", time.local_time()),
        other => format!("{other:?}"),
    };
    input.values.iter().map(|(name, value)| (*name, text(value))).collect()
}

/// A field of a form, for the table of a conflict.
pub fn in_words(form: &Params, name: &str) -> String {
    let part = |name| form.text(name);
    match name {
        "starts_at" | "ends_at" => moment(form, name).ok().flatten().unwrap_or_default(),
        "birthdate" => {
            let month = part("birth_month").parse().ok().and_then(|month: u8| chrono::Month::try_from(month).ok());
            [part(name), month.map_or("", |month| month.name()), part("birth_year")].join(" ")
        }
        _ => part(name).into(),
    }
}

fn time_field(name: &str) -> String {
    name.replace("_at", "_time")
}

fn moment(form: &Params, name: &str) -> Result<Option<String>> {
    let (time, start) = (form.get(&time_field(name)).filter(|_| form.text("all_day") != "true"), form.get("starts_at"));
    // An end time without a date is the first such time from the start on. Without a start there is no end either.
    let is_overnight = time.is_some_and(|time| time < form.text("starts_time"));
    let next_day = start.and_then(|start| parse_day(start).ok()?.succ_opt()).map(|day| day.to_string());
    let implied = time.and(next_day.as_deref().filter(|_| is_overnight).or(start));
    let Some(date) = form.get(name).or(implied).filter(|_| start.is_some()) else { return Ok(None) };
    match time {
        Some(time) => Ok(Some(format!("{date} {time}"))),
        None if form.text("all_day") == "true" => Ok(Some(date.to_owned())),
        None if name == "ends_at" && Some(date) == start => Ok(None),
        None => Err(Error::invalid(name, "Give a time as well, or choose whole days.")),
    }
}

fn birthdate(form: &Params) -> Result<Option<String>> {
    match ["birthdate", "birth_month", "birth_year"].map(|name| form.get(name).map(str::trim)) {
        [None, None, None] => Ok(None),
        [Some(day), Some(month), year] => Ok(Some(format!("{}-{month:0>2}-{day:0>2}", year.unwrap_or("-")))),
        _ => Err(Error::invalid("birthdate", "Give the day and the month. Only the year may be left out.")),
    }
}

/// The time that a form's start and end take up, if it has a start.
pub fn span(context: &PageContext<'_>, form: &Params) -> Result<Option<Span>> {
    let zone = zone(context, form, "zone")?;
    let read = |name| {
        let parsed = moment(form, name)?.map(|text| Moment::parse(&text, zone)).transpose();
        parsed.map_err(|message| Error::invalid(name, message))
    };
    let (start, end) = (read("starts_at")?, read("ends_at")?);
    match check_period(start, end) {
        Some(fault) => Err(Error::Invalid(vec![fault])),
        None => Ok(start.map(|start| Span::new(start, end))),
    }
}

/// A date field that is not one of a record's own.
pub fn date(params: &Params, name: &str) -> Result<Option<NaiveDate>> {
    params.get(name).map(parse_day).transpose().map_err(|message| Error::invalid(name, message))
}
