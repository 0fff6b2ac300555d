//! Who decides someone's leave.

use std::collections::BTreeSet;

use crate::db::records::{Table, users, workspaces};
use crate::db::{Connection, credentials};
use crate::domain::person::Workspace;
use crate::domain::settings::Settings;
use crate::domain::user::{Actor, User};
use crate::error::Result;

/// The other administrators and the leads of that user's workspaces, if they are active and have an email.
pub fn of(connection: &mut Connection, user_id: i64) -> Result<BTreeSet<i64>> {
    let teams = workspaces::of_member(connection, user_id)?;
    let mut leads = BTreeSet::new();
    Workspace::each(connection, &teams, &mut |team| leads.extend(team.data.lead_ids))?;
    let all = User::with_ids(connection, &Vec::from_iter(leads))?.into_iter().chain(users::administrators(connection)?);
    let able = all.filter(|user| user.id != user_id && user.data.active && user.data.email.is_some());
    Ok(able.map(|user| user.id).collect())
}

/// Only an administrator does: one who has nobody to ask, or who records what is decided in a payroll system.
pub fn decides_own_leave(connection: &mut Connection, actor: Actor, settings: &Settings) -> Result<bool> {
    match actor.user_id {
        Some(user) if actor.is_admin() && settings.leave_requests => {
            // Someone who has never set a password would leave it waiting.
            let others = Vec::from_iter(of(connection, user)?);
            Ok(!credentials::any_can_sign_in(connection, &others)?)
        }
        _ => Ok(actor.is_admin()),
    }
}
