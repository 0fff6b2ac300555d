//! How fast, and how many at once, consumers are called.

use std::collections::HashMap;
use std::num::NonZero;
use std::sync::Arc;

use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::model::Hook;

const TO_ONE_HOST: Quota = Quota::per_second(NonZero::new(10).unwrap()).allow_burst(NonZero::new(50).unwrap());
const CALLS_TO_ONE_SERVER: usize = 8;
const CALLS_IN_ALL: usize = 256;

pub struct Pacing {
    hosts: DefaultKeyedRateLimiter<String>,
    /// By scheme, host and port, so that a slow consumer waits only on itself.
    servers: Mutex<HashMap<String, Arc<Semaphore>>>,
    all: Arc<Semaphore>,
}

impl Pacing {
    pub fn new() -> Self {
        Self {
            hosts: RateLimiter::keyed(TO_ONE_HOST),
            servers: Mutex::default(),
            all: Arc::new(Semaphore::new(CALLS_IN_ALL)),
        }
    }

    /// Waits until the hook may be called. Hold the result during the call.
    pub async fn turn(&self, hook: &Hook) -> Option<[OwnedSemaphorePermit; 2]> {
        let server = hook.url.splitn(4, '/').take(3).collect::<String>();
        let server = Arc::clone(
            self.servers.lock().entry(server).or_insert_with(|| Arc::new(Semaphore::new(CALLS_TO_ONE_SERVER))),
        );
        let own = server.acquire_owned().await.ok()?;
        self.hosts.until_key_ready(&hook.host).await;
        Some([own, Arc::clone(&self.all).acquire_owned().await.ok()?])
    }

    pub fn forget_idle(&self) {
        self.hosts.retain_recent();
        self.servers.lock().retain(|_, server| Arc::strong_count(server) > 1);
    }
}
