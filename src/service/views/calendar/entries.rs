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

pub struct Tile {
    pub kind: Kind,
    pub id: i64,
    pub title: String,
    /// An activity's owner, a booking's space.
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
    let owners = names::of(connection, Kind::Users, records.iter().map(|record| record.data.owner_id))?;
    let entries = records.into_iter().map(|record| {
        let Activity { subject, owner_id, status, .. } = record.data;
        Tile {
            context: owners.get(&owner_id).cloned(),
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
