//! Choosing a record by its name.

use serde_json::json;

use super::html::{Form, words};
use crate::harness::{Session, Site};

fn site() -> (Site, Session) {
    let site = Site::new();
    let users = json!([
        {"name": "Inés Núñez", "email": "i@example.com"}, {"name": "Sam Lee", "email": "sam1@example.com"},
        {"name": "Sam Lee", "email": "sam2@example.com"}, {"name": "Sam Lee"}, {"name": "Ørjan Weiß"},
    ]);
    site.api().put("users", users).expect(200);
    let owner = site.sign_in(site.owner());
    (site, owner)
}

#[test]
fn names_are_found_without_their_accents_and_only_namesakes_carry_more() {
    let (site, owner) = site();
    let suggest = |text: &str| owner.get(&format!("/suggest?kind=users&q={text}")).json();
    for (typed, expected) in [
        ("nunez", "Inés Núñez"),
        ("N%C3%9A%C3%91", "Inés Núñez"),
        ("nu%CC%81n", "Inés Núñez"),
        ("orjan+weiss", "Ørjan Weiß"),
    ] {
        assert_eq!(suggest(typed), json!([expected]), "{typed}");
    }
    let namesakes = ["Sam Lee (sam1@example.com)", "Sam Lee (sam2@example.com)", "Sam Lee (#5)"];
    assert_eq!(suggest("lee"), json!(namesakes));
    let crew = [namesakes[1], namesakes[2], "nunez", "Inés Núñez"].map(|name| ("crew_ids", name));
    owner.fill_in("/activities/new", &[&crew[..], &[("subject", "Survey")]].concat()).expect(303);
    assert_eq!(site.api().get("activities/1").json()["crew_ids"], json!([2, 4, 5]));
    assert!(owner.reads("/activities/1/edit").contains("Crew Inés Núñez Sam Lee (sam2@example.com) Sam Lee (#5)"));
}

#[test]
fn names_that_an_earlier_release_stored_are_found_too() {
    let (mut site, owner) = site();
    site.stop();
    site.database.execute(
        "UPDATE users SET name_key = 'inés núñez' WHERE id = 2; DROP TABLE submissions; DROP TABLE series_plans;
         DELETE FROM __diesel_schema_migrations WHERE version = '0006'",
    );
    site.restart();
    let owner = Session { origin: site.origin.clone(), ..owner };
    assert_eq!(owner.get("/suggest?kind=users&q=nunez").json(), json!(["Inés Núñez"]));
}

#[test]
fn a_wrong_name_is_named_and_a_shown_one_keeps_its_meaning() {
    let (site, owner) = site();
    site.api().create("activities", json!({"subject": "Survey", "owner_id": 6, "crew_ids": [2]}));
    let form = Form::of(&owner.page("/activities/1/edit"));
    let refused =
        form.send(&owner, "/activities/1/edit", &[("crew_ids", "Inés Núñez"), ("crew_ids", "Smaa")]).expect(422);
    assert!(words(refused.text()).contains("No user has this name: “Smaa”"));
    site.api().change("users", 6, json!({"name": "Renamed"}));
    site.api().put("users", json!([{"name": "Ørjan Weiß"}, {"name": "Inés Núñez"}])).expect(200);
    form.send(&owner, "/activities/1/edit", &[("location", "Yard")]).expect(303);
    let saved = site.api().get("activities/1").json();
    assert_eq!(json!([saved["owner_id"], saved["crew_ids"]]), json!([6, [2]]));
}
