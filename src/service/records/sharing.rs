//! People who are still shared with a workspace that their owner is not in.

use std::collections::BTreeMap;

use crate::db::records::{Table, people};
use crate::domain::person::{Person, Workspace};
use crate::error::Result;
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
        let workspaces = Workspace::with_ids(connection, &Vec::from_iter(counts.keys().copied()))?.into_iter();
        let outside = workspaces.filter(|found| !found.data.archived && !found.data.member_ids.contains(&owner_id));
        Ok(outside.map(|found| OutsideShare { workspace_id: found.id, people: counts[&found.id] }).collect())
    })
}

/// Takes all of an owner's people out of a workspace, and returns how many.
pub fn stop(write: &mut Write<'_>, owner_id: i64, workspace_id: i64) -> Result<usize> {
    let shares = people::shares_of(write.connection, owner_id)?.into_iter();
    let ids: Vec<i64> = shares.filter(|share| share.1 == workspace_id).map(|(person, _)| person).collect();
    records::change_each(write, &ids, &|person: &mut Person| person.workspace_ids.retain(|id| *id != workspace_id))
}
