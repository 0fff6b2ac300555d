//! Bookings with their spaces, and which of them overlap.

use super::{Search, in_order};
use crate::db::Connection;
pub use crate::db::browse::lists::Tense;
use crate::db::browse::{lists, names, spans};
use crate::domain::booking::{Booking, Space};
use crate::domain::moment::DAY;
use crate::domain::record::{Kind, Record};
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::records::collections::Collection;
use crate::service::records::collections::bookings::check_space_is_empty;
use crate::service::{App, records};

const MOST_CLASHES: usize = 10;

pub struct Listed {
    pub record: Record<Booking>,
    pub space: String,
    /// Other live bookings of the same space at the same time.
    pub clashes: Vec<i64>,
}

pub fn list(app: &App, actor: Actor, space: Option<i64>, tense: Tense, page: Search<'_>) -> Result<Vec<Listed>> {
    app.db.read(|connection| {
        let ids = lists::bookings(connection, space, tense, page)?;
        listed(app, connection, actor, &ids)
    })
}

/// One booking, and those that it overlaps.
pub fn with_clashes(app: &App, actor: Actor, id: i64) -> Result<(Listed, Vec<Listed>)> {
    app.db.read(|connection| {
        let booking =
            listed(app, connection, actor, &[id])?.pop().ok_or_else(|| records::not_found(Kind::Bookings, id))?;
        let clashes = listed(app, connection, actor, &booking.clashes)?;
        Ok((booking, clashes))
    })
}

fn listed(app: &App, connection: &mut Connection, actor: Actor, ids: &[i64]) -> Result<Vec<Listed>> {
    let records = in_order::<Booking>(connection, ids)?;
    let spaces = names::of(connection, Kind::Spaces, records.iter().map(|record| record.data.space_id))?;
    let window = records.iter().map(|record| record.data.span()).map(|span| (span.start - DAY, span.end + DAY));
    let Some(window) = window.reduce(|one, other| (one.0.min(other.0), one.1.max(other.1))) else {
        return Ok(Vec::new());
    };
    let (live, zone) = (spans::live_bookings(connection, window)?, app.config.timezone);
    let listed = records.into_iter().map(|mut record| {
        record.data.redact(actor);
        let (booking, (start, end)) = (&record.data, record.data.span().instants(zone));
        let rivals = live
            .iter()
            .filter(|other| booking.status.is_live() && other.space_id == booking.space_id && other.id != record.id);
        let clashes =
            rivals.filter(|other| matches!(other.span.instants(zone), (from, to) if from < end && start < to));
        let clashes = clashes.map(|other| other.id).take(MOST_CLASHES).collect();
        Listed { space: spaces.get(&booking.space_id).cloned().unwrap_or_default(), clashes, record }
    });
    Ok(listed.collect())
}

/// Refuses as deleting the space would.
pub fn check_unused(app: &App, space: &Record<Space>) -> Result<()> {
    app.db.read(|connection| check_space_is_empty(connection, space))
}
