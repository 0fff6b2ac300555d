//! Who may see and change a source.

use super::model::{Destination, Detail, Source, SourceSettings};
use super::store;
use crate::db::Connection;
use crate::db::records::Table;
use crate::domain::user::{Actor, User};
use crate::error::{Error, Result};

pub fn not_found(id: i64) -> Error {
    Error::NotFound(format!("There is no followed calendar with the id {id}. It may have been removed."))
}

pub fn may_change(actor: Actor, terms: &SourceSettings) -> bool {
    actor.is_admin() || (actor.is(terms.owner_id) && terms.into == Destination::Activities)
}

pub fn visible(actor: Actor, id: i64, found: Option<Source>) -> Result<Source> {
    found.filter(|source| actor.acts_for(source.terms.owner_id)).ok_or_else(|| not_found(id))
}

pub fn changeable(actor: Actor, source: Source) -> Result<Source> {
    let refusal = || Error::forbidden("Only administrators can change this followed calendar. Ask one of them.");
    may_change(actor, &source.terms).then_some(source).ok_or_else(refusal)
}

pub fn lock_to_change(connection: &mut Connection, actor: Actor, id: i64) -> Result<Source> {
    changeable(actor, visible(actor, id, store::lock(connection, id)?)?)
}

/// Whether its address may be a private one, where the settings allow any.
pub fn is_trusted(connection: &mut Connection, source: &Source) -> Result<bool> {
    Ok(User::get(connection, source.terms.addressed_by)?.is_some_and(|user| user.data.administers()))
}

/// Whether these terms make it somebody's own calendar. No change of a role or an owner does that by itself.
pub fn is_personal(
    actor: Actor,
    before: Option<&SourceSettings>,
    after: &SourceSettings,
    is_of_staff: bool,
    gives_address: bool,
) -> bool {
    let is_own = actor.is(after.owner_id);
    let is_switched_to = |privacy| after.privacy == privacy && before.is_none_or(|before| before.privacy != privacy);
    match before {
        _ if after.into != Destination::Activities => false,
        _ if is_switched_to(Detail::Busy) && (is_own || is_of_staff) => true,
        None => is_of_staff,
        Some(_) if is_own && is_of_staff && gives_address => true,
        // As if this administrator had added it so.
        Some(_) if is_own && !is_of_staff && is_switched_to(Detail::Full) => false,
        Some(before) => before.personal,
    }
}

/// Whether the calendar's titles are kept from this actor, and so are those that it skips.
pub fn hides_titles(actor: Actor, terms: &SourceSettings) -> bool {
    terms.personal && terms.privacy == Detail::Busy && !actor.is(terms.owner_id)
}

/// Colleagues read activities, so nobody but its owner may get at what a personal source hides.
pub fn check_change(actor: Actor, before: &SourceSettings, after: &SourceSettings, gives_titles: bool) -> Result<()> {
    if !before.personal {
        return Ok(());
    }
    let is_hidden = hides_titles(actor, before);
    let refusal = if after.owner_id != before.owner_id {
        "This is somebody's own calendar, so it cannot get another owner. Remove it, and add it again for them."
    } else if is_hidden && after.privacy != Detail::Busy {
        "Only its owner can show more of this calendar than its times. Ask them."
    } else if is_hidden && (gives_titles || after.filters() != before.filters() || after.choices != before.choices) {
        // What vanishes would tell what it was called, and accepting the same titles would confirm a guess.
        "Only its owner can choose which titles are skipped in this calendar, and how it is read. Ask them."
    } else {
        return Ok(());
    };
    Err(Error::forbidden(refusal))
}
