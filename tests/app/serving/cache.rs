use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use chrono::TimeDelta;
use serde_json::{Value, json};

use super::sample::{self, add, link, read, record};
use crate::harness::Api;

#[test]
fn a_warm_poll_reads_no_record() {
    let site = sample::team();
    add(&site, "activities", json!({}));
    let first = read(&site, "feed/1");
    site.database.execute("ALTER TABLE activities RENAME TO gone; ALTER TABLE users RENAME TO lost");
    assert_eq!(read(&site, "feed/1").text, first.text);
    site.get_with(&link("feed/1"), &[("If-None-Match", &first.etag)]).expect(304);
}

#[test]
fn a_304_does_not_need_the_body() {
    let site = sample::start(sample::prepare().with("FEED_CACHE_MB", "1"));
    let long = record("activities", json!({"description": "a".repeat(96_000)}));
    site.api().put("activities", json!(vec![long; 10])).expect(200);
    let etag = read(&site, "feed").etag;
    site.database.execute("ALTER TABLE activities RENAME TO gone");
    site.get_with(&link("feed"), &[("If-None-Match", &etag)]).expect(304);
    site.get(&link("feed")).expect(500);
}

/// A feed that stays warm keeps its `DTSTAMP`.
#[test]
fn a_write_leaves_other_peoples_feeds_warm() {
    let site = sample::team();
    for (kind, user) in [("activities", "owner_id"), ("absences", "user_id")] {
        add(&site, kind, json!({user: 2}));
    }
    let anas = || ["feed/2", "availability/2", "all/2"].map(|name| read(&site, name).text);
    let before = anas();
    site.advance(TimeDelta::minutes(1));
    add(&site, "activities", json!({"owner_id": 3, "crew_ids": [1]}));
    add(&site, "absences", json!({"user_id": 3}));
    add(&site, "people", json!({}));
    add(&site, "users", json!({}));
    site.api().post("feeds/reset", json!({"name": "feed/3"})).expect(200);
    assert_eq!(anas(), before);
}

#[test]
fn many_polls_of_one_cold_feed_build_it_once() {
    let site = sample::prepare().with("CALFEED_LOG", "debug").in_own_process().start();
    site.api().put("activities", json!(vec![record("activities", json!({})); 1_000])).expect(200);
    thread::scope(|scope| (0..16).for_each(|_| drop(scope.spawn(|| site.get(&link("feed")).expect(200)))));
    assert_eq!(site.log().matches("built").count(), 1);
}

#[test]
fn a_poll_begun_after_a_writes_answer_always_holds_that_write() {
    let site = sample::team();
    // Ballast, so that builds are long enough for writes to fall inside them.
    site.api().put("activities", (0..60).map(|_| record("activities", json!({}))).collect::<Value>()).expect(200);
    let is_done = AtomicBool::new(false);
    let write_and_poll = |id: i64| {
        for round in 0..30 {
            let subject = format!("Writer {id} round {round}.");
            site.api().change("activities", id, json!({"subject": subject}));
            for name in ["feed", "all/1"] {
                assert!(site.get(&link(name)).expect(200).text().contains(&subject), "{name} lacks {subject}");
            }
        }
    };
    thread::scope(|scope| {
        for (name, encoding) in [("feed", "identity"), ("feed", "gzip"), ("all/1", "identity")] {
            let (site, is_done) = (&site, &is_done);
            scope.spawn(move || {
                while !is_done.load(Ordering::Relaxed) {
                    site.get_with(&link(name), &[("Accept-Encoding", encoding)]).expect(200);
                }
            });
        }
        let outcomes = [1, 2, 3].map(|id| scope.spawn(move || write_and_poll(id))).map(|writer| writer.join());
        is_done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });
}

#[test]
fn what_another_process_writes_shows_within_a_second() {
    let site = sample::team();
    let other = site.another_node();
    let elsewhere = Api { origin: other.origin.clone(), ..site.api() };
    elsewhere.create("workspaces", json!({"name": "Family", "member_ids": [2]}));
    let names = ["feed/1", "feed/3", "team/2", "workspaces/1/birthdays/2", "feed/4"];
    assert_eq!(names.map(|name| site.get(&link(name)).status), [200, 200, 200, 200, 404]);

    elsewhere.create("activities", record("activities", json!({})));
    elsewhere.delete("users/3").expect(204);
    site.run(&["reset", "team/2"]);
    elsewhere.change("workspaces", 1, json!({"member_ids": []}));
    site.run(&["user", "add", "--name", "Kim Lee"]);
    assert_eq!(names.map(|name| site.get(&link(name)).status), [200, 403, 403, 403, 200]);
    assert_eq!(read(&site, "feed/1").events.len(), 1);
}

/// Each takes 512 bytes, and they may have half of the cache.
#[test]
fn a_megabyte_of_cache_answers_304_for_hundreds_of_links() {
    let site = sample::start(sample::prepare().with("FEED_CACHE_MB", "1"));
    add(&site, "activities", json!({"description": "a".repeat(4_000)}));
    let links = Vec::from_iter((0..400).map(|minutes| link(&format!("feed?alarm={minutes}"))));
    let etags = Vec::from_iter(links.iter().map(|link| site.get(link).expect(200).header("etag").to_owned()));
    site.database.execute("ALTER TABLE activities RENAME TO gone");
    for (link, etag) in links.iter().zip(etags) {
        site.get_with(link, &[("If-None-Match", &etag)]).expect(304);
    }
}

