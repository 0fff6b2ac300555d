//! The records that a followed calendar keeps, without loading them.

use crate::db::prelude::*;
use crate::db::schema::{absences, activities, bookings, sources};
use crate::db::{Connection, IN_LIST, on};
use crate::domain::moment::{DAY, Span};
use crate::domain::record::Kind;
use crate::error::Result;

/// In order. Only activities, bookings and absences can have a source.
pub fn ids(connection: &mut Connection, kind: Kind, source_id: i64) -> Result<Vec<i64>> {
    macro_rules! ids_in {
        ($table:ident) => {{
            let own = $table::table.filter($table::source_id.eq(source_id)).select($table::id).order($table::id);
            on!(connection, |c| own.load(c))?
        }};
    }
    Ok(match kind {
        Kind::Activities => ids_in!(activities),
        Kind::Bookings => ids_in!(bookings),
        Kind::Absences => ids_in!(absences),
        _ => Vec::new(),
    })
}

/// At least those that end at `since` or later, and those that end when one of `spans` does. Each is found in an index.
pub fn ids_ending(
    connection: &mut Connection,
    kind: Kind,
    source_id: i64,
    since: i64,
    spans: &[Span],
) -> Result<Vec<i64>> {
    // An activity stores its last day, and may have no end of its own. New zone rules may have moved a time by an hour.
    let stored_as = |span: &Span| {
        let shifts: &[i64] = if span.all_day { &[0, -DAY] } else { &[0, -3_600, 3_600] };
        let Span { start, end, .. } = *span;
        shifts.iter().flat_map(move |shift| [start + shift, end + shift])
    };
    let (since, mut times) = (since - DAY, Vec::from_iter(spans.iter().flat_map(stored_as)));
    times.retain(|time| *time < since);
    times.sort_unstable();
    times.dedup();
    macro_rules! ids_by {
        ($table:ident, $rows:expr, $end:ident) => {{
            let own = $rows.filter($table::source_id.eq(source_id)).select($table::id);
            let mut ids: Vec<i64> = on!(connection, |c| own.filter($table::$end.ge(since)).load(c))?;
            for times in times.chunks(IN_LIST) {
                ids.extend(on!(connection, |c| own.filter($table::$end.eq_any(times)).load::<i64>(c))?);
            }
            ids
        }};
    }
    Ok(match kind {
        Kind::Activities => {
            let without_end = activities::table.filter(activities::ends_at.is_null());
            [ids_by!(activities, activities::table, ends_at), ids_by!(activities, without_end, starts_at)].concat()
        }
        Kind::Bookings => ids_by!(bookings, bookings::table, until),
        Kind::Absences => ids_by!(absences, absences::table, until),
        _ => Vec::new(),
    })
}

/// Those of these calendars that are still followed.
pub fn existing(connection: &mut Connection, ids: &[i64]) -> Result<Vec<i64>> {
    super::in_chunks(ids, |ids| {
        Ok(on!(connection, |c| sources::table.filter(sources::id.eq_any(ids)).select(sources::id).load(c))?)
    })
}

/// The id and the external id of each followed calendar that has one of these.
pub fn with_external_ids(connection: &mut Connection, names: &[&str]) -> Result<Vec<(i64, Option<String>)>> {
    super::in_chunks(names, |names| {
        let named = sources::table.filter(sources::external_id.eq_any(names));
        Ok(on!(connection, |c| named.select((sources::id, sources::external_id)).load(c))?)
    })
}

pub fn space_of(connection: &mut Connection, source_id: i64) -> Result<Option<i64>> {
    let space = sources::table.find(source_id).select(sources::space_id);
    Ok(on!(connection, |c| space.get_result::<Option<i64>>(c).optional())?.flatten())
}
