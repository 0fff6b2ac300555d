use serde_json::json;

use super::sample::{self, add, assert_lines, read};

#[test]
fn options_choose_the_events() {
    let site = sample::team();
    add(&site, "spaces", json!({}));
    for fields in [
        json!({"starts_at": "2026-05-25T11:30:00Z"}),
        json!({"starts_at": "2026-05-25T11:30:01Z"}),
        json!({"status": "cancelled"}),
        json!({"time_status": "free"}),
    ] {
        add(&site, "activities", fields);
    }
    add(&site, "bookings", json!({"starts_at": "2026-05-01", "ends_at": "2026-05-31", "status": "confirmed"}));
    add(&site, "bookings", json!({"status": "pending"}));
    for (name, ids) in [
        ("feed", "1234"),
        ("feed?cancelled=hide", "124"),
        ("feed?tentative=hide", "1234"),
        ("feed?privacy=busy", "12"),
        ("feed?past=7", "234"),
        ("feed?past=0", "34"),
        ("feed?past=7&privacy=busy", "2"),
        ("bookings?privacy=busy", "12"),
        ("bookings?privacy=busy&tentative=hide", "1"),
        ("bookings?past=1", "12"),
        ("bookings?past=0", "2"),
    ] {
        assert_eq!(
            read(&site, name).all("UID").concat().replace(|letter: char| !letter.is_numeric(), ""),
            ids,
            "{name}"
        );
    }
}

#[test]
fn options_choose_the_properties() {
    let site = sample::team();
    add(&site, "activities", json!({"location": "Phone", "description": "Terms", "status": "completed"}));
    let always = ["UID", "DTSTAMP", "DTSTART", "DTEND", "STATUS", "TRANSP", "LAST-MODIFIED", "SEQUENCE"];
    for (name, summary, others) in [
        ("feed", "Call", "SUMMARY LOCATION DESCRIPTION X-COMPLETED ORGANIZER"),
        ("feed?details=hide", "Call", "SUMMARY LOCATION X-COMPLETED"),
        ("feed?privacy=busy", "Busy", "SUMMARY"),
    ] {
        let feed = read(&site, name);
        let names = feed.only().0.iter().map(|property| property.name.as_str()).filter(|name| !always.contains(name));
        assert_eq!(
            (feed.only().text("SUMMARY").as_str(), names.collect::<Vec<_>>().join(" ").as_str()),
            (summary, others)
        );
    }
}

#[test]
fn an_alarm_shows_no_more_than_its_event() {
    let site = sample::team();
    add(&site, "activities", json!({}));
    let alarm = ["BEGIN:VALARM", "ACTION:DISPLAY", "TRIGGER:-PT15M"];
    assert_lines(&read(&site, "feed?alarm=15"), &[&alarm[..], &["DESCRIPTION:Call"]].concat());
    assert_lines(&read(&site, "feed?alarm=15&privacy=busy"), &[&alarm[..], &["DESCRIPTION:Busy"]].concat());
    assert!(!read(&site, "feed").text.contains("VALARM"));
}
