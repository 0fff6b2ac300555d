//! How long builds take.

use std::time::Duration;

/// Upper bounds, in seconds.
const BOUNDS: [f64; 9] = [0.001, 0.005, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0, f64::INFINITY];

#[derive(Clone, Copy, Default)]
pub struct BuildTimes {
    counts: [u64; BOUNDS.len()],
    pub total: Duration,
}

impl BuildTimes {
    pub(super) fn add(&mut self, took: Duration) {
        self.total += took;
        for (count, bound) in self.counts.iter_mut().zip(BOUNDS) {
            *count += u64::from(took.as_secs_f64() <= bound);
        }
    }

    /// Each bound with the number of builds that took no longer. The last is infinite.
    pub fn buckets(&self) -> impl Iterator<Item = (f64, u64)> {
        BOUNDS.into_iter().zip(self.counts)
    }

    pub fn count(&self) -> u64 {
        self.counts[BOUNDS.len() - 1]
    }
}
