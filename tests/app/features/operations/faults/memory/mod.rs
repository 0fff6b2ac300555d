//! Small inputs that expand, all due together.

mod products;

use serde_json::json;

use super::{peak_megabytes, size};
use crate::features::push::firm::Firm;
use crate::features::sources::event;
use crate::features::sources::provider::Provider;
use crate::harness::{Node, Site, eventually};

#[test]
#[ignore = "writes 250 MB"]
fn sources_that_are_due_together_share_one_budget() {
    let (sources, repeats) = size((16, 4_000), (32, 16_000));
    let mut site = Site::prepare().with("SOURCES_ALLOW_PRIVATE", "true").in_own_process().start();
    let (provider, today) = (Provider::start(), chrono::Utc::now().format("%Y%m%d").to_string());
    let more = format!("RRULE:FREQ=HOURLY;COUNT={repeats}\nDESCRIPTION:{}", "word ".repeat(780));
    provider.publish(&[event("hourly", &today, "Round", &more)]);
    // Or the first would be done before the last has begun.
    provider.stall(true);
    // One person would get each event only once.
    let owners = || 10..10 + sources;
    site.api().put("users", owners().map(|id| json!({"id": id, "name": "Sample"})).collect()).expect(200);
    let source =
        |id| json!({"name": "Rounds", "url": provider.url(), "into": "activities", "owner_id": id, "privacy": "full"});
    site.api().put("sources", owners().map(source).collect()).expect(200);
    provider.wait_for_requests(sources);
    let mut node = site.stop().unwrap();
    let before = peak_megabytes(&mut node);
    provider.stall(false);
    for done in 1..=sources as i64 {
        let saved = "sources WHERE progress LIKE '%\"digest\"%'";
        eventually("another is saved", || site.database.number("COUNT(*)", saved) >= done);
    }
    let after = peak_megabytes(&mut node);
    println!("{sources} sources of {repeats} events: {before} to {after} MB");
    // Their text alone is 250 MB in the short form, and 2 GB in the long one.
    assert!(after - before < size(200, 300), "{before} to {after} MB");
}

#[test]
#[ignore = "writes 10 MB"]
fn pushes_of_one_large_feed_share_one_budget() {
    let (mut firm, users) = (Firm::of(Site::prepare().in_own_process()), 10..40);
    let mut job = firm.job("Round", 24);
    job["description"] = json!("word ".repeat(780));
    for _ in 0..10 {
        firm.api().put("activities", json!(vec![&job; 250])).expect(200);
    }
    let admin = |id| json!({"id": id, "name": "Slow", "email": format!("{id}@slow.example.com"), "role": "admin"});
    firm.api().put("users", users.clone().map(admin).collect()).expect(200);
    // So that each keeps what it has read.
    firm.providers.state().stalled_mailbox = Some("@slow.example.com".into());
    users.clone().for_each(|id| _ = firm.push("microsoft", id, "all/2"));
    let mut node = firm.site.stop().unwrap();
    let mut quiet_looks = 0;
    eventually("all wait, for the provider or for memory", || {
        let begun = firm.database.number("COUNT(*)", "leases WHERE job = 'Outlook push'");
        quiet_looks = if begun == users.end - users.start && !is_at_work(&mut node) { quiet_looks + 1 } else { 0 };
        quiet_looks == 10
    });
    let peak = peak_megabytes(&mut node);
    firm.providers.state().stalled_mailbox = None;
    println!("30 pushes of 2,500 events: {peak} MB");
    // A copy of the text for each would be 290 MB.
    assert!(peak < 250, "{peak} MB");
}

/// Whether any of its threads runs, or waits for a processor.
fn is_at_work(node: &mut Node) -> bool {
    let threads = std::fs::read_dir(format!("/proc/{}/task", node.child().id())).unwrap().flatten();
    let mut states = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("status")).ok());
    states.any(|status| status.contains("State:\tR"))
}
