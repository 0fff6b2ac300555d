//! Making a series, and changing or deleting its later ones together.

use std::collections::HashMap;

use super::collections::Collection;
use crate::db::{Connection, history, ids, series};
use crate::domain::field::Value;
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record};
use crate::domain::repeat::{MOST_IN_SERIES, Rule};
use crate::domain::series::{Carried, Member, OwnChanges, Plan, Repeating, Spread, infer};
use crate::domain::user::{Actor, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::history::recording;
use crate::service::{App, Write, records};

/// The records that a rule makes of `model`, with their plans.
pub fn unfold<T: Repeating>(model: &T, rule: &Rule, zone: Zone) -> Result<Vec<(T, Plan)>> {
    if let Some(obstacle) = model.obstacle() {
        return Err(Error::invalid("repeat", obstacle));
    }
    let start = model.times().0.ok_or_else(|| Error::invalid("starts_at", "A repeat needs a start. Give one."))?;
    let days = Vec::from_iter(rule.days(start.day_in(zone)).take(MOST_IN_SERIES + 1));
    if days.len() < 2 {
        return Err(Error::invalid("until", "It would not repeat by this day. Choose a later one."));
    }
    if days.len() > MOST_IN_SERIES {
        let message = format!("This makes more than {MOST_IN_SERIES} {}. Choose an earlier day.", T::KIND);
        return Err(Error::invalid("until", message));
    }
    if bytes(model) * days.len() > limits::SERIES_BYTES {
        return Err(too_heavy("until", days.len(), "choose an earlier day"));
    }
    let plan = Plan::of(model, rule.stored(), zone);
    let on = |day| {
        let (mut record, plan) = (model.clone(), plan.on(day));
        record.set_times(plan.times());
        (record, plan)
    };
    Ok(days.into_iter().map(on).collect())
}

/// Of its texts and lists.
fn bytes<T: Repeating>(record: &T) -> usize {
    let of = |value| match value {
        Value::Text(text) => text.len(),
        Value::Lines(lines) => lines.iter().map(String::len).sum(),
        Value::Ids(ids) => size_of_val(ids.as_slice()),
        _ => 0,
    };
    record.clone().fields().iter().map(|field| of(field.slot.get())).sum()
}

fn too_heavy(field: &str, count: usize, remedy: &str) -> Error {
    let most = limits::SERIES_BYTES >> 20;
    Error::invalid(
        field,
        format!("{count} copies of this would take more than {most} MB. Shorten its text, or {remedy}."),
    )
}

/// In the write's zone. Returns the first of them, and how many there are.
pub fn create<T: Collection + Repeating>(
    write: &mut Write<'_>,
    patch: Patch<T>,
    rule: &Rule,
) -> Result<(Record<T>, usize)> {
    let id = ids::next(write.connection, "series")?;
    let mut model = T::blank(write.actor.user_id.unwrap_or_default());
    let errors = patch.apply(&mut model, true);
    if !errors.is_empty() {
        return Err(Error::Invalid(errors));
    }
    model.join(id);
    let (all, plans): (Vec<_>, Vec<_>) = unfold(&model, rule, write.zone)?.into_iter().unzip();
    let mut patches = Vec::from_iter(all.into_iter().map(|record| Patch::whole(None, record)));
    let first = records::create(write, patches.remove(0))?;
    let (_, others) = records::upsert(write, &patches, None)?;
    for (record, plan) in [first.id].into_iter().chain(others).zip(&plans) {
        series::save_plan(write.connection, (T::KIND, id), record, plan)?;
    }
    Ok((first, plans.len()))
}

/// By the ids of their records.
type Plans = Vec<(i64, Plan)>;

/// A record and the later ones of its series, in the order in which they were made.
pub struct Siblings<T> {
    id: i64,
    pub own: Member<T>,
    /// Those that the actor may change.
    pub later: Vec<Member<T>>,
    /// How many more there are, which have been handed to someone else.
    pub out_of_reach: usize,
    /// Plans that had to be inferred. They are stored with the first change, so that they stay as they were.
    unstored: Plans,
    /// One for each of `later`.
    histories: Vec<OwnChanges>,
}

/// What a user asks of the later ones, beyond the change to this one.
#[derive(Default)]
pub struct Intent<'a> {
    pub own: &'a [String],
    pub unseen: &'a [String],
    pub new_zone: Option<Zone>,
    /// The latest revision when their form was shown.
    pub shown_at: Option<i64>,
    /// They have confirmed that the later ones lose their dates.
    pub unschedules: bool,
}

impl<T: Collection + Repeating> Siblings<T> {
    /// `None` for a record that is in no series. Within a write, it finds them as they were when that began.
    pub fn of(app: &App, actor: Actor, record: &Record<T>) -> Result<Option<Self>> {
        app.db.read(|connection| {
            let Some(id) = series::of(connection, T::KIND, &[record.id])?.remove(&record.id) else { return Ok(None) };
            let (members, unstored) = members::<T>(app, connection, id)?;
            let mut members = members.into_iter().skip_while(|member| member.record.id != record.id);
            let Some(own) = members.next() else { return Ok(None) };
            let (later, others): (Vec<_>, Vec<_>) =
                members.partition(|one| one.record.data.may_change(actor, one.record.id));
            let histories =
                own_changes(connection, T::KIND, record.id, later.iter().map(|one| one.record.id).collect())?;
            Ok(Some(Self { id, own, later, out_of_reach: others.len(), unstored, histories }))
        })
    }