/// A feed that is built again gets a new `DTSTAMP`.
#[test]
fn a_new_name_or_email_rebuilds_only_the_feeds_that_show_that_user() {
    let site = sample::team();
    let [kim, lee] = ["Kim Lee", "Lee Park"].map(|name| add(&site, "users", json!({"name": name})));
    add(&site, "activities", json!({"owner_id": 2, "crew_ids": [3], "category": "Gig"}));
    add(&site, "activities", json!({"owner_id": 1, "crew_ids": [kim], "category": "Hire"}));
    add(&site, "absences", json!({"user_id": 3}));
    add(&site, "absences", json!({"user_id": kim}));
    for part in [
        json!({"kind": "activities", "categories": ["Gig"], "show": "everything"}),
        json!({"kind": "activities", "categories": ["Hire"], "show": "notes"}),
        json!({"kind": "activities", "show": "titles"}),
        json!({"kind": "absences", "user_ids": [3]}),
    ] {
        add(&site, "custom-feeds", json!({"parts": [part]}));
    }
    let names = ["feed", "all/1", "all/2", "all/3", "all/4", "custom/1", "custom/2", "custom/3", "custom/4"];
    let rebuilt_after = |user: i64, changes: Value| {
        let before = names.map(|name| read(&site, name).text);
        site.advance(TimeDelta::minutes(1));
        site.api().change("users", user, changes);
        let rebuilt = names.iter().zip(before).filter(|(name, before)| read(&site, name).text != *before);
        Vec::from_iter(rebuilt.map(|(name, _)| *name))
    };
    assert_eq!(rebuilt_after(lee, json!({"name": "Lee Moon", "email": "lee@example.com"})), [""; 0]);
    assert_eq!(rebuilt_after(2, json!({"email": "silva@example.com"})), ["feed", "all/2", "all/3", "custom/1"]);
    assert_eq!(rebuilt_after(3, json!({"name": "Ben Moss"})), ["all/3", "custom/1", "custom/4"]);
    assert_eq!(rebuilt_after(kim, json!({"name": "Kim Moss"})), ["all/4", "custom/2"]);
    assert!(read(&site, "all/3").text.contains("silva@example.com"));
    assert!(read(&site, "custom/2").text.contains("Kim Moss"));
}

#[test]
fn a_feed_that_shows_hundreds_of_users_follows_the_name_of_each() {
    let site = sample::team();
    site.api().put("users", (4..=300).map(|id| json!({"id": id, "name": format!("User {id}")})).collect()).expect(200);
    add(&site, "activities", json!({"crew_ids": Vec::from_iter(2..=300)}));
    add(&site, "custom-feeds", json!({"parts": [{"kind": "activities", "show": "notes"}]}));
    read(&site, "custom/1");
    site.api().change("users", 300, json!({"name": "Zed"}));
    assert!(read(&site, "custom/1").text.replace("\r\n ", "").contains("Zed"));
}

#[test]
fn a_new_name_or_email_raises_the_sequence_of_only_those_events_of_a_custom_feed_that_show_it() {
    let site = sample::team();
    for (owner, crew) in [(2, json!([])), (1, json!([2])), (1, json!([3]))] {
        add(&site, "activities", json!({"owner_id": owner, "crew_ids": crew}));
    }
    add(&site, "custom-feeds", json!({"parts": [{"kind": "activities", "show": "everything"}]}));
    let sequences = || {
        let text = read(&site, "custom/1").text;
        Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("SEQUENCE:")?.parse::<i64>().ok()))
    };
    // All in one second.
    for (kind, changes, raised) in [
        ("users", json!({"email": "silva@example.com"}), [true, false, false]),
        ("users", json!({"name": "Ana Moss"}), [true, true, false]),
        ("users", json!({"name": "Ana Silva"}), [true, true, false]),
        ("users", json!({"role": "admin"}), [false; 3]),
        ("activities", json!({"crew_ids": []}), [false, true, false]),
    ] {
        let before = sequences();
        site.api().change(kind, 2, changes.clone());
        let signs = Vec::from_iter(sequences().into_iter().zip(before).map(|(now, before)| (now - before).signum()));
        assert_eq!(signs, raised.map(i64::from), "{changes}");
    }
}

#[test]
fn a_web_view_follows_the_name_of_someone_whom_no_poll_of_its_feed_has_shown() {
    let site = sample::team();
    let feed = json!({"name": "Away", "web": true, "parts": [{"kind": "absences"}]});
    let page = site.api().post("custom-feeds", feed).expect(201).json()["web_url"].as_str().unwrap().to_owned();
    assert!(read(&site, "custom/1").events.is_empty());
    add(&site, "absences", json!({"user_id": 3, "starts_at": "2026-06-03"}));
    assert!(site.get(&page).expect(200).text().contains("Ben Okafor"));
    site.api().change("users", 3, json!({"name": "Ben Moss"}));
    assert!(site.get(&page).expect(200).text().contains("Ben Moss"));
}
