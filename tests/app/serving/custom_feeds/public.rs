//! What reaches a public page, and who can change that.

use super::*;
use crate::pages::html::words;

fn publish(site: &Site, owner: i64, parts: Value) -> Value {
    let id = add(site, "custom-feeds", json!({"name": "Foyer", "owner_id": owner, "parts": parts, "web": true}));
    site.api().get(&format!("custom-feeds/{id}")).json()
}

#[test]
fn staff_can_narrow_a_public_feed_but_not_make_it_show_more() {
    let site = sample::team();
    add(&site, "workspaces", json!({"member_ids": [2, 3], "lead_ids": [2]}));
    let ana = as_user(&site, 2);
    let away = |more: Value| {
        let mut part = json!({"kind": "absences"});
        part.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        part
    };
    let (all, bens) = (away(json!({})), away(json!({"user_ids": [3]})));
    let (busy, bens_busy) = (away(json!({"show": "busy"})), away(json!({"user_ids": [3], "show": "busy"})));
    let jobs = |categories: Value| json!({"kind": "activities", "user_ids": [2], "categories": categories});
    let edits = [
        (json!([all]), json!([away(json!({"show": "notes"}))]), 403),
        (json!([all]), json!([away(json!({"private": true}))]), 403),
        (json!([all]), json!([all, {"kind": "birthdays"}]), 403),
        (json!([bens]), json!([all]), 403),
        (json!([bens]), json!([away(json!({"user_ids": [2, 3]}))]), 403),
        (json!([bens_busy, all]), json!([all]), 403),
        (json!([bens_busy, all]), json!([all, bens_busy]), 403),
        (json!([bens_busy, all]), json!([away(json!({"user_ids": [], "show": "busy"})), all]), 403),
        (json!([busy]), json!([away(json!({"user_ids": [3], "show": "busy", "prefix": "Ben: "})), busy]), 403),
        (json!([{"kind": "birthdays"}]), json!([{"kind": "birthdays", "ages": true}]), 403),
        (json!([jobs(json!(["Gig"]))]), json!([jobs(json!(["Gig", "Hire"]))]), 403),
        (json!([jobs(json!(["Gig"]))]), json!([jobs(json!(null))]), 403),
        (json!([jobs(json!(["Gig", "Hire"]))]), json!([jobs(json!(["gig"]))]), 200),
        (json!([all]), json!([busy]), 200),
        (json!([all]), json!([bens]), 200),
        (json!([all]), json!([bens_busy, all]), 200),
        (json!([bens_busy, all, {"kind": "birthdays"}]), json!([bens_busy, all]), 200),
        (json!([bens_busy, all]), json!([bens_busy]), 200),
    ];
    for (before, after, status) in edits {
        let feed = publish(&site, 2, before.clone());
        let path = format!("custom-feeds/{}", feed["id"]);
        assert_eq!(ana.patch(&path, json!({"parts": after})).status, status, "{before} to {after}");
        assert_eq!(site.api().get(&path).json()["parts"] == feed["parts"], status == 403);
        site.api().patch(&path, json!({"parts": after})).expect(200);
    }
}

#[test]
fn neither_switching_the_web_view_off_nor_saving_after_joining_a_workspace_gets_round_that() {
    let site = sample::team();
    add(&site, "workspaces", json!({}));
    add(&site, "people", json!({"workspace_ids": [1]}));
    let (ana, feed) = (as_user(&site, 2), publish(&site, 2, json!([{"kind": "birthdays"}, {"kind": "absences"}])));
    site.api().change("workspaces", 1, json!({"member_ids": [2]}));
    for parts in [feed["parts"].clone(), json!([{"kind": "birthdays"}])] {
        ana.change("custom-feeds", 1, json!({"parts": parts}));
        assert_eq!(site.read(url(&feed)).events.len(), 0);
    }
    let notes = json!([{"kind": "absences", "show": "notes"}]);
    ana.patch("custom-feeds/1", json!({"web": false, "parts": notes})).expect(403);
    ana.change("custom-feeds", 1, json!({"web": false}));
    assert!(ana.patch("custom-feeds/1", json!({"parts": notes})).expect(403).text().contains("Ask an administrator"));
}

#[test]
fn an_inquiry_is_on_a_public_page_and_in_its_link_only_if_a_part_asks_for_it() {
    let site = sample::team();
    add(&site, "spaces", json!({}));
    for status in ["inquiry", "pending", "confirmed"] {
        let day = "2026-06-02";
        add(
            &site,
            "bookings",
            json!({"title": format!("A {status} hire"), "status": status, "starts_at": day, "ends_at": day}),
        );
    }
    let feed = publish(&site, 1, json!([{"kind": "bookings"}]));
    let page = || site.get(feed["web_url"].as_str().unwrap()).expect(200).text().to_owned();
    assert!(!page().contains("inquiry") && page().contains("A pending hire"));
    assert_eq!(site.read(url(&feed)).all("SUMMARY"), ["A pending hire", "A confirmed hire"]);
    site.api().change("custom-feeds", 1, json!({"web": false}));
    assert_eq!(site.read(url(&feed)).events.len(), 2, "the page's visitors keep the link");
    site.api().change("custom-feeds", 1, json!({"web": true}));
    site.sign_in(site.owner()).fill_in("/custom-feeds/1/edit", &[("part_1_inquiries", "true")]).expect(303);
    assert!(page().contains("A inquiry hire") && site.read(url(&feed)).events.len() == 3);
    assert_eq!(of(&site, json!([{"kind": "bookings"}])).events.len(), 3, "a feed without a web view keeps them");
}

#[test]
fn a_form_says_when_its_record_would_be_on_a_public_page() {
    let site = sample::team();
    add(&site, "spaces", json!({}));
    let sam = site.add_user("Sam Staff", "staff");
    let (staff, owner) = (site.sign_in(&sam), site.sign_in(site.owner()));
    assert!(!staff.reads("/activities/new").contains("ublic page"));
    publish(
        &site,
        1,
        json!([{"kind": "activities", "categories": ["Gig"]}, {"kind": "bookings", "categories": ["Hire"]}]),
    );
    publish(&site, 1, json!([{"kind": "activities", "categories": ["Talk"], "user_ids": [2]}]));
    add(&site, "custom-feeds", json!({"parts": [{"kind": "activities", "categories": ["Internal"]}]}));
    assert!(staff.reads("/activities/new").contains("These categories are public: Gig, Talk."));
    assert!(owner.reads("/sources/new").contains("These categories are public: Gig, Hire, Talk."));

    let says = |page: &str| words(page).contains("it is on the public page “Foyer”");
    for (category, is_public) in [("gig", true), ("Talk", false), ("Hire", false), ("Internal", false), ("", false)] {
        let looked = staff.fill_in("/activities/new", &[("category", category), ("looks_only", "clashes")]);
        let asked = staff.page(&format!("/activities/clashes?starts_at=2026-06-02&all_day=true&category={category}"));
        let id = add(&site, "activities", json!({"owner_id": sam.id, "category": category}));
        let pages = [looked.text(), &asked, &staff.page(&format!("/activities/{id}/edit"))];
        assert_eq!(pages.map(says), [is_public; 3], "{category}");
    }
    for (status, is_public) in [("inquiry", false), ("confirmed", true), ("cancelled", false)] {
        let id = add(&site, "bookings", json!({"category": "Hire", "status": status}));
        assert_eq!(says(&owner.page(&format!("/bookings/{id}/edit"))), is_public, "{status}");
    }
}
