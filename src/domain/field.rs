//! A record's fields as data. One list for each kind drives validation, JSON, the OpenAPI
//! description and the columns of imports and exports, so they cannot drift apart.

use serde_json::Value;

use super::birthdate::Birthdate;
use super::choice::{Choice, one_of};
use super::limits;
use super::moment::Moment;
use super::record::Kind;
use super::settings::Privacy;
use super::zone::Zone;
use crate::error::FieldError;

pub type Object = serde_json::Map<String, Value>;

/// Keys of every record, beside its own fields.
pub const COMMON_KEYS: [&str; 4] = ["id", "external_id", "created_at", "updated_at"];

pub trait Fields: Clone + PartialEq + Default + Send + 'static {
    const KIND: Kind;

    fn fields(&mut self) -> Vec<Field<'_>>;

    /// Rules that span several fields.
    fn check(&self) -> Option<FieldError> {
        None
    }

    /// Takes the values that `input` has and keeps the others. Returns every fault.
    fn patch(&mut self, input: &Object, is_new: bool, zone: Zone) -> Vec<FieldError> {
        let mut errors = Vec::new();
        let mut fields = self.fields();
        for field in &mut fields {
            errors.extend(match input.get(field.name) {
                None | Some(Value::Null) if is_new && field.required => {
                    Some(FieldError { is_absent: true, ..FieldError::new(field.name, REQUIRED) })
                }
                None => None,
                Some(Value::Null) if is_new => None,
                Some(value) => field.slot.set(value, zone).err().map(|message| FieldError::new(field.name, message)),
            });
        }
        for key in input.keys().map(String::as_str) {
            if !fields.iter().any(|field| field.name == key) && !COMMON_KEYS.contains(&key) {
                let known: Vec<&str> = fields.iter().map(|field| field.name).collect();
                let key: String = key.chars().take(limits::NAME).collect();
                errors.push(FieldError::new(&key, format!("There is no such field. {}", one_of(&known))));
            }
        }
        if !errors.iter().any(|error| error.field.ends_with("_at")) {
            errors.extend(self.check());
        }
        errors
    }
}

pub struct Field<'a> {
    pub name: &'static str,
    /// A new record must give it.
    pub required: bool,
    pub slot: Slot<'a>,
}

pub fn required<'a>(name: &'static str, slot: Slot<'a>) -> Field<'a> {
    Field { name, required: true, slot }
}

pub fn optional<'a>(name: &'static str, slot: Slot<'a>) -> Field<'a> {
    Field { name, required: false, slot }
}

