//! How fast, and how many at once, consumers are called.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::model::Hook;

const HOST_INTERVAL: Duration = Duration::from_millis(100);
const HOST_BURST: u32 = 50;
const CALLS_TO_ONE_SERVER: usize = 8;
const CALLS_IN_ALL: usize = 256;

/// One turn each `interval`, with up to `burst` saved up.
pub struct Pace {
    interval: Duration,
    burst: u32,
    /// When all the turns taken so far will have been earned.
    earned_at: Instant,
}

impl Pace {
    pub fn new(interval: Duration, burst: u32) -> Self {
        Self { interval, burst, earned_at: Instant::now() }
    }

    fn wait(&self) -> Duration {
        self.earned_at.saturating_duration_since(Instant::now()).saturating_sub(self.interval * (self.burst - 1))
    }

    /// Takes a turn, and says how long to wait for it.
    fn take(&mut self) -> Duration {
        let wait = self.wait();
        self.earned_at = self.earned_at.max(Instant::now()) + self.interval;
        wait
    }

    /// Takes a turn if there is one now.
    pub fn try_take(&mut self) -> bool {
        self.wait().is_zero() && self.take().is_zero()
    }
}

pub struct Pacing {
    hosts: Mutex<HashMap<String, Pace>>,
    /// By scheme, host and port, so that a slow consumer waits only on itself.
    servers: Mutex<HashMap<String, Arc<Semaphore>>>,
    all: Arc<Semaphore>,
}

impl Pacing {
    pub fn new() -> Self {
        Self { hosts: Mutex::default(), servers: Mutex::default(), all: Arc::new(Semaphore::new(CALLS_IN_ALL)) }
    }

    /// Waits until the hook may be called. Hold the result during the call.
    pub async fn turn(&self, hook: &Hook) -> Option<[OwnedSemaphorePermit; 2]> {
        let server = hook.url.splitn(4, '/').take(3).collect::<String>();
        let server = Arc::clone(
            self.servers.lock().entry(server).or_insert_with(|| Arc::new(Semaphore::new(CALLS_TO_ONE_SERVER))),
        );
        let own = server.acquire_owned().await.ok()?;
        let wait =
            self.hosts.lock().entry(hook.host.clone()).or_insert_with(|| Pace::new(HOST_INTERVAL, HOST_BURST)).take();
        tokio::time::sleep(wait).await;
        Some([own, Arc::clone(&self.all).acquire_owned().await.ok()?])
    }

    pub fn forget_idle(&self) {
        self.hosts.lock().retain(|_, pace| pace.earned_at > Instant::now());
        self.servers.lock().retain(|_, server| Arc::strong_count(server) > 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_burst_each_turn_waits_one_interval_longer() {
        let mut pace = Pace::new(Duration::from_secs(3600), 3);
        let hours: Vec<u64> = (0..5).map(|_| pace.take().as_secs().div_ceil(3600)).collect();
        assert_eq!(hours, [0, 0, 0, 1, 2]);
        assert!(!pace.try_take());
    }
}
