//! Makes a row mean the same record each time its file is imported.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use serde_json::Value;

use super::directory::{Directory, key};
use crate::db::records::Table;
use crate::domain::json::Object;
use crate::domain::record::Kind;
use crate::error::Result;
use crate::formats::{Fault, Identity, Row, fingerprint};
use crate::service::Write;

pub struct Identifier {
    kind: Kind,
    owner: i64,
    /// What the external ids of this calendar start with.
    pub event_prefix: String,
    /// How often each key has occurred. A hash of it is enough, and keeps a million rows small.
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
        Self { kind, owner, event_prefix: format!("ics:{scope}:"), counts: HashMap::new(), hasher: RandomState::new() }
    }

    /// `peers` are the records of the row's own kind, for the kinds that are known by name.
    pub fn identify(&mut self, row: &mut Row, peers: Option<&Directory>) {
        let is_given = |field| row.values.get(field).is_some_and(|value| !value.is_null());
        let (field, value) = match (&row.identity, peers) {
            (Identity::Event { uid, occurrence }, _) => {
                ("external_id", format!("{}{uid}:{occurrence}", self.event_prefix).into())
            }
            (Identity::Card(uid), _) => {
                ("external_id", self.numbered(format!("vcard:{}:{}", self.owner, fingerprint(&[uid]))))
            }
            (Identity::Signals, _) if is_given("id") => ("external_id", format!("signals:{}", row.values["id"]).into()),
            _ if is_given("id") || is_given("external_id") => return,
            (_, Some(peers)) => {
                row.values.shift_remove("external_id");
                ("id", self.namesake(&row.values, peers).into())
            }
            (_, None) => ("external_id", self.numbered(self.content_id(&row.values))),
        };
        row.values.insert(field.into(), value);
    }

    /// A user is known by email. Otherwise the file's second "Hall" is the second that exists.
    fn namesake(&mut self, values: &Object, peers: &Directory) -> Option<i64> {
        if let Some(email) = values.get("email").and_then(Value::as_str) {
            return peers.with_email(email);
        }
        let name = values.get("name")?.as_str()?;
        // A blank email must not take away a namesake's.
        let is_free =
            |id: &i64| !values.contains_key("email") || peers.entry(*id).is_some_and(|entry| !entry.has_email);
        peers.named(name).iter().copied().filter(is_free).nth(self.count(&key(name)) as usize - 1)
    }

    /// From the fields that say which record it is, so that a row in which others were edited updates it.
    fn content_id(&self, values: &Object) -> String {
        let text = |field: &str| values.get(field).and_then(Value::as_str).unwrap_or_default();
        let (holder, fields): (_, &[&str]) = match self.kind {
            Kind::Bookings => ("space_id", &["title", "renter_name"]),
            Kind::Absences => ("user_id", &["kind", "leave_type"]),
            Kind::People => ("owner_id", &["name", "birthdate"]),
            _ if text("starts_at").is_empty() => ("owner_id", &["subject", "description"]),
            _ => ("owner_id", &["subject"]),
        };
        let holder = values.get(holder).and_then(Value::as_i64).unwrap_or(self.owner);
        let words: Vec<String> = fields.iter().map(|field| key(text(field))).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        // The start comes first, so that a file in order of time fills the index in order too.
        format!("row:{}:{holder}:{}", text("starts_at").replace([':', '-'], ""), fingerprint(&words))
    }

    /// Two rows that read the same are two records.
    fn numbered(&mut self, id: String) -> Value {
        match self.count(&id) {
            1 => id.into(),
            count => format!("{id}:{count}").into(),
        }
    }

    fn count(&mut self, key: &str) -> u32 {
        *self.counts.entry(self.hasher.hash_one(key)).and_modify(|count| *count += 1).or_insert(1)
    }
}

/// An id from Signals may only meet the record that came from there, or the user with the same email.
pub fn check_signals_ids<T: Table>(write: &mut Write<'_>, rows: &mut [Row], peers: Option<&Directory>) -> Result<()> {
    let id =
        |row: &Row| row.values.get("id").and_then(Value::as_i64).filter(|_| matches!(row.identity, Identity::Signals));
    let holders = T::with_ids(write.connection, &rows.iter().filter_map(id).collect::<Vec<_>>())?;
    let holders: HashMap<i64, Option<String>> =
        holders.into_iter().map(|record| (record.id, record.external_id)).collect();
    for row in rows {
        let Some(id) = id(row) else { continue };
        let email = row.values.get("email").and_then(Value::as_str);
        let same_email = peers.zip(email).and_then(|(peers, email)| peers.with_email(email));
        let (field, cause) = match (holders.get(&id), same_email) {
            (_, Some(other)) if other != id => {
                ("email", format!("User {other} has this email, and an id cannot be changed."))
            }
            (Some(Some(_)), Some(_)) => {
                row.values.shift_remove("external_id");
                continue;
            }
            (Some(external_id), None) if external_id.as_deref() != row.values["external_id"].as_str() => {
                ("id", format!("Another {} already has this id.", T::KIND.label()))
            }
            _ => continue,
        };
        let remedy = format!("{cause} Links need the ids of Signals, so import into an empty database.");
        row.faults.push(Fault::of_value(row.place, field, row.values.get(field), remedy));
        row.values.clear();
    }
    Ok(())
}
