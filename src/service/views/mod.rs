//! What pages read, each within the viewer's rights.

pub mod absences;
pub mod audit;
pub mod bookings;
pub mod calendar;
pub mod categories;
pub mod custom_feeds;
pub mod directory;
pub mod requests;
pub mod subscriptions;

use std::collections::HashMap;

use crate::db::Connection;
pub use crate::db::browse::Search;
use crate::db::records::Table;
use crate::domain::record::{Kind, Record};
use crate::error::Result;

/// The records with these ids, in the same order.
pub fn in_order<T: Table>(connection: &mut Connection, ids: &[i64]) -> Result<Vec<Record<T>>> {
    let mut found: HashMap<_, _> =
        T::with_ids(connection, ids)?.into_iter().map(|record| (record.id, record)).collect();
    Ok(ids.iter().filter_map(|id| found.remove(id)).collect())
}

/// Whether no record of this kind has been made yet.
pub fn has_never_had(connection: &mut Connection, kind: Kind) -> Result<bool> {
    Ok(crate::db::ids::last(connection, kind.as_str())? == 0)
}

/// Whether the calendar has never had an activity or a booking.
pub fn has_no_work_yet(app: &super::App) -> Result<bool> {
    app.db.read(|connection| {
        Ok(has_never_had(connection, Kind::Activities)? && has_never_had(connection, Kind::Bookings)?)
    })
}
