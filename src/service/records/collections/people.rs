//! Staff keep their own people and share them with workspaces, which administrators manage.

use super::{Change, Collection};
use crate::db::records::{Table, people, workspaces};
use crate::domain::audit::Action;
use crate::domain::days::local;
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::history::Readers;
use crate::domain::patch::Patch;
use crate::domain::person::{Person, Workspace};
use crate::domain::record::Record;
use crate::domain::revocation::{Revocation, Turnover};
use crate::domain::stamps::Stamp;
use crate::domain::topic::Topic;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::ical::changes;
use crate::service::links::resets;
use crate::service::records::batch;
use crate::service::{Write, custom_feeds};

impl Collection for Person {
    const PERSONAL: &[&str] = &["birthdate"];

    fn caption(&self) -> &str {
        &self.name
    }

    fn blank(user_id: i64) -> Self {
        Self { owner_id: user_id, ..Self::default() }
    }

    fn may_change(&self, actor: Actor, _id: i64) -> bool {
        actor.acts_for(self.owner_id)
    }

    fn readers(&self) -> Option<Readers> {
        Some(Readers { user: self.owner_id, workspaces: self.workspace_ids.clone(), leads: false })
    }

    /// It is not shared again with a workspace that has gone, or that its owner has left.
    fn fit_rights(&mut self, write: &mut Write<'_>, stored: Option<&Self>) -> Result<()> {
        let open = match write.actor.is_admin() {
            true => Workspace::existing(write.connection, &self.workspace_ids)?,
            false => workspaces::of_member(write.connection, self.owner_id)?,
        };
        self.workspace_ids
            .retain(|id| open.contains(id) || stored.is_some_and(|stored| stored.workspace_ids.contains(id)));
        Ok(())
    }

    fn prepare(&mut self, write: &mut Write<'_>, before: Option<&Self>, _patch: &Patch<Self>) -> Result<()> {
        let new_date = self.birthdate.filter(|born| before.and_then(|before| before.birthdate) != Some(*born));
        if new_date.is_some_and(|born| born.is_after(local(write.now, write.zone).date_naive())) {
            return Err(Error::invalid("birthdate", "This is in the future. Correct the year, or leave it out."));
        }
        let is_new = |id: &&i64| before.is_none_or(|before| !before.workspace_ids.contains(id));
        let added: Vec<&i64> = self.workspace_ids.iter().filter(is_new).collect();
        if write.actor.is_admin() || added.is_empty() {
            return Ok(());
        }
        let own = workspaces::of_member(write.connection, self.owner_id)?;
        if added.iter().all(|id| own.contains(id)) {
            return Ok(());
        }
        Err(Error::forbidden("You can share contacts only with your own teams. Ask an administrator to add you."))
    }

    fn topics(&self, _id: i64) -> Vec<Topic> {
        vec![Topic::Birthdays]
    }

    fn changed_views(&self, _write: &mut Write<'_>, before: &Self) -> Result<Vec<Stamp>> {
        Ok(changes::of_person([before, self]))
    }
}

impl Collection for Workspace {
    fn caption(&self) -> &str {
        &self.name
    }

    fn topics(&self, _id: i64) -> Vec<Topic> {
        vec![Topic::Birthdays]
    }

    /// The feeds of those who leave end, and everyone's if it is archived.
    fn saved(write: &mut Write<'_>, changes: &[Change<Self>]) -> Result<()> {
        for Change { before, after, .. } in changes {
            log_leads(write, after, before.as_ref().map_or(&[], |before| &before.data.lead_ids), &after.data.lead_ids)?;
        }
        let calendars = crate::db::holidays::calendars(write.connection)?;
        for Change { before, after, .. } in changes {
            // Who belongs to it decides whose feeds have these holidays.
            if calendars.iter().any(|calendar| calendar.workspace_ids.contains(&after.id)) {
                let live = |it: &Record<Self>| if it.data.archived { Vec::new() } else { it.data.member_ids.clone() };
                let Turnover { left, joined } =
                    Turnover::between(&before.as_ref().map(live).unwrap_or_default(), &live(after));
                write.touch(left.into_iter().chain(joined).map(Topic::User));
            }
        }
        for Change { before, after, .. } in changes {
            let (workspace, Some(Record { data: before, .. }), after) = (after.id, before, &after.data) else {
                continue;
            };
            for &user in before.member_ids.iter().filter(|id| after.member_ids.binary_search(id).is_err()) {
                // Or their old link would work again if they were added back.
                resets::raise(write, ResetScope::Feed(FeedName::WorkspaceBirthdays { workspace, user }))?;
            }
            if (&before.member_ids, &before.lead_ids) != (&after.member_ids, &after.lead_ids) {
                // Their custom feeds may have lost a part.
                write.touch(before.lead_ids.iter().copied().map(Topic::User));
            }
            if (&before.member_ids, &before.lead_ids, before.archived)
                != (&after.member_ids, &after.lead_ids, after.archived)
            {
                write.revocations.push(Revocation::Workspace {
                    id: workspace,
                    archived: after.archived,
                    members: Turnover::between(&before.member_ids, &after.member_ids),
                    leads: Turnover::between(&before.lead_ids, &after.lead_ids),
                });
            }
            write.touch((after.archived && !before.archived).then_some(Topic::Everything));
        }
        let is_regrouped = |change: &&Change<Self>| {
            change.before.as_ref().is_none_or(|before| {
                Self { name: change.after.data.name.clone(), ..before.data.clone() } != change.after.data
            })
        };
        let regrouped =
            changes.iter().filter(is_regrouped).flat_map(|change| change.before.iter().chain([&change.after]));
        custom_feeds::after_regrouping(write, &Vec::from_iter(regrouped))
    }

    fn deleting(write: &mut Write<'_>, workspaces: &[Record<Self>]) -> Result<()> {
        workspaces.iter().try_for_each(|workspace| log_leads(write, workspace, &workspace.data.lead_ids, &[]))?;
        for Record { id, .. } in workspaces {
            // The database would do this too, but leave no history.
            let shared = people::in_workspace(write.connection, *id)?;
            batch::amend(write, &shared, &|person: &mut Person| person.workspace_ids.retain(|other| other != id))?;
        }
        write.revocations.extend(workspaces.iter().map(|workspace| Revocation::Workspace {
            id: workspace.id,
            archived: true,
            members: Turnover::default(),
            leads: Turnover::default(),
        }));
        write.touch(workspaces.first().map(|_| Topic::Everything));
        custom_feeds::after_regrouping(write, &Vec::from_iter(workspaces))
    }
}

/// Leads decide on leave, so this is a change of rights.
fn log_leads(write: &mut Write<'_>, workspace: &Record<Workspace>, before: &[i64], after: &[i64]) -> Result<()> {
    if before == after {
        return Ok(());
    }
    let [was, is] = [before, after].map(|ids| match ids {
        [] => "nobody".to_owned(),
        _ => Vec::from_iter(ids.iter().map(|id| format!("user {id}"))).join(", "),
    });
    write.audit(Action::LeadsChanged, &format!("{} (team {}) from {was} to {is}", workspace.data.name, workspace.id))
}
