//! A whole list from Xero, in which one bad record spoils no other.

use std::collections::BTreeMap;

use serde_json::Value;

use super::records::identifier;

pub(super) const PAGE_SIZE: usize = 100;
/// Past it, the list is taken to have no end.
pub(super) const MOST_PAGES: usize = 1_000;

/// Where a list is, and what it is called.
pub(super) struct Resource<'a> {
    pub path: &'a str,
    /// Of the list within the answer, and of the id within a record.
    pub key: &'a str,
    pub id_key: &'a str,
    /// In messages.
    pub what: &'a str,
}

pub struct Listing<T> {
    /// By id, so that a record which turns up on two pages counts once.
    pub records: BTreeMap<String, Result<T, Fault>>,
    /// Records without an id. Each could be any of those that seem to be gone.
    pub nameless: Vec<Fault>,
    pub pages: usize,
}

#[derive(Clone)]
pub struct Fault {
    pub employee_id: Option<String>,
    /// Like "it ends before it starts".
    pub cause: &'static str,
}

impl<T> Default for Listing<T> {
    fn default() -> Self {
        Self { records: BTreeMap::new(), nameless: Vec::new(), pages: 0 }
    }
}

impl<T> Listing<T> {
    /// `employee_id` says whose a record is, for when nothing else of it can be read.
    pub(super) fn add_page(
        &mut self,
        page: &[Value],
        id_key: &str,
        employee_id: impl Fn(&Value) -> Option<String>,
        read: impl Fn(&Value) -> Result<T, &'static str>,
    ) {
        self.pages += 1;
        for record in page {
            let fault = |cause| Fault { employee_id: employee_id(record), cause };
            match identifier(&record[id_key]) {
                Some(id) => drop(self.records.insert(id, read(record).map_err(fault))),
                None => self.nameless.push(fault("it has no id")),
            }
        }
    }

    /// Adds another list, whose copy of a record wins.
    pub fn absorb(&mut self, later: Self) {
        self.records.extend(later.records);
        self.nameless.extend(later.nameless);
        self.pages += later.pages;
    }

    pub fn readable(&self) -> impl Iterator<Item = (&String, &T)> {
        self.records.iter().filter_map(|(id, record)| Some((id, record.as_ref().ok()?)))
    }

    /// With the record's id, if it has one.
    pub fn faults(&self) -> impl Iterator<Item = (Option<&str>, &Fault)> {
        let named = self.records.iter().filter_map(|(id, record)| Some((Some(id.as_str()), record.as_ref().err()?)));
        named.chain(self.nameless.iter().map(|fault| (None, fault)))
    }
}
