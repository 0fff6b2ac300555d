use serde_json::json;

use super::html::{Form, between, words};
use crate::harness::{Session, Site};

/// Wednesday 3 April 2030. Auckland's clocks go back on Sunday the 7th.
fn site(zone: &str) -> (Site, Session, Session) {
    let site = Site::prepare().with("APP_TIMEZONE", zone).at("2030-04-03T08:00:00Z").start();
    let (owner, sam) = (site.sign_in(site.owner()), site.sign_in(&site.add_user("Sam Staff", "staff")));
    (site, owner, sam)
}

/// The cells of the board, Monday first.
fn cells(session: &Session) -> Vec<String> {
    between(&session.page("/away"), "<td data-label", "</td>").iter().map(|cell| words(cell)).collect()
}

#[test]
fn leave_is_published_once_approved_and_until_it_is_cancelled() {
    let (site, owner, sam) = site("UTC");
    sam.fill_in("/absences/new?kind=leave", &[("leave_type", "Annual leave"), ("status", "approved")]).expect(303);
    let (link, decide) = (site.link("team/1"), |status, version| {
        owner.post("/absences/1/status", &[("status", status), ("version", version)])
    });
    assert!(
        site.read(&link).events.is_empty()
            && owner.reads("/admin/leave").contains("Sam Staff Wed 3 Apr 2030 Annual leave")
    );
    sam.post("/absences/1/status", &[("status", "approved")]).expect(403);

    sam.fill_in("/absences/1/edit", &[("ends_at", "2030-04-30")]).expect(303);
    decide("approved", "1").expect(409);
    decide("approved", "2").expect(303);
    assert_eq!(site.read(&link).all("SUMMARY"), ["Sam Staff: Away"]);
    assert!(
        owner.reads("/admin/leave").contains("No request")
            && owner.reads("/admin/leave?approved").contains("Sam Staff")
    );
    decide("cancelled", "3").expect(303);
    assert!(site.read(&link).events.is_empty() && sam.reads("/absences").contains("Cancelled"));
}

#[test]
fn whole_and_half_days_land_on_the_right_days_in_any_zone() {
    for zone in ["Pacific/Auckland", "America/Los_Angeles"] {
        let (_site, owner, sam) = site(zone);
        sam.fill_in("/absences/new", &[("starts_at", "2030-03-30"), ("ends_at", "2030-04-01")]).expect(303);
        sam.fill_in("/absences/new", &[("kind", "training"), ("part", "morning"), ("starts_at", "2030-04-04")])
            .expect(303);
        sam.fill_in("/absences/new", &[("kind", "client_site"), ("part", "afternoon"), ("starts_at", "2030-04-07")])
            .expect(303);
        assert_eq!(
            cells(&owner),
            ["Working from home", "", "", "Training 09:00–13:00", "", "", "Client site 13:00–17:00"],
            "{zone}"
        );
        assert_eq!(Form::of(&sam.page("/absences/3/edit")).value("part"), "afternoon");
    }
}

#[test]
fn the_board_shows_a_colleague_what_each_level_allows() {
    let (site, owner, sam) = site("UTC");
    site.api().create("absences", json!({"kind": "leave", "leave_type": "Sick leave", "starts_at": "2030-04-01"}));
    site.api().create("absences", json!({"kind": "wfh", "status": "requested", "starts_at": "2030-04-02"}));
    for (level, expected) in [
        ("named", "Olive Owner Sick leave"),
        ("masked", "Olive Owner Absent"),
        ("busy", "Someone Busy"),
        ("hidden", "as absent in this week."),
    ] {
        site.api().patch("settings", json!({"privacy": {"leave": level}})).expect(200);
        assert!(sam.reads("/away").ends_with(expected), "{}", sam.reads("/away"));
        assert_eq!(cells(&owner)[..2], ["Sick leave", "Working from home Requested"]);
    }
}

#[test]
fn with_requests_off_staff_are_offered_no_leave() {
    let (site, _, sam) = site("UTC");
    site.api().patch("settings", json!({"leave_requests": false})).expect(200);
    assert!(!sam.page("/away").contains("kind=leave") && !sam.page("/absences/new").contains("value=\"leave\""));
    sam.fill_in("/absences/new", &[("kind", "leave")]).expect(403);
}

#[test]
fn the_board_drops_no_absence_without_saying_so() {
    let (site, owner, _) = site("UTC");
    let visits = |day: u32, count| {
        (0..count)
            .map(move |hour| json!({"kind": "client_site", "starts_at": format!("2030-04-0{day}T{hour:02}:00:00Z")}))
    };
    site.api().put("absences", visits(1, 23).chain(visits(2, 4)).collect()).expect(200);
    let cells = cells(&owner);
    assert!(cells[0].matches("Client site").count() == 8 && cells[0].ends_with("+ 15 more"), "{}", cells[0]);
    assert_eq!(cells[1].matches("Client site").count(), 4);
}

#[test]
fn cancelling_leave_asks_first_and_closed_leave_is_listed() {
    let (site, owner, sam) = site("UTC");
    for (status, day) in [("approved", "2030-05-01"), ("declined", "2030-06-03")] {
        site.api().create("absences", json!({"kind": "leave", "user_id": 2, "status": status, "starts_at": day}));
    }
    for page in [sam.page("/absences/1"), owner.page("/admin/leave?approved")] {
        assert!(page.contains("href=\"/absences/1/cancel") && !page.contains("value=\"cancelled\""));
    }
    assert!(sam.reads("/absences/1/cancel").contains("Leave of Sam Staff, Wed 1 May 2030, is approved."));
    sam.fill_in("/absences/1/cancel", &[]).expect(303);
    let closed = owner.reads("/admin/leave?closed");
    assert!(closed.ends_with("Mon 3 Jun 2030 Leave Declined Sam Staff Wed 1 May 2030 Leave Cancelled"), "{closed}");
}

#[test]
fn the_same_leave_is_not_requested_twice() {
    let (_site, _, sam) = site("UTC");
    let request = |kind, first, last| {
        sam.fill_in("/absences/new?kind=leave", &[("leave_type", kind), ("starts_at", first), ("ends_at", last)])
    };
    request("Annual leave", "2030-07-01", "2030-07-05").expect(303);
    for kind in ["annual leave", ""] {
        assert!(
            request(kind, "2030-07-05", "2030-07-08").expect(409).text().contains("5 Jul 2030, requested). Change")
        );
    }
    request("Annual leave", "2030-07-06", "2030-07-08").expect(303);
    request("Sick leave", "2030-07-02", "2030-07-02").expect(303);
}
