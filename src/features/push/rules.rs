//! Switching push on for everyone or a workspace, and keeping their calendars in line with that.

use std::collections::BTreeSet;

use super::model::{Provider, Push, Rule, State, mailbox_of};
use super::store::pushes::{self, Selection};
use super::store::rules;
use super::{PushAction, Pushing, managing};
use crate::db::Connection;
use crate::domain::feed::FeedName;
use crate::domain::person::Workspace;
use crate::domain::record::Record;
use crate::domain::settings::Settings;
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::{Write, records};

/// What the rules give each user.
pub fn feed_of(user_id: i64) -> FeedName {
    FeedName::All(user_id)
}

pub struct Difference {
    missing: BTreeSet<(Provider, i64)>,
    /// Automatic pushes that no rule covers.
    surplus: Vec<Push>,
}

impl Difference {
    pub fn is_empty(&self) -> bool {
        self.missing.is_empty() && self.surplus.is_empty()
    }
}

/// The providers and users that some rule covers.
pub fn covered(connection: &mut Connection, settings: &Settings) -> Result<BTreeSet<(Provider, i64)>> {
    let mut covered = BTreeSet::new();
    for rule in rules::all(connection)? {
        let users = rules::users_of(connection, &rule)?.into_iter().filter(|user| feed_of(*user).is_on(settings));
        covered.extend(users.map(|user| (rule.provider, user)));
    }
    Ok(covered)
}

pub fn difference<'a>(
    connection: &mut Connection,
    settings: &Settings,
    all: impl Iterator<Item = &'a Push>,
) -> Result<Difference> {
    let (mut missing, mut surplus) = (covered(connection, settings)?, Vec::new());
    for push in all.filter(|push| push.state != State::Ending && push.feed == feed_of(push.user_id)) {
        if !missing.remove(&(push.provider, push.user_id)) && push.automatic {
            surplus.push(push.clone());
        }
    }
    Ok(Difference { missing, surplus })
}

/// Returns the users for whom it started a push, and how many it ended.
pub fn apply(write: &mut Write<'_>) -> Result<(Vec<i64>, usize)> {
    let all = pushes::find(write.connection, Selection::default())?;
    let Difference { missing, surplus } = difference(write.connection, &write.settings, all.iter())?;
    for &(provider, user) in &missing {
        pushes::add(write.connection, Push { automatic: true, ..Push::new(provider, user, feed_of(user), write.now) })?;
    }
    surplus.iter().try_for_each(|push| managing::retire(write, push))?;
    Ok((missing.into_iter().map(|(_, user)| user).collect(), surplus.len()))
}

/// Returns how many people get a calendar by it, and how many more would if they had a mailbox.
pub fn add(write: &mut Write<'_>, provider: Provider, workspace_id: Option<i64>) -> Result<(usize, usize)> {
    write.actor.require_admin()?;
    write.app.extension::<Pushing>().require(provider)?;
    let workspace = workspace_id.map(|id| records::load::<Workspace>(write.connection, id)).transpose();
    if !workspace.is_ok_and(|found| found.is_none_or(|workspace| !workspace.data.archived)) {
        return Err(Error::invalid("workspace_id", "This team is archived or deleted. Choose another."));
    }
    if rules::all(write.connection)?.iter().any(|rule| (rule.provider, rule.workspace_id) == (provider, workspace_id)) {
        return Err(Error::conflict("push_exists", "Nothing was changed: it is already on for them."));
    }
    rules::add(write.connection, provider, workspace_id)?;
    let named = named(write.connection, &Rule { id: 0, provider, workspace_id })?;
    write.audit(PushAction::RuleAdded, &named)?;
    let (users, mut reachable) = (apply(write)?.0, 0);
    for user in &users {
        reachable += usize::from(mailbox_of(&records::load::<User>(write.connection, *user)?.data).is_ok());
    }
    Ok((reachable, users.len() - reachable))
}

/// Returns its provider, and how many calendars go with it.
pub fn remove(write: &mut Write<'_>, id: i64) -> Result<(Provider, usize)> {
    write.actor.require_admin()?;
    let rule = get(write.connection, id)?;
    let named = named(write.connection, &rule)?;
    rules::remove(write.connection, id)?;
    write.audit(PushAction::RuleRemoved, &named)?;
    Ok((rule.provider, apply(write)?.1))
}

pub fn get(connection: &mut Connection, id: i64) -> Result<Rule> {
    let rule = rules::all(connection)?.into_iter().find(|rule| rule.id == id);
    rule.ok_or_else(|| Error::NotFound("Nothing was changed: this is already switched off.".into()))
}

/// "Outlook for everyone"
pub fn named(connection: &mut Connection, rule: &Rule) -> Result<String> {
    let workspace = rule.workspace_id.map(|id| records::load::<Workspace>(connection, id)).transpose()?;
    let whom = workspace.map_or("everyone".into(), |Record { data: Workspace { name, archived, .. }, .. }| {
        format!("the team {name}{}", if archived { ", which is archived and so gets none" } else { "" })
    });
    Ok(format!("{} for {whom}", rule.provider.label()))
}
