//! Makes a row mean the same record each time its file is imported.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};

use super::first_readings::FirstReadings;
use crate::db::records::Table;
use crate::domain::field::{Fields, Value, check_text};
use crate::domain::limits;
use crate::domain::moment::Moment;
use crate::domain::record::Kind;
use crate::error::Result;
use crate::formats::{Identity, Row, fingerprint, occurrence_name};
use crate::service::Write;
use crate::service::intake::{Directory, OWN_ID, References, key};

/// How many records of one name and start are tried for a row that has gained a birthday or its details.
const NAMESAKES: u32 = 3;

// What is not remembered by an external id starts with a control character, which keeps it apart from those.
pub const LOCAL_TIME: &str = "\u{1}time:";
const NAME: &str = "\u{1}name:";
pub const ROW: &str = "row:";

/// What a row is remembered by.
#[derive(Default)]
pub struct Source {
    /// Its external id, if it has one.
    pub key: String,
    pub former: Vec<PreviousId>,
    /// The file gives an `id` or an `external_id`.
    pub is_stated: bool,
    /// It gives an `id`, as calfeed's exports do.
    pub has_own_id: bool,
    /// As in [`crate::db::import_memory::Remembered`].
    pub row_key: i64,
    pub starts_at: Option<i64>,
    /// What it was remembered by in the import that its file continues, and its record.
    pub earlier: Option<(String, i64)>,
}

/// The UID and the occurrence in what a row is remembered by. `None` for an external id that the file stated.
pub fn keys(source: &str) -> Option<(Option<&str>, &str)> {
    let scoped = |prefix| Some(source.strip_prefix(prefix)?.split_once(':')?.1);
    let event = || scoped("ics:")?.rsplit_once(':').map(|(uid, occurrence)| (Some(uid), occurrence));
    let plain = source.is_empty() || source.starts_with(ROW) || source.starts_with(NAME);
    plain.then_some((None, "")).or_else(event).or_else(|| Some((Some(scoped("vcard:")?), "")))
}

pub fn is_of_series(occurrence: &str) -> bool {
    occurrence.starts_with(char::is_numeric)
}

/// Those that can be looked up.
pub fn usable<'a>(sources: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    sources.map(String::as_str).filter(|source| check_text(source, limits::EXTERNAL_ID).is_ok()).collect()
}

/// An external id that a row's record may have been given by an earlier import.
pub struct PreviousId {
    pub external_id: String,
    /// Of an event: the user who would have imported it.
    pub importer: Option<i64>,
}

/// The external ids of a calendar's events: `ics:SCOPE:UID:OCCURRENCE`. The scope is a user or a space.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct EventIds {
    pub prefix: String,
}

impl EventIds {
    pub fn within(scope: impl Display) -> Self {
        Self { prefix: format!("ics:{scope}:") }
    }

    fn of(&self, uid: &str, occurrence: &str) -> String {
        format!("{}{uid}:{occurrence}", self.prefix)
    }

    pub fn uid<'a>(&self, external_id: &'a str) -> Option<&'a str> {
        Some(external_id.strip_prefix(&self.prefix)?.rsplit_once(':')?.0)
    }
}

pub struct Identifier {
    kind: Kind,
    owner: i64,
    /// Who else may have imported an event that says whose it is.
    pub administrators: Vec<i64>,
    pub event_ids: EventIds,
    /// For the rows that are being identified.
    pub first_readings: FirstReadings,
    /// The keys that have occurred. A hash of each is enough, and keeps a million rows small.
    met: HashSet<u64>,
    /// How often, for the few that have occurred again.
    counts: HashMap<u64, u32>,
    hasher: RandomState,
}

impl Identifier {
    pub fn new(kind: Kind, owner: i64, space: Option<i64>) -> Self {
        let scope = match (kind, space) {
            (Kind::Bookings, Some(space)) => format!("space-{space}"),
            (Kind::Bookings, None) => "spaces".into(),
            _ => owner.to_string(),
        };
        Self {
            kind,
            owner,
            administrators: Vec::new(),
            event_ids: EventIds::within(scope),
            first_readings: FirstReadings::default(),
            met: HashSet::new(),
            counts: HashMap::new(),
            hasher: RandomState::new(),
        }
    }

