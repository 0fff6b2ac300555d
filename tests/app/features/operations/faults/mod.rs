//! Things break while calfeed is under load. `.ci/faults` runs the long form. `docs/reliability.md` has the results.
//!
//! Under load, four clients send `PUT` batches without pause. Each batch creates 10 activities and rewrites 10 that all
//! batches share. Afterwards every acknowledged batch must be there, every batch that is there must be whole, and the
//! shared 10 must come from one batch.
//!
//! - Crashes: the server is killed 0 to 40 ms after a round's fifth acknowledgement, and started again.
//! - Outages: PostgreSQL stops, `immediate` and `fast` in turn, under two nodes. One has no cache, so that stops fall
//!   inside builds.
//! - Full disk: the database's file system is filled to the last block before a large batch and a backup.
//! - Partitions: a relay to PostgreSQL goes silent in the middle of a write, and neither forwards nor closes anything.
//! - Balancer: two nodes run behind the nginx recipe, on one PostgreSQL and one `.env`.
//! - Floods: each goes straight to the server for 30 s, while one client writes and polls in turn, so that each of its
//!   polls needs a build. Memory is the process's peak resident size.

mod balancer;
mod crashes;
#[cfg(target_os = "linux")]
mod floods;
mod full_disk;
#[cfg(target_os = "linux")]
mod memory;
mod outages;
mod partitions;

use serde_json::{Value, json};

use crate::harness::Site;

/// `CALFEED_FAULTS=full` asks for the long form of a test.
pub fn size<T>(short: T, full: T) -> T {
    if std::env::var("CALFEED_FAULTS").is_ok_and(|size| size == "full") { full } else { short }
}

/// The link of a feed that other writes leave alone, and its content.
fn steady_feed(site: &Site, events: usize) -> (String, String) {
    let owner = site.api().create("users", json!({"name": "Ana Silva"}));
    let event =
        json!({"subject": "Steady", "description": "words ".repeat(100), "owner_id": owner, "starts_at": "2090-01-01"});
    site.api().put("activities", Value::from(vec![event; events])).expect(200);
    let link = site.link(&format!("feed/{owner}"));
    let feed = site.read(&link);
    assert_eq!(feed.events.len(), events);
    (link, feed.content())
}

#[cfg(target_os = "linux")]
fn peak_megabytes(node: &mut crate::harness::Node) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", node.child().id())).unwrap();
    status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap().parse::<u64>().unwrap() >> 10
}
