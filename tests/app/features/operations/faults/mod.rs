//! Things break while calfeed is under load. `docs/reliability.md` has the method and the results.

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
