//! Making a series of activities, and changing or deleting its later ones together.

use chrono::NaiveDate;

use super::collections::Collection;
use crate::db::records::Table;
use crate::db::{Connection, ids, series};
use crate::domain::activity::Activity;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::repeat::{Hours, MOST_IN_SERIES, Repeat};
use crate::domain::series::{Carried, Series, Spread};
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
    let hours = Hours::of(&model, zone);
    let on = |day: &NaiveDate| {
        let (starts_at, ends_at) = hours.on(*day, zone);
        Patch::whole(None, Activity { starts_at, ends_at, ..model.clone() })
    };
    series::save(write.connection, id, Series { zone, repeat })?;
    let first = records::create(write, on(&days[0]))?;
    records::upsert(write, &Vec::from_iter(days[1..].iter().map(on)), None).map(|_| (first, days.len()))
}

/// An activity's place in its series.
pub struct Siblings {
    pub series: Series,
    earlier: Vec<Record<Activity>>,
    /// Those that the actor may change.
    pub later: Vec<Record<Activity>>,
    /// How many more there are, which have been handed to someone else.
    pub out_of_reach: usize,
}

/// What a user asks of the later ones, beyond the change to this one.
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
        let id = activity.data.series_id;
        id.map(|id| app.db.read(|connection| Self::load(app, connection, actor, (id, activity)))).transpose()
    }

    fn load(
        app: &App,
        connection: &mut Connection,
        actor: Actor,
        (id, activity): (i64, &Record<Activity>),
    ) -> Result<Self> {
        let ids = series::members(connection, id)?;
        let mut earlier = Activity::with_ids(connection, &ids)?;
        earlier.sort_by_key(|one| (one.data.starts_at.map(|start| start.seconds()), one.id));
        let series = match series::find(connection, id)? {
            Some(series) => series,
            None => {
                let owner = records::load::<User>(connection, activity.data.owner_id)?.data;
                Series::inferred(earlier.iter().map(|one| &one.data), owner.timezone.unwrap_or(app.config.timezone))
            }
        };
        let at = earlier.iter().position(|one| one.id == activity.id).unwrap_or(earlier.len());
        let (later, others): (Vec<_>, Vec<_>) =
            earlier.drain(at..).skip(1).partition(|one| one.data.may_change(actor, one.id));
        Ok(Self { series, earlier, later, out_of_reach: others.len() })
    }

    /// What "later ones" would copy if nothing else were changed.
    pub fn behind_in(&self, activity: &Record<Activity>) -> Vec<&'static str> {
        let intent = Intent { own: &[], unseen: &[], new_zone: None, unschedules: false };
        self.spread(activity, &activity.data, &intent).copied
    }

    /// Carries the change from `before` to `after` over, and returns how many of them that altered.
    pub fn follow(
        &self,
        write: &mut Write<'_>,
        (before, after): (&Record<Activity>, &Activity),
        intent: &Intent<'_>,
    ) -> Result<(usize, Carried)> {
        let (count, series) =
            (self.later.len(), Series { zone: intent.new_zone.unwrap_or(self.series.zone), ..self.series });
        match after.starts_at.map(|start| start.day_in(series.zone)) {
            None if count > 0 && !intent.unschedules => {
                let question = format!("Without a start, the {count} later ones would lose their dates too.");
                return Err(Error::invalid("unschedule", question + " Confirm that, or change only this one."));
            }
            Some(day)
                if !series.repeat.allows(day)
                    && before.data.starts_at.is_some_and(|was| was.day_in(self.series.zone) != day) =>
            {
                let message = "This series is on weekdays. Choose a weekday, or change only this one.";
                return Err(Error::invalid("starts_at", message));
            }
            _ => {}
        }
        let mut carried = self.spread(before, after, intent);
        let patches =
            self.later.iter().zip(carried.later.drain(..)).map(|(one, data)| Patch::whole(Some(one.id), data));
        let (tally, _) = records::upsert(write, &Vec::from_iter(patches), None)?;
        series::save(write.connection, after.series_id.unwrap_or_default(), series)?;
        Ok((tally.updated, carried))
    }

    fn spread(&self, before: &Record<Activity>, after: &Activity, intent: &Intent<'_>) -> Carried {
        let (series, earlier, later) = (self.series, &self.earlier, &self.later);
        let zone = intent.new_zone.unwrap_or(series.zone);
        Spread { series, zone, before, after, own: intent.own, unseen: intent.unseen, earlier, later }.carried()
    }
}
