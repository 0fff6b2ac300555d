//! Files as people and other apps save them, read into records' fields. No database.

mod archive;
mod calendar;
mod contacts;
mod content_lines;

pub mod formula;
pub mod input;
mod report;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod text;

use std::collections::{BTreeMap, HashSet};
use std::fs::File;

use chrono::NaiveDate;
use sha2::{Digest, Sha256};

pub use calendar::{absence_fields, absence_kind, occurrence_name};
pub use report::{Fault, Notes, Places, excerpt, first_sentence, grouped};
pub use spelling::{DateOrder, lists, words};
pub use table::{AUTO, Columns, Found, FoundColumn, IGNORE};

use crate::domain::field::Value;
use crate::domain::moment::Moment;
use crate::domain::record::Kind;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use input::Format;
use text::Text;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub kind: Kind,
    /// Of times without one, and of the days of `range`.
    pub zone: Zone,
    pub today: NaiveDate,
    pub range: DayRange,
    pub date_order: Option<DateOrder>,
    pub include_private: bool,
    /// Someone was chosen for the records that name nobody.
    pub has_owner: bool,
    /// It stands for all that its provider has, so a part of a calendar is refused.
    pub is_followed: bool,
    pub most_records: usize,
}

/// First and last days, both included.
#[derive(Debug, Clone, Copy, Default)]
pub struct DayRange {
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
}

impl DayRange {
    pub fn is_open(self) -> bool {
        self.from.is_none() && self.to.is_none()
    }

    pub fn holds(self, start: Moment, zone: Zone) -> bool {
        let day = start.day_in(zone);
        self.from.is_none_or(|from| from <= day) && self.to.is_none_or(|to| day <= to)
    }
}

/// One record as its file gives it.
#[derive(Default)]
pub struct Row {
    /// Counted in [`Outline::places`].
    pub place: usize,
    /// Its fields, `id`, `external_id`, and the `person` whose shift it is. A reference may still be an email or a name.
    pub values: BTreeMap<&'static str, Value>,
    pub identity: Identity,
    /// Whose it is, by email or name, if a calfeed feed says so.
    pub published_for: Option<String>,
    /// What a letting site calls a booking's space, which may not be its name here.
    pub listing: Option<String>,
    /// Of a private row: the subject that it would have with the other choice of `include_private`.
    pub other_subject: Option<String>,
    pub event: Option<Box<EventDetails>>,
    pub faults: Vec<Fault>,
}

/// What an event says that is none of its record's fields.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct EventDetails {
    /// As it is written, even if the event is private.
    pub title: String,
    pub is_private: bool,
    pub via: String,
    /// Emails, in lower case.
    pub declined_by: Vec<String>,
}

