//! Which record a patch means.

use std::hash::{BuildHasher, RandomState};

use foldhash::{HashMap, HashSet};

use crate::db::records::Table;
use crate::db::{Connection, retired_ids};
use crate::domain::field::check_text;
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::error::{Error, Result};
use crate::service::records::not_found;

/// Which record a patch's `id` may name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    New,
    Existing,
    /// By `id`, else by `external_id`, else new.
    Matching,
}

/// What a batch has dealt with. Matching goes by this, never by finding what earlier chunks stored, so a dry run,
/// which stores nothing, comes to the same result.
#[derive(Default)]
pub struct Seen {
    /// And whether each existed before.
    pub ids: HashMap<i64, bool>,
    /// Hashes are enough, and keep a million records small.
    external_ids: HashSet<u64>,
    hasher: RandomState,
    /// Those that have given up their external id.
    pub relabelled: HashSet<i64>,
}

/// The stored records that a chunk of patches names, fetched in bulk.
pub struct Existing<T> {
    pub records: HashMap<i64, Record<T>>,
    /// By their external ids.
    pub holders: HashMap<String, i64>,
    pub retired: HashSet<i64>,
}

impl<T: Table> Existing<T> {
    pub(super) fn named<'a>(
        connection: &mut Connection,
        external_ids: impl Iterator<Item = &'a str>,
        seen: &Seen,
    ) -> Result<Self> {
        let usable = external_ids.filter(|name| check_text(name, limits::EXTERNAL_ID).is_ok());
        let mut named = T::with_external_ids(connection, &Vec::from_iter(usable))?;
        named.retain(|record| !seen.relabelled.contains(&record.id));
        let holders = named.iter().filter_map(|record| Some((record.external_id.clone()?, record.id))).collect();
        let records = named.into_iter().map(|record| (record.id, record)).collect();
        Ok(Self { records, holders, retired: HashSet::default() })
    }

    pub fn add_ids(&mut self, connection: &mut Connection, ids: impl Iterator<Item = i64>) -> Result<()> {
        let mut ids: Vec<i64> = ids.filter(|id| !self.records.contains_key(id)).collect();
        self.records.extend(T::with_ids(connection, &ids)?.into_iter().map(|record| (record.id, record)));
        ids.retain(|id| !self.records.contains_key(id));
        self.retired.extend(retired_ids::among(connection, T::KIND, &ids)?);
        Ok(())
    }

    /// The record to update, or `None` to create one.
    pub(super) fn resolve(&mut self, target: Target, patch: &Patch<T>, seen: &mut Seen) -> Result<Option<Record<T>>> {
        if let Some(fault) = patch.faults.iter().find(|fault| ["id", "external_id"].contains(&fault.field.as_str())) {
            return Err(Error::Invalid(vec![fault.clone()]));
        }
        let noun = T::KIND.label();
        let repeated = |field| Error::invalid(field, "An earlier record has the same one. Merge the two.");
        let external_id = patch.external_id.as_ref().and_then(Option::as_deref);
        check_text(external_id.unwrap_or_default(), limits::EXTERNAL_ID)
            .map_err(|message| Error::invalid("external_id", message))?;
        if external_id.is_some_and(|name| !seen.external_ids.insert(seen.hasher.hash_one(name))) {
            return Err(repeated("external_id"));
        }
        let holder = external_id.and_then(|name| self.holders.get(name).copied());
        let id = patch.id.or(holder.filter(|_| target == Target::Matching));
        if id.is_some_and(|id| seen.ids.contains_key(&id)) {
            return Err(repeated(if patch.id.is_some() { "id" } else { "external_id" }));
        }
        let record = id.and_then(|id| self.records.remove(&id));
        match (id, target, &record) {
            (Some(id), Target::Existing, None) => Err(not_found(T::KIND, id)),
            (Some(id), Target::New, Some(_)) => Err(Error::conflict(
                "id_taken",
                format!("Another {noun} has the id {id}. Choose another, or leave it out."),
            )),
            (Some(id), _, None) if self.retired.contains(&id) => Err(Error::conflict(
                "id_retired",
                format!(
                    "The id {id} belonged to a deleted {noun}, and ids are never reused. Choose another, or leave it out."
                ),
            )),
            (Some(id), _, None) if !limits::ID.contains(&id) => {
                Err(Error::invalid("id", format!("This is too large. Choose an id up to {}.", limits::ID.end())))
            }
            _ if holder.is_some() && holder != id => Err(Error::conflict(
                "external_id_taken",
                format!("Another {noun} has this external_id. Update that one, or choose another external_id."),
            )),
            _ => Ok(record),
        }
    }
}
