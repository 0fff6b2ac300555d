//! Categories that a source gives, and custom feeds that select by source.

use serde_json::json;

use super::*;

#[test]
fn a_source_gives_its_category_in_place_of_the_events_own_until_it_is_cleared() {
    let (site, provider) = start();
    let id = follow(&site, &provider, json!({}));
    provider.publish(&[event("a", "20300615", "Survey", "CATEGORIES:Theirs"), event("b", "20300616", "Call", "")]);
    sync(&site, id);
    assert_eq!(all(&site, "activities", "category"), ["Theirs", "null"]);
    site.api().change("sources", id, json!({"category": "Ours", "privacy": "busy"}));
    assert_eq!(site.feed("feed").all("CATEGORIES"), ["Ours", "Ours"]);
    assert_eq!(sync(&site, id), [0, 0, 2, 0]);
    site.api().change("sources", id, json!({"category": null}));
    sync(&site, id);
    assert_eq!(all(&site, "activities", "category"), ["null", "null"], "a busy source keeps none of the provider's");
    let refused = site.api().post("sources", terms(&provider, json!({"into": "absences", "category": "Ours"})));
    assert_eq!(refused.invalid_fields(), ["category"]);
}

#[test]
fn a_listing_site_gets_every_booking_but_its_own() {
    let ((site, own), other) = (start(), Provider::start());
    for (provider, stay) in
        [(&own, stay("a", "20300701", "20300703", "Own")), (&other, stay("b", "20300705", "20300707", "Other"))]
    {
        provider.publish(&[stay]);
        sync(&site, follow(&site, provider, json!({"into": "bookings", "space_id": 1})));
    }
    site.api().create(
        "bookings",
        json!({"space_id": 1, "title": "Direct", "starts_at": "2030-07-10", "ends_at": "2030-07-11"}),
    );
    let titles = |part: serde_json::Value| {
        let id = site.api().create("custom-feeds", json!({"name": "Site", "parts": [part]}));
        site.feed(&format!("custom/{id}")).all("SUMMARY")
    };
    assert_eq!(titles(json!({"kind": "bookings", "except_source_ids": [1]})), ["Other", "Direct"]);
    assert_eq!(titles(json!({"kind": "bookings", "except_source_ids": []})), ["Own", "Other", "Direct"]);
    assert_eq!(titles(json!({"kind": "bookings", "source_ids": [1, 2], "except_source_ids": [2]})), ["Own"]);
    assert_eq!(titles(json!({"kind": "bookings", "source_ids": []})), [""; 0]);
    let misspelt = json!({"name": "Site", "parts": [{"kind": "bookings", "except_source_ids": [9]}]});
    assert_eq!(site.api().post("custom-feeds", misspelt).invalid_fields(), ["parts"]);

    let session = site.sign_in(site.owner());
    let chosen = [("part_1_spaces", "Cottage"), ("part_1_calendars_left_out", "Rota (#2)")];
    let part = json!({"kind": "bookings", "space_ids": [], "except_source_ids": [], "show": "busy"});
    let id = site.api().create("custom-feeds", json!({"name": "Site", "parts": [part]}));
    let saved = session.fill_in(&format!("/custom-feeds/{id}/edit"), &chosen).expect(303);
    let stored = site.api().get(&saved.header("location")[1..]).json();
    assert_eq!(
        stored["parts"],
        json!([{"kind": "bookings", "space_ids": [1], "except_source_ids": [2], "show": "busy"}])
    );
}

#[test]
fn a_record_that_its_source_lets_go_is_newer_in_the_part_that_takes_it() {
    let (site, provider) = start();
    provider.publish(&[event("a", "20300615", "Survey", "")]);
    sync(&site, follow(&site, &provider, json!({})));
    let parts = json!([{"kind": "activities", "source_ids": [1], "prefix": "Theirs: "}, {"kind": "activities"}]);
    site.api().create("custom-feeds", json!({"name": "All", "parts": parts}));
    let (before, link) = (site.feed("custom/1"), site.link("custom/1"));
    assert!(site.sign_in(site.owner()).reads("/sources/1/delete").contains("leave out this calendar: 1."));
    site.api().delete("sources/1?keep_records=true").expect(204);
    site.get(&link).expect(404);
    site.api().change("custom-feeds", 1, json!({"parts": [{"kind": "activities"}]}));
    let after = site.feed("custom/1");
    assert_eq!([&before, &after].map(|feed| feed.only().text("SUMMARY")), ["Theirs: Survey", "Survey"]);
    assert!(after.only().is_newer_than(before.only()));
}

