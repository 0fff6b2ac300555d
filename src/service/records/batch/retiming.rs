//! Giving records the instants that their local times now have.

use foldhash::HashMap;

use super::store;
use crate::domain::history::Channel;
use crate::domain::moment::{Moment, Times};
use crate::domain::series::Repeating;
use crate::domain::wall_clock::both;
use crate::error::Result;
use crate::service::Write;
use crate::service::records::collections::{Change, Collection};

pub struct Retiming {
    pub id: i64,
    /// A record that no longer has these times is left alone.
    pub from: Times,
    pub to: Times,
}

/// The law is a fact, as a sync's records are: approved leave stays approved, an overlap that comes of it is taken and
/// marked, and nobody is mailed. Returns how many have moved.
pub fn retime<T: Collection + Repeating>(write: &mut Write<'_>, all: &[Retiming]) -> Result<usize> {
    let by_id = HashMap::from_iter(all.iter().map(|one| (one.id, one)));
    let ids = Vec::from_iter(all.iter().map(|one| one.id));
    T::chunks(write.connection, &ids)?.into_iter().map(|ids| retime_chunk::<T>(write, ids, &by_id)).sum()
}

fn retime_chunk<T: Collection + Repeating>(
    write: &mut Write<'_>,
    ids: &[i64],
    by_id: &HashMap<i64, &Retiming>,
) -> Result<usize> {
    let mut changes = Vec::new();
    for before in T::with_ids(write.connection, ids)? {
        let &Retiming { from, to, .. } = by_id[&before.id];
        if before.data.times() != from {
            continue;
        }
        let mut after = before.clone();
        after.data.set_times(to);
        if both(from, to, Moment::coincides_with) {
            // It only gains a zone, which nobody sees, so it does not count as edited.
            T::update(write.connection, &before, &after)?;
        } else {
            changes.push(Change { index: changes.len(), before: Some(before), after });
        }
    }
    store(write, &mut changes, Channel::System).map(|()| changes.len())
}
