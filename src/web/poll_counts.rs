//! How polls were answered.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

/// All that a poll can be answered with.
pub const STATUSES: [u16; 7] = [200, 304, 403, 404, 405, 500, 503];

/// One worker's polls, by whether they had to wait and by status. No other worker writes near it in memory.
#[derive(Default)]
#[repr(align(128))]
pub struct PollCounter([[AtomicU64; STATUSES.len()]; 2]);

impl PollCounter {
    pub fn count(&self, status: u16, has_waited: bool) {
        if let Some(count) = self.of(status, has_waited) {
            count.fetch_add(1, Ordering::Relaxed);
        }
    }

    fn of(&self, status: u16, has_waited: bool) -> Option<&AtomicU64> {
        STATUSES.iter().position(|known| *known == status).map(|at| &self.0[usize::from(has_waited)][at])
    }
}

#[derive(Default)]
pub struct Polls(Mutex<Vec<Arc<PollCounter>>>);

impl Polls {
    pub fn counter_for_worker(&self) -> Arc<PollCounter> {
        let counter = Arc::<PollCounter>::default();
        self.0.lock().push(Arc::clone(&counter));
        counter
    }

    pub fn total(&self, has_waited: bool, status: u16) -> u64 {
        let workers = self.0.lock();
        workers
            .iter()
            .filter_map(|worker| worker.of(status, has_waited))
            .map(|count| count.load(Ordering::Relaxed))
            .sum()
    }
}
