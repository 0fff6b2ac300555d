use chrono::TimeDelta;
use serde_json::json;

use super::sample::{self, add, read};

/// The clock stands still, so all of these edits fall in one second.
#[test]
fn an_edit_raises_the_stamps_and_changes_the_etag_of_exactly_the_links_that_can_see_it() {
    let site = sample::team();
    add(&site, "spaces", json!({}));
    add(&site, "activities", json!({"owner_id": 2}));
    add(&site, "bookings", json!({"title": "Recital"}));
    add(&site, "absences", json!({"user_id": 2}));
    add(&site, "people", json!({}));
    // Whether the full link, the one with details=hide and the busy-only one can see the change.
    let (all, titled, full, none) = ([true; 3], [true, true, false], [true, false, false], [false; 3]);
    for (feed, path, changes, seen) in [
        ("feed", "activities/1", json!({"starts_at": "2099-06-15T08:00:00Z"}), all),
        ("feed", "activities/1", json!({"subject": "Visit"}), titled),
        ("feed", "activities/1", json!({"subject": "Call"}), titled),
        ("feed", "activities/1", json!({"status": "held"}), none),
        ("feed", "activities/1", json!({"status": "completed"}), titled),
        ("feed", "activities/1", json!({"description": "One\ntwo"}), full),
        ("feed", "activities/1", json!({"description": "One\r\ntwo"}), none),
        ("feed", "activities/1", json!({"ends_at": "2099-06-15T08:30:00Z"}), none),
        ("feed", "activities/1", json!({"crew_ids": [3], "external_id": "crm:1"}), none),
        ("feed", "users/2", json!({"name": "Ana Costa"}), full),
        ("feed", "users/2", json!({"email": "costa@example.com"}), full),
        ("feed", "users/3", json!({"name": "Ben Other"}), none),
        ("feed", "activities/1", json!({"owner_id": 3}), full),
        ("bookings", "spaces/1", json!({"name": "Loft"}), titled),
        ("bookings", "spaces/1", json!({"address": "2 Quay St"}), titled),
        ("bookings", "bookings/1", json!({"renter_phone": "555 0100"}), full),
        ("bookings", "bookings/1", json!({"status": "confirmed"}), all),
        ("availability/2", "absences/1", json!({"note": "In Porto", "leave_type": "Annual"}), none),
        ("availability/2", "settings", json!({"privacy": {"leave": "named"}}), titled),
        ("availability/2", "absences/1", json!({"note": "In Faro"}), full),
        ("availability/2", "settings", json!({"privacy": {"leave": "masked"}}), titled),
        ("availability/2", "settings", json!({"privacy": {"wfh": "busy"}}), none),
        ("team/3", "users/2", json!({"name": "Ana Lopes"}), titled),
        ("team/3", "settings", json!({"privacy": {"leave": "busy"}}), titled),
        ("team/3", "users/2", json!({"name": "Ana Silva"}), none),
        ("birthdays/1", "people/1", json!({"name": "Pat Other"}), titled),
    ] {
        let views = || ["", "?details=hide", "?privacy=busy"].map(|option| read(&site, &format!("{feed}{option}")));
        let before = views();
        site.api().patch(path, changes.clone()).expect(200);
        for ((was, is), seen) in before.iter().zip(views()).zip(seen) {
            assert_eq!(was.etag != is.etag, seen, "{changes} in {}", is.text);
            assert!(
                if seen { is.only().is_newer_than(was.only()) } else { is.content() == was.content() },
                "{changes}"
            );
        }
    }
}

#[test]
fn a_write_that_changes_nothing_changes_nothing() {
    let site = sample::team();
    add(&site, "activities", json!({}));
    let (record, before) = (site.api().get("activities/1").json(), read(&site, "feed"));
    site.advance(TimeDelta::hours(1));
    assert_eq!(site.api().change("activities", 1, record.clone()), record);
    assert_eq!(site.api().put("activities", json!([record])).json()["unchanged"], 1);
    let after = read(&site, "feed");
    assert_eq!((after.content(), after.etag), (before.content(), before.etag));
}

#[test]
fn the_stamps_rise_when_the_clock_goes_back_and_after_old_data_comes_back() {
    let site = sample::team();
    add(&site, "activities", json!({}));
    let edit = |subject: &str| {
        site.api().change("activities", 1, json!({"subject": subject}));
        read(&site, "feed").events.remove(0)
    };
    let stamp = site.database.number("stamp_full", "activities");
    site.advance(TimeDelta::hours(1));
    let first = edit("First");
    assert_eq!(first.text("LAST-MODIFIED"), "20260601T130000Z");
    site.advance(TimeDelta::minutes(-30));
    let second = edit("Second");
    assert!(second.is_newer_than(&first));

    site.database.execute(&format!("UPDATE activities SET stamp_full = {stamp}, version = 1"));
    site.advance(TimeDelta::days(1));
    assert!(edit("Third").is_newer_than(&second));
}
