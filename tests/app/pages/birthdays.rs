use serde_json::json;

use super::html::{copies, notice};
use crate::harness::Site;

#[test]
fn upcoming_birthdays_show_an_age_only_where_the_year_is_known() {
    let site = Site::prepare().at("2031-02-28T12:00:00Z").start();
    let owner = site.sign_in(site.owner());
    for (name, day, month, year) in
        [("Past", "27", "2", "1990"), ("Ageless", "5", "6", ""), ("Leap", "29", "2", "2000"), ("Unknown", "", "", "")]
    {
        owner
            .fill_in("/people/new", &[("name", name), ("birthdate", day), ("birth_month", month), ("birth_year", year)])
            .expect(303);
    }
    let expected =
        "Leap Fri 28 February 2031 Today Turns 31 Ageless Thu 5 June 2031 Past Fri 27 February 2032 Turns 42";
    assert!(owner.reads("/birthdays").ends_with(expected));
    assert!(owner.reads("/people/1").contains("Birthdate 27 February 1990 Age 41"));
    assert!(owner.reads("/people/2").contains("Birthdate 5 June Next birthday"));
    assert!(owner.reads("/people?q=LESS").ends_with("Birthdate Ageless 5 June"));
    for (day, month) in [("31", "2"), ("5", "")] {
        owner.fill_in("/people/2/edit", &[("birthdate", day), ("birth_month", month)]).expect(422);
    }
    owner.fill_in("/people/2/edit", &[("birth_year", "1985")]).expect(303);
    assert_eq!(site.api().get("people/2").json()["birthdate"], "1985-06-05");
}

#[test]
fn a_workspace_page_gives_members_their_link_and_removal_ends_it_at_once() {
    let site = Site::new();
    let (owner, sam) = (site.sign_in(site.owner()), site.sign_in(&site.add_user("Sam Staff", "staff")));
    owner.fill_in("/workspaces/new", &[("name", "Office")]).expect(303);
    owner.fill_in("/people/new?workspace=1", &[("name", "Pat"), ("birthdate", "5"), ("birth_month", "6")]).expect(303);
    owner.post("/workspaces/1", &[("member", "sam")]).expect(303);
    let link = copies(&sam.page("/workspaces/1")).remove(0);
    assert_eq!(site.read(&link).all("SUMMARY"), ["Pat's Birthday"]);
    assert!(sam.reads("/birthdays").contains("Pat") && sam.reads("/workspaces/1").contains("Olive Owner Sam Staff"));

    owner.fill_in("/workspaces/1/edit", &[("archived", "true"), ("ends", "1")]).expect(303);
    site.get(&link).expect(404);
    owner.post("/workspaces/1/edit", &[("name", "Office"), ("archived", "false"), ("shown", "")]).expect(303);
    site.get(&link).expect(200);

    owner.post("/workspaces/1", &[("remove", "2"), ("ends", "1")]).expect(303);
    site.get(&link).expect(403);
    sam.get("/people/1").expect(404);
    assert!(!sam.reads("/birthdays").contains("Pat"));
}

#[test]
fn staff_keep_a_share_with_a_workspace_whose_name_they_may_not_read() {
    let site = Site::new();
    let sam = site.add_user("Sam Staff", "staff");
    site.api().create("workspaces", json!({"name": "Secret project"}));
    site.api().create("people", json!({"name": "Pat", "owner_id": sam.id, "workspace_ids": [1]}));
    let session = site.sign_in(&sam);
    for path in
        ["/people/1", "/people/1/edit", "/people?workspace=1", "/people/new?workspace=1", "/suggest?kind=workspaces"]
    {
        assert!(!session.page(path).contains("Secret"), "{path}");
    }
    session.fill_in("/people/1/edit", &[("name", "Patricia")]).expect(303);
    assert_eq!(site.api().get("people/1").json()["workspace_ids"], json!([1]));
}

#[test]
fn a_birthdate_in_the_future_or_one_that_does_not_exist_is_refused_in_plain_words() {
    let site = Site::prepare().at("2031-02-28T12:00:00Z").start();
    let owner = site.sign_in(site.owner());
    let add = |day, month, year| {
        owner.fill_in(
            "/people/new",
            &[("name", "Pat"), ("birthdate", day), ("birth_month", month), ("birth_year", year)],
        )
    };
    assert!(add("1", "3", "2031").expect(422).text().contains("in the future"));
    let impossible = add("31", "6", "").expect(422);
    assert!(impossible.text().contains("no such date") && !impossible.text().contains("--06"));
    assert!(site.api().list("people").is_empty());
    add("28", "2", "2031").expect(303);
}

#[test]
fn the_api_and_imports_refuse_a_future_birthdate_too_and_a_stored_one_stays_editable() {
    let site = Site::prepare().at("2031-03-01T12:00:00Z").start();
    site.api().create("people", json!({"name": "Pat", "birthdate": "2031-03-01"}));
    site.set_time("2031-02-28T12:00:00Z");
    let people = json!([{"name": "Lee", "birthdate": "--12-31"}, {"name": "Kim", "birthdate": "2031-03-01"}]);
    let fault = site.api().put("people", people).expect(422).json()["errors"].take();
    assert_eq!(json!([fault[0]["index"], fault[0]["field"], fault[1]]), json!([1, "birthdate", null]));
    for file in ["name,birthdate\nKim,2031-03-01", "BEGIN:VCARD\r\nFN:Kim\r\nBDAY:20310301\r\nEND:VCARD\r\n"] {
        let refusal = site.run_inside(&["import", "people", "-"], file.as_bytes()).stderr;
        assert!(refusal.contains("1 March 2031") && refusal.contains("in the future"), "{refusal}");
    }
    assert_eq!(site.api().list("people").len(), 1);
    site.api().change("people", 1, json!({"name": "Patricia", "birthdate": "2031-03-01"}));
    assert_eq!(site.api().patch("people/1", json!({"birthdate": "2031-03-02"})).invalid_fields(), ["birthdate"]);
}

#[test]
fn people_are_shared_with_a_workspace_in_bulk_and_the_list_keeps_its_filter() {
    let site = Site::new();
    let sam = site.sign_in(&site.add_user("Sam Staff", "staff"));
    let teams = json!([{"name": "Office", "member_ids": [2]}, {"name": "Crew", "member_ids": [2]}, {"name": "Board"}]);
    site.api().put("workspaces", teams).expect(200);
    let own = (0..60).map(|number| json!({"name": format!("Pat {number}"), "owner_id": 2}));
    let others = [json!({"name": "Lee", "owner_id": 2}), json!({"name": "Pat of Olive", "workspace_ids": [2]})];
    site.api().put("people", own.chain(others).collect()).expect(200);
    let shared = || {
        site.api()
            .list("people")
            .iter()
            .filter(|person| person["workspace_ids"].as_array().unwrap().contains(&json!(1)))
            .count()
    };

    sam.post("/people", &[("share_with", "Office")]).expect(422);
    sam.post("/people", &[("share_with", "(#3)"), ("person", "1")]).expect(422);
    let ticked = sam.post("/people", &[("share_with", "office"), ("person", "1"), ("person", "2"), ("person", "62")]);
    assert_eq!((notice(&sam, ticked), shared()), ("Shared 2 contacts with Office.".into(), 2));
    let found = sam.post("/people?q=pat&page=2", &[("share_with", "Office"), ("everyone", "true")]);
    assert_eq!(found.header("location"), "/people?q=pat&page=2");
    assert_eq!(
        (notice(&sam, found), shared()),
        ("Shared 58 contacts with Office. Already shared with it: 2.".into(), 60)
    );
}
