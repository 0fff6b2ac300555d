//! The signal that ends the jobs.

use std::time::Duration;

use parking_lot::{Condvar, Mutex};

#[derive(Default)]
pub struct Stop {
    is_signalled: Mutex<bool>,
    wake: Condvar,
}

impl Stop {
    pub(super) fn signal(&self) {
        *self.is_signalled.lock() = true;
        self.wake.notify_all();
    }

    pub fn is_signalled(&self) -> bool {
        *self.is_signalled.lock()
    }

    /// Sleeps, unless or until the signal comes. Returns whether to go on.
    pub fn sleep(&self, duration: Duration) -> bool {
        let mut is_signalled = self.is_signalled.lock();
        self.wake.wait_while_for(&mut is_signalled, |is_signalled| !*is_signalled, duration);
        !*is_signalled
    }
}
