//! What the directory has said of users, and which workspaces are its groups.

use super::schema::Document;
use crate::db::prelude::*;
use crate::db::records::in_chunks;
use crate::db::schema::{members, scim_groups, scim_users, users, workspaces};
use crate::db::{Connection, on};
use crate::domain::field::name_key;
use crate::error::Result;

#[derive(Default, Queryable)]
pub struct Entry {
    pub user_id: i64,
    /// The `userName` in lower case, until the directory deletes them.
    pub name_key: Option<String>,
    pub external_id: Option<String>,
    pub document: String,
    /// The directory made the user's last deactivation, so it may undo that.
    pub has_deactivated: bool,
    pub updated_at: i64,
    /// The directory added them inactive and they have not begun, so they have nothing that someone could inherit.
    pub is_newcomer: bool,
    /// The name under which the directory wants them back, until an administrator decides.
    pub returning_as: Option<String>,
}

impl Entry {
    pub fn is_listed(&self) -> bool {
        self.name_key.is_some()
    }

    pub fn says_inactive(&self) -> bool {
        self.document().get("active").is_some_and(|active| active == false)
    }

    pub fn document(&self) -> Document {
        serde_json::from_str(&self.document).unwrap_or_default()
    }
}

pub fn entry(connection: &mut Connection, user_id: i64) -> Result<Option<Entry>> {
    Ok(entries(connection, &[user_id])?.pop())
}

pub fn entries(connection: &mut Connection, user_ids: &[i64]) -> Result<Vec<Entry>> {
    in_chunks(user_ids, |ids| {
        let wanted = scim_users::table.filter(scim_users::user_id.eq_any(ids)).order(scim_users::user_id);
        Ok(on!(connection, |c| wanted.load(c))?)
    })
}

pub fn listed_users(
    connection: &mut Connection,
    name_key: Option<&str>,
    external_id: Option<&str>,
) -> Result<Vec<i64>> {
    Ok(on!(connection, |c| {
        let all = scim_users::table.filter(scim_users::name_key.is_not_null()).into_boxed();
        let named = name_key.iter().fold(all, |query, key| query.filter(scim_users::name_key.eq(key)));
        let found = external_id.iter().fold(named, |query, id| query.filter(scim_users::external_id.eq(id)));
        found.order(scim_users::user_id).select(scim_users::user_id).load(c)
    })?)
}

/// Whether the directory still lists them or not.
pub fn users_with_external_id(connection: &mut Connection, id: &str) -> Result<Vec<i64>> {
    let known = scim_users::table.filter(scim_users::external_id.eq(id)).select(scim_users::user_id);
    Ok(on!(connection, |c| known.load(c))?)
}

pub fn save_entry(connection: &mut Connection, entry: &Entry) -> Result<()> {
    let values = (
        scim_users::name_key.eq(&entry.name_key),
        scim_users::external_id.eq(&entry.external_id),
        scim_users::document.eq(&entry.document),
        scim_users::has_deactivated.eq(entry.has_deactivated),
        scim_users::updated_at.eq(entry.updated_at),
        scim_users::is_newcomer.eq(entry.is_newcomer),
        scim_users::returning_as.eq(&entry.returning_as),
    );
    let insert = diesel::insert_into(scim_users::table).values((scim_users::user_id.eq(entry.user_id), values));
    connection.execute(insert.on_conflict(scim_users::user_id).do_update().set(values))
}

/// Of those whom the directory deleted before this time. Their rows stay, since those tell them from a successor.
pub fn erase_documents(connection: &mut Connection, before: i64) -> Result<()> {
    let deleted = scim_users::table.filter(scim_users::name_key.is_null()).filter(scim_users::returning_as.is_null());
    let old = deleted.filter(scim_users::updated_at.lt(before)).filter(scim_users::document.ne("{}"));
    connection.execute(diesel::update(old).set(scim_users::document.eq("{}")))
}

pub fn forget_deactivation(connection: &mut Connection, user_id: i64) -> Result<()> {
    let forgotten = (
        scim_users::has_deactivated.eq(false),
        scim_users::is_newcomer.eq(false),
        scim_users::returning_as.eq(None::<String>),
    );
    connection.execute(diesel::update(scim_users::table.find(user_id)).set(forgotten))
}

/// Those whom the directory deactivated or wants back, the latest first, with any name that it wants them back under.
pub fn leavers(connection: &mut Connection) -> Result<Vec<(i64, Option<String>)>> {
    let inactive = users::table.filter(users::active.eq(false)).select(users::id);
    let has_left = scim_users::has_deactivated.eq(true).and(scim_users::is_newcomer.eq(false));
    let left = scim_users::table.filter(has_left.or(scim_users::returning_as.is_not_null()));
    let left = left.filter(scim_users::user_id.eq_any(inactive));
    let ordered = left.order((scim_users::updated_at.desc(), scim_users::user_id.desc()));
    Ok(on!(connection, |c| ordered.select((scim_users::user_id, scim_users::returning_as)).load(c))?)
}

