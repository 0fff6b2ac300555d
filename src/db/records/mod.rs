//! One table for each kind of record, all behind [`Table`].

pub mod absences;
pub mod activities;
pub mod bookings;
pub mod custom_feeds;
pub mod followed;
pub mod people;
pub mod spaces;
mod table;
pub mod users;
pub mod weights;
pub mod workspaces;

use super::{Connection, IN_LIST};
use crate::domain::field::Fields;
use crate::domain::record::Record;
use crate::error::{Error, Result};

pub trait Table: Fields {
    /// In the order of their ids.
    fn find(connection: &mut Connection, filter: &Filter<'_>) -> Result<Vec<Record<Self>>>;
    /// What [`Self::find`] would load, without loading it.
    fn weigh(connection: &mut Connection, filter: &Filter<'_>) -> Result<Vec<Weight>>;
    fn insert(connection: &mut Connection, records: &[&Record<Self>]) -> Result<()>;
    fn update(connection: &mut Connection, before: &Record<Self>, after: &Record<Self>) -> Result<()>;
    fn delete(connection: &mut Connection, ids: &[i64]) -> Result<()>;
    /// Those of `ids` that exist.
    fn existing(connection: &mut Connection, ids: &[i64]) -> Result<Vec<i64>>;
    /// Ids and external ids, from `from` on in the order of the external ids' bytes.
    fn external_ids_from(connection: &mut Connection, from: &str, limit: i64) -> Result<Vec<(i64, Option<String>)>>;

    fn get(connection: &mut Connection, id: i64) -> Result<Option<Record<Self>>> {
        Ok(Self::with_ids(connection, &[id])?.pop())
    }

    /// All at once. For a list that may be long, see [`Self::chunks`] and [`Self::each`].
    fn with_ids(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Record<Self>>> {
        in_chunks(ids, |ids| Self::find(connection, &Filter { ids: Some(ids), ..Filter::default() }))
    }

    /// `ids`, in their order, in chunks whose records are light enough to be loaded at once.
    fn chunks<'a>(connection: &mut Connection, ids: &'a [i64]) -> Result<Vec<&'a [i64]>> {
        weights::split_ids(ids, |ids| Self::bytes_of(connection, ids))
    }

    /// Each id that exists, with its [`Weight::bytes`]. They must fit one query.
    fn bytes_of(connection: &mut Connection, ids: &[i64]) -> Result<Vec<(i64, i64)>> {
        let found = Self::weigh(connection, &Filter { ids: Some(ids), ..Filter::default() })?;
        Ok(found.iter().map(|one| (one.id, one.bytes)).collect())
    }

    /// Visits these records, of which it holds a chunk at a time.
    fn each(connection: &mut Connection, ids: &[i64], visit: &mut dyn FnMut(Record<Self>)) -> Result<()> {
        for ids in Self::chunks(connection, ids)? {
            Self::with_ids(connection, ids)?.into_iter().for_each(&mut *visit);
        }
        Ok(())
    }

    /// The ids of the next records that match, in chunks as [`Self::chunks`] makes them. Each call moves `filter` on,
    /// and the last gives none.
    fn next_chunks(connection: &mut Connection, filter: &mut Filter<'_>) -> Result<Vec<Vec<i64>>> {
        let found = Self::weigh(connection, &Filter { limit: Some(IN_LIST as i64), ..*filter })?;
        filter.after_id = found.last().map(|last| last.id).or(filter.after_id);
        let chunks = weights::split(&found, |one| one.bytes).into_iter();
        Ok(chunks.map(|chunk| chunk.iter().map(|one| one.id).collect()).collect())
    }

    /// Visits the records that match in the order of their ids, and holds a chunk at a time.
    fn each_found(
        connection: &mut Connection,
        mut filter: Filter<'_>,
        visit: &mut dyn FnMut(Record<Self>) -> Result<()>,
    ) -> Result<()> {
        loop {
            let chunks = Self::next_chunks(connection, &mut filter)?;
            for ids in &chunks {
                Self::with_ids(connection, ids)?.into_iter().try_for_each(&mut *visit)?;
            }
            if chunks.iter().map(Vec::len).sum::<usize>() < IN_LIST {
                return Ok(());
            }
        }
    }

    fn with_external_ids(connection: &mut Connection, ids: &[&str]) -> Result<Vec<Record<Self>>> {
        in_chunks(ids, |ids| Self::find(connection, &Filter { external_ids: Some(ids), ..Filter::default() }))
    }

    /// The ids of the records whose `external_id` starts with `prefix`.
    fn ids_with_prefix(connection: &mut Connection, prefix: &str) -> Result<Vec<i64>> {
        let (mut ids, mut from, mut limit) = (Vec::new(), prefix.to_owned(), 64);
        loop {
            let mut page = Self::external_ids_from(connection, &from, limit)?;
            let next = if page.len() as i64 == limit { page.pop().and_then(|(_, name)| name) } else { None };
            ids.extend(
                page.iter().filter(|(_, name)| name.iter().any(|name| name.starts_with(prefix))).map(|row| row.0),
            );
            match next {
                Some(next) if next.starts_with(prefix) => (from, limit) = (next, 4_096),
                _ => return Ok(ids),
            }
        }
    }
}

#[derive(diesel::Queryable)]
pub struct Weight {
    pub id: i64,
    pub external_id: Option<String>,
    /// Roughly what its long texts and its lists take in memory.
    pub bytes: i64,
}

/// Conditions that all have to hold. A table fails on one that it cannot honour.
#[derive(Debug, Clone, Copy, Default)]
pub struct Filter<'a> {
    pub ids: Option<&'a [i64]>,
    pub external_ids: Option<&'a [&'a str]>,
    pub after_id: Option<i64>,
    /// The owner of an activity, a person or a custom feed; the user of an absence.
    pub owner_id: Option<i64>,
    pub space_id: Option<i64>,
    pub source_id: Option<i64>,
    pub crew_id: Option<i64>,
    pub email: Option<&'a str>,
    pub period: Option<Period>,
    pub updated_since: Option<i64>,
    /// Only what this member of staff may read.
    pub visible_to: Option<i64>,
    pub limit: Option<i64>,
}

impl Filter<'_> {
    /// Called once a table has taken out the conditions of its own that it has applied.
    fn check_spent(&self, table: &str) -> Result<()> {
        let ids = [self.owner_id, self.space_id, self.source_id, self.crew_id, self.visible_to];
        if ids.iter().any(Option::is_some) || self.email.is_some() || self.period.is_some() {
            return Err(Error::Failed(
                format!("Cannot narrow {table} by {self:?}. This is a fault in calfeed.").into(),
            ));
        }
        Ok(())
    }
}

/// First and last seconds, both included. All-day records have bounds of their own, as they have no zone.
#[derive(Debug, Clone, Copy)]
pub struct Period {
    pub timed: (i64, i64),
    pub all_day: (i64, i64),
    /// It selects what reaches into it, rather than what starts in it.
    pub by_overlap: bool,
}

pub fn in_chunks<K, T>(keys: &[K], mut load: impl FnMut(&[K]) -> Result<Vec<T>>) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for keys in keys.chunks(IN_LIST) {
        found.extend(load(keys)?);
    }
    Ok(found)
}
