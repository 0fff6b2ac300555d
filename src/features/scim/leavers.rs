//! Telling a leaver who comes back from a new hire who has their name. Okta and Entra find a leaver by `userName`,
//! and reactivate that user for whoever has the name next.

use super::schema::{Document, text_of};
use super::store::{self, Entry};
use super::{DirectoryAction, groups};
use crate::db::Connection;
use crate::domain::moment::DAY;
use crate::domain::record::Record;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};
use crate::jobs::{Job, Next, Schedule};
use crate::service::events::DomainEvent;
use crate::service::{Write, accounts, records};

/// For how long calfeed keeps what the directory said of someone whom it has deleted.
const DOCUMENT_DAYS: i64 = 90;

/// It has no tasks.
pub const PRUNING: Job = Job {
    prune: |connection, now| store::erase_documents(connection, now - DOCUMENT_DAYS * DAY),
    is_enabled: |_| false,
    ..Job::new("directory", Schedule::Queue(|_| false), |_| Ok(Next::Scheduled))
};

/// Whether an `externalId` was generated, as a GUID, a hash, a long number or Okta's id, and so is never given twice.
/// Entra's default is `mailNickname`, which passes on with the address.
pub fn is_generated(id: &str) -> bool {
    let is_hexadecimal = id.len() >= 16 && id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    is_hexadecimal || (id.len() == 20 && id.starts_with("00u"))
}

pub fn is_same_person(entry: &Entry, document: &Document) -> bool {
    text_of(document, "externalId").is_some_and(|id| is_generated(id) && entry.external_id.as_deref() == Some(id))
}

/// The one user whom the directory knows, or knew, by this generated id.
pub fn user_with_id(connection: &mut Connection, id: &str) -> Result<Option<i64>> {
    let found = if is_generated(id) { store::users_with_external_id(connection, id)? } else { Vec::new() };
    Ok(found.first().copied().filter(|_| found.len() == 1))
}

/// Whether the document has another `externalId`. A nickname that gives way to a generated one may be no more than a
/// corrected mapping.
pub fn has_another_id(entry: &Entry, document: &Document) -> bool {
    let ids = entry.external_id.as_deref().zip(text_of(document, "externalId"));
    ids.is_some_and(|(was, is)| was != is && (is_generated(was) || !is_generated(is)))
}

/// The directory no longer finds them, so it adds whoever has their name as a new user.
pub fn unlist(write: &mut Write<'_>, entry: Entry) -> Result<()> {
    groups::leave_all(write, entry.user_id)?;
    store::save_entry(write.connection, &Entry { name_key: None, returning_as: None, updated_at: write.now, ..entry })
}

/// Then nothing leads their successor to them, even if they are reactivated. An owner's address is for owners to change.
pub fn release_address(write: &mut Write<'_>, leaver: &Record<User>) -> Result<()> {
    if leaver.data.role == Role::Owner {
        return Ok(());
    }
    records::change(write, leaver.id, |user: &mut User| (user.email, user.sign_in_name) = (None, None)).map(drop)
}

/// Returns the directory's answer.
pub fn make_way(write: &mut Write<'_>, leaver: &Record<User>, entry: Entry) -> Result<Error> {
    unlist(write, entry)?;
    release_address(write, leaver)?;
    write.audit(DirectoryAction::Succeeded, &format!("{}, since the externalId is another", leaver.named()))?;
    Ok(Error::NotFound("This user has left, and the externalId is someone else's. Add them as a new user.".into()))
}

/// Returns the directory's answer. A refusal makes it try again, which works once someone has decided.
pub fn hold_return(write: &mut Write<'_>, leaver: &Record<User>, entry: Entry, name: String) -> Result<Error> {
    if entry.returning_as.is_none() {
        let text = format!(
            "The directory wants to reactivate {} as {name}. Its externalId does not show whether that is the same \
             person, so an administrator must say.",
            leaver.named()
        );
        write.audit(DirectoryAction::Overruled, &text)?;
        write.emit(DomainEvent::Question { text: &text, path: &format!("/admin/users/{}", leaver.id) })?;
    }
    // Or its next change of anything would say again that they have left.
    let mut document = entry.document();
    document.insert("active".into(), true.into());
    let document = serde_json::Value::from(document).to_string();
    store::save_entry(write.connection, &Entry { returning_as: Some(name), document, ..entry })?;
    let message = "This user has left, and the externalId does not show that this is the same person. \
                   An administrator of calfeed decides under Directory. Try again after that.";
    Ok(Error::conflict("return_held", message))
}

/// An administrator's answer to a held return. False if none is held any more.
pub fn declare_successor(write: &mut Write<'_>, user_id: i64) -> Result<bool> {
    let leaver = accounts::managed(write, user_id)?;
    let held = store::entry(write.connection, user_id)?.filter(|entry| entry.returning_as.is_some());
    let Some(entry) = held.filter(|_| !leaver.data.active) else { return Ok(false) };
    unlist(write, entry)?;
    release_address(write, &leaver)?;
    write.audit(DirectoryAction::Succeeded, &leaver.named()).map(|()| true)
}
