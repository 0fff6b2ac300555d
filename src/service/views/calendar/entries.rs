//! What the calendar says about each record that it shows.

use std::collections::HashMap;

use crate::db::Connection;
use crate::db::browse::names;
use crate::domain::activity::{Activity, ActivityStatus};
use crate::domain::booking::Booking;
use crate::domain::feed::FeedKind;
use crate::domain::layout::Mark;
use crate::domain::record::Kind;
use crate::domain::settings::Settings;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::views::{absences, in_order};

/// People on one tile.
const MOST_NAMED: usize = 4;

pub struct Tile {
    pub kind: Kind,
    pub id: i64,
    pub title: String,
    /// An activity's owner and crew, a booking's space.
    pub context: Option<String>,
    /// Whose colour it takes.
    pub user_id: Option<i64>,
    /// "Cancelled", "Completed", "Tentative" or "Requested".
    pub state: Option<&'static str>,
    pub may_open: bool,
}

impl Tile {
    fn new(kind: Kind, id: i64, title: String) -> Self {
        Self { kind, id, title, context: None, user_id: None, state: None, may_open: true }
    }
}

pub(super) fn describe(
    connection: &mut Connection,
    actor: Actor,
    settings: &Settings,
    marks: &[&Mark],
) -> Result<HashMap<(FeedKind, i64), Tile>> {
    let mut described = HashMap::new();
    for &layer in FeedKind::ALL {
        let ids: Vec<i64> = marks.iter().filter(|mark| mark.layer == layer).map(|mark| mark.id).collect();
        let entries = match layer {
            FeedKind::Activities => activities(connection, &ids)?,
            FeedKind::Birthdays => birthdays(connection, &ids)?,
            FeedKind::Bookings => bookings(connection, &ids)?,
            FeedKind::Availability => {
                absences::sightings(connection, actor, settings, &ids)?.into_iter().map(absence).collect()
            }
        };
        described.extend(entries.into_iter().map(|entry| ((layer, entry.id), entry)));
    }
    Ok(described)
}

pub(super) fn activities(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Tile>> {
    let records = in_order::<Activity>(connection, ids)?;
    let named = |activity: &Activity| {
        let crew = activity.crew_ids.iter().copied().filter(|id| *id != activity.owner_id);
        Vec::from_iter([activity.owner_id].into_iter().chain(crew))
    };
    let wanted = records.iter().flat_map(|record| named(&record.data).into_iter().take(MOST_NAMED));
    let names = names::of(connection, Kind::Users, wanted)?;
    let entries = records.into_iter().map(|record| {
        let people = named(&record.data);
        let mut context =
            Vec::from_iter(people.iter().take(MOST_NAMED).filter_map(|id| names.get(id).cloned())).join(", ");
        if people.len() > MOST_NAMED {
            context += &format!(" +{}", people.len() - MOST_NAMED);
        }
        let Activity { subject, owner_id, status, .. } = record.data;
        Tile {
            context: Some(context),
            user_id: Some(owner_id),
            state: matches!(status, ActivityStatus::Completed | ActivityStatus::Cancelled).then(|| status.label()),
            ..Tile::new(Kind::Activities, record.id, subject)
        }
    });
    Ok(entries.collect())
}

fn birthdays(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Tile>> {
    let people = names::of(connection, Kind::People, ids.iter().copied())?.into_iter();
    Ok(people.map(|(id, name)| Tile::new(Kind::People, id, format!("{name}'s birthday"))).collect())
}

fn bookings(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Tile>> {
    let records = in_order::<Booking>(connection, ids)?;
    let spaces = names::of(connection, Kind::Spaces, records.iter().map(|record| record.data.space_id))?;
    let entries = records.into_iter().map(|record| {
        let Booking { space_id, status, .. } = record.data;
        Tile {
            context: spaces.get(&space_id).cloned(),
            state: status.is_tentative().then_some("Tentative"),
            ..Tile::new(Kind::Bookings, record.id, record.data.label().into())
        }
    });
    Ok(entries.collect())
}

fn absence(sighting: absences::Sighting) -> Tile {
    Tile {
        user_id: sighting.user.map(|(id, _)| id),
        state: sighting.is_requested.then_some("Requested"),
        may_open: sighting.may_open,
        ..Tile::new(Kind::Absences, sighting.id, sighting.summary)
    }
}
