//! Workspaces and their members.

use diesel::prelude::*;

use super::table::record_table;
use crate::db::schema::{members, workspaces};
use crate::db::{Connection, on};
use crate::domain::field::name_key;
use crate::domain::person::Workspace;
use crate::domain::record::Record;
use crate::error::Result;

record_table! {
    Workspace in workspaces {
        name: String,
        name_key: String,
        archived: bool,
    }
    narrow |query, filter| {
        if let Some(user) = filter.visible_to.take() {
            let own = members::table.filter(members::user_id.eq(user)).select(members::workspace_id);
            query = query.filter(workspaces::id.eq_any(own));
        }
    }
    list member_ids in members(workspace_id, user_id)
}

impl From<Workspace> for Columns {
    fn from(workspace: Workspace) -> Self {
        Self { name_key: name_key(&workspace.name), name: workspace.name, archived: workspace.archived }
    }
}

impl From<Columns> for Workspace {
    fn from(row: Columns) -> Self {
        Self { name: row.name, member_ids: Vec::new(), archived: row.archived }
    }
}

/// The live workspaces that a user belongs to, by name.
pub fn of_member(connection: &mut Connection, user_id: i64) -> Result<Vec<i64>> {
    let own = members::table.filter(members::user_id.eq(user_id)).select(members::workspace_id);
    let live = workspaces::table.filter(workspaces::id.eq_any(own)).filter(workspaces::archived.eq(false));
    Ok(on!(connection, |c| live.order((workspaces::name_key, workspaces::id)).select(workspaces::id).load(c))?)
}
