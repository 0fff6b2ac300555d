//! Creating, editing and deleting a record, the same for every kind.

mod actions;
mod clash_preview;
mod form;
mod saving;
mod values;

pub use actions::{confirm_cancel, confirm_delete, delete, set_status, terms};
pub use clash_preview::{check, clashes_of};
pub use form::{show_edit, show_new};
pub use saving::{Edit, create, update};
pub use values::{date, span};

use super::middleware::PageContext;
use crate::domain::custom_feed::Placement;
use crate::domain::history::{TRACKED, TRASH_DAYS};
use crate::domain::record::{Kind, Record};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::records::collections::Collection;
use crate::service::{Write, records};
use crate::web::params::Params;
use crate::web::reply::Reply;

pub trait Editor: Collection {
    /// Where one goes after deleting, or on leaving an empty form.
    const LIST: &'static str;
    /// The fields that someone who changes its status must have seen as they are.
    const TERMS: &'static [&'static str] = &[];

    /// What the page that confirms a deletion says will be lost.
    fn loss(&self) -> String {
        if TRACKED.contains(&Self::KIND) {
            return format!("“{}” leaves all calendars. It can be restored for {TRASH_DAYS} days.", self.caption());
        }
        format!("“{}” will be gone for good, also from the calendars that subscribe to it.", self.caption())
    }

    /// [`Self::LIST`], as this visitor left it.
    fn list(_visit: &PageContext<'_>, _near: Option<&Self>) -> String {
        Self::LIST.into()
    }

    /// What the form for a new record starts with.
    fn fresh(context: &PageContext<'_>) -> Result<Self> {
        Ok(Self::blank(context.user.id))
    }

    /// Adds the fields that only this kind's form has.
    fn to_form(values: Params) -> Params {
        values
    }

    /// Turns those back into the usual ones.
    fn from_form(sent: Params) -> Params {
        sent
    }

    /// Refuses a form of which [`Self::from_form`] would drop something that was entered.
    fn check_form(_sent: &Params) -> Result<()> {
        Ok(())
    }

    /// Returns the record, and what to tell its user.
    fn save(write: &mut Write<'_>, edit: Edit<'_, Self>) -> Result<(Record<Self>, String)> {
        Ok((edit.save(write)?, "Saved.".into()))
    }

    /// What [`Self::save`] would make of `after` and any others, each with its id if it has one. Times are in `zone`.
    fn foresee(
        _visit: &PageContext<'_>,
        edit: &Edit<'_, Self>,
        after: Self,
        _zone: Zone,
    ) -> Result<Vec<(Option<i64>, Self)>> {
        Ok(vec![(edit.before.map(|before| before.id), after)])
    }

    /// What decides whether a public page shows it, for a kind that has categories.
    fn placed(&self) -> Option<Placement<'_>> {
        None
    }

    /// Where one goes after saving it or changing its status.
    fn done(context: &PageContext<'_>, record: &Record<Self>, notice: &str) -> Reply {
        context.done(context.next_or(&record_path(Self::KIND, record.id)), notice)
    }

    /// The subscriptions that end when it is deleted, archived or demoted, if any can.
    fn subscriptions_at_stake(_visit: &PageContext<'_>, _record: &Record<Self>) -> Result<Option<usize>> {
        Ok(None)
    }

    /// Why it cannot be deleted, so that nobody confirms in vain.
    fn check_unused(_visit: &PageContext<'_>, _record: &Record<Self>) -> Result<()> {
        Ok(())
    }

    fn series(_visit: &PageContext<'_>, _record: &Record<Self>) -> Result<Option<InSeries>> {
        Ok(None)
    }
}

/// What the forms need to know of a record's series.
pub struct InSeries {
    pub zone: Zone,
    /// The latest, so that a later save can tell what its user had not seen.
    pub revision: i64,
    /// The ids and versions of the later ones that can be changed or deleted along with it.
    pub later: Vec<(i64, i64)>,
    /// In words, what it has that they lack. That takes comparing them all, and only the edit form asks.
    pub ahead_in: Box<dyn Fn() -> String>,
}

fn kind_path(kind: Kind) -> String {
    format!("{}/{kind}", if kind == Kind::Users { "/admin" } else { "" })
}

pub fn record_path(kind: Kind, id: i64) -> String {
    format!("{}/{id}", kind_path(kind))
}

pub fn may_change<T: Collection>(context: &PageContext<'_>, record: &Record<T>) -> bool {
    record.origin.keeper().is_none() && record.data.may_change(context.actor, record.id)
}

fn changeable<T: Editor>(context: &PageContext<'_>) -> Result<Record<T>> {
    changeable_by_id(context, context.id()?)
}

fn changeable_by_id<T: Editor>(context: &PageContext<'_>, id: i64) -> Result<Record<T>> {
    let record = records::get::<T>(&context.app, context.actor, id)?;
    let not_allowed =
        || format!("This {} is not yours to change, or no longer is. Ask someone who may.", T::KIND.label());
    if may_change(context, &record) {
        Ok(record)
    } else {
        Err(Error::forbidden(record.origin.refusal().unwrap_or_else(not_allowed)))
    }
}
