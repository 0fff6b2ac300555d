//! The users whose names or emails a feed shows, so that a change of anyone else's leaves it in the cache.

use super::rows::Row;
use crate::domain::custom_feed::Show;
use crate::ical::publish::EventSource;

/// A feed that shows more counts as showing everyone, so that each takes little memory.
const MOST: usize = 256;

/// In order. It stops growing at one more than [`MOST`].
#[derive(Default)]
pub struct NamedUsers(Vec<i64>);

impl NamedUsers {
    pub fn add_those_of(&mut self, row: &Row<'_>) {
        match row.source {
            EventSource::Activity { activity, .. } if row.scope.style.level.show() >= Show::Notes => {
                self.add(activity.owner_id);
                if !row.scope.is_preset() {
                    activity.crew_ids.iter().for_each(|id| self.add(*id));
                }
            }
            EventSource::Absence { absence, .. } => self.add(absence.user_id),
            _ => {}
        }
    }

    pub fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|id| self.add(*id));
    }

    pub fn may_include(&self, is_wanted: impl Fn(i64) -> bool) -> bool {
        self.0.len() > MOST || self.0.iter().copied().any(is_wanted)
    }

    fn add(&mut self, id: i64) {
        if self.0.len() <= MOST
            && let Err(place) = self.0.binary_search(&id)
        {
            self.0.insert(place, id);
        }
    }
}
