//! Making a series of activities, and changing or deleting its later ones together.

use chrono::NaiveDate;

use super::collections::Collection;
use crate::db::records::Table;
use crate::db::{Connection, ids, series};
use crate::domain::activity::Activity;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::repeat::{MOST_IN_SERIES, Repeat};
use crate::domain::series::{Carried, Member, Plan, Spread, infer};
use crate::domain::user::{Actor, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::{App, Write, records};

/// In the write's zone. Returns the first of them, and how many there are.
pub fn create(
    write: &mut Write<'_>,
    patch: Patch<Activity>,
    repeat: Repeat,
    until: NaiveDate,
) -> Result<(Record<Activity>, usize)> {
    let (id, zone) = (ids::next(write.connection, "series")?, write.zone);
    let mut model = Activity { series_id: Some(id), ..Activity::blank(write.actor.user_id.unwrap_or_default()) };
    let errors = patch.apply(&mut model, true);
    if !errors.is_empty() {
        return Err(Error::Invalid(errors));
    }
    let start = model.starts_at.ok_or_else(|| Error::invalid("starts_at", "A repeat needs a start. Give one."))?;
    let days: Vec<NaiveDate> = repeat.days(start.day_in(zone), until).take(MOST_IN_SERIES + 1).collect();
    if days.len() < 2 {
        return Err(Error::invalid("until", "It would not repeat by this day. Choose a later one."));
    }
    if days.len() > MOST_IN_SERIES {
        let message = format!("This makes more than {MOST_IN_SERIES} activities. Choose an earlier day.");
        return Err(Error::invalid("until", message));
    }
    let plan = Plan::of(&model, repeat, zone);
    let on = |day: &NaiveDate| {
        let (starts_at, ends_at) = plan.on(*day).times();
        Patch::whole(None, Activity { starts_at, ends_at, ..model.clone() })
    };
    let first = records::create(write, on(&days[0]))?;
    let (_, others) = records::upsert(write, &Vec::from_iter(days[1..].iter().map(on)), None)?;
    for (id, day) in [first.id].into_iter().chain(others).zip(&days) {
        series::save_plan(write.connection, id, &plan.on(*day))?;
    }
    Ok((first, days.len()))
}

/// By the ids of their activities.
type Plans = Vec<(i64, Plan)>;

/// An activity and the later ones of its series, in the order in which they were made.
pub struct Siblings {
    pub own: Member,
    /// Those that the actor may change.
    pub later: Vec<Member>,
    /// How many more there are, which have been handed to someone else.
    pub out_of_reach: usize,
    /// Plans that had to be inferred. They are stored with the first change, so that they stay as they were.
    unstored: Plans,
}

/// What a user asks of the later ones, beyond the change to this one.
#[derive(Default)]
pub struct Intent<'a> {
    pub own: &'a [String],
    pub unseen: &'a [String],
    pub new_zone: Option<Zone>,
    /// They have confirmed that the later ones lose their dates.
    pub unschedules: bool,
}

impl Siblings {
    /// `None` for an activity that is in no series. Within a write, it finds them as they were when that began.
    pub fn of(app: &App, actor: Actor, activity: &Record<Activity>) -> Result<Option<Self>> {
        let Some(id) = activity.data.series_id else { return Ok(None) };
        let (members, unstored) = app.db.read(|connection| members(app, connection, id))?;
        let mut members = members.into_iter().skip_while(|member| member.record.id != activity.id);
        let Some(own) = members.next() else { return Ok(None) };
        let (later, others): (Vec<_>, Vec<_>) =
            members.partition(|one| one.record.data.may_change(actor, one.record.id));
        Ok(Some(Self { own, later, out_of_reach: others.len(), unstored }))
    }

    /// What "later ones" would copy if nothing else were changed.
    pub fn behind_in(&self) -> Vec<&'static str> {
        self.spread(&self.own.record.data, &Intent::default()).copied
    }

    /// For a change to this one alone.
    pub fn leave(&self, write: &mut Write<'_>, new_zone: Option<Zone>) -> Result<()> {
        self.unstored.iter().try_for_each(|(id, plan)| series::save_plan(write.connection, *id, plan))?;
        let (mut plan, Some(zone)) = (self.own.plan.clone(), new_zone) else { return Ok(()) };
        plan.own_zone = (zone != plan.zone).then_some(zone);
        series::save_plan(write.connection, self.own.record.id, &plan)
    }

    /// Carries this one's change to `after` over, and returns how many of them that altered.
    pub fn follow(&self, write: &mut Write<'_>, after: &Activity, intent: &Intent<'_>) -> Result<(usize, Carried)> {
        let (Member { record, plan }, carried) = (&self.own, self.spread(after, intent));
        let day = |activity: &Activity, zone| activity.starts_at.map(|start| start.day_in(zone));
        let new_day = day(after, intent.new_zone.unwrap_or(plan.form_zone()));
        if new_day != day(&record.data, plan.form_zone()) && new_day.is_some_and(|day| !plan.repeat.allows(day)) {
            let message = "This series is on weekdays. Choose a weekday, or change only this one.";
            return Err(Error::invalid("starts_at", message));
        }
        let pairs = || self.later.iter().zip(&carried.later);
        let has_start = |member: &Member| member.record.data.starts_at.is_some();
        let count = pairs().filter(|(was, is)| has_start(was) && !has_start(is)).count();
        if count > 0 && !intent.unschedules {
            let question = format!("Without a start, the {count} later ones would lose their dates too.");
            return Err(Error::invalid("unschedule", question + " Confirm that, or change only this one."));
        }
        let patches = carried.later.iter().map(|one| Patch::whole(Some(one.record.id), one.record.data.clone()));
        let (tally, _) = records::upsert(write, &Vec::from_iter(patches), None)?;
        self.leave(write, None)?;
        series::save_plan(write.connection, record.id, &carried.plan)?;
        for (_, one) in pairs().filter(|(was, is)| was.plan != is.plan) {
            series::save_plan(write.connection, one.record.id, &one.plan)?;
        }
        Ok((tally.updated, carried))
    }

    fn spread(&self, after: &Activity, intent: &Intent<'_>) -> Carried {
        let zone = intent.new_zone.unwrap_or(self.own.plan.form_zone());
        Spread { before: &self.own, after, zone, own: intent.own, unseen: intent.unseen }.over(&self.later)
    }
}

/// And those of their plans that are not stored.
fn members(app: &App, connection: &mut Connection, id: i64) -> Result<(Vec<Member>, Plans)> {
    let ids = series::members(connection, id)?;
    let (records, mut plans) = (Activity::with_ids(connection, &ids)?, series::plans(connection, &ids)?);
    let mut unstored = Vec::new();
    if let Some(first) = records.first().filter(|_| plans.len() < ids.len()) {
        let owner = records::load::<User>(connection, first.data.owner_id)?.data;
        let inferred = ids.iter().copied().zip(infer(&records, owner.timezone.unwrap_or(app.config.timezone)));
        unstored.extend(inferred.filter(|(id, _)| !plans.contains_key(id)));
        plans.extend(unstored.iter().cloned());
    }
    let members = records.into_iter().filter_map(|record| Some(Member { plan: plans.remove(&record.id)?, record }));
    Ok((members.collect(), unstored))
}