/// A field's type and its place in the record. Numbers are lengths in characters.
pub enum Slot<'a> {
    Text(&'a mut String, usize),
    MaybeText(&'a mut Option<String>, usize),
    Email(&'a mut Option<String>),
    Lines(&'a mut Vec<String>),
    Flag(&'a mut bool),
    Choice(&'a mut dyn Choice),
    MaybePrivacy(&'a mut Option<Privacy>),
    Id(&'a mut i64, Kind),
    Ids(&'a mut Vec<i64>, Kind),
    Moment(&'a mut Moment),
    MaybeMoment(&'a mut Option<Moment>),
    Birthdate(&'a mut Option<Birthdate>),
}

const REQUIRED: &str = "This is required. Give it a value.";

impl Slot<'_> {
    fn set(&mut self, value: &Value, zone: Zone) -> Result<(), String> {
        let line = || text(value, limits::LINE);
        match self {
            Self::Text(slot, most) => **slot = text(value, *most)?.ok_or(REQUIRED)?.to_owned(),
            Self::MaybeText(slot, most) => **slot = text(value, *most)?.map(str::to_owned),
            Self::Email(slot) => **slot = text(value, limits::EMAIL)?.map(email).transpose()?,
            Self::Lines(slot) => {
                let lines = list(value, limits::LINES_IN_LIST)?.iter();
                let lines = lines.filter_map(|line| text(line, limits::LINE).transpose());
                **slot = lines.map(|line| line.map(str::to_owned)).collect::<Result<_, _>>()?;
            }
            Self::Flag(slot) => **slot = value.as_bool().ok_or("Use true or false.")?,
            Self::Choice(slot) => {
                if !value.as_str().is_some_and(|name| slot.choose(name)) {
                    return Err(one_of(slot.names()));
                }
            }
            Self::MaybePrivacy(slot) => {
                let level = |name| Privacy::parse(name).ok_or_else(|| one_of(Privacy::NAMES));
                **slot = line()?.map(level).transpose()?;
            }
            Self::Id(slot, _) => **slot = id(value)?,
            Self::Ids(slot, _) => {
                **slot = list(value, limits::IDS_IN_LIST)?.iter().map(id).collect::<Result<_, _>>()?;
                slot.sort_unstable();
                slot.dedup();
            }
            Self::Moment(slot) => **slot = Moment::parse(line()?.ok_or(REQUIRED)?, zone)?,
            Self::MaybeMoment(slot) => **slot = line()?.map(|text| Moment::parse(text, zone)).transpose()?,
            Self::Birthdate(slot) => **slot = line()?.map(Birthdate::parse).transpose()?,
        }
        Ok(())
    }

    pub fn to_json(&self) -> Value {
        match self {
            Self::Text(text, _) => text.as_str().into(),
            Self::MaybeText(text, _) | Self::Email(text) => text.as_deref().into(),
            Self::Lines(lines) => lines.as_slice().into(),
            Self::Flag(flag) => (**flag).into(),
            Self::Choice(choice) => choice.name().into(),
            Self::MaybePrivacy(level) => level.map(Privacy::as_str).into(),
            Self::Id(id, _) => (**id).into(),
            Self::Ids(ids, _) => ids.as_slice().into(),
            Self::Moment(moment) => moment.to_string().into(),
            Self::MaybeMoment(moment) => moment.map(|moment| moment.to_string()).into(),
            Self::Birthdate(date) => date.map(|date| date.to_string()).into(),
        }
    }

    /// The records that this field points to.
    pub fn references(&self) -> Option<(Kind, &[i64])> {
        match self {
            Self::Id(id, kind) => Some((*kind, std::slice::from_ref(id))),
            Self::Ids(ids, kind) => Some((*kind, ids)),
            _ => None,
        }
    }
}

/// Text as it was given; `None` for null or blank.
pub fn text(value: &Value, most: usize) -> Result<Option<&str>, String> {
    match value {
        Value::Null => Ok(None),
        Value::String(text) => check_text(text, most).map(|()| Some(text.as_str()).filter(|text| !is_blank(text))),
        _ => Err("Give text, in quotes.".into()),
    }
}

pub fn check_text(text: &str, most: usize) -> Result<(), String> {
    if text.len() > most && text.chars().count() > most {
        return Err(format!("This is too long. Shorten it to {most} characters."));
    }
    // PostgreSQL cannot store NUL, so neither engine takes it.
    if text.contains('\0') {
        return Err("This holds a NUL character. Remove it.".into());
    }
    Ok(())
}

/// Whether nothing of `text` would be seen.
pub fn is_blank(text: &str) -> bool {
    text.chars().all(|letter| letter.is_whitespace() || letter.is_control())
}

pub fn id(value: &Value) -> Result<i64, String> {
    let id = value.as_i64().filter(|id| *id > 0);
    id.ok_or_else(|| "Give an id: a whole number from 1 up.".into())
}

fn list(value: &Value, most: usize) -> Result<&[Value], String> {
    match value {
        Value::Null => Ok(&[]),
        Value::Array(items) if items.len() <= most => Ok(items),
        Value::Array(_) => Err(format!("This list is too long. Shorten it to {most} items.")),
        _ => Err("Give a list, in square brackets.".into()),
    }
}

pub fn email(text: &str) -> Result<String, String> {
    let text = text.trim();
    let plain = |part: &str| {
        let odd = |letter: char| letter.is_whitespace() || letter.is_control() || "@<>\"(),:;\\[]".contains(letter);
        !part.is_empty() && !part.contains(odd)
    };
    match text.split_once('@') {
        Some((mailbox, host)) if plain(mailbox) && plain(host) => Ok(text.to_owned()),
        _ => Err("Write one email address, such as jane@example.com.".into()),
    }
}

/// How names and emails are compared and sorted, the same on both engines.
pub fn fold_case(text: &str) -> String {
    text.trim().to_lowercase()
}
