//! What happens when someone leaves: deactivating them, and handing their work over, then or later.

use std::collections::HashSet;

use crate::db::Connection;
use crate::db::browse::lists;
use crate::db::records::{Filter, Table, custom_feeds};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::activity::Activity;
use crate::domain::audit::Action;
use crate::domain::choice::choice;
use crate::domain::custom_feed::CustomFeed;
use crate::domain::field::Value;
use crate::domain::moment::DAY;
use crate::domain::patch::Patch;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};
use crate::service::{App, Write, records};

/// The ids of what a user has that is not over.
#[derive(Default)]
pub struct UnfinishedWork {
    /// Running, future, or open and unscheduled.
    pub activities: Vec<i64>,
    /// The same, of those that they are crew on.
    pub crew: Vec<i64>,
    /// Approved, and not yet begun.
    pub absences: Vec<i64>,
    pub requests: Vec<i64>,
    pub custom_feeds: Vec<i64>,
}

choice!(CrewHandover {
    Successor = "successor", "Give them to any successor";
    Remove = "remove", "Take them off the crew";
    Keep = "keep", "Leave them as they are";
});

pub struct Handover {
    pub successor: Option<i64>,
    pub crew: CrewHandover,
    pub cancels_absences: bool,
    pub declines_requests: bool,
}

impl UnfinishedWork {
    pub fn is_empty(&self) -> bool {
        self.in_words().is_empty()
    }

    /// "2 activities, 1 place on a crew"
    pub fn in_words(&self) -> String {
        let parts = [
            (&self.activities, "activity", "activities"),
            (&self.crew, "place on a crew", "places on crews"),
            (&self.absences, "future absence", "future absences"),
            (&self.requests, "waiting request", "waiting requests"),
            (&self.custom_feeds, "custom feed", "custom feeds"),
        ];
        let counted = parts.into_iter().filter(|(ids, ..)| !ids.is_empty());
        let words =
            counted.map(|(ids, one, many)| format!("{} {}", ids.len(), if ids.len() == 1 { one } else { many }));
        words.collect::<Vec<_>>().join(", ")
    }
}

pub fn unfinished_work(app: &App, user_id: i64) -> Result<UnfinishedWork> {
    app.db.read(|connection| find_leftovers(app, connection, user_id))
}

/// The deactivated users who have any. It takes whole days as UTC's, so it can be a few hours off.
pub fn leavers_with_work(app: &App, connection: &mut Connection) -> Result<HashSet<i64>> {
    lists::leavers_with_work(connection, app.now())
}

fn find_leftovers(app: &App, connection: &mut Connection, user_id: i64) -> Result<UnfinishedWork> {
    let (now, zone, mut left) = (app.now(), app.config.timezone, UnfinishedWork::default());
    let ids = lists::work_of(connection, user_id, now - 2 * DAY)?;
    Activity::each(connection, &ids, &mut |record| {
        if record.origin.keeper().is_none() && record.data.span().is_none_or(|span| !span.has_ended(now, zone)) {
            left.activities.extend((record.data.owner_id == user_id).then_some(record.id));
            left.crew.extend(record.data.crew_ids.contains(&user_id).then_some(record.id));
        }
    })?;
    Absence::each_found(connection, Filter { owner_id: Some(user_id), ..Filter::default() }, &mut |record| {
        match record.data.status {
            _ if record.origin.keeper().is_some() => {}
            AbsenceStatus::Requested => left.requests.push(record.id),
            AbsenceStatus::Approved if record.data.span().instants(zone).0 > now => left.absences.push(record.id),
            _ => {}
        }
        Ok(())
    })?;
    left.custom_feeds = custom_feeds::owned_by(connection, &[user_id])?;
    Ok(left)
}

/// False if someone else already has.
pub fn deactivate(write: &mut Write<'_>, user_id: i64) -> Result<bool> {
    let was_active = records::load::<User>(write.connection, user_id)?.data.active;
    records::change(write, user_id, |user: &mut User| user.active = false).map(|_| was_active)
}

/// They keep their role only if it is `kept_role`. Returns the one that they have, unless they were active already.
pub fn reactivate(write: &mut Write<'_>, user_id: i64, kept_role: &str) -> Result<Option<Role>> {
    let User { role, active, .. } = records::load::<User>(write.connection, user_id)?.data;
    let kept = (role.as_str() == kept_role).then(|| ("role", Ok(kept_role.into())));
    let patch = Patch::<User>::of_values([("active", Ok(Value::Flag(true)))].into_iter().chain(kept));
    records::update(write, user_id, patch).map(|user| (!active).then_some(user.data.role))
}

/// Returns what it dealt with.
pub fn hand_over(write: &mut Write<'_>, user_id: i64, handover: &Handover) -> Result<UnfinishedWork> {
    write.actor.require_admin()?;
    let leaver = records::load::<User>(write.connection, user_id)?;
    if leaver.data.active {
        return Err(Error::conflict(
            "active",
            "This user is active, so nothing was handed over. Deactivate them first.",
        ));
    }
    let successor = handover.successor.map(|id| records::load::<User>(write.connection, id)).transpose();
    let successor = successor.ok().filter(|found| found.iter().all(|user| user.data.active));
    let successor = successor.ok_or_else(|| Error::invalid("successor", "Choose another user, who is active."))?;
    let (crew_heir, changes_crew) = match handover.crew {
        CrewHandover::Successor => (handover.successor, successor.is_some()),
        choice => (None, choice == CrewHandover::Remove),
    };
    let all = find_leftovers(write.app, write.connection, user_id)?;
    let chosen = |is_chosen, ids| if is_chosen { ids } else { Vec::new() };
    let dealt = UnfinishedWork {
        activities: chosen(successor.is_some(), all.activities),
        crew: chosen(changes_crew, all.crew),
        absences: chosen(handover.cancels_absences, all.absences),
        requests: chosen(handover.declines_requests, all.requests),
        custom_feeds: chosen(successor.is_some(), all.custom_feeds),
    };
    records::change_each(write, &dealt.custom_feeds, &|feed: &mut CustomFeed| {
        feed.owner_id = handover.successor.unwrap_or(user_id);
    })?;
    records::change_each(write, &dealt.activities, &|activity: &mut Activity| {
        activity.owner_id = handover.successor.unwrap_or(user_id);
    })?;
    records::change_each(write, &dealt.crew, &|activity: &mut Activity| {
        activity.crew_ids.retain(|id| *id != user_id && Some(*id) != crew_heir);
        activity.crew_ids.extend(crew_heir);
    })?;
    for (ids, status) in [(&dealt.absences, AbsenceStatus::Cancelled), (&dealt.requests, AbsenceStatus::Declined)] {
        records::change_each(write, ids, &|absence: &mut Absence| absence.status = status)?;
    }
    if !dealt.is_empty() {
        let heir = successor.map(|heir| format!("; the successor is {}", heir.named())).unwrap_or_default();
        write.audit(Action::HandedOver, &format!("{} of {}{heir}", dealt.in_words(), leaver.named()))?;
    }
    Ok(dealt)
}
