use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use serde_json::json;

use super::sample::{self, add, link, read, record};
use crate::harness::Site;

/// With a cache of 1 MB, and a global feed of this many events of about 1.7 KB.
fn site_with(site: Site, events: usize) -> Site {
    let site = sample::start(site.with("FEED_CACHE_MB", "1"));
    let activity = record("activities", json!({"description": "a".repeat(1_400)}));
    site.api().put("activities", json!(vec![activity; events])).expect(200);
    site
}

#[test]
fn a_feed_larger_than_the_cache_is_served_whole_and_its_slow_readers_hold_nothing_up() {
    let site = site_with(sample::prepare(), 6_000).with("FEED_CACHE_MB", "256");
    let from_memory = site.another_node().get(&link("feed")).expect(200);
    assert_eq!(from_memory.text().matches("BEGIN:VEVENT").count(), 6_000);

    // More of them than there are connections to the database.
    let mut stalled: Vec<_> = (0..30)
        .map(|_| {
            let mut stream = TcpStream::connect(&site.origin["http://".len()..]).unwrap();
            write!(stream, "GET {} HTTP/1.1\r\nHost: calfeed\r\nConnection: close\r\n\r\n", link("feed")).unwrap();
            let mut stream = BufReader::new(stream);
            let head: Vec<_> = (&mut stream).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
            assert!(head.contains(&format!("content-length: {}", from_memory.body.len())), "{head:?}");
            assert!(head.contains(&format!("etag: {}", from_memory.header("etag"))), "{head:?}");
            stream
        })
        .collect();
    add(&site, "activities", json!({"owner_id": 2}));
    assert_eq!(read(&site, "feed/2").events.len(), 1);

    let mut rest = Vec::new();
    stalled[0].read_to_end(&mut rest).unwrap();
    assert!(rest == from_memory.body);
    site.get_with(&link("feed"), &[("If-None-Match", from_memory.header("etag"))]).expect(200);
}

#[test]
fn a_feed_that_cannot_be_spooled_is_503_not_cut_off() {
    let site = sample::prepare().in_own_process();
    let missing = site.folder().join("missing");
    let site = site_with(site.with("TMPDIR", missing.to_str().unwrap()), 1_000);
    site.get(&link("feed")).expect(503);
    assert!(site.log().contains("TMPDIR"));
    std::fs::create_dir(missing).unwrap();
    assert_eq!(read(&site, "feed").events.len(), 1_000);
}
