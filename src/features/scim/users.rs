//! What the directory may do to a user. It never gives a role, or changes how an owner is found.

use std::collections::HashMap;

use serde_json::Value;

use super::resources::{Resource, ResourceType, Saved, taken};
use super::schema::{self, Document, items_of, text_of};
use super::store::{self, Entry};
use super::{DirectoryAction, leavers};
use crate::db::Connection;
use crate::db::records::{Table, users};
use crate::domain::field::{email, fold_case};
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};
use crate::service::accounts::emails;
use crate::service::events::DomainEvent;
use crate::service::links::departures;
use crate::service::{Write, records};

/// The code of a refusal to give an active user to someone else.
pub const ANOTHER_PERSON: &str = "another_person";

pub const TYPE: ResourceType = ResourceType {
    name: "User",
    id_prefix: "",
    attributes: schema::USER,
    candidates: |connection, query| {
        store::listed_users(connection, query.wanted("userName").map(fold_case).as_deref(), query.wanted("externalId"))
    },
    load,
    members: None,
    save,
    delete,
};

fn load(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Resource>> {
    let users: HashMap<_, _> = User::with_ids(connection, ids)?.into_iter().map(|user| (user.id, user)).collect();
    let resources = store::entries(connection, ids)?.into_iter().filter(Entry::is_listed).filter_map(|entry| {
        let user = users.get(&entry.user_id)?;
        let is_as_told = user.data.active != entry.has_deactivated && entry.returning_as.is_none();
        let overruled = (!is_as_told).then(|| ("active".to_owned(), user.data.active.into()));
        Some(Resource {
            id: user.id,
            created_at: user.created_at,
            updated_at: entry.updated_at.max(user.updated_at),
            document: entry.document(),
            overruled: overruled.into_iter().collect(),
        })
    });
    Ok(resources.collect())
}

/// Neither a userName nor an address that cannot be had holds up a deactivation.
fn save(write: &mut Write<'_>, id: Option<i64>, mut document: Document) -> Result<Saved> {
    let wants_active = document.get("active").and_then(Value::as_bool).or(id.is_none().then_some(true));
    let is_leaving = id.is_some() && wants_active == Some(false);
    let address = if is_leaving { address_in(&document).unwrap_or(None) } else { address_in(&document)? };
    let user_name = text_of(&document, "userName").unwrap_or_default();
    let name_key = fold_case(user_name);
    let is_name_taken =
        store::listed_users(write.connection, Some(&name_key), None)?.iter().any(|other| Some(*other) != id);
    if is_name_taken && !is_leaving {
        return Err(taken(format!("The userName {user_name} is taken. Change that user, or choose another name.")));
    }
    let known = match id {
        Some(id) => Some(records::load::<User>(write.connection, id)?),
        None => take_over(write, &document, address.as_deref())?,
    };
    let is_new = known.is_none();
    let new = User { name: name_in(&document).unwrap_or(user_name.into()), email: address.clone(), ..User::default() };
    let user = known.map_or_else(|| records::create(write, Patch::whole(None, new)), Ok)?;
    let mut entry = store::entry(write.connection, user.id)?.unwrap_or(Entry { user_id: user.id, ..Entry::default() });
    let is_in_doubt = !user.data.active && !entry.is_newcomer && !leavers::is_same_person(&entry, &document);
    // A name that was changed here stays until the directory's own changes.
    let is_held = entry.returning_as.is_some();
    let name = name_in(&document).filter(|name| is_held || Some(name) != name_in(&entry.document()).as_ref());
    let is_renamed = name.as_ref().is_some_and(|name| *name != user.data.name);
    let has_another_id = leavers::has_another_id(&entry, &document);
    if is_in_doubt && has_another_id {
        return leavers::make_way(write, &user, entry).map(Saved::Refused);
    }
    // The directory's deactivation of a leaver may have been lost.
    if has_another_id && is_renamed && !is_leaving && entry.external_id.as_deref().is_some_and(leavers::is_generated) {
        let text = format!(
            "The directory sends another externalId and another name for {}. If that is someone new, deactivate this \
             user in calfeed. If not, change the name there first.",
            user.named()
        );
        return Err(Error::conflict(ANOTHER_PERSON, text));
    }
    let has_left = id.is_none() || is_held || entry.has_deactivated || entry.says_inactive();
    if is_in_doubt && (has_left || is_renamed) && wants_active == Some(true) {
        let name = name_in(&document).unwrap_or(user_name.into());
        return leavers::hold_return(write, &user, entry, name).map(Saved::Refused);
    }
    if id.is_none() {
        write.audit(DirectoryAction::Linked, &format!("{} as {user_name}", user.named()))?;
    }
    let name = name.filter(|_| !is_in_doubt);
    let address = free_address(write, &user, address, wants_active == Some(false))?;
    records::change(write, user.id, |user: &mut User| {
        user.name = name.unwrap_or(user.name.clone());
        user.email_vouched |= address.is_some();
        user.email = address.or(user.email.take());
    })?;
    if !is_name_taken {
        give_sign_in_name(write, user.id, user_name)?;
    }
    match wants_active {
        Some(true) if user.data.active || entry.has_deactivated => {
            records::change(write, user.id, |user: &mut User| user.active = true)?;
            (entry.has_deactivated, entry.is_newcomer) = (false, false);
        }
        Some(false) => {
            deactivate(write, &user, &mut entry)?;
            entry.is_newcomer |= is_new;
        }
        _ => {}
    }
    if is_name_taken {
        document.extend(entry.document().remove_entry("userName"));
    } else {
        entry.name_key = Some(name_key);
    }
    // A leaver takes no new id, or it would vouch for whoever comes with it.
    if !is_in_doubt {
        entry.external_id = text_of(&document, "externalId").map(String::from);
    }
    entry.returning_as = None;
    (entry.document, entry.updated_at) = (Value::from(document).to_string(), write.now);
    store::save_entry(write.connection, &entry).map(|()| Saved::As(user.id))
}

fn delete(write: &mut Write<'_>, id: i64) -> Result<()> {
    let user = records::load::<User>(write.connection, id)?;
    let Some(mut entry) = store::entry(write.connection, id)? else { return Ok(()) };
    deactivate(write, &user, &mut entry)?;
    write.audit(DirectoryAction::Deleted, &format!("{}, whose records stay", user.named()))?;
    leavers::unlist(write, entry)
}

/// The user who has this generated id, this confirmed address or this sign-in name, unless that is a leaver and this is someone else.
fn take_over(write: &mut Write<'_>, document: &Document, address: Option<&str>) -> Result<Option<Record<User>>> {
    let user_name = text_of(document, "userName").unwrap_or_default();
    let known = leavers::user_with_id(write.connection, text_of(document, "externalId").unwrap_or_default())?;
    let mut holder = known.map(|id| records::load::<User>(write.connection, id)).transpose()?;
    for address in address.into_iter().chain([user_name]) {
        holder = holder.map_or_else(|| emails::holder(write.connection, address), |found| Ok(Some(found)))?;
    }
    let holder = holder.map_or_else(|| users::with_sign_in_name(write.connection, user_name), |it| Ok(Some(it)))?;
    let Some(holder) = holder else { return Ok(None) };
    let earlier = store::entry(write.connection, holder.id)?;
    // Of someone who was deactivated here and whom it never listed, only an administrator knows whether this is them.
    let was_listed = |entry: &&Entry| entry.is_listed() || entry.returning_as.is_none();
    let is_successor = !holder.data.active
        && earlier.as_ref().filter(was_listed).is_some_and(|entry| !leavers::is_same_person(entry, document));
    // Entra lists someone whom it has deleted for another 30 days, deactivated and under another userName.
    if earlier.is_some_and(|entry| {
        entry.is_listed() && !(is_successor && (entry.says_inactive() || entry.returning_as.is_some()))
    }) {
        return Err(taken(format!(
            "User {} of the directory already has this email or externalId. Use a different one.",
            holder.id
        )));
    }
    if !is_successor {
        return Ok(Some(holder));
    }
    if holder.data.role == Role::Owner {
        return Err(taken(format!("A former owner, user {}, has this email. Have an owner change it.", holder.id)));
    }
    leavers::release_address(write, &holder).map(|()| None)
}

/// An owner can only lose theirs, or the directory could lead another account to them.
fn give_sign_in_name(write: &mut Write<'_>, id: i64, user_name: &str) -> Result<()> {
    if let Some(former) = users::with_sign_in_name(write.connection, user_name)?.filter(|other| other.id != id) {
        records::change(write, former.id, |user: &mut User| user.sign_in_name = None)?;
    }
    let give = |user: &mut User| {
        let name = user.as_sign_in_name(user_name);
        user.sign_in_name = name.filter(|name| user.role != Role::Owner || user.sign_in_name.as_ref() == Some(name));
    };
    records::change(write, id, give).map(drop)
}

/// The address, if the user is to get it.
fn free_address(
    write: &mut Write<'_>,
    user: &Record<User>,
    address: Option<String>,
    is_leaving: bool,
) -> Result<Option<String>> {
    let Some(address) = address else { return Ok(None) };
    if user.data.role == Role::Owner {
        if !user.data.has_email(&address) {
            write.audit(
                DirectoryAction::Overruled,
                &format!("The email of {}, an owner, is not {address}", user.named()),
            )?;
        }
        return Ok(None);
    }
    match users::with_emails(write.connection, &[&address])?.pop().filter(|other| other.id != user.id) {
        Some(_) if is_leaving => Ok(None),
        Some(other) => {
            Err(taken(format!("User {} has the email {address}. Have an administrator change it.", other.id)))
        }
        None => Ok(Some(address)),
    }
}

fn deactivate(write: &mut Write<'_>, user: &Record<User>, entry: &mut Entry) -> Result<()> {
    if !user.data.active {
        return Ok(());
    }
    records::change(write, user.id, |user: &mut User| user.active = false)?;
    (entry.has_deactivated, entry.is_newcomer) = (true, false);
    let ended = departures::ended_copies(write.app, write.connection, user.id)?.len();
    if ended > 0 {
        let text = format!(
            "The directory has deactivated {}. Calendar links that they held, and that were in use, have ended: \
             {ended}. If they gave any to someone who still needs it, pass it to a successor.",
            user.data.name
        );
        write.emit(DomainEvent::Question { text: &text, path: &format!("/admin/users/{}/copies", user.id) })?;
    }
    write.audit(DirectoryAction::Deactivated, &user.named())
}

fn name_in(document: &Document) -> Option<String> {
    let part = |name: &str| document.get("name")?[name].as_str();
    let joined = || Some([part("givenName"), part("familyName")].into_iter().flatten().collect::<Vec<_>>().join(" "));
    let name = text_of(document, "displayName").or(part("formatted")).map(Into::into).or_else(joined)?;
    Some(name.trim().chars().take(limits::NAME).collect::<String>()).filter(|name| !name.is_empty())
}

/// The primary email, or else that for work, the first, or a `userName` that is one.
fn address_in(document: &Document) -> Result<Option<String>> {
    let given = items_of(document, "emails").iter().filter(|item| item["value"].is_string());
    match given
        .min_by_key(|item| (item["primary"] != true, item["type"] != "work"))
        .and_then(|item| item["value"].as_str())
    {
        Some(address) => email(address).map(Some).map_err(|remedy| Error::invalid("emails", remedy)),
        None => Ok(text_of(document, "userName").and_then(|name| email(name).ok())),
    }
}
