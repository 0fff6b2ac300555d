//! Other people's programs read our feeds.

use std::fs;
use std::process::Command;

use proptest::strategy::{Strategy, ValueTree};
use serde_json::{Value, json};

use super::sample::{self, add, change_settings, link, read};
use super::text::{as_published, awkward_text, seeded};
use crate::harness::Site;

/// What a tool prints when it succeeds.
#[track_caller]
fn run(site: &Site, tool: &str, arguments: &[&str]) -> Vec<u8> {
    let output = Command::new(tool).args(arguments).current_dir(site.folder()).env("no_proxy", "127.0.0.1").output();
    let output = output.unwrap_or_else(|error| panic!("{tool}: {error}. `source .ci/tools` installs it."));
    let printed = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes)).concat();
    assert!(output.status.success(), "{tool}: {printed}");
    output.stdout
}

/// What a script of `tests/readers` finds in each of these feeds.
fn found_by(site: &Site, tool: &str, script: &str, names: &[&str]) -> Vec<Value> {
    let mut arguments = vec![format!("{}/tests/readers/{script}", env!("CARGO_MANIFEST_DIR"))];
    for (number, name) in names.iter().enumerate() {
        arguments.push(format!("{number}.ics"));
        fs::write(site.folder().join(&arguments[number + 1]), read(site, name).text).unwrap();
    }
    serde_json::from_slice(&run(site, tool, &arguments.iter().map(String::as_str).collect::<Vec<_>>())).unwrap()
}

#[test]
#[ignore = "needs the Python readers, node and ical.js"]
fn every_reader_accepts_every_feed_and_reads_the_same_text() {
    let site = sample::team();
    change_settings(&site, json!({"privacy": {"leave": "named"}}));
    add(&site, "spaces", json!({"address": "1 Quay St; rear"}));
    add(&site, "workspaces", json!({"member_ids": [2]}));
    let organiser = "Zoë \"Z\" O'Neil, Jr; ^ops: 語\nsecond line";
    site.api().change("users", 2, json!({"name": organiser}));
    let (mut runner, mut written) = (seeded(1), Vec::new());
    for (id, start) in (1..=60).zip(["2099-06-15", "2099-06-15T00:00:00Z"].repeat(30)) {
        let [a, b, c] = [(); 3].map(|()| awkward_text().new_tree(&mut runner).unwrap().current());
        let status = ["scheduled", "completed", "cancelled"][id % 3];
        add(
            &site,
            "activities",
            json!({"owner_id": 2, "subject": a, "location": b, "description": c, "starts_at": start, "status": status}),
        );
        written.push(json!([
            format!("activity-{id}@cal.example.com"),
            as_published(&a),
            as_published(&b),
            as_published(&c)
        ]));
        if id <= 6 {
            add(&site, "bookings", json!({"renter_name": a, "add_ons": [b], "starts_at": start, "ends_at": start}));
            add(&site, "absences", json!({"user_id": 2, "leave_type": a, "note": b, "starts_at": start}));
            add(&site, "people", json!({"name": c, "workspace_ids": [1]}));
        }
    }
    let names: Vec<_> =
        "feed feed/2 feed/3 all/2 birthdays/2 workspaces/1/birthdays/2 bookings bookings/1 availability/2 team/3 \
        all/2?alarm=15 all/2?privacy=busy bookings?details=hide birthdays/2?alarm=0 birthdays/3"
            .split_whitespace()
            .collect();
    let (python, node) = (found_by(&site, "python3", "read.py", &names), found_by(&site, "node", "read.js", &names));
    assert_eq!(node[0]["events"], json!(written));
    for organisers in [&python[0]["organizers"], &node[0]["organizers"]] {
        assert_eq!(*organisers, json!(vec![organiser; 60]));
    }
    for ((name, python), node) in names.iter().zip(&python).zip(&node) {
        let events = read(&site, name).events;
        for (reader, found) in
            [("ical", &python["ical"]), ("icalendar", &python["icalendar"]), ("ical.js", &node["events"])]
        {
            assert_eq!(found.as_array().unwrap().len(), events.len(), "{reader} on {name}");
            for (found, event) in found.as_array().unwrap().iter().zip(&events) {
                let expected = ["UID", "SUMMARY", "LOCATION", "DESCRIPTION"].map(|property| event.get(property));
                assert_eq!(*found, json!(expected), "{reader} on {name}");
            }
        }
    }
}

#[test]
#[ignore = "needs the Python readers"]
fn a_leap_day_birthday_falls_on_one_day_of_every_year() {
    let site = sample::team();
    add(&site, "people", json!({"birthdate": "2000-02-29", "owner_id": 2}));
    add(&site, "people", json!({"birthdate": "--02-29", "owner_id": 3}));
    let days: Value =
        (2024..=2032).map(|year| format!("{year}-02-{} {year}-03-01", if year % 4 == 0 { 29 } else { 28 })).collect();
    for found in found_by(&site, "python3", "read.py", &["birthdays/2", "birthdays/3"]) {
        assert_eq!(found["occurrences"], days);
    }
}

#[test]
#[ignore = "needs vdirsyncer"]
fn vdirsyncer_sees_a_create_an_edit_and_a_delete() {
    let site = sample::team();
    let copy = site.folder().join("copy");
    fs::create_dir(&copy).unwrap();
    let config = format!(
        "[general]\nstatus_path = \"status\"\n[pair calendar]\na = \"feed\"\nb = \"copy\"\ncollections = null\n\
         [storage feed]\ntype = \"http\"\nurl = \"{}{}\"\n[storage copy]\ntype = \"filesystem\"\npath = {copy:?}\nfileext = \".ics\"\n",
        site.origin,
        link("feed/1")
    );
    fs::write(site.folder().join("config"), config).unwrap();
    run(&site, "vdirsyncer", &["-c", "./config", "discover"]);
    let synced = || {
        run(&site, "vdirsyncer", &["-c", "./config", "sync"]);
        let texts = fs::read_dir(&copy).unwrap().map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
        let mut subjects: Vec<_> =
            texts.map(|text| text.lines().find_map(|line| line.strip_prefix("SUMMARY:")).unwrap().to_owned()).collect();
        subjects.sort();
        subjects
    };
    let [first, second] = ["Call", "Visit"].map(|subject| add(&site, "activities", json!({"subject": subject})));
    assert_eq!(synced(), ["Call", "Visit"]);
    site.api().change("activities", first, json!({"subject": "Call back"}));
    assert_eq!(synced(), ["Call back", "Visit"]);
    site.api().delete(&format!("activities/{second}")).expect(204);
    assert_eq!(synced(), ["Call back"]);
}
