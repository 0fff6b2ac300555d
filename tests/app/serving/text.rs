use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;

use super::sample::{self, add, assert_lines, change_settings, read};
use crate::harness::Feed;

/// Any Unicode but NUL, rich in what needs escaping or must not be split, between two letters that are seen.
pub fn awkward_text() -> impl Strategy<Value = String> {
    let special = proptest::sample::select(vec![
        "\\", "\\n", ";", ",", ":", "\"", "^n", "\r", "\n", "\r\n", "\t", " ", "é", "語", "🎂",
    ]);
    let piece = prop_oneof![any::<char>().prop_map(String::from), special.prop_map(String::from)];
    proptest::collection::vec(piece, 0..100).prop_map(|pieces| format!("<{}>", pieces.concat().replace('\0', "")))
}

/// What RFC 5545 can carry of it.
pub fn as_published(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    text.replace(|letter: char| letter.is_control() && !"\n\t".contains(letter), "")
}

pub fn seeded(cases: u32) -> TestRunner {
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(5545), failure_persistence: None, ..Config::default() })
}

/// Reading `feed.text` as UTF-8 has shown that no fold splits a character.
fn assert_well_folded(feed: &Feed) {
    for line in feed.text.strip_suffix("\r\n").unwrap().split("\r\n") {
        assert!(line.len() <= 75 && !line.contains(|letter: char| letter.is_control() && letter != '\t'), "{line:?}");
    }
    for line in feed.text.split("\r\n ").filter(|_| !feed.text.contains("ORGANIZER")) {
        assert!((line.len() - line.trim_end_matches('\\').len()).is_multiple_of(2), "a split escape: {line:?}");
    }
}

#[test]
fn any_unicode_in_any_text_field_reads_back_the_same() {
    let site = sample::team();
    change_settings(&site, json!({"privacy": {"leave": "named"}}));
    for kind in ["spaces", "activities", "bookings", "absences", "people"] {
        add(&site, kind, json!({}));
    }
    let otto = site.api_as(&site.add_user("Otto Owner", "owner"));
    otto.change("users", 1, json!({"email": null}));
    let test = |[a, b, c, d]: [String; 4]| {
        for (kind, changes) in [
            ("users", json!({"name": d})),
            ("spaces", json!({"name": c, "address": d})),
            ("activities", json!({"subject": a, "location": b, "description": c})),
            ("bookings", json!({"title": a, "renter_name": b, "renter_phone": c, "add_ons": [d]})),
            ("absences", json!({"leave_type": a, "note": b})),
            ("people", json!({"name": a})),
        ] {
            let stored = otto.change(kind, 1, changes.clone());
            assert!(changes.as_object().unwrap().iter().all(|(field, value)| stored[field] == *value), "{stored}");
        }
        let details = format!("Status: Inquiry\nRenter: {b}\nPhone: {c}\nAdd-ons: {d}");
        for (name, expected) in [
            ("feed/1", [a.clone(), b.clone(), c.clone()]),
            ("bookings", [a.clone(), format!("{c}, {d}"), details]),
            ("team/2", [format!("{d}: {a}"), String::new(), b]),
            ("birthdays/1", [format!("{a}'s Birthday"), String::new(), "Birthday".into()]),
        ] {
            let feed = read(&site, name);
            assert_well_folded(&feed);
            let found = ["SUMMARY", "LOCATION", "DESCRIPTION"].map(|property| feed.all(property).concat());
            assert_eq!(found, expected.map(|text| as_published(&text)));
        }
        assert_eq!(
            read(&site, "feed/1").calendar.text("X-WR-CALNAME"),
            as_published(&format!("Calfeed Calendar - {d}"))
        );
        Ok(())
    };
    seeded(48).run(&proptest::array::uniform4(awkward_text()), test).unwrap();
}

#[test]
fn text_is_escaped_and_an_organisers_name_cannot_inject_a_property() {
    let site = sample::team();
    site.api().change("users", 2, json!({"name": "A \"B\"^;\r\nATTENDEE:x", "email": "a?b%c@example.com"}));
    add(&site, "activities", json!({"owner_id": 2, "subject": "a\\b;c,d:e\r\nf\rg\nh\ti\u{7}\u{7f}\u{85}j"}));
    assert_lines(
        &read(&site, "feed"),
        &[
            "SUMMARY:a\\\\b\\;c\\,d:e\\nf\\ng\\nh\tij",
            "ORGANIZER;CN=\"A ^'B^'^^;^nATTENDEE:x\":mailto:a%3Fb%25c@example.com",
        ],
    );
}
