//! Deleted records: listing them, restoring them, and erasing them for good.

use crate::db::browse::names;
use crate::db::records::Table;
use crate::db::trash::{self, Deleted};
use crate::db::{self, Connection, history};
use crate::domain::audit::Action;
use crate::domain::field::Value;
use crate::domain::history::{Snapshot, TRASH_DAYS, TRASH_LIFE, Values, with_tracked};
use crate::domain::moment::{Moment, Span};
use crate::domain::record::{Kind, Origin, Record};
use crate::domain::revocation::Revocation;
use crate::domain::user::Actor;
use crate::error::{Error, FieldError, Result};
use crate::service::events::DomainEvent;
use crate::service::records::batch::Batch;
use crate::service::records::collections::Collection;
use crate::service::views::Search;
use crate::service::{App, Write, records};

pub struct Listed {
    pub kind: Kind,
    pub id: i64,
    pub title: String,
    pub span: Option<Span>,
    pub owner: Option<String>,
    pub deleted_at: i64,
    pub deleted_by: Option<String>,
}

/// What the actor could restore, the latest first.
pub fn list(app: &App, actor: Actor, page: Search<'_>) -> Result<Vec<Listed>> {
    app.db.read(|connection| {
        let all = trash::latest(connection, actor.staff_id(), app.now() - TRASH_LIFE, (page.offset, page.limit))?;
        let users =
            names::of(connection, Kind::Users, all.iter().flat_map(|one| [one.owner_id, one.deleted_by]).flatten())?;
        let name = |id: Option<i64>| users.get(&id?).cloned();
        let listed = |one: &Deleted| {
            let (kind, snapshot) = (Kind::from_stored(&one.kind)?, one.snapshot()?);
            Ok(Listed {
                kind,
                id: one.record_id,
                title: with_tracked!(kind, T => snapshot.record::<T>(0).map(|record| record.data.caption().into()))?,
                span: span(&snapshot.values),
                owner: name(one.owner_id),
                deleted_at: one.deleted_at,
                deleted_by: name(one.deleted_by),
            })
        };
        all.iter().map(listed).collect()
    })
}

pub(super) fn span(values: &Values) -> Option<Span> {
    let moment =
        |name| -> Option<Moment> { if let Value::Moment(moment) = values.get(name)? { Some(*moment) } else { None } };
    Some(Span::new(moment("starts_at")?, moment("ends_at")))
}

fn stored(app: &App, connection: &mut Connection, actor: Actor, (kind, id): (Kind, i64)) -> Result<Snapshot> {
    let found = trash::with_ids(connection, kind, &[id], app.now() - TRASH_LIFE)?.pop();
    let missing = || {
        let noun = kind.label();
        Error::NotFound(format!(
            "No {noun} with the id {id} that is yours to change was deleted in the last {TRASH_DAYS} days."
        ))
    };
    found.filter(|one| actor.is_admin() || one.owner_id == actor.user_id).ok_or_else(missing)?.snapshot()
}

pub(super) fn find<T: Collection>(app: &App, connection: &mut Connection, actor: Actor, id: i64) -> Result<Record<T>> {
    stored(app, connection, actor, (T::KIND, id))?.record(id)
}

/// The last deleted record that had this external id, if the actor could have changed it.
pub fn id_of(connection: &mut Connection, actor: Actor, kind: Kind, external_id: &str) -> Result<Option<i64>> {
    let found = trash::with_external_id(connection, kind, external_id)?;
    Ok(found.filter(|(_, owner)| actor.is_admin() || *owner == actor.user_id).map(|(id, _)| id))
}

/// Also says what it did not get back.
pub fn restore<T: Collection>(write: &mut Write<'_>, id: i64) -> Result<(Record<T>, Option<String>)> {
    if T::get(write.connection, id)?.is_some_and(|record| record.data.may_change(write.actor, id)) {
        let message =
            format!("Nothing was done: this {} is not deleted, or has been restored already.", T::KIND.label());
        return Err(Error::conflict("not_deleted", message));
    }
    let snapshot = stored(write.app, write.connection, write.actor, (T::KIND, id))?;
    restore_all::<T>(write, &[(id, &snapshot)])?;
    let mut record = records::load::<T>(write.connection, id)?;
    let shortfall = super::undo::shortfall(&mut record, &snapshot.values, write.zone);
    Ok((record, shortfall))
}

pub(super) fn restore_all<T: Collection>(write: &mut Write<'_>, all: &[(i64, &Snapshot)]) -> Result<()> {
    let mut batch = Batch::<T>::begin(write, Origin::Typed)?;
    batch.restore(write, all).and_then(|()| batch.finish(write)).map_err(no_longer_valid)?;
    let ids = Vec::from_iter(all.iter().map(|(id, _)| *id));
    trash::remove(write.connection, T::KIND, &ids)?;
    write.emit(DomainEvent::Restored(T::KIND, &ids))
}

/// Such as a booking whose space has gone. Nobody typed these values, so there is no field to correct.
pub(super) fn no_longer_valid(error: Error) -> Error {
    let Error::Invalid(mut faults) = error else { return error };
    faults.truncate(1);
    Error::conflict("no_longer_valid", format!("It would not be valid today. {}", FieldError::join(faults)))
}

/// Deletes a record, if it is not deleted yet, with all that is kept of it.
pub fn erase(write: &mut Write<'_>, kind: Kind, id: i64) -> Result<()> {
    write.actor.require_admin()?;
    let is_known = with_tracked!(kind, T => delete_if_live::<T>(write, id))?
        || !history::of_record(write.connection, (kind, id), 0, 1)?.is_empty();
    if !is_known {
        return Err(records::not_found(kind, id));
    }
    write.history.is_one_way = true;
    // To the program that gave it, a deleted record with the same external id is an earlier copy of this one.
    let name = history::of_record(write.connection, (kind, id), 0, 1)?.pop().and_then(|last| last.external_id);
    let mut next = Some(id);
    while let Some(id) = next {
        forget(write, kind, id)?;
        write.revocations.push(Revocation::Erased { kind: kind.to_string(), id });
        write.audit(Action::Erased, &format!("{} {id}", kind.label()))?;
        next = name.as_deref().map(|name| id_of(write.connection, write.actor, kind, name)).transpose()?.flatten();
    }
    Ok(())
}

/// After a backup has brought it back.
pub fn erase_again(write: &mut Write<'_>, kind: Kind, id: i64) -> Result<()> {
    with_tracked!(kind, T => {
        // Whoever kept it then had let it go by the time it was erased.
        let origin = T::get(write.connection, id)?.map(|record| record.origin);
        origin.map_or(Ok(()), |origin| Batch::<T>::begin(write, origin)?.delete(write, &[id]))
    })?;
    forget(write, kind, id)
}

fn delete_if_live<T: Collection>(write: &mut Write<'_>, id: i64) -> Result<bool> {
    let is_live = T::get(write.connection, id)?.is_some();
    if is_live { records::delete::<T>(write, &[id]).map(|()| true) } else { Ok(false) }
}

fn forget(write: &mut Write<'_>, kind: Kind, id: i64) -> Result<()> {
    write.erases_text = true;
    trash::erase(write.connection, kind, id)?;
    history::erase(write.connection, kind, id)?;
    if kind == Kind::Absences {
        // The audit log has the type and the days of leave.
        db::audit::redact(
            write.connection,
            &format!("(absence {id})"),
            &format!("absence {id}, which has been erased"),
        )?;
    }
    Ok(())
}
