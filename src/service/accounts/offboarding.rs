//! What happens when someone leaves: deactivating them, and handing their work over, then or later.

use std::collections::{BTreeSet, HashSet};

use crate::db::browse::lists;
use crate::db::records::{Filter, Table, custom_feeds, workspaces};
use crate::db::{Connection, credentials};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::activity::Activity;
use crate::domain::audit::Action;
use crate::domain::choice::choice;
use crate::domain::custom_feed::CustomFeed;
use crate::domain::field::Value;
use crate::domain::moment::DAY;
use crate::domain::patch::Patch;
use crate::domain::person::{Person, Workspace};
use crate::domain::record::{Kind, Record};
use crate::domain::user::{Actor, Role, User};
use crate::error::{Error, Result};
use crate::service::busy::{self, Drafts, Report};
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
    pub contacts: Vec<i64>,
}

/// The names of what else a user's leaving touches, which no successor takes over.
#[derive(Default)]
pub struct Ties {
    /// Live workspaces.
    pub led: Vec<String>,
    pub joined: Vec<String>,
    /// The users who have a password link that they made.
    pub invited: Vec<String>,
}

choice!(CrewHandover {
    Successor = "successor", "Give them to the successor";
    Remove = "remove", "Take them off the crew";
    Keep = "keep", "Leave them as they are";
});

pub struct Handover {
    pub successor: Option<i64>,
    pub crew: CrewHandover,
    pub cancels_absences: bool,
    pub declines_requests: bool,
    pub gives_contacts: bool,
}

impl Handover {
    /// What it deals with, of all that the leaver has.
    fn share_of(&self, all: UnfinishedWork) -> UnfinishedWork {
        let (chosen, has_heir) = (|is_chosen, ids| if is_chosen { ids } else { Vec::new() }, self.successor.is_some());
        UnfinishedWork {
            activities: chosen(has_heir, all.activities),
            crew: chosen(self.changes_crews(), all.crew),
            absences: chosen(self.cancels_absences, all.absences),
            requests: chosen(self.declines_requests, all.requests),
            custom_feeds: chosen(has_heir, all.custom_feeds),
            contacts: chosen(self.gives_contacts, all.contacts),
        }
    }

    fn changes_crews(&self) -> bool {
        self.crew == CrewHandover::Remove || (self.crew == CrewHandover::Successor && self.successor.is_some())
    }

    fn pass_on(&self, activity: &mut Activity, leaver: i64) {
        if activity.owner_id == leaver {
            activity.owner_id = self.successor.unwrap_or(leaver);
        }
        if self.changes_crews() && activity.crew_ids.contains(&leaver) {
            activity.crew_ids.retain(|id| *id != leaver);
            // Without a crew its owner does the work. Beside others, they would count as free unless they are on it.
            let heir = self
                .successor
                .filter(|heir| self.crew == CrewHandover::Successor && !activity.workers().contains(heir));
            activity.crew_ids.extend(heir);
        }
    }
}

impl UnfinishedWork {
    pub fn is_empty(&self) -> bool {
        self.in_words().is_empty()
    }

    /// Those that they own or are crew on, each once.
    fn all_activities(&self) -> Vec<i64> {
        Vec::from_iter(BTreeSet::from_iter(self.activities.iter().chain(&self.crew).copied()))
    }

    /// "2 activities, 1 place on a crew"
    pub fn in_words(&self) -> String {
        let parts = [
            (&self.activities, "activity", "activities"),
            (&self.crew, "place on a crew", "places on crews"),
            (&self.absences, "future absence", "future absences"),
            (&self.requests, "waiting request", "waiting requests"),
            (&self.custom_feeds, "custom feed", "custom feeds"),
            (&self.contacts, "contact", "contacts"),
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

pub fn ties(app: &App, user_id: i64) -> Result<Ties> {
    app.db.read(|connection| {
        let mut ties = Ties { invited: credentials::invited_by(connection, user_id, app.now())?, ..Ties::default() };
        let ids = workspaces::of_member_or_lead(connection, user_id)?;
        Workspace::each(connection, &ids, &mut |team| {
            ties.led.extend(team.data.lead_ids.contains(&user_id).then(|| team.data.name.clone()));
            ties.joined.extend(team.data.member_ids.contains(&user_id).then_some(team.data.name));
        })?;
        Ok(ties)
    })
}

fn successor(connection: &mut Connection, leaver_id: i64, handover: &Handover) -> Result<Option<Record<User>>> {
    let successor = handover.successor.map(|id| records::load::<User>(connection, id)).transpose();
    let successor = successor.ok().filter(|found| found.iter().all(|user| user.data.active && user.id != leaver_id));
    successor.ok_or_else(|| Error::invalid("successor", "Choose another user, who is active."))
}

/// The clashes that this handover would bring about.
pub fn clashes(app: &App, actor: Actor, user_id: i64, handover: &Handover) -> Result<Report> {
    busy::survey(app, actor, |survey| {
        successor(survey.connection, user_id, handover)?;
        let (dealt, mut drafts) =
            (handover.share_of(find_leftovers(app, survey.connection, user_id)?), Drafts::default());
        Activity::each(survey.connection, &dealt.all_activities(), &mut |mut record| {
            let before = HashSet::<_>::from_iter(record.data.claims(record.id).into_iter().map(|claim| claim.resource));
            handover.pass_on(&mut record.data, user_id);
            // What the rest of a crew clashes with is not the handover's doing.
            let mut claims = record.data.claims(record.id);
            claims.retain(|claim| !before.contains(&claim.resource));
            drafts.put(Kind::Activities, record.id, claims);
        })?;
        survey.report(&drafts)
    })
}

/// The deactivated users who have any, contacts aside. It takes whole days as UTC's, so it can be a few hours off.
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
    Person::each_found(connection, Filter { owner_id: Some(user_id), ..Filter::default() }, &mut |record| {
        left.contacts.extend(record.origin.keeper().is_none().then_some(record.id));
        Ok(())
    })?;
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
    let successor = successor(write.connection, user_id, handover)?;
    if handover.gives_contacts && successor.is_none() {
        return Err(Error::invalid("successor", "Name the successor who gets the contacts."));
    }
    let dealt = handover.share_of(find_leftovers(write.app, write.connection, user_id)?);
    let heir = handover.successor.unwrap_or(user_id);
    write.watches_clashes = true;
    records::change_each(write, &dealt.custom_feeds, &|feed: &mut CustomFeed| feed.owner_id = heir)?;
    records::change_each(write, &dealt.contacts, &|contact: &mut Person| contact.owner_id = heir)?;
    records::change_each(write, &dealt.all_activities(), &|activity: &mut Activity| {
        handover.pass_on(activity, user_id)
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
