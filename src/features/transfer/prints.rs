//! Fingerprints of fields: enough to tell what changed, without keeping what a file said.

use std::collections::BTreeMap;
use std::fmt;

use crate::domain::field::{Fields, Value};
use crate::formats::{Row, fingerprint};

const BLANK: &str = "-";
const DIGITS: usize = 12;

#[derive(Clone, Default)]
pub struct Prints(BTreeMap<String, String>);

impl Prints {
    /// Of the fields that the row gives, as a record would hold them.
    pub fn of_row<T: Fields>(row: &Row) -> Self {
        let mut scratch = T::default();
        let given = scratch.fields().into_iter().filter_map(|mut field| {
            let value = row.values.get(field.name)?;
            let held = field.slot.put(value.clone()).map_or_else(|_| value.clone(), |()| field.slot.get());
            Some((field.name.to_owned(), print(&held)))
        });
        Self(given.collect())
    }

    pub fn of_record<T: Fields>(data: &mut T) -> Self {
        Self(data.fields().iter().map(|field| (field.name.to_owned(), print(&field.slot.get()))).collect())
    }

    pub fn parse(stored: &str) -> Self {
        let pairs = stored.split(' ').filter_map(|pair| pair.split_once('='));
        Self(pairs.map(|(field, print)| (field.to_owned(), print.to_owned())).collect())
    }

    pub fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }

    pub fn is_blank(&self, field: &str) -> bool {
        self.0.get(field).is_none_or(|print| print == BLANK)
    }

    pub fn agrees(&self, other: &Self, field: &str) -> bool {
        self.0.get(field) == other.0.get(field)
    }

    pub fn agrees_throughout(&self, other: &Self) -> bool {
        self.0.keys().all(|field| self.agrees(other, field))
    }

    /// Fields that `newer` lacks stay as they are.
    pub fn updated(mut self, newer: Self) -> Self {
        self.0.extend(newer.0);
        self
    }
}

impl fmt::Display for Prints {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(field, print)| write!(out, "{field}={print} "))
    }
}

/// These are stored, so a value must give the same one in every release.
fn print(value: &Value) -> String {
    let text = match value {
        Value::Empty => String::new(),
        Value::Text(text) => text.clone(),
        Value::Lines(lines) => lines.join("\0"),
        Value::Flag(flag) => flag.to_string(),
        Value::Id(id) => id.to_string(),
        Value::Ids(ids) => ids.iter().map(|id| format!("{id},")).collect(),
        Value::Moment(moment) => moment.to_string(),
        Value::Birthdate(date) => date.to_string(),
    };
    if text.is_empty() { BLANK.into() } else { fingerprint(&[&text])[..DIGITS].into() }
}
