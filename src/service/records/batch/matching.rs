//! Which record an input means.

use std::collections::{HashMap, HashSet};

use crate::db::records::Table;
use crate::db::{Connection, ids};
use crate::domain::field::{self, Object};
use crate::domain::limits;
use crate::domain::record::Record;
use crate::error::{Error, Result};
use crate::service::records::not_found;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    New,
    Existing(i64),
    /// By `id`, else by `external_id`, else new.
    Matching,
}

/// What an input says about its own identity.
pub struct Claim<'a> {
    target: Target,
    pub id: Option<i64>,
    /// `Some(None)` clears it.
    pub external_id: Option<Option<&'a str>>,
}

impl<'a> Claim<'a> {
    pub fn read(target: Target, input: &'a Object) -> Result<Self> {
        let id = input.get("id").filter(|id| !id.is_null()).map(field::id).transpose();
        let id = match (target, id.map_err(|message| Error::invalid("id", message))?) {
            (Target::Existing(id), given) if given.is_none_or(|given| given == id) => Some(id),
            (Target::Existing(_), _) => return Err(Error::invalid("id", "An id cannot be changed. Leave it out.")),
            (_, given) => given,
        };
        let external_id = input.get("external_id").map(|text| field::text(text, limits::EXTERNAL_ID)).transpose();
        Ok(Self { target, id, external_id: external_id.map_err(|message| Error::invalid("external_id", message))? })
    }

    pub fn chosen_id(&self) -> Option<i64> {
        self.id.filter(|id| limits::ID.contains(id))
    }
}

/// The stored records that a chunk of inputs names, fetched in bulk.
pub struct Existing<T> {
    records: HashMap<i64, Record<T>>,
    holders: HashMap<String, i64>,
    retired: HashSet<i64>,
    claimed: HashSet<String>,
}

impl<T: Table> Existing<T> {
    pub fn load(connection: &mut Connection, claims: &[Result<Claim<'_>>]) -> Result<Self> {
        let mut ids: Vec<i64> = claims.iter().flatten().filter_map(|claim| claim.id).collect();
        let external_ids: Vec<&str> = claims.iter().flatten().filter_map(|claim| claim.external_id?).collect();
        let named = T::with_external_ids(connection, &external_ids)?;
        let holders = named.iter().filter_map(|record| Some((record.external_id.clone()?, record.id))).collect();
        let mut records: HashMap<_, _> = named.into_iter().map(|record| (record.id, record)).collect();
        ids.retain(|id| !records.contains_key(id));
        records.extend(T::with_ids(connection, &ids)?.into_iter().map(|record| (record.id, record)));
        ids.retain(|id| !records.contains_key(id));
        let retired = ids::retired(connection, T::KIND, &ids)?.into_iter().collect();
        Ok(Self { records, holders, retired, claimed: HashSet::new() })
    }

    /// The record to update, or `None` to create one. `seen` has the ids that the batch has dealt with.
    pub fn resolve(&mut self, claim: &Claim<'_>, seen: &HashMap<i64, bool>) -> Result<Option<Record<T>>> {
        let noun = T::KIND.label();
        let repeated = |field| Error::invalid(field, "An earlier record has the same one. Merge the two.");
        let external_id = claim.external_id.flatten();
        if external_id.is_some_and(|name| !self.claimed.insert(name.to_owned())) {
            return Err(repeated("external_id"));
        }
        let holder = external_id.and_then(|name| self.holders.get(name).copied());
        let id = claim.id.or(holder.filter(|_| claim.target == Target::Matching));
        if id.is_some_and(|id| seen.contains_key(&id)) {
            return Err(repeated(if claim.id.is_some() { "id" } else { "external_id" }));
        }
        let record = id.and_then(|id| self.records.remove(&id));
        match (id, claim.target, &record) {
            (Some(id), Target::Existing(_), None) => Err(not_found(T::KIND, id)),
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
            (Some(_), _, None) if claim.chosen_id().is_none() => {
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
