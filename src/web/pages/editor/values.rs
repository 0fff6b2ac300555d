//! A record's fields as a form holds them, and back.

use chrono::NaiveDate;

use crate::domain::days::local;
use crate::domain::field::{Field, Fields, Slot, Value};
use crate::domain::limits;
use crate::domain::moment::{Moment, parse_day};
use crate::domain::patch::Patch;
use crate::error::{Error, Result};
use crate::web::pages::frame::{Visit, field_label};
use crate::web::pages::picker;
use crate::web::params::Params;

/// A longer list of ids is left out of the form, and so is left as it is.
const MOST_CHOSEN: usize = 100;

pub fn of<T: Fields>(visit: &Visit<'_>, data: &T) -> Result<Params> {
    let mut pairs: Vec<(String, String)> = Vec::new();
    for Field { name, slot, .. } in data.clone().fields() {
        let mut add = |name: &str, value: String| pairs.push((name.to_owned(), value));
        let mut add_moment = |moment: Option<Moment>| match moment {
            Some(Moment::Time(time)) => {
                let wall = local(time.timestamp(), visit.zone());
                add(name, wall.date_naive().to_string());
                add(&time_field(name), wall.format("%H:%M").to_string());
            }
            Some(date) => [(name, date.to_string()), ("all_day", "true".into())]
                .into_iter()
                .for_each(|(name, value)| add(name, value)),
            None => add(name, String::new()),
        };
        match slot {
            Slot::Moment(moment) => add_moment(Some(*moment)),
            Slot::MaybeMoment(moment) => add_moment(*moment),
            Slot::Lines(lines) => add(name, lines.join("\n")),
            Slot::Flag(flag) => add(name, flag.to_string()),
            Slot::Id(0, _) | Slot::Birthdate(None) => add(name, String::new()),
            Slot::Id(id, kind) => add(name, picker::labels(visit, kind, &[*id])?.concat()),
            Slot::Ids(ids, _) if ids.len() > MOST_CHOSEN => {}
            Slot::Ids(ids, kind) => {
                picker::labels(visit, kind, ids)?.into_iter().chain([String::new()]).for_each(|label| add(name, label))
            }
            Slot::Birthdate(Some(date)) => {
                add(name, (date.month_day() % 100).to_string());
                add("birth_month", (date.month_day() / 100).to_string());
                add("birth_year", date.year().map(|year| year.to_string()).unwrap_or_default());
            }
            other => add(name, text(&other)),
        }
    }
    Ok(pairs.into_iter().collect())
}

/// Of a field that holds text or a choice.
pub fn text(slot: &Slot<'_>) -> String {
    if let Value::Text(text) = slot.get() { text } else { String::new() }
}

/// The fields that the form has.
pub fn input<T: Fields>(visit: &Visit<'_>, form: &Params) -> Result<Patch<T>> {
    let mut patch = Patch::default();
    for Field { name, slot, .. } in T::default().fields().into_iter().filter(|field| form.has(field.name)) {
        let text = form.text(name);
        let parsed = |text: Option<String>| {
            slot.parse(&text.unwrap_or_default(), visit.zone()).map_err(|message| Error::invalid(name, message))
        };
        let value = match slot {
            // Browsers send CRLF from a text area, and drop line breaks from other fields.
            Slot::MaybeText(_, limits::PROSE) => Ok(Value::Text(text.replace("\r\n", "\n").replace('\r', "\n"))),
            Slot::Lines(_) => Ok(Value::Lines(text.lines().map(|line| line.trim().into()).collect())),
            Slot::Flag(_) => Ok(Value::Flag(text == "true")),
            Slot::Id(_, kind) => picker::choice(visit, kind, name, text).map(Value::Id),
            Slot::Ids(_, kind) => {
                let chosen = form.all(name).filter(|text| !text.trim().is_empty()).take(2 * MOST_CHOSEN);
                chosen.map(|text| picker::choice(visit, kind, name, text)).collect::<Result<_>>().map(Value::Ids)
            }
            Slot::Moment(_) | Slot::MaybeMoment(_) => moment(form, name).and_then(parsed),
            Slot::Birthdate(_) => birthdate(form).and_then(parsed),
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

fn time_field(name: &str) -> String {
    name.replace("_at", "_time")
}

fn moment(form: &Params, name: &str) -> Result<Option<String>> {
    let (time, start) = (form.get(&time_field(name)).filter(|_| form.text("all_day") != "true"), form.get("starts_at"));
    // An end time without a date is on the day of the start. Without a start there is no end either.
    let Some(date) = form.get(name).or(time.and(start)).filter(|_| start.is_some()) else { return Ok(None) };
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

/// A date field that is not one of a record's own.
pub fn date(params: &Params, name: &str) -> Result<Option<NaiveDate>> {
    params.get(name).map(parse_day).transpose().map_err(|message| Error::invalid(name, message))
}

pub struct Difference {
    pub field: String,
    pub theirs: String,
    pub yours: String,
}

/// Each side is a form with its [`input`].
pub fn differences<T>(theirs: (&Params, &Patch<T>), yours: (&Params, &Patch<T>)) -> Vec<Difference> {
    let shown = |form: &Params, name: &str| match name {
        "starts_at" | "ends_at" => moment(form, name).ok().flatten().unwrap_or_default(),
        "birthdate" => birthdate(form).ok().flatten().unwrap_or_default(),
        _ => form.all(name).filter(|value| !value.is_empty()).collect::<Vec<_>>().join("\n"),
    };
    let differing = yours.1.values.iter().filter(|value| !theirs.1.values.contains(value));
    differing
        .map(|(name, _)| Difference {
            field: field_label(name),
            theirs: shown(theirs.0, name),
            yours: shown(yours.0, name),
        })
        .collect()
}
