use serde_json::{Value, json};

use super::html::{Form, words};
use crate::harness::{Session, Site};

#[test]
fn deactivating_ends_everything_for_good_and_can_hand_future_activities_over() {
    let site = Site::prepare().at("2030-06-15T12:00:00Z").start();
    let (sam, _) = (site.add_user("Sam Staff", "staff"), site.add_user("Hal Heir", "staff"));
    let starts = [json!("2030-06-15T11:00:00Z"), json!("2030-06-15T13:00:00Z"), json!("2030-06-15"), json!(null)];
    site.api_as(&sam)
        .put("activities", starts.iter().map(|start| json!({"subject": "Job", "starts_at": start})).collect())
        .expect(200);
    let (owner, session, link, global) =
        (site.sign_in(site.owner()), site.sign_in(&sam), site.link("all/2"), site.link("feed"));
    assert!(owner.reads("/admin/users/2/deactivate").contains("they have 3 activities"));

    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Sam")]).expect(422);
    assert!(session.is_signed_in(), "a refused step changes nothing");
    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Hal")]).expect(303);
    assert_eq!(
        Vec::from_iter(site.api().list("activities").iter().map(|activity| activity["owner_id"].clone())),
        [2, 3, 3, 3]
    );
    assert!(
        owner.reads("/admin/users?deactivated").contains("Sam Staff")
            && !owner.reads("/admin/users").contains("Sam Staff")
    );

    owner.post("/admin/users/2/reactivate", &[]).expect(303);
    assert!(!session.is_signed_in());
    site.api_as(&sam).get("users").expect(401);
    assert_eq!([link, site.link("all/2"), global].map(|link| site.get(&link).status), [403, 200, 200]);
}

/// Sam, user 2, has one of everything that is over, running and ahead. Hal is user 3.
fn busy_leaver() -> (Site, Session) {
    let site = Site::prepare().at("2030-06-15T12:00:00Z").start();
    site.add_user("Sam Staff", "staff");
    site.add_user("Hal Heir", "staff");
    let periods = [
        ("2030-06-15T10:00:00Z", "2030-06-15T12:00:00Z"),
        ("2030-06-15T11:00:00Z", "2030-06-15T13:00:00Z"),
        ("2030-06-01", "2030-06-15"),
        ("2030-07-01", "2030-07-02"),
    ];
    for (start, end) in periods {
        let api = site.api();
        api.create("activities", json!({"subject": "Own", "owner_id": 2, "starts_at": start, "ends_at": end}));
        api.create("activities", json!({"subject": "Crewed", "crew_ids": [2], "starts_at": start, "ends_at": end}));
        api.create("absences", json!({"user_id": 2, "kind": "leave", "leave_type": format!("From {start}"), "starts_at": start, "ends_at": end}));
    }
    site.api()
        .create("absences", json!({"user_id": 2, "kind": "leave", "status": "requested", "starts_at": "2030-08-01"}));
    let owner = site.sign_in(site.owner());
    (site, owner)
}

fn column(site: &Site, kind: &str, field: &str) -> Value {
    site.api().list(kind).iter().map(|record| record[field].clone()).collect()
}

#[test]
fn the_handover_takes_in_running_work_crews_absences_and_requests_at_once_or_later() {
    for is_later in [false, true] {
        let (site, owner) = busy_leaver();
        let all = "3 activities, 3 places on crews, 1 future absence, 1 waiting request";
        assert!(owner.reads("/admin/users/2/deactivate").contains(all));
        if is_later {
            site.api().delete("users/2").expect(204);
            assert!(owner.reads("/admin/users/2").contains(&format!("They still have {all}")));
        }
        let path = if is_later { "/admin/users/2/handover" } else { "/admin/users/2/deactivate" };
        let form = Form::of(&owner.page(path));
        let choices = [("successor", "Hal"), ("cancel_absences", "true"), ("decline_requests", "true")];
        form.send(&owner, path, &choices).expect(303);
        let after = owner.reads("/admin/users/2");
        assert!(after.contains(&format!("dealt with {all}")) && !after.contains("still have"), "{after}");
        assert_eq!(column(&site, "activities", "owner_id"), json!([2, 1, 3, 1, 3, 1, 3, 1]));
        assert_eq!(column(&site, "activities", "crew_ids"), json!([[], [2], [], [3], [], [3], [], [3]]));
        assert_eq!(
            column(&site, "absences", "status"),
            json!(["approved", "approved", "approved", "cancelled", "declined"])
        );
        form.send(&owner, path, &[&choices[..], &[("once", "the key of the same form in another tab")]].concat())
            .expect(303);
        assert!(owner.reads("/admin/users/2").contains("Nothing was handed over"));
    }
}

