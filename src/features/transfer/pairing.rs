//! Finds the record that each row of a chunk means, and what that row held the last time.

use std::collections::{HashMap, HashSet};

use super::identity::Source;
use super::prints::Prints;
use super::store::{self, Remembered};
use crate::db::records::Table;
use crate::db::{Connection, ids};
use crate::domain::field::{Value, check_text};
use crate::domain::limits;
use crate::domain::record::Record;
use crate::error::Result;
use crate::formats::{Identity, Row};

/// What a record of each kind is called by.
pub const TITLES: [&str; 4] = ["subject", "title", "name", "user_id"];

pub struct Pair<T> {
    pub record: Option<Record<T>>,
    pub last: Option<Prints>,
    /// The row came in before, or has the id of a record, and that record was deleted.
    pub was_deleted: bool,
}

pub struct Candidates<T> {
    records: HashMap<i64, Record<T>>,
    holders: HashMap<String, i64>,
    retired: HashSet<i64>,
    /// The records that rows of this chunk name outright, and so no other row may take over.
    named: HashSet<i64>,
    pub memory: HashMap<String, Remembered>,
}

impl<T: Table> Candidates<T> {
    pub fn load(connection: &mut Connection, rows: &mut [Row], sources: &[Source]) -> Result<Self> {
        let is_usable = |name: &&str| check_text(name, limits::EXTERNAL_ID).is_ok();
        let names = rows.iter().filter_map(|row| row.text("external_id"));
        let former = sources.iter().flat_map(|source| &source.former).map(String::as_str);
        let held = T::with_external_ids(connection, &names.chain(former).filter(is_usable).collect::<Vec<_>>())?;
        let holders: HashMap<String, i64> =
            held.iter().filter_map(|record| Some((record.external_id.clone()?, record.id))).collect();
        let mut records: HashMap<_, _> = held.into_iter().map(|record| (record.id, record)).collect();

        let keys = sources.iter().map(|source| source.key.as_str()).filter(is_usable);
        let keys: HashSet<&str> = keys.chain(holders.keys().map(String::as_str)).collect();
        let memory = store::load(connection, T::KIND, &Vec::from_iter(keys))?;

        let mut ids: Vec<i64> = rows.iter().filter_map(|row| row.id("id")).collect();
        ids.extend(memory.iter().map(|remembered| remembered.record_id));
        ids.retain(|id| !records.contains_key(id));
        records.extend(T::with_ids(connection, &ids)?.into_iter().map(|record| (record.id, record)));
        ids.retain(|id| !records.contains_key(id));
        let retired = ids::retired(connection, T::KIND, &ids)?.into_iter().collect();

        // When one of several namesakes is renamed or deleted, the others move up. Each row keeps the one that it made.
        let made: HashMap<&str, i64> = memory.iter().map(|last| (last.source.as_str(), last.record_id)).collect();
        let spoken_for: HashSet<i64> = made.values().copied().collect();
        for (row, source) in rows.iter_mut().zip(sources).filter(|(_, source)| !source.has_own_id) {
            if let (Some(id), Some(own), Identity::Stated) =
                (row.id("id"), made.get(source.key.as_str()), &row.identity)
                && id != *own
                && spoken_for.contains(&id)
            {
                row.values.remove("id");
            }
        }
        let holder = |row: &Row| holders.get(row.text("external_id")?).copied();
        let named = rows.iter().filter_map(|row| row.id("id").or_else(|| holder(row))).collect();
        let memory = memory.into_iter().map(|remembered| (remembered.source.clone(), remembered)).collect();
        Ok(Self { records, holders, retired, named, memory })
    }

    /// Rewrites the row's `id` and `external_id` so that a batch finds the same record.
    /// `taken` has the records of earlier rows.
    pub fn pair(&self, row: &mut Row, source: &mut Source, now: &Prints, taken: &HashSet<i64>) -> Pair<T> {
        let is_retired = row.id("id").is_some_and(|id| self.retired.contains(&id));
        if is_retired {
            row.values.remove("id");
        }
        let is_free = |id: &i64| !self.named.contains(id) && !taken.contains(id);
        let remembered = self.memory.get(&source.key);

        if let Some(id) = row.id("id").or_else(|| self.holders.get(row.text("external_id")?).copied()) {
            return self.paired(id, &source.key);
        }
        let mut former = source.former.iter().filter_map(|name| Some((name, *self.holders.get(name)?)));
        if let Some((name, id)) = former.find(|(_, id)| is_free(id) && self.has_holder_of(row, *id)) {
            let pair = self.paired(id, name);
            if matches!(row.identity, Identity::Event { .. }) {
                // Otherwise two administrators' imports would rename it back and forth.
                source.key = name.clone();
                row.values.insert("external_id", Value::Text(source.key.clone()));
            }
            row.values.insert("id", Value::Id(id));
            return pair;
        }
        match remembered {
            Some(remembered) if self.records.contains_key(&remembered.record_id) => {
                let (id, pair) = (remembered.record_id, self.paired(remembered.record_id, &source.key));
                // An email may have passed to another user, and another file may use the same id.
                let is_same = pair.last.as_ref().is_some_and(|last| TITLES.iter().all(|field| last.agrees(now, field)));
                if !is_free(&id) || !is_same {
                    return Pair { record: None, last: None, was_deleted: false };
                }
                row.values.remove("external_id");
                row.values.insert("id", Value::Id(id));
                pair
            }
            _ => Pair {
                record: None,
                last: remembered.map(|remembered| Prints::parse(&remembered.fields)),
                was_deleted: is_retired || remembered.is_some(),
            },
        }
    }

    fn paired(&self, id: i64, key: &str) -> Pair<T> {
        // A record that was deleted and came back has a new id.
        let is_its = |last: &&Remembered| last.record_id == id || self.retired.contains(&last.record_id);
        let remembered = self.memory.get(key).filter(is_its);
        let last = remembered.map(|remembered| Prints::parse(&remembered.fields));
        Pair { record: self.records.get(&id).cloned(), last, was_deleted: false }
    }

    /// Two people who were invited to one event each have their own.
    fn has_holder_of(&self, row: &Row, id: i64) -> bool {
        let Some(mut data) = self.records.get(&id).map(|record| record.data.clone()) else { return false };
        let mut holders = data.fields().into_iter().filter(|field| ["owner_id", "user_id"].contains(&field.name));
        holders.all(|field| row.id(field.name).is_none_or(|holder| field.slot.get() == Value::Id(holder)))
    }
}
