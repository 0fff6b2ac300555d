//! Carrying one activity's change to the later ones of its series.
//!
//! Each field, the day and the hours are looked at alone. A later one takes the change if it has the series' usual
//! value there. One that was given a value of its own keeps it.

use std::collections::BTreeSet;

use chrono::NaiveDate;

use super::Series;
use crate::domain::activity::{Activity, ActivityStatus};
use crate::domain::field::{Fields, Value};
use crate::domain::record::Record;
use crate::domain::repeat::Hours;
use crate::domain::zone::Zone;

const TIMES: [&str; 2] = ["starts_at", "ends_at"];
const CREW: &str = "crew_ids";

pub struct Spread<'a> {
    pub series: Series,
    /// The series' zone from now on.
    pub zone: Zone,
    pub before: &'a Record<Activity>,
    pub after: &'a Activity,
    /// The fields that the user changed. With none, what this one already has to itself is carried over.
    pub own: &'a [String],
    /// Those that someone else changed after the user's form was shown.
    pub unseen: &'a [String],
    pub earlier: &'a [Record<Activity>],
    pub later: &'a [Record<Activity>],
}

/// What the later ones become. Its names are of fields, or "day" and "time".
#[derive(Default)]
pub struct Carried {
    pub later: Vec<Activity>,
    pub copied: Vec<&'static str>,
    pub kept: Vec<&'static str>,
    /// The positions of those that kept something.
    pub keepers: BTreeSet<usize>,
}

impl Carried {
    fn put(&mut self, at: usize, name: &'static str, activity: Activity) {
        if std::mem::replace(&mut self.later[at], activity) != self.later[at] && !self.copied.contains(&name) {
            self.copied.push(name);
        }
    }

    fn keep(&mut self, at: usize, name: &'static str) {
        self.keepers.insert(at);
        if !self.kept.contains(&name) {
            self.kept.push(name);
        }
    }
}

