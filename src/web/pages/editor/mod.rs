//! Creating, editing and deleting a record, the same for every kind.

mod actions;
mod form;
mod values;

pub use actions::{confirm_delete, delete, set_status};
pub use form::{create, show_edit, show_new, update};
pub use values::date;

use super::frame::Visit;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record};
use crate::error::{Error, Result};
use crate::service::records::collections::Collection;
use crate::service::{Write, records};
use crate::web::params::Params;
use crate::web::reply::Reply;

pub trait Editor: Collection {
    /// Where one goes after deleting, or on leaving an empty form.
    const LIST: &'static str;

    /// What the page that confirms a deletion calls it.
    fn title(&self) -> &str;

    /// What the form for a new record starts with.
    fn fresh(visit: &Visit<'_>) -> Result<Self> {
        Ok(Self::blank(visit.user.id))
    }

    /// Adds the fields that only this kind's form has.
    fn to_form(values: Params) -> Params {
        values
    }

    /// Turns those back into the usual ones.
    fn from_form(sent: Params) -> Params {
        sent
    }

    /// `changes` has only what differs from `before`.
    fn save(
        write: &mut Write<'_>,
        _sent: &Params,
        before: Option<&Record<Self>>,
        changes: Patch<Self>,
    ) -> Result<Record<Self>> {
        save_one(write, before, changes)
    }

    fn after_saving(visit: &Visit<'_>, record: &Record<Self>) -> Result<Reply> {
        Ok(visit.done(&record_path(Self::KIND, record.id), "Saved."))
    }

    /// The subscriptions that end when it is deleted, archived or demoted, if any can.
    fn subscriptions_at_stake(_visit: &Visit<'_>, _record: &Record<Self>) -> Result<Option<usize>> {
        Ok(None)
    }

    /// How many later records can be changed or deleted along with it.
    fn later(&self, _visit: &Visit<'_>) -> Result<usize> {
        Ok(0)
    }

    fn remove(write: &mut Write<'_>, _sent: &Params, record: &Record<Self>) -> Result<()> {
        records::delete::<Self>(write, &[record.id])
    }
}

pub fn save_one<T: Collection>(
    write: &mut Write<'_>,
    before: Option<&Record<T>>,
    changes: Patch<T>,
) -> Result<Record<T>> {
    match before {
        Some(before) => records::update(write, before.id, changes),
        None => records::create(write, changes),
    }
}

pub fn record_path(kind: Kind, id: i64) -> String {
    format!("{}/{kind}/{id}", if kind == Kind::Users { "/admin" } else { "" })
}

pub fn may_change<T: Collection>(visit: &Visit<'_>, record: &Record<T>) -> bool {
    record.origin.keeper().is_none() && record.data.may_change(visit.actor, record.id)
}

fn changeable<T: Editor>(visit: &Visit<'_>) -> Result<Record<T>> {
    let record = records::get::<T>(&visit.app, visit.actor, visit.id()?)?;
    let not_allowed = || format!("You may not change this {}. Ask someone who may.", T::KIND.label());
    if may_change(visit, &record) {
        Ok(record)
    } else {
        Err(Error::forbidden(record.origin.refusal().unwrap_or_else(not_allowed)))
    }
}