    /// `None` for a row that is left out, or of which nothing could be read.
    pub fn resolve_and_identify(&mut self, row: &mut Row, references: &References) -> Option<Source> {
        if (row.values.is_empty() && !row.faults.is_empty()) || !references.resolve(row) {
            // What is wrong with a row that is left out does not matter.
            if !row.values.is_empty() {
                row.faults.clear();
            }
            row.values.clear();
            return None;
        }
        references.apply_refusal(row, self.owner);
        let row_key = match &row.identity {
            Identity::Key(key) => i64::from_str_radix(&fingerprint(&[key])[..15], 16).unwrap_or_default(),
            _ => 0,
        };
        let starts_at = start_of(row).map(|start| self.first_readings.get(start).seconds());
        Some(Source { row_key, starts_at, ..self.identify(row, references.directory(self.kind)) })
    }

    /// `peers` are the records of the row's own kind, for the kinds that are known by name.
    fn identify(&mut self, row: &mut Row, peers: Option<&Directory>) -> Source {
        let occurrence = self.occurrence(row);
        let former = self.former_ids(row, &occurrence);
        let external_id = match (&row.identity, peers) {
            (Identity::Event { uid, .. }, _) => self.event_ids.of(uid, &occurrence),
            (Identity::Card(uid), _) => self.numbered(format!("vcard:{}:{}", self.owner, fingerprint(&[uid]))),
            (Identity::Signals, _) if row.has("id") => format!("signals:{}", row.shown("id")),
            _ if row.has("id") || row.has("external_id") => {
                let key = row.id("id").map_or_else(|| row.shown("external_id"), |id| format!("{OWN_ID}{id}"));
                return Source { key, is_stated: true, has_own_id: row.has("id"), ..Source::default() };
            }
            (_, Some(peers)) => {
                row.values.remove("external_id");
                row.values.insert("id", self.namesake(row, peers).map_or(Value::Empty, Value::Id));
                let name = key(row.text("email").or(row.text("name")).unwrap_or_default());
                return Source { key: self.numbered(format!("{NAME}{}", fingerprint(&[&name]))), ..Source::default() };
            }
            (_, None) => self.numbered(self.content_id(row, None, None)),
        };
        row.values.insert("external_id", Value::Text(external_id.clone()));
        Source { key: external_id, former, ..Source::default() }
    }

    /// Empty for a row that is no event.
    fn occurrence(&mut self, row: &Row) -> String {
        let Identity::Event { uid, slot } = &row.identity else { return String::new() };
        let name = occurrence_name(slot.map(|slot| self.first_readings.get(slot)));
        // Under new time zone rules, a new occurrence can have the instant that its neighbour had.
        match slot.and_then(Moment::wall_clock).map(|_| self.count(&format!("{uid}:{name}"))) {
            Some(count @ 2..) => format!("{name}-{count}"),
            _ => name,
        }
    }

    fn former_ids(&self, row: &Row, occurrence: &str) -> Vec<PreviousId> {
        let instead = match (&row.identity, row.other_subject.as_deref()) {
            (Identity::Event { uid, .. }, _) if row.has("owner_id") || row.has("user_id") => {
                let importers = self.administrators.iter().copied().chain(row.id("owner_id").or(row.id("user_id")));
                return importers
                    .filter(|id| *id != self.owner)
                    .map(|id| PreviousId { external_id: EventIds::within(id).of(uid, occurrence), importer: Some(id) })
                    .collect();
            }
            (Identity::Stated | Identity::Key(_), Some(subject)) => ("subject", subject),
            (Identity::Stated | Identity::Key(_), None) if row.has("birthdate") => ("birthdate", ""),
            _ => return Vec::new(),
        };
        let id = self.content_id(row, Some(instead), None);
        (1..=NAMESAKES).map(|count| PreviousId { external_id: with_count(id.clone(), count), importer: None }).collect()
    }

    /// A user is known by email. Otherwise the file's second "Hall" is the second that exists.
    fn namesake(&mut self, row: &Row, peers: &Directory) -> Option<i64> {
        if let Some(email) = row.text("email") {
            return peers.with_email(email);
        }
        let name = row.text("name")?;
        // A blank email must not take away a namesake's.
        let is_free =
            |id: &i64| !row.values.contains_key("email") || peers.entry(*id).is_some_and(|entry| entry.email.is_none());
        peers.named(name).iter().copied().filter(is_free).nth(self.count(&key(name)) as usize - 1)
    }