impl Spread<'_> {
    pub fn carried(&self) -> Carried {
        let mut carried =
            Carried { later: self.later.iter().map(|one| one.data.clone()).collect(), ..Carried::default() };
        for name in Activity::default().fields().iter().map(|field| field.name).filter(|name| self.wants(name)) {
            match name {
                _ if TIMES.contains(&name) => {}
                "status" if self.is_catching_up() && self.after.status == ActivityStatus::Completed => {}
                CREW => self.carry_crew(&mut carried),
                _ => self.carry_field(name, &mut carried),
            }
        }
        if self.after.starts_at.is_none() {
            for at in 0..self.later.len() {
                carried.put(at, "day", Activity { starts_at: None, ends_at: None, ..carried.later[at].clone() });
            }
            return carried;
        }
        self.carry_times(&mut carried);
        carried
    }

    fn is_catching_up(&self) -> bool {
        self.own.is_empty() && self.zone == self.series.zone
    }

    fn wants(&self, field: &str) -> bool {
        let is_in = |fields: &[String]| fields.iter().any(|name| name == field);
        if self.is_catching_up() { !is_in(self.unseen) } else { is_in(self.own) }
    }

    fn carry_field(&self, name: &'static str, carried: &mut Carried) {
        let read = |activity: &Activity| {
            let mut activity = activity.clone();
            let found = activity.fields().iter().find(|field| field.name == name).map(|field| field.slot.get());
            found.unwrap_or(Value::Empty)
        };
        let (usual, wanted) = (self.usual(read, |value, one| read(one) == *value), read(self.after));
        for at in (0..self.later.len()).filter(|_| usual != wanted) {
            let (mut one, value) = (carried.later[at].clone(), read(&carried.later[at]));
            if value == usual {
                // The same value has just been saved, so it is valid.
                let _ = one
                    .fields()
                    .iter_mut()
                    .find(|field| field.name == name)
                    .map(|field| field.slot.put(wanted.clone()));
                carried.put(at, name, one);
            } else if value != wanted {
                carried.keep(at, name);
            }
        }
    }

    /// Only who was added or taken off.
    fn carry_crew(&self, carried: &mut Carried) {
        let set = |activity: &Activity| BTreeSet::from_iter(activity.crew_ids.iter().copied());
        let (before, is) = (set(&self.before.data), set(self.after));
        let was = if before == is { self.usual(set, |crew, one| set(one) == *crew) } else { before };
        for at in 0..self.later.len() {
            let crew = &(&set(&carried.later[at]) - &(&was - &is)) | &(&is - &was);
            carried.put(at, CREW, Activity { crew_ids: crew.into_iter().collect(), ..carried.later[at].clone() });
        }
    }

    fn carry_times(&self, carried: &mut Carried) {
        let (Series { zone: old_zone, repeat }, zone) = (self.series, self.zone);
        let hours_of = |activity: &Activity| Hours::of(activity, old_zone);
        let has =
            |hours: Hours, one: &Activity, zone| hours.on(day_of(one, zone), zone) == (one.starts_at, one.ends_at);
        let (was, is) = (hours_of(&self.before.data), Hours::of(self.after, zone));
        let days = (day_of(&self.before.data, old_zone), day_of(self.after, zone));
        let catches_up = (was, days.0, old_zone) == (is, days.1, zone) && TIMES.iter().all(|name| self.wants(name));

        let usual = self.usual(hours_of, |hours, one| has(*hours, one, old_zone));
        let hours = if catches_up && !has(usual, self.after, zone) { is } else { usual.changed_like(was, is) };
        let hours = if was == is && !catches_up { usual } else { hours };
        let is_at = |place: u32, one: &Activity| repeat.is_at(place, day_of(one, old_zone));
        let place = self.usual(|one| repeat.place(day_of(one, old_zone)), |place, one| is_at(*place, one));
        let moves = days.0 != days.1 || (catches_up && !is_at(place, self.after));
        let next = self.later.iter().find(|one| is_at(place, &one.data)).map(|one| day_of(&one.data, old_zone));
        let further = next.is_some_and(|next| repeat.moved(next, days, false) <= days.1);

        for (at, Record { data: one, .. }) in self.later.iter().enumerate() {
            let mut day = day_of(one, old_zone);
            let placed =
                |carried: &Carried, (starts_at, ends_at)| Activity { starts_at, ends_at, ..carried.later[at].clone() };
            let has_usual_hours = has(usual, one, old_zone);
            if moves && is_at(place, one) {
                day = repeat.moved(day, days, further);
                let own_hours = if has_usual_hours { usual } else { hours_of(one) };
                carried.put(at, "day", placed(carried, own_hours.on(day, old_zone)));
            } else if moves && !is_at(repeat.place(days.1), one) {
                carried.keep(at, "day");
            }
            if has_usual_hours {
                carried.put(at, "time", placed(carried, hours.on(day, zone)));
            } else if (hours, zone) != (usual, old_zone) && !has(hours, one, zone) {
                carried.keep(at, "time");
            }
        }
    }

    /// What this one had, unless that was its alone: then what most of the later ones have.
    fn usual<V: PartialEq>(&self, read: impl Fn(&Activity) -> V, has: impl Fn(&V, &Activity) -> bool) -> V {
        let (own, later) = (read(&self.before.data), || self.later.iter().map(|one| &one.data));
        let count = |value: &V| later().filter(|one| has(value, one)).count();
        // Boyer and Moore's vote finds a majority in one pass.
        let vote = later().map(&read).fold(None, |leader, value| match leader {
            None | Some((_, 0)) => Some((value, 1)),
            Some((leader, votes)) if leader == value => Some((leader, votes + 1)),
            Some((leader, votes)) => Some((leader, votes - 1)),
        });
        let candidates = vote.map(|(leader, _)| leader).into_iter().chain(later().next().map(&read));
        let Some(common) = candidates.max_by_key(count).filter(|common| count(common) > count(&own)) else {
            return own;
        };
        // This one can have the common value and read differently: on a skipped hour, or in a short month.
        let is_alone =
            self.before.version > 1 && !self.earlier.iter().chain(self.later).any(|one| has(&own, &one.data));
        if is_alone || has(&common, &self.before.data) { common } else { own }
    }
}

fn day_of(activity: &Activity, zone: Zone) -> NaiveDate {
    activity.starts_at.map(|start| start.day_in(zone)).unwrap_or_default()
}
