use chrono::TimeDelta;
use serde_json::json;

use super::sample::{self, add, assert_lines, link, read};

#[test]
fn a_birthday_is_served_with_every_stated_property() {
    let site = sample::start(sample::prepare().with("APP_TIMEZONE", "Pacific/Auckland"));
    add(&site, "workspaces", json!({"name": "Family", "member_ids": [2]}));
    add(&site, "people", json!({"id": 5, "workspace_ids": [1]}));
    site.advance(TimeDelta::days(3));
    for (name, title) in [("birthdays/2", "Birthdays"), ("workspaces/1/birthdays/2", "Family")] {
        assert_lines(
            &read(&site, name),
            &[
                &format!("X-WR-CALNAME:Calfeed - {title}"),
                "METHOD:PUBLISH",
                "X-WR-TIMEZONE:Pacific/Auckland",
                "UID:birthday-5@cal.example.com",
                "DTSTAMP:20260601T120000Z",
                "DTSTART;VALUE=DATE:19850615",
                "DTEND;VALUE=DATE:19850616",
                "RRULE:FREQ=YEARLY",
                "SUMMARY:Pat Person's Birthday",
                "DESCRIPTION:Birthday",
                "URL:https://cal.example.com/people/5",
                "TRANSP:TRANSPARENT",
                "SEQUENCE:0",
            ],
        );
    }
}

#[test]
fn old_and_unknown_years_are_written_as_1972_and_a_leap_day_recurs_each_year() {
    let site = sample::team();
    for birthdate in [json!("2000-02-29"), json!("1969-12-31"), json!("--02-29"), json!("1970-01-01"), json!(null)] {
        add(&site, "people", json!({"birthdate": birthdate}));
    }
    let (feed, leap) = (read(&site, "birthdays/1"), "FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=-1");
    assert_eq!(feed.all("DTSTART"), ["19700101", "19720229", "19721231", "20000229"]);
    assert_eq!(feed.all("DTEND"), ["19700102", "19720301", "19730101", "20000301"]);
    assert_eq!(feed.all("RRULE"), ["FREQ=YEARLY", leap, "FREQ=YEARLY", leap]);
}

#[test]
fn who_sees_whom_is_decided_on_every_poll() {
    let site = sample::team();
    for _ in 0..2 {
        add(&site, "workspaces", json!({"member_ids": [2, 3]}));
    }
    add(&site, "people", json!({"name": "Own", "owner_id": 2}));
    add(&site, "people", json!({"name": "First", "owner_id": 3, "workspace_ids": [1]}));
    add(&site, "people", json!({"name": "Both", "owner_id": 3, "workspace_ids": [1, 2]}));
    add(&site, "people", json!({"name": "Private", "owner_id": 3}));
    let seen = |name| read(&site, name).all("SUMMARY").join(" ").replace("'s Birthday", "");
    assert_eq!(seen("birthdays/1"), "Own First Both Private");
    assert_eq!(seen("birthdays/2"), "Own First Both");
    assert_eq!(seen("workspaces/1/birthdays/2"), "First Both");
    site.get(&link("workspaces/1/birthdays/1")).expect(403);

    site.api().change("workspaces", 1, json!({"member_ids": [3]}));
    site.get(&link("workspaces/1/birthdays/2")).expect(403);
    assert_eq!(seen("birthdays/2"), "Own Both");

    site.api().change("workspaces", 2, json!({"archived": true}));
    assert_eq!(seen("birthdays/2"), "Own");

    site.api().change("users", 2, json!({"role": "admin"}));
    assert_eq!(seen("birthdays/2"), "Own First Both Private");
}
