//! Clients that write without pause, and remember what was acknowledged.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde_json::{Value, json};

use crate::harness::{Api, Database, eventually};

const WRITERS: usize = 4;
/// Each batch creates this many activities, and changes as many that earlier batches have changed.
const HALF_BATCH: usize = 10;

#[derive(Default)]
pub struct Ledger {
    sent: AtomicUsize,
    acknowledged: Mutex<Vec<String>>,
}

pub struct Writers {
    ledger: Arc<Ledger>,
    is_stopped: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

/// Unlike the harness's client, this one expects connections to fail.
pub fn agent() -> ureq::Agent {
    let config = ureq::Agent::config_builder().http_status_as_error(false).proxy(None);
    config.timeout_global(Some(Duration::from_secs(60))).build().new_agent()
}

impl Writers {
    pub fn start(api: &Api, ledger: &Arc<Ledger>) -> Self {
        let is_stopped = Arc::<AtomicBool>::default();
        let threads = (0..WRITERS).map(|_| {
            let (api, ledger, is_stopped, agent) = (api.clone(), Arc::clone(ledger), Arc::clone(&is_stopped), agent());
            thread::spawn(move || {
                while !is_stopped.load(Ordering::SeqCst) {
                    if !ledger.write(&agent, &api) {
                        thread::sleep(Duration::from_millis(20));
                    }
                }
            })
        });
        Self { threads: threads.collect(), ledger: Arc::clone(ledger), is_stopped }
    }

    #[track_caller]
    pub fn wait_for_more(&self, batches: usize) {
        let wanted = self.ledger.acknowledged() + batches;
        eventually("writes are acknowledged", || self.ledger.acknowledged() >= wanted);
    }
}

impl Drop for Writers {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        let failures = self.threads.drain(..).filter_map(|thread| thread.join().err()).count();
        assert!(failures == 0 || thread::panicking(), "a writer got an answer that no outage explains");
    }
}

impl Ledger {
    fn write(&self, agent: &ureq::Agent, api: &Api) -> bool {
        let name = format!("batch {}", self.sent.fetch_add(1, Ordering::SeqCst));
        let pair = |index| {
            let new = json!({"external_id": format!("{name}.{index}"), "subject": name, "starts_at": "2090-01-01"});
            [new, json!({"external_id": format!("shared {index}"), "subject": format!("last was {name}")})]
        };
        let request = agent.put(format!("{}/api/v1/activities", api.origin)).content_type("application/json");
        let body = (0..HALF_BATCH).flat_map(pair).collect::<Value>().to_string();
        let answer = request.header("Authorization", format!("Bearer {}", api.token)).send(body);
        let status = answer.ok().map(|answer| answer.status().as_u16());
        assert!(matches!(status, None | Some(200 | 502 | 503)), "{status:?}");
        self.acknowledged.lock().unwrap().extend((status == Some(200)).then_some(name));
        status == Some(200)
    }

    pub fn acknowledged(&self) -> usize {
        self.acknowledged.lock().unwrap().len()
    }

    pub fn unacknowledged(&self) -> usize {
        self.sent.load(Ordering::SeqCst) - self.acknowledged()
    }

    /// Every acknowledged batch is there, and none is there in part.
    #[track_caller]
    pub fn check(&self, api: &Api) {
        let records = api.list("activities?limit=1000");
        let batches = whole_batches(records.iter().map(|record| record["subject"].as_str().unwrap().to_owned()));
        for name in self.acknowledged.lock().unwrap().iter() {
            assert!(batches.contains_key(name), "{name} was acknowledged and is lost");
        }
    }
}

#[track_caller]
pub fn check_no_batch_is_partial(database: &Database) {
    assert!(!whole_batches(database.values("SELECT subject AS value FROM activities")).is_empty());
}

#[track_caller]
fn whole_batches(subjects: impl IntoIterator<Item = String>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for subject in subjects.into_iter().filter(|subject| subject.contains("batch ")) {
        *counts.entry(subject).or_default() += 1;
    }
    for (subject, count) in &counts {
        assert_eq!(*count, HALF_BATCH, "{subject} is half-applied");
        assert!(counts.contains_key(subject.trim_start_matches("last was ")), "{subject}, which is missing");
    }
    counts
}