impl Row {
    pub fn text(&self, field: &str) -> Option<&str> {
        match self.values.get(field)? {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn id(&self, field: &str) -> Option<i64> {
        match self.values.get(field)? {
            Value::Id(id) => Some(*id),
            _ => None,
        }
    }

    pub fn has(&self, field: &str) -> bool {
        self.values.get(field).is_some_and(|value| *value != Value::Empty)
    }

    /// For messages and fingerprints.
    pub fn shown(&self, field: &str) -> String {
        match self.values.get(field) {
            None | Some(Value::Empty) => String::new(),
            Some(Value::Text(text)) => text.clone(),
            Some(Value::Lines(lines)) => lines.join("; "),
            Some(Value::Flag(flag)) => flag.to_string(),
            Some(Value::Id(id)) => id.to_string(),
            Some(Value::Ids(ids)) => format!("{ids:?}"),
            Some(Value::Moment(moment)) => moment.to_string(),
            Some(Value::Birthdate(date)) => date.to_string(),
        }
    }

    /// A meeting that its user has declined is off for them, and takes none of their time.
    pub fn apply_refusal_of(&mut self, email: Option<&str>) {
        let has_declined =
            self.event.iter().flat_map(|event| &event.declined_by).any(|guest| Some(guest.as_str()) == email);
        if has_declined && self.has("time_status") {
            self.values.extend([("status", "cancelled".into()), ("time_status", "free".into())]);
        }
    }

    pub fn fault(&self, field: &str, remedy: impl Into<String>) -> Fault {
        Fault::new(self.place, field, &self.shown(field), remedy)
    }
}

/// What tells a record apart from others, from one import to the next.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub enum Identity {
    /// Its `id` or `external_id`, else its content.
    #[default]
    Stated,
    /// Its id in Signals.
    Signals,
    /// What a spreadsheet's own column of ids holds. It means nothing in any other file.
    Key(String),
    /// A vCard's UID.
    Card(String),
    /// An event's UID and, in a series, the start that the series gives this occurrence.
    Event { uid: String, slot: Option<Moment> },
}

/// What is known of a file before its rows are handed over.
#[derive(Clone, Default)]
pub struct Outline {
    pub places: Places,
    pub is_table: bool,
    /// Each of its cells gives rows.
    pub is_rota: bool,
    pub total: usize,
    pub highest_id: i64,
    /// Fields, and what the file calls them.
    pub columns: Vec<(&'static str, String)>,
    pub series: Option<Series>,
}

/// What is known of a calendar's events.
#[derive(Clone, Default)]
pub struct Series {
    /// The UIDs of which it holds every occurrence that starts in the range.
    pub complete: HashSet<String>,
    pub range: DayRange,
    /// Of a calendar of absences.
    pub titles: HashSet<String>,
    /// Those of which something could not be read.
    pub flawed: Vec<FlawedEvent>,
}

#[derive(Clone)]
pub struct FlawedEvent {
    pub uid: String,
    pub place: usize,
    pub details: EventDetails,
}

pub trait Reader {
    fn outline(&mut self) -> Outline;
    /// Hands over each row in turn, and returns what else its user should know.
    fn read(self: Box<Self>, take: &mut dyn FnMut(Row) -> Result<()>) -> Result<Notes>;
}

/// Recognises the format by content and looks through the whole file, so that most faults show before any write.
pub fn open(file: File, options: Options, columns: &Columns) -> Result<Box<dyn Reader>> {
    let is_timed = matches!(options.kind, Kind::Activities | Kind::Bookings | Kind::Absences);
    match options.range {
        range if !is_timed && !range.is_open() => {
            return Err(Error::invalid(
                "from",
                format!("A range selects by start, and {} have none. Leave it out.", options.kind),
            ));
        }
        DayRange { from: Some(from), to: Some(to) } if to < from => {
            return Err(Error::invalid("to", "The last day is before the first. Swap them."));
        }
        _ => {}
    }
    let (format, mut text) = match recognise(file, options, columns)? {
        Content::Table(table) => return table.open(options, columns),
        Content::Lines(format, text) => (format, text),
    };
    columns.check_titles(&[])?;
    match format {
        Format::Calendar if is_timed => calendar::open(text.content_lines()?, options),
        Format::Calendar => Err(unreadable("This is a calendar. Import it as activities, bookings or absences.")),
        _ if options.kind == Kind::People => contacts::open(text.content_lines()?, options),
        _ => Err(unreadable("This is an address book. Import it as contacts (`people` on the command line).")),
    }
}

/// The titles of each row that might be the file's header. Any fault is for [`open`] to report.
pub fn headers(file: File, options: Options, columns: &Columns) -> Vec<Vec<String>> {
    let _ = recognise(file, options, columns);
    columns.found().headers.clone()
}

/// What a file is, as far as its start tells.
pub enum Sort {
    Empty,
    WebPage,
    Calendar,
    Other,
}

pub fn sort(file: &mut File) -> Result<Sort> {
    let start = Text::new(file.try_clone().map_err(input::io_error)?)?.start(8 << 10)?;
    Ok(match (input::format(&start), start.trim_ascii_start().first()) {
        (Ok(Format::Calendar), _) => Sort::Calendar,
        (_, None) => Sort::Empty,
        (_, Some(b'<')) => Sort::WebPage,
        _ => Sort::Other,
    })
}

enum Content {
    Table(Box<table::Table>),
    /// A calendar or an address book.
    Lines(Format, Text),
}

fn recognise(mut file: File, options: Options, columns: &Columns) -> Result<Content> {
    let table = |table: Result<table::Table>| table.map(|table| Content::Table(Box::new(table)));
    match &input::signature(&mut file)?[..] {
        b"PK\x03\x04" => match archive::open(file)? {
            archive::Content::Workbook(book, format) => {
                return table(table::of_workbook(book, format, options, columns));
            }
            archive::Content::Single(inner) => file = inner,
        },
        b"\xd0\xcf\x11\xe0" => return table(table::of_workbook(file, archive::BookFormat::Xls, options, columns)),
        _ => {}
    }
    let mut text = Text::new(file)?;
    match input::format(&text.start(8 << 10)?)? {
        Format::Json => table(table::of_json(text, options, columns)),
        Format::Delimited => table(table::of_text(text, options, columns)),
        format => Ok(Content::Lines(format, text)),
    }
}

fn unreadable(message: impl Into<String>) -> Error {
    Error::Malformed(message.into())
}

fn too_many(what: &str, most: usize, remedy: &str) -> Error {
    Error::TooLarge(format!("This file has more than {} {what}. {remedy}", report::grouped(most)))
}

/// 96 bits that stand for these parts in an `external_id`.
pub fn fingerprint(parts: &[&str]) -> String {
    hex::encode(&Sha256::digest(parts.join("\0"))[..12])
}
