//! The whole bytes of each kind of feed. After a deliberate change, run `UPDATE_SNAPSHOTS=1 cargo test snapshots`
//! and review the difference in `tests/snapshots`.

use std::path::Path;
use std::{env, fs};

use chrono::TimeDelta;
use serde_json::json;

use super::sample::{self, change_settings, link};
use crate::harness::Site;

/// Ana Silva is user 2. All is written at 12:00, activity 1 is changed at 13:00, and the feeds are read at 14:00.
fn office() -> Site {
    let site = sample::start(sample::prepare().with("APP_NAME", "Acme").with("APP_TIMEZONE", "Europe/London"));
    let records = json!({
        "workspaces": [{"name": "Design", "member_ids": [2]}],
        "activities": [
            {"subject": "Site visit", "owner_id": 2, "starts_at": "2026-06-15T10:00:00", "ends_at": "2026-06-15T11:30:00",
                "description": "Bring the plans; the café's key is in C:\\keys, or ask Zoë at the front desk.\nSecond line"},
            {"subject": "Trade fair", "owner_id": 3, "crew_ids": [2], "starts_at": "2026-06-10", "ends_at": "2026-06-12",
                "status": "held", "time_status": "free"},
            {"subject": "Call", "owner_id": 2, "starts_at": "2026-05-04T08:00:00Z", "status": "completed"},
            {"subject": "Review", "owner_id": 1, "starts_at": "2026-07-01T08:00:00Z", "status": "cancelled"},
            {"subject": "Too old", "owner_id": 2, "starts_at": "2025-05-31T08:00:00Z"},
            {"subject": "Not scheduled", "owner_id": 2}
        ],
        "people": [
            {"name": "Pat O'Neil", "birthdate": "1985-06-15", "owner_id": 2},
            {"name": "Leap, Lee", "birthdate": "--02-29", "workspace_ids": [1]},
            {"name": "Unshared", "birthdate": "1960-01-01"}
        ],
        "spaces": [{"name": "Studio", "address": "1 Mill Lane, Leeds"}, {"name": "Loft"}],
        "bookings": [
            {"space_id": 1, "renter_name": "Rita Renter", "renter_email": "rita@example.com", "renter_phone": "0113 496 0000",
                "add_ons": ["Lights", "Tea"], "status": "confirmed",
                "starts_at": "2026-06-20T09:00:00Z", "ends_at": "2026-06-20T12:00:00Z"},
            {"space_id": 2, "title": "Wedding", "starts_at": "2026-06-18", "ends_at": "2026-06-19"},
            {"space_id": 1, "title": "Called off", "status": "cancelled", "starts_at": "2026-06-18", "ends_at": "2026-06-19"}
        ],
        "absences": [
            {"user_id": 2, "kind": "leave", "leave_type": "Annual leave", "note": "Lisbon",
                "starts_at": "2026-08-03", "ends_at": "2026-08-07"},
            {"user_id": 2, "kind": "wfh", "note": "Plumber", "starts_at": "2026-06-05"},
            {"user_id": 3, "kind": "training", "privacy": "busy",
                "starts_at": "2026-06-08T08:00:00Z", "ends_at": "2026-06-08T11:00:00Z"},
            {"user_id": 3, "kind": "travelling", "starts_at": "2026-06-09"},
            {"user_id": 2, "kind": "leave", "status": "requested", "starts_at": "2026-09-01"}
        ]
    });
    for (kind, records) in records.as_object().unwrap() {
        site.api().put(kind, records.clone()).expect(200);
    }
    change_settings(&site, json!({"privacy": {"travelling": "hidden"}}));
    site.advance(TimeDelta::hours(1));
    site.api().change("activities", 1, json!({"location": "Dock 4, Hull"}));
    site.advance(TimeDelta::hours(1));
    site
}

#[test]
fn each_kind_of_feed_is_served_byte_for_byte_as_its_snapshot() {
    let site = office();
    for (name, feed) in [
        ("activities", "feed"),
        ("activities-of-a-user", "feed/2"),
        ("birthdays", "birthdays/2"),
        ("birthdays-of-a-workspace", "workspaces/1/birthdays/2"),
        ("bookings", "bookings"),
        ("bookings-of-a-space", "bookings/1"),
        ("availability", "availability/2"),
        ("team", "team/2"),
        ("all", "all/2"),
        ("busy-with-alarm", "feed?alarm=10&privacy=busy"),
        ("empty", "availability/1"),
    ] {
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/snapshots/{name}.ics"));
        let served = site.get(&link(feed)).expect(200);
        if env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(&file, &served.body).unwrap();
        }
        assert!(served.body == fs::read(&file).unwrap(), "{feed} differs from {}:\n{}", file.display(), served.text());
    }
}
