//! A record's fields as a form holds them, and back.

use chrono::NaiveDate;
use serde_json::Value;

use crate::domain::days::local;
use crate::domain::field::{Field, Fields, Object, Slot};
use crate::domain::limits;
use crate::domain::moment::{Moment, parse_day};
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
            text => add(name, text.to_json().as_str().unwrap_or_default().to_owned()),
        }
    }
    Ok(pairs.into_iter().collect())
}

/// The fields that the form has, as the API would take them.
pub fn input<T: Fields>(visit: &Visit<'_>, form: &Params) -> Result<Object> {
    let (mut input, mut errors) = (Object::new(), Vec::new());
    for Field { name, slot, .. } in T::default().fields().into_iter().filter(|field| form.has(field.name)) {
        let text = form.text(name);
        let value: Result<Value> = match slot {
            // Browsers send CRLF from a text area, and drop line breaks from other fields.
            Slot::MaybeText(_, limits::PROSE) => Ok(text.replace("\r\n", "\n").replace('\r', "\n").into()),
            Slot::Lines(_) => Ok(text.lines().map(str::trim).collect()),
            Slot::Flag(_) => Ok((text == "true").into()),
            Slot::Id(_, kind) => picker::choice(visit, kind, name, text).map(Value::from),
            Slot::Ids(_, kind) => {
                let chosen = form.all(name).filter(|text| !text.trim().is_empty()).take(2 * MOST_CHOSEN);
                chosen.map(|text| picker::choice(visit, kind, name, text)).collect()
            }
            Slot::Moment(_) | Slot::MaybeMoment(_) => moment(form, name).map(Value::from),
            Slot::Birthdate(_) => birthdate(form).map(Value::from),
            _ => Ok(text.replace(['\r', '\n'], "").trim().into()),
        };
        match value {
            Ok(value) => drop(input.insert(name.into(), value)),
            Err(Error::Invalid(faults)) => errors.extend(faults),
            Err(other) => return Err(other),
        }
    }
    if errors.is_empty() { Ok(input) } else { Err(Error::Invalid(errors)) }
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
pub fn differences(theirs: (&Params, &Object), yours: (&Params, &Object)) -> Vec<Difference> {
    let shown = |(form, input): (&Params, &Object), name: &str| match input.get(name) {
        Some(Value::String(text)) => text.clone(),
        _ => form.all(name).filter(|value| !value.is_empty()).collect::<Vec<_>>().join("\n"),
    };
    let differing = yours.1.iter().filter(|(name, value)| theirs.1.get(*name) != Some(value));
    differing
        .map(|(name, _)| Difference {
            field: field_label(name),
            theirs: shown(theirs, name),
            yours: shown(yours, name),
        })
        .collect()
}
