//! Groups as workspaces. The directory sees and changes only its own members: others, and leads, stay.

use std::collections::{BTreeSet, HashMap, HashSet};

use serde_json::{Value, json};

use super::resources::{Resource, ResourceType, Saved, taken};
use super::schema::{self, Document, items_of, text_of};
use super::{DirectoryAction, store, users};
use crate::db::Connection;
use crate::db::records::{Table, workspaces};
use crate::domain::field::fold_case;
use crate::domain::patch::Patch;
use crate::domain::person::Workspace;
use crate::domain::record::Record;
use crate::error::Result;
use crate::service::{App, Write, records};

pub const TYPE: ResourceType = ResourceType {
    name: "Group",
    id_prefix: "w",
    attributes: schema::GROUP,
    candidates: |connection, query| {
        store::listed_groups(connection, query.wanted("displayName"), query.wanted("externalId"))
    },
    load,
    members: Some(members),
    save,
    delete,
};

fn load(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Resource>> {
    let mut external_ids: HashMap<_, _> = store::groups(connection, ids)?.into_iter().collect();
    let workspaces = store::workspaces_without_members(connection, ids)?.into_iter();
    let resources = workspaces.filter_map(|(id, name, created_at, updated_at)| {
        let mut document = Document::new();
        document.extend(external_ids.remove(&id)?.map(|id| ("externalId".into(), id.into())));
        document.insert("displayName".into(), name.into());
        Some(Resource { id, created_at, updated_at, document, overruled: Document::new() })
    });
    Ok(resources.collect())
}

fn members(app: &App, connection: &mut Connection, id: i64) -> Result<Value> {
    let ids = store::listed_members(connection, id)?.into_iter();
    Ok(ids.map(|id| json!({"value": id.to_string(), "$ref": users::TYPE.address(app, id)})).collect())
}

fn save(write: &mut Write<'_>, id: Option<i64>, document: Document) -> Result<Saved> {
    let (name, external_id) = (text_of(&document, "displayName").unwrap_or_default(), text_of(&document, "externalId"));
    let wanted = members_in(write, name, &document)?;
    let mut namesakes =
        store::workspaces_named(write.connection, name).and_then(|ids| Workspace::with_ids(write.connection, &ids))?;
    namesakes.retain(|other| fold_case(&other.data.name) == fold_case(name));
    let keeps_name = namesakes.iter().any(|other| Some(other.id) == id);
    if !keeps_name
        && !store::groups(write.connection, &Vec::from_iter(namesakes.iter().map(|other| other.id)))?.is_empty()
    {
        return Err(taken(format!("A group is already called {name}. Choose another name.")));
    }
    let known = match id {
        Some(id) => Some(records::load::<Workspace>(write.connection, id)?),
        None => take_over(write.connection, external_id, namesakes)?,
    };
    let new = Workspace { name: name.into(), ..Workspace::default() };
    let workspace = known.map_or_else(|| records::create(write, Patch::whole(None, new)), Ok)?;
    let is_back = id.is_none() && workspace.data.archived;
    // A group arrives empty and is filled afterwards, which must not empty a live workspace that it takes over.
    let replaced = if id.is_some() || is_back {
        listed_among(write.connection, &workspace.data.member_ids)?
    } else {
        HashSet::new()
    };
    records::change(write, workspace.id, |workspace: &mut Workspace| {
        let kept = workspace.member_ids.iter().copied().filter(|id| !replaced.contains(id));
        workspace.member_ids = Vec::from_iter(kept.chain(wanted).collect::<BTreeSet<_>>());
        workspace.name = name.into();
        workspace.archived &= !is_back;
    })?;
    if id.is_none() {
        write.audit(DirectoryAction::Linked, &format!("The team {name} (team {})", workspace.id))?;
    }
    store::save_group(write.connection, workspace.id, external_id).map(|()| Saved::As(workspace.id))
}

/// The workspace of the deleted group with this `externalId`, or else a live namesake, or a deleted group's.
fn take_over(
    connection: &mut Connection,
    external_id: Option<&str>,
    namesakes: Vec<Record<Workspace>>,
) -> Result<Option<Record<Workspace>>> {
    let deleted = store::deleted_groups(connection)?;
    if let Some((id, _)) = deleted.iter().find(|(_, was)| was.is_some() && was.as_deref() == external_id) {
        return records::load(connection, *id).map(Some);
    }
    let free = namesakes.into_iter().filter(|it| !it.data.archived || deleted.iter().any(|(id, _)| *id == it.id));
    Ok(free.min_by_key(|it| (it.data.archived, -it.id)))
}

/// The workspace is archived, so that its leads and what was shared with it are there if the group comes back.
fn delete(write: &mut Write<'_>, id: i64) -> Result<()> {
    let Workspace { name, archived, .. } = records::load::<Workspace>(write.connection, id)?.data;
    records::change(write, id, |workspace: &mut Workspace| workspace.archived = true)?;
    write.audit(DirectoryAction::Deleted, &format!("The group {name}, whose team {id} is archived"))?;
    // What was archived here is not the directory's to bring back.
    if archived { store::remove_group(write.connection, id) } else { store::mark_group_deleted(write.connection, id) }
}

pub fn leave_all(write: &mut Write<'_>, user_id: i64) -> Result<()> {
    let own = workspaces::of_member(write.connection, user_id)?;
    let groups = Vec::from_iter(store::groups(write.connection, &own)?.into_iter().map(|(id, _)| id));
    records::change_each(write, &groups, &|workspace: &mut Workspace| workspace.member_ids.retain(|id| *id != user_id))
        .map(drop)
}

/// A group within the group, or a user who is unknown or deleted, is left out. To refuse them would also hold up the
/// removals in the same request.
fn members_in(write: &mut Write<'_>, group: &str, document: &Document) -> Result<HashSet<i64>> {
    let given = BTreeSet::from_iter(items_of(document, "members").iter().filter_map(|member| member["value"].as_str()));
    let ids = Vec::from_iter(given.iter().filter_map(|id| users::TYPE.parse_id(id)));
    let listed = listed_among(write.connection, &ids)?;
    let mut others = given.iter().filter(|id| !users::TYPE.parse_id(id).is_some_and(|id| listed.contains(&id)));
    if let Some(first) = others.next() {
        let count = 1 + others.count();
        let detail = format!("Members of {group} that are not its users, and are left out: {count}, such as {first:?}");
        write.audit(DirectoryAction::Overruled, &detail)?;
    }
    Ok(listed)
}

fn listed_among(connection: &mut Connection, users: &[i64]) -> Result<HashSet<i64>> {
    Ok(store::listed_among(connection, users)?.into_iter().collect())
}