#[test]
fn a_leaver_can_be_taken_off_crews_alone_but_not_once_they_are_back() {
    let (site, owner) = busy_leaver();
    site.api().delete("users/2").expect(204);
    let stale = Form::of(&owner.page("/admin/users/2/handover"));
    stale.send(&owner, "/admin/users/2/handover", &[("crew", "remove")]).expect(303);
    assert_eq!(column(&site, "activities", "crew_ids"), json!([[], [2], [], [], [], [], [], []]));
    owner.post("/admin/users/2/reactivate", &[]).expect(303);
    stale.send(&owner, "/admin/users/2/handover", &[("successor", "Hal")]).expect(409);
    assert_eq!(column(&site, "activities", "owner_id"), json!([2, 1, 2, 1, 2, 1, 2, 1]));
}

#[test]
fn a_deactivated_user_is_marked_wherever_pages_name_them() {
    let (site, owner) = busy_leaver();
    site.api().create("people", json!({"name": "Pat", "owner_id": 2}));
    site.api().delete("users/2").expect(204);
    for path in
        "/calendar /activities/1 /activities/2 /activities/2/edit /away /absences/1 /admin/leave /people/1".split(' ')
    {
        assert!(owner.page(path).contains("Sam Staff (deactivated)"), "{path}");
    }
    assert!(!site.feed("team/1").text.contains("deactivated"));
}

/// Sam, user 2, is an administrator. Hal is user 3.
fn leaver_and_heir() -> (Site, Session, Session) {
    let site = Site::prepare().at("2030-06-15T12:00:00Z").start();
    let (sam, _) = (site.add_user("Sam Staff", "admin"), site.add_user("Hal Heir", "staff"));
    let (owner, sam) = (site.sign_in(site.owner()), site.sign_in(&sam));
    (site, owner, sam)
}

#[test]
fn a_handover_says_what_it_would_clash_with_and_what_it_did() {
    let (site, owner, _) = leaver_and_heir();
    for (subject, user, day) in [("Survey", 2, 1), ("Visit", 2, 2), ("Fine", 2, 3), ("Audit", 3, 1)] {
        let job = json!({"subject": subject, "owner_id": user, "starts_at": format!("2030-07-0{day}")});
        site.api().create("activities", job);
    }
    site.api().create("absences", json!({"user_id": 3, "kind": "leave", "starts_at": "2030-07-02"}));
    let clashes = ["2 of the 3 have a clash.", "Hal Heir is busy: “Audit”", "Hal Heir is absent: “Leave”"];
    let check = |heir| owner.fill_in("/admin/users/2/deactivate", &[("successor", heir), ("looks_only", "clashes")]);
    let asked = words(check("Hal").expect(200).text());
    assert!(clashes.iter().all(|clash| asked.contains(clash)), "{asked}");
    assert!(words(check("Olive").expect(200).text()).contains("Nothing clashes."));
    check("sam@example.com").expect(422);
    assert_eq!(column(&site, "users", "active"), json!([true, true, true]));

    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Hal")]).expect(303);
    let said = owner.reads("/admin/users/2");
    assert!(clashes.iter().all(|clash| said.contains(clash)) && said.contains("Undo"), "{said}");
}

#[test]
fn a_successor_is_crew_on_their_own_activity_only_beside_others() {
    let (site, owner, _) = leaver_and_heir();
    for (user, crew) in [(2, json!([2])), (3, json!([2])), (3, json!([1, 2])), (1, json!([2]))] {
        site.api().create("activities", json!({"subject": "Job", "owner_id": user, "crew_ids": crew}));
    }
    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Hal")]).expect(303);
    assert_eq!(column(&site, "activities", "owner_id"), json!([3, 3, 3, 1]));
    assert_eq!(column(&site, "activities", "crew_ids"), json!([[], [], [1, 3], [3]]));
}

#[test]
fn a_handover_names_contacts_teams_and_the_invitations_that_end() {
    let (site, owner, sam) = leaver_and_heir();
    site.api().create("people", json!({"name": "Pat", "owner_id": 2}));
    site.api().create("workspaces", json!({"name": "Riggers", "member_ids": [2]}));
    site.api().create("users", json!({"name": "Nia New", "email": "nia@example.com"}));
    sam.post("/admin/users/4/password-link", &[]).expect(200);
    let asked = owner.reads("/admin/users/2/deactivate");
    for fact in ["1 contact", "member of Riggers", "made for Nia New"] {
        assert!(asked.contains(fact), "{fact}: {asked}");
    }
    owner.fill_in("/admin/users/2/deactivate", &[("successor", "Hal")]).expect(303);
    assert!(owner.reads("/admin/users/2").contains("must be made again: those of Nia New."));
    assert_eq!(column(&site, "people", "owner_id"), json!([2]), "contacts may be private");
    owner.fill_in("/admin/users/2/handover", &[("give_contacts", "true")]).expect(422);
    owner.fill_in("/admin/users/2/handover", &[("successor", "Hal"), ("give_contacts", "true")]).expect(303);
    assert_eq!(column(&site, "people", "owner_id"), json!([3]));
}
