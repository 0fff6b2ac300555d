//! The ids of deleted records, which no new record may choose, since its event would have the old one's `UID`.
//!
//! A row is a range of ids that have all been used. It may run across records that still exist, so where calfeed gives
//! the ids, one row holds all of a kind.

use std::collections::BTreeSet;

use super::prelude::*;
use super::records::in_chunks;
use super::schema::retired_ids::dsl::{id, kind, last_id, retired_ids};
use super::schema::{absences, activities, bookings, custom_feeds, people, spaces, users, workspaces};
use super::{Connection, IN_LIST, on};
use crate::domain::record::Kind;
use crate::error::Result;

/// New rows of one kind that one run merges, so that other writes do not wait long.
const MOST_MERGED: i64 = 100_000;

/// Its first id and its last.
type Range = (i64, i64);

pub fn add(connection: &mut Connection, of: Kind, ids: &[i64]) -> Result<()> {
    ids.iter().try_for_each(|gone| {
        // One that was restored from the trash has its row already.
        let insert = diesel::insert_into(retired_ids).values((kind.eq(of.as_str()), id.eq(gone)));
        connection.execute(insert.on_conflict_do_nothing())
    })
}

/// Those of `ids` that belonged to a record that was deleted. None of them may belong to one now.
pub fn among(connection: &mut Connection, of: Kind, ids: &[i64]) -> Result<Vec<i64>> {
    let own = retired_ids.filter(kind.eq(of.as_str()));
    in_chunks(ids, |ids| {
        let (lowest, highest) =
            ids.iter().fold((i64::MAX, i64::MIN), |(low, high), one| (low.min(*one), high.max(*one)));
        let single: Vec<i64> = on!(connection, |c| own.filter(id.eq_any(ids)).select(id).load(c))?;
        // With `+ 0`, only the index of ranges can serve it.
        let around = own.filter(last_id.gt(id.nullable())).filter(last_id.ge(lowest)).filter((id + 0).le(highest));
        let ranges: Vec<Range> =
            on!(connection, |c| around.order(last_id).select((id, last_id.assume_not_null())).load(c))?;
        let is_in_range = |one: i64| ranges.get(ranges.partition_point(|it| it.1 < one)).is_some_and(|it| it.0 <= one);
        Ok(ids.iter().copied().filter(|one| is_in_range(*one) || single.contains(one)).collect())
    })
}

/// Joins the new rows to their neighbours, wherever no unused id lies between them.
pub fn merge(connection: &mut Connection) -> Result<()> {
    Kind::ALL.iter().try_for_each(|of| merge_kind(connection, *of))
}

fn merge_kind(connection: &mut Connection, of: Kind) -> Result<()> {
    let own = retired_ids.filter(kind.eq(of.as_str()));
    let new: Vec<i64> =
        on!(connection, |c| own.filter(last_id.is_null()).order(id).limit(MOST_MERGED).select(id).load(c))?;
    let Some((&lowest, &highest)) = new.first().zip(new.last()) else { return Ok(()) };
    let merged = own.filter(last_id.is_not_null()).select((id, last_id.assume_not_null()));
    let below: Option<Range> = on!(connection, |c| merged.filter(id.lt(lowest)).order(id.desc()).first(c).optional())?;
    let above: Option<Range> = on!(connection, |c| merged.filter(id.gt(highest)).order(id).first(c).optional())?;
    let between: Vec<Range> = on!(connection, |c| merged.filter(id.between(lowest, highest)).load(c))?;
    let old = BTreeSet::from_iter(between.into_iter().chain(below).chain(above));

    let retired = old.iter().copied().chain(new.iter().map(|one| (*one, *one)));
    let existing = existing(connection, of, (below.map_or(lowest, |it| it.1), above.map_or(highest, |it| it.0)))?;
    let ranges = join(retired, existing);

    let replaced = Vec::from_iter(old.difference(&ranges).map(|range| range.0).chain(new));
    for ids in replaced.chunks(IN_LIST) {
        connection.execute(diesel::delete(own.filter(id.eq_any(ids))))?;
    }
    let rows = ranges.difference(&old).map(|range| (kind.eq(of.as_str()), id.eq(range.0), last_id.eq(range.1)));
    for rows in Vec::from_iter(rows).chunks(IN_LIST) {
        on!(connection, |c| diesel::insert_into(retired_ids).values(rows).execute_batch(c))?;
    }
    Ok(())
}

/// The unbroken runs of used ids, each from its first retired one to its last.
fn join(retired: impl Iterator<Item = Range>, existing: Vec<i64>) -> BTreeSet<Range> {
    let mut retired = Vec::from_iter(retired);
    retired.sort_unstable();
    let count_below = |bound: i64| existing.partition_point(|one| *one < bound) as i64;
    retired.dedup_by(|next, last| {
        let gap = next.0 - last.1 - 1;
        let is_joined = gap <= 0 || count_below(next.0) - count_below(last.1 + 1) == gap;
        last.1 = if is_joined { last.1.max(next.1) } else { last.1 };
        is_joined
    });
    retired.into_iter().collect()
}

/// In order.
fn existing(connection: &mut Connection, of: Kind, (first, last): Range) -> Result<Vec<i64>> {
    macro_rules! ids_in {
        ($table:ident) => {{
            let ids = $table::table.filter($table::id.between(first, last)).select($table::id).order($table::id);
            on!(connection, |c| ids.load(c))?
        }};
    }
    Ok(match of {
        Kind::Users => ids_in!(users),
        Kind::Activities => ids_in!(activities),
        Kind::Workspaces => ids_in!(workspaces),
        Kind::People => ids_in!(people),
        Kind::Spaces => ids_in!(spaces),
        Kind::Bookings => ids_in!(bookings),
        Kind::Absences => ids_in!(absences),
        Kind::CustomFeeds => ids_in!(custom_feeds),
    })
}