    /// What "later ones" would copy if nothing else were changed.
    pub fn behind_in(&self) -> Vec<&'static str> {
        self.spread(&self.own.record.data, &Intent::default()).map(|carried| carried.copied.names).unwrap_or_default()
    }

    /// For a change to this one alone.
    pub fn leave(&self, write: &mut Write<'_>, new_zone: Option<Zone>) -> Result<()> {
        self.unstored
            .iter()
            .try_for_each(|(id, plan)| series::save_plan(write.connection, (T::KIND, self.id), *id, plan))?;
        let (mut plan, Some(zone)) = (self.own.plan.clone(), new_zone) else { return Ok(()) };
        plan.own_zone = (zone != plan.zone).then_some(zone);
        recording::replan(write, (T::KIND, self.id), self.own.record.id, [&self.own.plan, &plan])
    }

    /// Carries this one's change to `after` over, and returns how many of them that altered.
    pub fn follow(&self, write: &mut Write<'_>, after: &T, intent: &Intent<'_>) -> Result<(usize, Carried<T>)> {
        let (Member { record, plan }, carried) = (&self.own, self.spread(after, intent)?);
        let day = |data: &T, zone| data.times().0.map(|start| start.day_in(zone));
        let new_day = day(after, intent.new_zone.unwrap_or(plan.form_zone()));
        if new_day != day(&record.data, plan.form_zone()) && new_day.is_some_and(|day| !plan.repeat.allows(day)) {
            let message = "This series is on weekdays. Choose a weekday, or change only this one.";
            return Err(Error::invalid("starts_at", message));
        }
        let pairs = || self.later.iter().zip(&carried.later);
        let has_start = |member: &Member<T>| member.record.data.period().is_some();
        let count = pairs().filter(|(was, is)| has_start(was) && !has_start(is)).count();
        if count > 0 && !intent.unschedules {
            let question = format!("Without a start, the {count} later ones would lose their dates too.");
            return Err(Error::invalid("unschedule", question + " Confirm that, or change only this one."));
        }
        let patches = carried.later.iter().map(|one| Patch::whole(Some(one.record.id), one.record.data.clone()));
        let (tally, _) = records::upsert(write, &Vec::from_iter(patches), None)?;
        self.leave(write, None)?;
        recording::replan(write, (T::KIND, self.id), record.id, [plan, &carried.plan])?;
        for (was, is) in pairs() {
            recording::replan(write, (T::KIND, self.id), is.record.id, [&was.plan, &is.plan])?;
        }
        Ok((tally.updated, carried))
    }

    /// The later ones as they would be.
    pub fn spread(&self, after: &T, intent: &Intent<'_>) -> Result<Carried<T>> {
        // A series that is past the limit already can still be changed in ways that add little to it.
        let stored: usize = self.later.iter().map(|one| bytes(&one.record.data)).sum();
        if bytes(after) * self.later.len() > limits::SERIES_BYTES.max(stored + stored / 8) {
            return Err(too_heavy("repeat", self.later.len(), "change only this one"));
        }
        let zone = intent.new_zone.unwrap_or(self.own.plan.form_zone());
        let (Intent { own, unseen, .. }, shown_at) = (intent, intent.shown_at.unwrap_or(i64::MAX));
        Ok(Spread { before: &self.own, after, zone, own, unseen, histories: &self.histories, shown_at }
            .over(&self.later))
    }
}

fn own_changes(connection: &mut Connection, kind: Kind, edited: i64, later: Vec<i64>) -> Result<Vec<OwnChanges>> {
    let mut all = HashMap::<i64, OwnChanges>::new();
    for (id, fields, revision) in history::last_changes(connection, kind, &[&later[..], &[edited]].concat())? {
        for field in fields.split(',') {
            let last = all.entry(id).or_default().entry(field.into()).or_default();
            *last = revision.max(*last);
        }
    }
    let shared = all.remove(&edited).unwrap_or_default();
    all.values_mut().for_each(|own| own.retain(|field, revision| shared.get(field) != Some(revision)));
    Ok(later.iter().map(|id| all.remove(id).unwrap_or_default()).collect())
}

/// And those of their plans that are not stored.
pub(super) fn members<T: Collection + Repeating>(
    app: &App,
    connection: &mut Connection,
    id: i64,
) -> Result<(Vec<Member<T>>, Plans)> {
    let ids = series::members(connection, T::KIND, id)?;
    let (records, mut plans) = (T::with_ids(connection, &ids)?, series::plans(connection, T::KIND, &ids)?);
    let mut unstored = Vec::new();
    if let Some(first) = records.first().filter(|_| plans.len() < ids.len()) {
        let owner = first.data.owner().map(|id| records::load::<User>(connection, id)).transpose()?;
        let zone = owner.and_then(|owner| owner.data.timezone).unwrap_or(app.config.timezone);
        let inferred = ids.iter().copied().zip(infer(&records, zone));
        unstored.extend(inferred.filter(|(id, _)| !plans.contains_key(id)));
        plans.extend(unstored.iter().cloned());
    }
    let members = records.into_iter().filter_map(|record| Some(Member { plan: plans.remove(&record.id)?, record }));
    Ok((members.collect(), unstored))
}
