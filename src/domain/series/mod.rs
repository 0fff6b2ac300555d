//! A series: separate activities that one "Repeat" made, and that can be changed together.

mod spread;

pub use spread::{Carried, Spread};

use super::activity::Activity;
use super::repeat::Repeat;
use super::zone::Zone;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Series {
    /// In which its activities keep their time on the wall clock.
    pub zone: Zone,
    pub repeat: Repeat,
}

impl Series {
    /// For one that was made before its rule was stored. `members` are in the order of their starts.
    pub fn inferred<'a>(members: impl Iterator<Item = &'a Activity>, zone: Zone) -> Self {
        let days = Vec::from_iter(members.filter_map(|member| Some(member.starts_at?.day_in(zone))));
        let mut gaps = Vec::from_iter(days.windows(2).map(|pair| (pair[1] - pair[0]).num_days()));
        gaps.sort_unstable();
        let repeat = match gaps.get(gaps.len().saturating_sub(1) / 2) {
            Some(22..) => Repeat::Monthly,
            Some(4..) => Repeat::Weekly,
            _ if days.iter().skip(1).all(|day| Repeat::Weekdays.allows(*day)) => Repeat::Weekdays,
            _ => Repeat::Daily,
        };
        Self { zone, repeat }
    }
}
