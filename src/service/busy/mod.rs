//! Who and what is busy, free or clashing, as one viewer may know it. The rule itself is `domain::busy`.

mod exclusive;
mod leave;
mod report;
mod turns;

use std::collections::{BTreeSet, HashSet};

pub use exclusive::check_exclusive;
pub use leave::check_leave;
pub use report::{Drafts, Report};
pub use turns::{Turn, Turns};

use super::App;
use super::records::{listing, not_found};
use crate::db::browse::engagements::{self, ClaimQuery};
use crate::db::records::Filter;
use crate::db::{Connection, installation};
use crate::domain::busy::{Claim, Hold, Resource, Viewer};
use crate::domain::limits;
use crate::domain::moment::DAY;
use crate::domain::person::Workspace;
use crate::domain::record::Kind;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};

/// One viewer's look at one state of the database.
pub struct ClashFinder<'a> {
    pub connection: &'a mut Connection,
    pub viewer: Viewer<'a>,
    /// The organisation's: that of spaces, and of users who have chosen none.
    pub zone: Zone,
    pub turn: Turn<'a>,
}

pub fn survey<T>(app: &App, actor: Actor, look: impl FnOnce(&mut ClashFinder<'_>) -> Result<T>) -> Result<T> {
    app.db.read(|connection| {
        let settings = &installation::load(connection)?.settings;
        let (viewer, turn) = (Viewer { actor, settings }, Turn::among(&app.large_searches));
        look(&mut ClashFinder { connection, viewer, zone: app.config.timezone, turn })
    })
}

/// Active users, and spaces, each by name.
pub struct Free {
    pub user_ids: Vec<i64>,
    pub space_ids: Vec<i64>,
}

impl ClashFinder<'_> {
    /// Those that nothing holds at any time of the period.
    pub fn free(&mut self, period: (i64, i64), workspace: Option<i64>) -> Result<Free> {
        let users = self.users(workspace)?.into_iter().filter(|(_, is_active)| *is_active);
        let mut busy = HashSet::new();
        self.holds(None, period)?.iter().for_each(|hold| _ = busy.insert(hold.claim.resource));
        let spaces = engagements::spaces(self.connection)?.into_iter();
        Ok(Free {
            user_ids: users.map(|(id, _)| id).filter(|id| !busy.contains(&Resource::User(*id))).collect(),
            space_ids: spaces.map(|(id, _)| id).filter(|id| !busy.contains(&Resource::Space(*id))).collect(),
        })
    }

    /// Everyone, or the members of a workspace that the viewer may read, by name; and whether each is active.
    pub fn users(&mut self, workspace: Option<i64>) -> Result<Vec<(i64, bool)>> {
        if let Some(id) = workspace {
            let filter = Filter { ids: Some(&[id]), ..Filter::default() };
            let found = listing::visible::<Workspace>(self.connection, self.viewer.actor, filter)?;
            found.first().ok_or_else(|| not_found(Kind::Workspaces, id))?;
        }
        engagements::users(self.connection, workspace)
    }

    /// What holds these resources, or any, during the period.
    pub fn holds(&mut self, among: Option<&BTreeSet<Resource>>, period: (i64, i64)) -> Result<Vec<Hold>> {
        let [users, spaces] = [Kind::Users, Kind::Spaces].map(|kind| {
            among.map(|among| Vec::from_iter(among.iter().filter(|one| one.kind() == kind).map(|one| one.id())))
        });
        let sought = ClaimQuery { ids: None, window: around(period), limit: limits::COMPARED_RECORDS as i64 + 1 };
        let (mut holds, viewer, zone, turn) = (Vec::new(), self.viewer, self.zone, &mut self.turn);
        let (mut activities, mut absences, mut bookings) = (0, 0, 0);
        let mut take = |count: &mut usize, claim: Option<Claim>| {
            *count += 1;
            if *count > limits::COMPARED_RECORDS {
                let most = limits::COMPARED_RECORDS;
                return Err(Error::TooLarge(format!(
                    "This period has more than {most} records. Ask for a shorter one."
                )));
            }
            if let Some(claim) = claim.filter(|claim| among.is_none_or(|among| among.contains(&claim.resource))) {
                turn.reserve(1)?;
                holds.push(Hold::in_zone(claim, zone));
            }
            Ok(())
        };
        if users.as_ref().is_none_or(|users| !users.is_empty()) {
            let sought = ClaimQuery { ids: users.as_deref(), ..sought };
            engagements::activities(self.connection, sought, &mut |claim, takes_time| {
                take(&mut activities, takes_time.then_some(claim))
            })?;
            engagements::absences(self.connection, sought, &mut |id, away| {
                take(&mut absences, away.claim(id, viewer))
            })?;
        }
        if spaces.as_ref().is_none_or(|spaces| !spaces.is_empty()) {
            let sought = ClaimQuery { ids: spaces.as_deref(), ..sought };
            engagements::bookings(self.connection, sought, &mut |claim, _| take(&mut bookings, Some(claim)))?;
        }
        self.move_to_own_zones(&mut holds)?;
        holds.retain(|hold| hold.overlaps(period));
        Ok(holds)
    }

    /// The leave that these users, or any, have requested for the period, as far as the viewer may read it.
    /// It occupies nobody yet.
    pub fn requests(&mut self, users: Option<&[i64]>, period: (i64, i64)) -> Result<Vec<Hold>> {
        let sought = ClaimQuery { ids: users, window: around(period), limit: limits::COMPARED_RECORDS as i64 };
        let claims = engagements::requests(self.connection, sought, self.viewer.actor.staff_id())?;
        let mut holds = self.in_time(&claims)?;
        holds.retain(|hold| hold.overlaps(period));
        Ok(holds)
    }

    fn in_time(&mut self, claims: &[Claim]) -> Result<Vec<Hold>> {
        self.turn.reserve(claims.len())?;
        let mut holds = Vec::from_iter(claims.iter().map(|claim| Hold::in_zone(*claim, self.zone)));
        self.move_to_own_zones(&mut holds).map(|()| holds)
    }

    /// For the whole days of users who have chosen a zone.
    fn move_to_own_zones(&mut self, holds: &mut [Hold]) -> Result<()> {
        let is_by_day = |claim: &Claim| claim.span.all_day && claim.resource.kind() == Kind::Users;
        let mut users = BTreeSet::new();
        users.extend(holds.iter().filter(|hold| is_by_day(&hold.claim)).map(|hold| hold.claim.resource.id()));
        let zones = engagements::zones(self.connection, &Vec::from_iter(users))?;
        for hold in holds.iter_mut().filter(|hold| is_by_day(&hold.claim)) {
            if let Some(zone) = zones.get(&hold.claim.resource.id()) {
                *hold = Hold::in_zone(hold.claim, *zone);
            }
        }
        Ok(())
    }
}

/// Whole days are stored without a zone, so they may lie up to a day beside their instants.
fn around((from, to): (i64, i64)) -> (i64, i64) {
    (from - DAY, to + DAY)
}

/// From the first start to the last end.
fn reach(holds: &[Hold]) -> Option<(i64, i64)> {
    holds.iter().map(|hold| (hold.start, hold.end)).reduce(|one, other| (one.0.min(other.0), one.1.max(other.1)))
}
