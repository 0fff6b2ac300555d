//! A record's fields as data. One list for each kind drives validation, JSON, the OpenAPI
//! description and the columns of imports and exports, so they cannot drift apart.

use super::birthdate::Birthdate;
use super::choice::{Choice, one_of};
use super::colour::Colour;
use super::custom_feed::Part;
use super::moment::Moment;
use super::record::{Kind, Provenance};
use super::settings::Privacy;
use super::zone::Zone;
use super::{json, limits};
use crate::error::FieldError;

pub trait Fields: Clone + PartialEq + Default + Send + 'static {
    const KIND: Kind;
    /// What the API adds to its fields. These are ignored on input.
    const EXTRAS: &'static [&'static str] = &[];

    fn fields(&mut self) -> Vec<Field<'_>>;

    /// `None` for a kind that no followed calendar can fill.
    fn provenance(&self) -> Option<&Provenance> {
        None
    }

    /// Rules that span several fields.
    fn check(&self) -> Option<FieldError> {
        None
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
    Colour(&'a mut Option<Colour>),
    /// As a [`Value`], each part is a line of JSON.
    Parts(&'a mut Vec<Part>),
}

/// What a field holds, apart from its record. A choice is its name. History stores these, so their JSON must not change.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Value {
    Empty,
    Text(String),
    Lines(Vec<String>),
    Flag(bool),
    Id(i64),
    Ids(Vec<i64>),
    Moment(Moment),
    Birthdate(Birthdate),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Option<String>> for Value {
    fn from(text: Option<String>) -> Self {
        text.map_or(Self::Empty, Self::Text)
    }
}

pub const REQUIRED: &str = "This is required. Give it a value.";

impl Slot<'_> {
    pub fn get(&self) -> Value {
        let text = |text: Option<&str>| text.map_or(Value::Empty, |text| Value::Text(text.into()));
        match self {
            Self::Text(slot, _) => text(Some(slot)),
            Self::MaybeText(slot, _) | Self::Email(slot) => text(slot.as_deref()),
            Self::Lines(lines) => Value::Lines(lines.to_vec()),
            Self::Flag(flag) => Value::Flag(**flag),
            Self::Choice(choice) => text(Some(choice.name())),
            Self::MaybePrivacy(level) => text(level.map(Privacy::as_str)),
            Self::Id(id, _) => Value::Id(**id),
            Self::Ids(ids, _) => Value::Ids(ids.to_vec()),
            Self::Moment(moment) => Value::Moment(**moment),
            Self::MaybeMoment(moment) => moment.map_or(Value::Empty, Value::Moment),
            Self::Birthdate(date) => date.map_or(Value::Empty, Value::Birthdate),
            Self::Colour(colour) => text(colour.as_ref().map(|colour| colour.spelling.as_str())),
            Self::Parts(parts) => Value::Lines(parts.iter().map(|part| part.to_json().to_string()).collect()),
        }
    }

    /// Every value passes through here on its way into a record, wherever it came from.
    pub fn put(&mut self, value: Value) -> Result<(), String> {
        let kept = |text: String, most| check_text(&text, most).map(|()| Some(text).filter(|text| !is_blank(text)));
        match (self, value) {
            (Self::Text(..) | Self::Moment(_) | Self::Parts(_), Value::Empty) => return Err(REQUIRED.into()),
            (Self::MaybeText(slot, _) | Self::Email(slot), Value::Empty) => **slot = None,
            (Self::Lines(slot), Value::Empty) => slot.clear(),
            (Self::MaybePrivacy(slot), Value::Empty) => **slot = None,
            (Self::Ids(slot, _), Value::Empty) => slot.clear(),
            (Self::MaybeMoment(slot), Value::Empty) => **slot = None,
            (Self::Birthdate(slot), Value::Empty) => **slot = None,
            (Self::Text(slot, most), Value::Text(text)) => **slot = kept(text, *most)?.ok_or(REQUIRED)?,
            (Self::MaybeText(slot, most), Value::Text(text)) => **slot = kept(text, *most)?,
            (Self::Email(slot), Value::Text(text)) => {
                **slot = kept(text, limits::EMAIL)?.as_deref().map(email).transpose()?
            }
            (Self::Lines(slot), Value::Lines(lines)) => {
                let lines = short(lines, limits::LINES_IN_LIST)?.into_iter();
                **slot = lines.filter_map(|line| kept(line, limits::LINE).transpose()).collect::<Result<_, _>>()?;
            }
            (Self::Flag(slot), Value::Flag(flag)) => **slot = flag,
            (Self::Choice(slot), Value::Text(name)) => {
                slot.choose(&name).then_some(()).ok_or_else(|| one_of(slot.names()))?
            }
            (Self::MaybePrivacy(slot), Value::Text(name)) => {
                let level = |name: String| Privacy::parse(&name).ok_or_else(|| one_of(Privacy::NAMES));
                **slot = kept(name, limits::LINE)?.map(level).transpose()?;
            }
            (Self::Id(slot, _), Value::Id(id)) => **slot = id,
            (Self::Ids(slot, _), Value::Ids(ids)) => {
                **slot = short(ids, limits::IDS_IN_LIST)?;
                slot.sort_unstable();
                slot.dedup();
            }
            (Self::Moment(slot), Value::Moment(moment)) => **slot = moment.checked()?,
            (Self::MaybeMoment(slot), Value::Moment(moment)) => **slot = Some(moment.checked()?),
            (Self::Birthdate(slot), Value::Birthdate(date)) => **slot = Some(date),
            (Self::Colour(slot), Value::Empty) => **slot = None,
            (Self::Colour(slot), Value::Text(text)) => {
                **slot = kept(text, limits::NAME)?.as_deref().map(Colour::parse).transpose()?
            }
            (Self::Parts(slot), Value::Lines(parts)) => **slot = Part::read_all(&parts)?,
            (slot, _) => return Err(slot.wanted()),
        }
        Ok(())
    }

    /// Text as this field reads it. A time without an offset is in `zone`.
    pub fn parse(&self, text: &str, zone: Zone) -> Result<Value, String> {
        match self {
            Self::Moment(_) | Self::MaybeMoment(_) | Self::Birthdate(_) if is_blank(text) => Ok(Value::Empty),
            Self::Moment(_) | Self::MaybeMoment(_) => Moment::parse(text, zone).map(Value::Moment),
            Self::Birthdate(_) => Birthdate::parse(text).map(Value::Birthdate),
            _ => Ok(Value::Text(text.into())),
        }
    }

    /// The message for a value of another type.
    pub fn wanted(&self) -> String {
        match self {
            Self::Lines(_) | Self::Ids(..) | Self::Parts(_) => "Give a list, in square brackets.".into(),
            Self::Flag(_) => "Use true or false.".into(),
            Self::Choice(choice) => one_of(choice.names()),
            Self::Id(..) => json::NO_ID.into(),
            _ => json::NO_TEXT.into(),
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

/// `starts_at` reads "starts at", and `owner_id` "owner".
pub fn label(field: &str) -> String {
    column(field).replace("workspace", "team")
}

/// The same in an export's header, which programs read too.
pub fn column(field: &str) -> String {
    field.replace("_ids", "s").replace("crews", "crew").replace("_id", "").replace('_', " ")
}

/// Whether nothing of `text` would be seen.
pub fn is_blank(text: &str) -> bool {
    text.chars().all(|letter| letter.is_whitespace() || letter.is_control())
}

fn short<T>(items: Vec<T>, most: usize) -> Result<Vec<T>, String> {
    if items.len() <= most { Ok(items) } else { Err(format!("This list is too long. Shorten it to {most} items.")) }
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

/// How names are found and sorted: "Núñez" as "nunez". Other scripts keep their letters, and so their order.
pub fn name_key(name: &str) -> String {
    let mut key = String::new();
    for letter in fold_case(name).chars() {
        match letter {
            '\u{c0}'..='\u{24f}' | '\u{300}'..='\u{36f}' | '\u{1e00}'..='\u{1eff}' => {
                key += &deunicode::deunicode_char(letter).unwrap_or_default().to_lowercase();
            }
            _ => key.push(letter),
        }
    }
    key
}

/// How emails and names are compared, the same on both engines.
pub fn fold_case(text: &str) -> String {
    text.trim().to_lowercase()
}
