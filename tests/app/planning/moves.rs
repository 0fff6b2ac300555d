//! What the calendar's script sends for a drag: the record's form, with the fields as they stood.

use serde_json::json;

use super::warnings::caution;
use super::{hours, job, office};
use crate::harness::{Response, Session};

fn drag(session: &Session, [from, to]: [&str; 2]) -> Response {
    let fields = |day: &str| format!("starts_at=2030-06-{day}&starts_time=09:00&ends_at=2030-06-{day}&ends_time=10:00");
    let body = format!("{}&zone=Europe/London&shown_zone=Europe/London", fields(to));
    let mut pairs = Vec::from_iter(body.split('&').map(|pair| pair.split_once('=').unwrap()));
    let from = fields(from);
    pairs.push(("dragged_from", &from));
    session.post("/activities/1/edit", &pairs)
}

#[test]
fn a_drag_keeps_other_changes_and_never_overwrites_another_move() {
    let (site, sam) = office();
    job(&site, "Survey", hours(4, 9, 10), json!({"owner_id": sam.id}));
    let (api, session) = (site.api(), site.sign_in(&sam));
    let stored = || api.get("activities/1").json();
    api.change("activities", 1, json!({"location": "Yard", "crew_ids": [1]}));
    drag(&session, ["04", "05"]).expect(303);
    let record = stored();
    assert_eq!(
        json!([record["starts_at"], record["location"], record["crew_ids"]]),
        json!(["2030-06-05T08:00:00Z", "Yard", [1]])
    );
    drag(&session, ["04", "06"]).expect(409);
    api.change("activities", 1, json!({"owner_id": 1}));
    drag(&session, ["05", "06"]).expect(403);
    assert_eq!(stored()["starts_at"], "2030-06-05T08:00:00Z");
    assert!(!session.page("/calendar").contains("data-drag"), "it is not theirs to move any more");
}

#[test]
fn two_drags_are_never_merged() {
    let (site, sam) = office();
    let (api, session) = (site.api(), site.sign_in(&sam));
    let [ada, ben, cleo] = ["Ada", "Ben", "Cleo"].map(|name| api.create("users", json!({"name": name})));
    job(&site, "Survey", hours(4, 9, 10), json!({"owner_id": sam.id, "crew_ids": [cleo]}));
    let hand_over = |day: &str, from: i64, to: i64| {
        let times = [("starts_at", day), ("starts_time", "09:00"), ("ends_at", day), ("ends_time", "10:00")];
        let stood = String::from_iter(times.map(|(name, value)| format!("{name}={value}&")));
        let (stood, crew) = (format!("{stood}crew_ids=(%23{from})"), format!("(#{to})"));
        let zones = [("zone", "Europe/London"), ("shown_zone", "Europe/London")];
        let fields = [&times[..], &zones, &[("crew_ids", crew.as_str()), ("dragged_from", stood.as_str())]].concat();
        session.post("/activities/1/edit", &fields)
    };
    hand_over("2030-06-04", ada, ben).expect(409);
    hand_over("2030-06-05", cleo, ben).expect(409);
    assert_eq!(api.get("activities/1").json()["crew_ids"], json!([cleo]));
    hand_over("2030-06-04", cleo, ben).expect(303);
    // As when its answer was lost.
    hand_over("2030-06-04", cleo, ben).expect(303);
    assert_eq!(api.get("activities/1").json()["crew_ids"], json!([ben]));
}

#[test]
fn an_open_calendar_is_sent_again_only_after_a_write() {
    let (site, sam) = office();
    let session = site.sign_in(&sam);
    let revision =
        crate::pages::html::between(&session.page("/calendar?view=week"), "data-revision=\"", "\"").remove(0);
    let again = || session.get(&format!("/calendar?view=day&since={revision}"));
    again().expect(204);
    job(&site, "Sudden", hours(3, 9, 10), json!({}));
    assert!(again().expect(200).text().contains("Sudden"));
    assert!(session.page("/calendar").contains("<h1>3 Jun – 9 Jun 2030</h1>"), "it leaves the chosen view alone");
}

#[test]
fn a_drag_warns_of_requested_leave_and_of_a_deactivated_user() {
    let (site, sam) = office();
    job(&site, "Survey", hours(4, 9, 10), json!({"owner_id": sam.id}));
    site.api_as(&sam).create("absences", json!({"kind": "leave", "starts_at": "2030-06-05"}));
    let gone = site.api().create("users", json!({"name": "Gus Gone", "active": false}));
    let owner = site.sign_in(site.owner());
    assert_eq!(caution(&owner, drag(&owner, ["04", "05"])), ["Sam Staff has requested leave: Wed 5 Jun 2030."]);

    let times = "starts_at=2030-06-05&starts_time=09:00&ends_at=2030-06-05&ends_time=10:00";
    let (stood, to) = (format!("{times}&owner_id=(%23{})", sam.id), format!("(#{gone})"));
    let mut fields = Vec::from_iter(times.split('&').map(|pair| pair.split_once('=').unwrap()));
    fields.extend([("zone", "Europe/London"), ("shown_zone", "Europe/London")]);
    fields.extend([("owner_id", to.as_str()), ("dragged_from", stood.as_str())]);
    let said = caution(&owner, owner.post("/activities/1/edit", &fields));
    assert_eq!(said, ["Gus Gone is deactivated, and will not see this work."]);
}
