//! Sharing many people with a workspace at once, and stopping that.

use std::collections::{BTreeMap, BTreeSet};

use super::collections::Collection;
use crate::db::browse::{Search, names};
use crate::db::records::{Table, people, workspaces};
use crate::domain::person::{Person, Workspace};
use crate::error::{Error, Result};
use crate::service::{App, Write, records};

/// Without the workspace's name, which is for its members.
pub struct OutsideShare {
    pub workspace_id: i64,
    pub people: usize,
}

/// An archived workspace shares nothing, and is left out.
pub fn outside(app: &App, owner_id: i64) -> Result<Vec<OutsideShare>> {
    app.db.read(|connection| {
        let mut counts = BTreeMap::<i64, usize>::new();
        people::shares_of(connection, owner_id)?.into_iter().for_each(|(_, id)| *counts.entry(id).or_default() += 1);
        let mut outside = Vec::new();
        Workspace::each(connection, &Vec::from_iter(counts.keys().copied()), &mut |found| {
            let is_outside = !found.data.archived && !found.data.member_ids.contains(&owner_id);
            outside.extend(is_outside.then(|| OutsideShare { workspace_id: found.id, people: counts[&found.id] }));
        })?;
        Ok(outside)
    })
}

/// Takes all of an owner's people out of a workspace, and returns how many.
pub fn stop(write: &mut Write<'_>, owner_id: i64, workspace_id: i64) -> Result<usize> {
    let shares = people::shares_of(write.connection, owner_id)?.into_iter();
    let ids: Vec<i64> = shares.filter(|share| share.1 == workspace_id).map(|(person, _)| person).collect();
    records::change_each(write, &ids, &|person: &mut Person| person.workspace_ids.retain(|id| *id != workspace_id))
}

pub enum PeopleFilter<'a> {
    These(&'a [i64]),
    /// All that the list of people finds.
    Found {
        text: &'a str,
        workspace: Option<i64>,
    },
}

pub struct Shared {
    pub workspace: String,
    pub added: usize,
    pub already: usize,
}

/// Leaves out those that the actor may not change.
pub fn share(write: &mut Write<'_>, whom: PeopleFilter<'_>, workspace_id: i64) -> Result<Shared> {
    let actor = write.actor;
    let staff = actor.staff_id();
    let own = staff.map(|user| workspaces::of_member(write.connection, user)).transpose()?;
    let workspace = Workspace::get(write.connection, workspace_id)?;
    let workspace = workspace.filter(|found| !found.data.archived && own.is_none_or(|own| own.contains(&found.id)));
    let workspace =
        workspace.ok_or_else(|| Error::invalid("share_with", "Choose one of your teams that is not archived."))?;
    let chosen = match whom {
        PeopleFilter::These(ids) => Vec::from_iter(BTreeSet::from_iter(ids.iter().copied())),
        PeopleFilter::Found { text, workspace } => {
            let found = names::people(write.connection, Search { text, offset: 0, limit: i64::MAX }, staff, workspace)?;
            found.into_iter().map(|(id, _)| id).collect()
        }
    };
    let mut ids = Vec::new();
    Person::each(write.connection, &chosen, &mut |person| {
        ids.extend(person.data.may_change(actor, person.id).then_some(person.id));
    })?;
    let added = records::change_each(write, &ids, &|person: &mut Person| person.workspace_ids.push(workspace_id))?;
    Ok(Shared { workspace: workspace.data.name, added, already: ids.len() - added })
}