/// The active users whom the directory does not know, by name.
pub fn unmanaged(connection: &mut Connection) -> Result<Vec<i64>> {
    let listed = scim_users::table.filter(scim_users::name_key.is_not_null()).select(scim_users::user_id);
    let others = users::table.filter(users::active.eq(true)).filter(users::id.ne_all(listed));
    Ok(on!(connection, |c| others.order((users::name_key, users::id)).select(users::id).load(c))?)
}

/// The `externalId` of each of these workspaces that is a group.
pub fn groups(connection: &mut Connection, workspace_ids: &[i64]) -> Result<Vec<(i64, Option<String>)>> {
    in_chunks(workspace_ids, |ids| {
        let wanted = scim_groups::table.filter(scim_groups::workspace_id.eq_any(ids));
        let listed = wanted.filter(scim_groups::is_deleted.eq(false));
        Ok(on!(connection, |c| listed.select((scim_groups::workspace_id, scim_groups::external_id)).load(c))?)
    })
}

/// The id, the name, and the times of making and of the last change of each of these workspaces.
pub fn workspaces_without_members(connection: &mut Connection, ids: &[i64]) -> Result<Vec<(i64, String, i64, i64)>> {
    use workspaces::{created_at, id, name, updated_at};
    in_chunks(ids, |ids| {
        let wanted = workspaces::table.filter(id.eq_any(ids)).order(id);
        Ok(on!(connection, |c| wanted.select((id, name, created_at, updated_at)).load(c))?)
    })
}

/// Those of a workspace's members whom the directory lists.
pub fn listed_members(connection: &mut Connection, workspace_id: i64) -> Result<Vec<i64>> {
    let own = members::table.filter(members::workspace_id.eq(workspace_id)).select(members::user_id);
    let listed = scim_users::table.filter(scim_users::name_key.is_not_null()).filter(scim_users::user_id.eq_any(own));
    Ok(on!(connection, |c| listed.order(scim_users::user_id).select(scim_users::user_id).load(c))?)
}

/// Those of these users whom the directory lists.
pub fn listed_among(connection: &mut Connection, user_ids: &[i64]) -> Result<Vec<i64>> {
    in_chunks(user_ids, |ids| {
        let listed =
            scim_users::table.filter(scim_users::name_key.is_not_null()).filter(scim_users::user_id.eq_any(ids));
        Ok(on!(connection, |c| listed.select(scim_users::user_id).load(c))?)
    })
}

/// The workspaces and `externalId`s of the groups that the directory deleted, the newest first.
pub fn deleted_groups(connection: &mut Connection) -> Result<Vec<(i64, Option<String>)>> {
    let deleted = scim_groups::table.filter(scim_groups::is_deleted.eq(true)).order(scim_groups::workspace_id.desc());
    Ok(on!(connection, |c| deleted.select((scim_groups::workspace_id, scim_groups::external_id)).load(c))?)
}

pub fn listed_groups(connection: &mut Connection, name: Option<&str>, external_id: Option<&str>) -> Result<Vec<i64>> {
    let namesakes = name.map(|name| workspaces_named(connection, name)).transpose()?;
    Ok(on!(connection, |c| {
        let all = scim_groups::table.filter(scim_groups::is_deleted.eq(false)).into_boxed();
        let named = namesakes.iter().fold(all, |query, ids| query.filter(scim_groups::workspace_id.eq_any(ids)));
        let found = external_id.iter().fold(named, |query, id| query.filter(scim_groups::external_id.eq(id)));
        found.order(scim_groups::workspace_id).select(scim_groups::workspace_id).load(c)
    })?)
}

/// With any accents, in any letter case.
pub fn workspaces_named(connection: &mut Connection, name: &str) -> Result<Vec<i64>> {
    let named = workspaces::table.filter(workspaces::name_key.eq(name_key(name)));
    Ok(on!(connection, |c| named.select(workspaces::id).load(c))?)
}

pub fn save_group(connection: &mut Connection, workspace_id: i64, external_id: Option<&str>) -> Result<()> {
    let value = (scim_groups::external_id.eq(external_id), scim_groups::is_deleted.eq(false));
    let insert = diesel::insert_into(scim_groups::table).values((scim_groups::workspace_id.eq(workspace_id), value));
    connection.execute(insert.on_conflict(scim_groups::workspace_id).do_update().set(value))
}

pub fn mark_group_deleted(connection: &mut Connection, workspace_id: i64) -> Result<()> {
    connection.execute(diesel::update(scim_groups::table.find(workspace_id)).set(scim_groups::is_deleted.eq(true)))
}

pub fn remove_group(connection: &mut Connection, workspace_id: i64) -> Result<()> {
    connection.execute(diesel::delete(scim_groups::table.find(workspace_id)))
}
