//! Reading and writing single records, and the API's batches.

pub mod batch;
pub mod collections;
pub mod listing;
pub mod local_times;
pub mod lookup;
pub mod series;
pub mod sharing;

use super::{App, Write};
use crate::db::Connection;
use crate::db::records::{Filter, Period, Table, users};
use crate::domain::field::check_text;
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Origin, Record};
use crate::domain::user::{Actor, User};
use crate::error::{Error, Result};
use batch::{Batch, Tally, Target};
use collections::Collection;
use listing::visible;

pub fn not_found(kind: Kind, id: i64) -> Error {
    // One answer for both causes, so that it does not tell what exists.
    let can_be_hidden = matches!(kind, Kind::Absences | Kind::People | Kind::Workspaces | Kind::CustomFeeds);
    let hidden = if can_be_hidden { ", or it is not yours to see now" } else { "" };
    Error::NotFound(format!("There is no {} with the id {id}. It may have been deleted{hidden}.", kind.label()))
}

/// The record, whoever asks.
pub fn load<T: Table>(connection: &mut Connection, id: i64) -> Result<Record<T>> {
    T::get(connection, id)?.ok_or_else(|| not_found(T::KIND, id))
}

/// The record as this actor may see it.
pub fn get<T: Collection>(app: &App, actor: Actor, id: i64) -> Result<Record<T>> {
    let ids = [id];
    let filter = Filter { ids: Some(&ids), ..Filter::default() };
    app.db.read(|connection| visible(connection, actor, filter))?.pop().ok_or_else(|| not_found(T::KIND, id))
}

/// The user with this id or email.
pub fn find_user(app: &App, id_or_email: &str) -> Result<Record<User>> {
    app.db.read(|connection| match id_or_email.parse() {
        Ok(id) => load(connection, id),
        Err(_) => users::with_emails(connection, &[id_or_email])?.pop().ok_or_else(|| {
            Error::NotFound(format!("No user has the email {id_or_email:?}. Give a user's id or email."))
        }),
    })
}

pub fn create<T: Collection>(write: &mut Write<'_>, patch: Patch<T>) -> Result<Record<T>> {
    save(write, Target::New, patch)
}

pub fn update<T: Collection>(write: &mut Write<'_>, id: i64, mut patch: Patch<T>) -> Result<Record<T>> {
    if patch.id.replace(id).is_some_and(|given| given != id) {
        return Err(Error::invalid("id", "An id cannot be changed. Leave it out."));
    }
    save(write, Target::Existing, patch)
}

/// Changes a record as this transaction finds it.
pub fn change<T: Collection>(write: &mut Write<'_>, id: i64, change: impl FnOnce(&mut T)) -> Result<Record<T>> {
    let mut data = load::<T>(write.connection, id)?.data;
    change(&mut data);
    save(write, Target::Existing, Patch::whole(Some(id), data))
}

fn save<T: Collection>(write: &mut Write<'_>, target: Target, patch: Patch<T>) -> Result<Record<T>> {
    let mut batch = Batch::begin(write, Origin::Typed)?;
    let saved = batch.save(write, target, &[patch]).and_then(|saved| batch.finish(write).map(|_| saved));
    load(write.connection, saved.map_err(Error::without_positions)?[0].id)
}

/// Makes the same change to each of these records, and returns how many that altered.
pub fn change_each<T: Collection>(write: &mut Write<'_>, ids: &[i64], change: &dyn Fn(&mut T)) -> Result<usize> {
    let mut batch = Batch::<T>::begin(write, Origin::Typed)?;
    for ids in T::chunks(write.connection, ids)? {
        let mut records = T::with_ids(write.connection, ids)?;
        records.iter_mut().for_each(|record| change(&mut record.data));
        let patches: Vec<_> = records.into_iter().map(|record| Patch::whole(Some(record.id), record.data)).collect();
        batch.save(write, Target::Existing, &patches)?;
    }
    Ok(batch.finish(write)?.updated)
}

pub fn update_all<T: Collection>(write: &mut Write<'_>, patches: &[Patch<T>]) -> Result<Tally> {
    let mut batch = Batch::<T>::begin(write, Origin::Typed)?;
    batch.save(write, Target::Existing, patches)?;
    batch.finish(write)
}

pub fn delete<T: Collection>(write: &mut Write<'_>, ids: &[i64]) -> Result<()> {
    let mut batch = Batch::<T>::begin(write, Origin::Typed)?;
    batch.delete(write, ids)?;
    batch.finish(write).map(drop)
}

/// Without `force`, a replacement may delete this many records, or half of them if that is more.
const HARMLESS_DELETIONS: usize = 10;

pub struct Replace<'a> {
    pub prefix: &'a str,
    pub force: bool,
    /// Records outside it stay.
    pub period: Option<Period>,
}

impl Replace<'_> {
    pub fn check_prefix(&self) -> Result<()> {
        if self.prefix.is_empty() {
            return Err(Error::invalid("replace", "Give a prefix of external ids."));
        }
        check_text(self.prefix, limits::EXTERNAL_ID).map_err(|message| Error::invalid("replace", message))
    }

    /// Refuses to delete `count` of `total` when that looks like a mistake.
    pub fn check_breadth(&self, is_empty: bool, count: usize, total: usize, noun: &str) -> Result<()> {
        if self.force || !(is_empty || (count > HARMLESS_DELETIONS && count * 2 > total)) {
            return Ok(());
        }
        let cause = if is_empty { "The array is empty, so this" } else { "This" };
        let message = format!("{cause} would delete {count} of {total} {noun}. If that is meant, add force=true.");
        Err(Error::conflict("replace_too_broad", message))
    }
}

/// Says which record of a batch a refusal is about.
pub fn refusal_at(index: usize, error: Error) -> Error {
    match error {
        Error::Forbidden(message) => Error::Forbidden(format!("Record {index}: {message}")),
        Error::Conflict { code, message } => Error::conflict(code, format!("Record {index}: {message}")),
        other => other,
    }
}

/// Creates or updates each record, and returns their ids in order.
pub fn upsert<T: Collection>(
    write: &mut Write<'_>,
    patches: &[Patch<T>],
    replace: Option<Replace<'_>>,
) -> Result<(Tally, Vec<i64>)> {
    replace.iter().try_for_each(Replace::check_prefix)?;
    let mut batch = Batch::<T>::begin(write, Origin::Typed)?;
    let saved = batch.save(write, Target::Matching, patches).map_err(|error| match batch.position() {
        at if at < patches.len() => refusal_at(at, error),
        _ => error,
    })?;
    if let Some(replace) = replace {
        batch.replace(write, replace)?;
    }
    Ok((batch.finish(write)?, saved.iter().map(|saved| saved.id).collect()))
}
