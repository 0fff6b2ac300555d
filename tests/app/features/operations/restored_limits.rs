//! What was made to show less after a backup shows no more after its restore.

use serde_json::{Value, json};

use super::revocations::{file, restore};
use super::sample::{back_up, keyed_site};
use crate::harness::Site;
use crate::serving::sample::add;

fn custom_feed(site: &Site, fields: Value) -> Value {
    site.api().get(&format!("custom-feeds/{}", add(site, "custom-feeds", fields))).json()
}

fn status(site: &Site, address: &Value) -> u16 {
    site.get(address.as_str().unwrap()).status
}

#[test]
fn a_custom_feed_that_was_narrowed_is_refused_until_its_parts_are_saved_again() {
    let mut site = keyed_site().start();
    let sam = site.add_user("Sam", "staff");
    let parts = |show| json!([{"kind": "absences", "show": show}]);
    let feeds = [false, true, false]
        .map(|web| custom_feed(&site, json!({"owner_id": 2, "web": web, "parts": parts("titles")})));
    let backup = back_up(&site);
    for (id, show) in [(1, "busy"), (2, "busy"), (3, "notes")] {
        site.api().change("custom-feeds", id, json!({"parts": parts(show)}));
    }
    let said = restore(&mut site, &backup, &[]);
    assert!(said.contains("(custom feed 1) had been edited to show less"), "{said}");
    let statuses = || feeds.each_ref().map(|feed| status(&site, &feed["url"]));
    assert_eq!((statuses(), status(&site, &feeds[1]["web_url"])), ([403, 403, 200], 403));

    let session = site.sign_in(&sam);
    assert!(session.reads("/custom-feeds/1").contains("Check its parts, and save them again."));
    session.fill_in("/custom-feeds/1/edit", &[("name", "Renamed")]).expect(303);
    site.api_as(&sam).change("custom-feeds", 2, json!({"parts": parts("titles")}));
    assert_eq!(statuses(), [403, 403, 200], "a new name does not do, nor can staff open a public feed");
    session.fill_in("/custom-feeds/1/edit", &[("renew", "true")]).expect(303);
    site.api().change("custom-feeds", 2, json!({"parts": parts("busy")}));
    assert_eq!(statuses(), [200; 3]);
}

#[test]
fn a_web_view_stays_off_and_a_link_that_became_public_stays_without_inquiries() {
    let mut site = keyed_site().start();
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    add(&site, "spaces", json!({}));
    add(&site, "bookings", json!({"status": "inquiry"}));
    let feeds = [true, true, false].map(|web| custom_feed(&site, json!({"web": web, "parts": [{"kind": "bookings"}]})));
    let backup = back_up(&site);
    for (id, web) in [(1, false), (2, false), (2, true), (3, true)] {
        site.api().change("custom-feeds", id, json!({"web": web}));
    }
    assert!(restore(&mut site, &backup, &[]).contains("The web view of Crew (custom feed 1) is off."));
    assert_eq!([0, 1].map(|at| status(&site, &feeds[at]["web_url"])), [403, 200]);
    assert_eq!(site.feed("custom/3").events.len(), 0);
}

#[test]
fn removed_members_and_leads_stay_out_and_ended_workspaces_stay_ended() {
    let mut site = keyed_site().start();
    site.add_user("Sam", "staff");
    site.add_user("Tom", "staff");
    for _ in 0..4 {
        add(&site, "workspaces", json!({"member_ids": [2, 3], "lead_ids": [3]}));
    }
    add(&site, "people", json!({"workspace_ids": [1]}));
    let crew = custom_feed(&site, json!({"owner_id": 3, "parts": [{"kind": "activities", "workspace_ids": [1]}]}));
    let links = [2, 3, 4].map(|id| site.link(&format!("workspaces/{id}/birthdays/3")));
    assert_eq!((site.feed("birthdays/2").events.len(), status(&site, &crew["url"])), (1, 200));
    let backup = back_up(&site);
    site.api().change("workspaces", 1, json!({"member_ids": [3], "lead_ids": []}));
    site.api().change("workspaces", 2, json!({"archived": true}));
    site.api().delete("workspaces/3").expect(204);
    site.api().change("workspaces", 4, json!({"member_ids": [3], "archived": true}));
    site.api().change("workspaces", 4, json!({"member_ids": [1, 2, 3], "archived": false}));
    let returned = site.link("workspaces/4/birthdays/2");

    let said = restore(&mut site, &backup, &[]);
    for applied in ["removed from Studio (team 1): 1", "no longer lead", "(team 3) is archived"] {
        assert!(said.contains(applied), "{said}");
    }
    assert_eq!((site.feed("birthdays/2").events.len(), status(&site, &crew["url"])), (0, 403));
    assert_eq!(links.map(|link| site.get(&link).status), [404, 404, 200]);
    site.get(&returned).expect(200);
    assert_eq!(site.api().get("workspaces/4").json()["member_ids"], json!([2, 3]));
}

#[test]
fn stricter_settings_hold_and_a_changed_email_comes_back_unconfirmed() {
    let mut site = keyed_site().start();
    let sam = site.add_user("Sam", "staff");
    add(&site, "absences", json!({"kind": "travelling", "user_id": 2}));
    assert_eq!(site.feed("team/1").events.len(), 1);
    site.api().patch("settings", json!({"out_of_office": true})).expect(200);
    let (birthdays, backup) = (site.link("birthdays/1"), back_up(&site));
    let later =
        json!({"feeds": {"birthdays": false, "bookings": true}, "privacy": {"travelling": "hidden", "leave": "named"}});
    site.api().patch("settings", later).expect(200);
    site.api().patch("settings", json!({"out_of_office": false})).expect(200);
    site.api().change("users", 2, json!({"email": "new@example.com"}));
    let written = std::fs::read_to_string(file(&site)).unwrap();
    assert!(!written.contains('@') && !written.contains("Sam"), "{written}");

    let said = restore(&mut site, &backup, &[]);
    assert!(said.contains("Birthdays off") && said.contains("The email of Sam (user 2)"), "{said}");
    assert_eq!((site.get(&birthdays).status, site.feed("team/1").events.len()), (403, 0));
    let settings = site.api().get("settings").json();
    assert!(settings["feeds"]["bookings"] == false && settings["privacy"]["leave"] == "masked", "{settings}");
    assert_eq!(settings["out_of_office"], false);
    let page = site.sign_in(site.owner()).reads("/admin/users/2");
    assert!(page.contains(&sam.email) && page.contains("Not confirmed"), "{page}");
}