    /// What the row would be remembered by if it had become this user's.
    pub fn content_id_under(&self, row: &Row, owner: i64) -> String {
        self.content_id(row, None, Some(owner).filter(|_| self.kind != Kind::Bookings))
    }

    /// From the fields that say which record it is, so that a row in which others were edited updates it.
    /// `instead` is a field, and what to take it for.
    fn content_id(&self, row: &Row, instead: Option<(&str, &str)>, owner: Option<i64>) -> String {
        let (holder, fields): (_, &[&str]) = match self.kind {
            Kind::Bookings => ("space_id", &["title", "renter_name"]),
            Kind::Absences => ("user_id", &["kind", "leave_type"]),
            Kind::People => ("owner_id", &["name", "birthdate"]),
            _ if !row.has("starts_at") => ("owner_id", &["subject", "description"]),
            _ => ("owner_id", &["subject"]),
        };
        let holder = owner.or(row.id(holder)).unwrap_or(self.owner);
        let word = |field: &&str| match instead {
            Some((replaced, text)) if replaced == *field => key(text),
            _ => key(&row.shown(field)),
        };
        let words: Vec<String> = fields.iter().map(word).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let start = start_of(row).map(|start| self.first_readings.get(start).to_string()).unwrap_or_default();
        // The start comes first, so that a file in order of time fills the index in order too.
        format!("{ROW}{}:{holder}:{}", start.replace([':', '-'], ""), fingerprint(&words))
    }

    /// Two rows that read the same are two records.
    fn numbered(&mut self, id: String) -> String {
        let count = self.count(&id);
        with_count(id, count)
    }

    fn count(&mut self, key: &str) -> u32 {
        let key = self.hasher.hash_one(key);
        if self.met.insert(key) { 1 } else { *self.counts.entry(key).and_modify(|count| *count += 1).or_insert(2) }
    }
}

/// The time that is part of a row's external id.
pub fn telling_time(row: &Row) -> Option<Moment> {
    match row.identity {
        Identity::Event { slot, .. } => slot,
        _ => start_of(row).filter(|_| !row.has("id") && !row.has("external_id")),
    }
}

fn start_of(row: &Row) -> Option<Moment> {
    if let Value::Moment(start) = row.values.get("starts_at")? { Some(*start) } else { None }
}

pub fn start_of_record<T: Fields>(data: &mut T) -> Option<Moment> {
    let start = data.fields().iter().find(|field| field.name == "starts_at")?.slot.get();
    if let Value::Moment(start) = start { Some(start) } else { None }
}

fn with_count(id: String, count: u32) -> String {
    if count == 1 { id } else { format!("{id}:{count}") }
}

/// An id from Signals may only meet the record that came from there, or the user with the same email.
pub fn check_signals_ids<T: Table>(write: &mut Write<'_>, rows: &mut [Row], peers: Option<&Directory>) -> Result<()> {
    let id = |row: &Row| row.id("id").filter(|_| matches!(row.identity, Identity::Signals));
    let holders = T::with_ids(write.connection, &rows.iter().filter_map(id).collect::<Vec<_>>())?;
    let holders: HashMap<i64, Option<String>> =
        holders.into_iter().map(|record| (record.id, record.external_id)).collect();
    for row in rows {
        let Some(id) = id(row) else { continue };
        let email = row.text("email");
        let same_email = peers.zip(email).and_then(|(peers, email)| peers.with_email(email));
        let (field, cause) = match (holders.get(&id), same_email) {
            (_, Some(other)) if other != id => {
                ("email", format!("User {other} has this email, and an id cannot be changed."))
            }
            (Some(Some(_)), Some(_)) => {
                row.values.remove("external_id");
                continue;
            }
            (Some(external_id), None) if external_id.as_deref() != row.text("external_id") => {
                ("id", format!("Another {} already has this id.", T::KIND.label()))
            }
            _ => continue,
        };
        let remedy = format!("{cause} Links need the ids of Signals, so import into an empty database.");
        row.faults.push(row.fault(field, remedy));
        row.values.clear();
    }
    Ok(())
}
