//! Repeated activities: separate records that share a series, so that later ones can be changed together.

use chrono::NaiveDate;

use super::collections::Collection;
use crate::db::browse::lists;
use crate::db::records::Table;
use crate::db::{Connection, ids};
use crate::domain::activity::Activity;
use crate::domain::moment::Moment;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::repeat::{MOST_IN_SERIES, Repeat};
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::{App, Write, records};

/// Returns the first of them.
pub fn create(
    write: &mut Write<'_>,
    patch: Patch<Activity>,
    repeat: Repeat,
    until: NaiveDate,
) -> Result<Record<Activity>> {
    let series_id = Some(ids::next(write.connection, "series")?);
    let base = patch.whole.unwrap_or_else(|| Activity::blank(write.actor.user_id.unwrap_or_default()));
    let first = records::create(write, Patch { whole: Some(Activity { series_id, ..base }), ..patch })?;
    let start = first.data.starts_at.ok_or_else(|| Error::invalid("starts_at", "A repeat needs a start. Give one."))?;
    let first_day = start.day_in(write.zone);
    let days: Vec<NaiveDate> = repeat.days(first_day, until).take(MOST_IN_SERIES).collect();
    if days.is_empty() {
        return Err(Error::invalid("until", "It would not repeat by this day. Choose a later one."));
    }
    if days.len() == MOST_IN_SERIES {
        return Err(Error::invalid(
            "until",
            format!("This makes more than {MOST_IN_SERIES} activities. Choose an earlier day."),
        ));
    }
    let copies = days.iter().map(|day| Patch::whole(None, moved_to(*day, &first.data, first.data.clone(), write.zone)));
    let copies: Vec<_> = copies.collect();
    records::upsert(write, &copies, None).map(|_| first)
}

/// Makes the same changes to the later ones. If this one moves, they move by as many days and take its times.
pub fn update_with_later(
    write: &mut Write<'_>,
    before: &Record<Activity>,
    mut changes: Patch<Activity>,
) -> Result<Record<Activity>> {
    let (later, zone) = (later(write.connection, write.actor, &before.data)?, write.zone);
    let after = records::update::<Activity>(write, before.id, changes.clone())?;
    let is_moved = (before.data.starts_at, before.data.ends_at) != (after.data.starts_at, after.data.ends_at);
    let day = |activity: &Activity| activity.starts_at.map(|start| start.day_in(zone));
    let shift = day(&after.data).zip(day(&before.data)).map(|(is, was)| is - was).filter(|_| is_moved);
    changes.values.retain(|(name, _)| (is_moved && shift.is_none()) || !["starts_at", "ends_at"].contains(name));
    let patches = later.into_iter().map(|record| {
        let moved =
            shift.zip(day(&record.data)).map(|(shift, day)| moved_to(day + shift, &after.data, record.data, zone));
        Patch { id: Some(record.id), whole: moved, ..changes.clone() }
    });
    records::upsert(write, &Vec::from_iter(patches), None).map(|_| after)
}

pub fn delete_with_later(write: &mut Write<'_>, activity: &Record<Activity>) -> Result<()> {
    let later = later(write.connection, write.actor, &activity.data)?;
    records::delete::<Activity>(write, &Vec::from_iter(later.iter().chain([activity]).map(|record| record.id)))
}

pub fn count_later(app: &App, actor: Actor, activity: &Activity) -> Result<usize> {
    Ok(app.db.read(|connection| later(connection, actor, activity))?.len())
}

/// Without any that have been handed to someone whose activities this actor may not change.
fn later(connection: &mut Connection, actor: Actor, activity: &Activity) -> Result<Vec<Record<Activity>>> {
    let Some((series, start)) = activity.series_id.zip(activity.starts_at) else { return Ok(Vec::new()) };
    let ids = lists::later_in_series(connection, series, start.seconds())?;
    let mut later = Activity::with_ids(connection, &ids)?;
    later.retain(|record| record.data.may_change(actor, record.id));
    Ok(later)
}

/// `activity` with the times of `model` on another day.
fn moved_to(day: NaiveDate, model: &Activity, activity: Activity, zone: Zone) -> Activity {
    let days = model.starts_at.map(|start| day - start.day_in(zone)).unwrap_or_default();
    let [start, end] = [model.starts_at, model.ends_at].map(|moment| Some(moment?.days_later(days, zone)));
    // A start that the clocks skip can be pushed past the end; the activity then keeps its length.
    let end = match (start.zip(end), model.span()) {
        (Some((start, end)), Some(span)) if end.seconds() < start.seconds() => {
            Some(Moment::from_seconds(start.seconds() + span.end - span.start, false))
        }
        _ => end,
    };
    Activity { starts_at: start, ends_at: end, ..activity }
}