#[test]
fn removing_a_calendar_neither_empties_nor_widens_a_feed() {
    for keeps in [false, true] {
        let (site, provider) = start();
        provider.publish(&[stay("a", "20300701", "20300703", "Own")]);
        sync(&site, follow(&site, &provider, json!({"into": "bookings", "space_id": 1})));
        follow(&site, &provider, json!({}));
        let parts = [("source_ids", &[1][..]), ("source_ids", &[1, 2]), ("except_source_ids", &[1])]
            .map(|(filter, ids)| json!([{"kind": "bookings", filter: ids}]));
        let links = parts.each_ref().map(|parts| {
            site.link(&format!("custom/{}", site.api().create("custom-feeds", json!({"name": "Site", "parts": parts}))))
        });
        let statuses = || links.each_ref().map(|link| site.get(link).status);
        assert_eq!(statuses(), [200; 3]);
        site.api().delete(&format!("sources/1?keep_records={keeps}")).expect(204);
        assert_eq!(statuses(), [404, 200, if keeps { 404 } else { 200 }]);
        site.api().change("custom-feeds", 3, json!({"parts": parts[2]}));
        assert_eq!(site.read(&links[2]).events.len(), usize::from(keeps));
    }
}

#[test]
fn staff_can_remove_their_calendar_although_an_administrators_feed_leaves_it_out() {
    let (site, provider) = start();
    let sam = site.api_as(&site.add_user("Sam Staff", "staff"));
    provider.publish(&[event("a", "20300615", "Doctor", "")]);
    sync(&site, follow(&site, &provider, json!({"owner_id": 2})));
    let parts = json!([{"kind": "activities", "except_source_ids": [1]}]);
    site.api().create("custom-feeds", json!({"name": "Crew", "parts": parts}));
    let link = site.link("custom/1");
    sam.delete("sources/1?keep_records=true").expect(204);
    site.get(&link).expect(404);
}

#[test]
fn a_private_event_is_on_a_public_page_only_if_a_part_asks_for_it() {
    let (site, provider) = start();
    let events = |class| [event("a", "20300615", "Doctor", class), event("b", "20300616", "Concert", "")];
    provider.publish(&events("CLASS:PRIVATE"));
    let ids = [json!({}), json!({"into": "bookings", "space_id": 1}), json!({"into": "absences"})]
        .map(|terms| follow(&site, &provider, terms));
    assert_eq!(ids.map(|id| sync(&site, id)[0]), [2; 3]);
    let days = |part: serde_json::Value, web: bool| {
        let feed = site.api().post("custom-feeds", json!({"name": "Foyer", "web": web, "parts": [part]})).json();
        let count = site.read(feed["url"].as_str().unwrap()).events.len();
        if let Some(page) = feed["web_url"].as_str() {
            assert_eq!(site.get(page).text().matches("<article").count(), count);
        }
        count
    };
    for kind in ["activities", "bookings", "absences"] {
        let (plain, asking) = (json!({"kind": kind}), json!({"kind": kind, "private": true}));
        assert_eq!([days(plain.clone(), true), days(asking, true), days(plain, false)], [1, 2, 2], "{kind}");
    }
    assert_eq!(days(json!({"kind": "bookings", "show": "busy"}), true), 2, "a night that is taken must not look free");

    let public = || site.feed("custom/1").all("SUMMARY");
    site.api().change("sources", 1, json!({"privacy": "busy"}));
    assert_eq!(public(), ["Busy"]);
    for (class, count) in [("CLASS:PUBLIC", 2), ("CLASS:CONFIDENTIAL", 1)] {
        provider.publish(&events(class));
        sync(&site, 1);
        assert_eq!(public().len(), count, "{class}");
    }
    site.api().delete("sources/1?keep_records=true").expect(204);
    assert_eq!(public(), ["Busy"]);
    site.api().change("activities", 1, json!({"subject": "Open day"}));
    assert_eq!(public(), ["Open day", "Busy"]);
}

#[test]
fn the_calendars_search_follows_a_sync_and_finds_nothing_that_a_busy_source_hides() {
    let (site, provider) = start();
    let (id, owner) = (follow(&site, &provider, json!({})), site.sign_in(site.owner()));
    let is_found =
        |word| owner.page(&format!("/calendar?view=week&date=2030-05-01&q={word}")).contains("/activities/1");
    for (title, expected) in [("Survey", [true, false]), ("Dentist", [false, true])] {
        provider.publish(&[event("a", "20300615", title, "")]);
        sync(&site, id);
        assert_eq!(["survey", "dentist"].map(is_found), expected);
    }
    site.api().change("sources", id, json!({"privacy": "busy"}));
    assert_eq!(["busy", "dentist"].map(is_found), [true, false]);
}
