//! Staff's own calendars, and what becomes of sources when people leave.

use serde_json::json;

use super::*;
use crate::features::operations::sample::{back_up, unpacked};

#[test]
fn staff_follow_up_to_ten_calendars_into_their_own_activities_and_see_no_others() {
    let (site, provider) = start();
    let staff = site.add_user("Sam Staff", "staff");
    let api = site.api_as(&staff);
    follow(&site, &provider, json!({}));
    follow(&site, &provider, json!({"into": "absences", "owner_id": staff.id}));
    for other in [json!({"owner_id": 1}), json!({"into": "absences"}), json!({"into": "bookings", "space_id": 1})] {
        api.post("sources", terms(&provider, other)).expect(403);
    }
    for (id, read, change) in [(1, 404, 404), (2, 200, 403)] {
        let path = format!("sources/{id}");
        let changes = [api.patch(&path, json!({})), api.post(&format!("{path}/sync"), json!({})), api.delete(&path)];
        assert_eq!((api.get(&path).status, changes.map(|answer| answer.status)), (read, [change; 3]));
    }
    for _ in 0..10 {
        assert_eq!(api.post("sources", terms(&provider, json!({}))).expect(201).json()["privacy"], "busy");
    }
    assert_eq!(api.post("sources", terms(&provider, json!({}))).expect(409).json()["code"], "too_many_sources");
    api.patch("sources/3", json!({"owner_id": 1})).expect(403);
    assert_eq!((api.list("sources").len(), api.list("sources?owner_id=1").len()), (11, 0));
    assert_eq!(provider.requests().len(), 0);
}

fn private_events() -> Vec<String> {
    vec![
        event("planted-1", "20300615", "Planted title", "DESCRIPTION:Planted text\nLOCATION:Planted place"),
        event("planted-2", "20300616", "Planted idea", "TRANSP:TRANSPARENT"),
        event("planted-3", "20300617", "Planted plan", "STATUS:CANCELLED"),
        event("planted-4", "20300618", "Planted flaw", "RRULE:FREQ=OFTEN"),
        event("planted-5", "20300501", "Planted past", ""),
    ]
}

fn holds_planted_text(site: &Site) -> bool {
    let backup = back_up(site);
    let text = unpacked(&backup);
    std::fs::remove_file(backup).unwrap();
    text.to_lowercase().contains("planted")
}

#[test]
fn busy_stores_only_times_and_switching_to_it_scrubs_what_was_stored() {
    for (into, space_id, left) in [("activities", None, 2), ("bookings", Some(1), 3), ("absences", None, 3)] {
        let (site, provider) = start();
        provider.publish(&private_events());
        let id = follow(&site, &provider, json!({"into": into, "space_id": space_id, "privacy": "busy"}));
        assert_eq!(sync(&site, id)[0], left);
        assert!(!holds_planted_text(&site), "{into}");
        site.api().change("sources", id, json!({"privacy": "full"}));
        assert_eq!(sync(&site, id), [4 - left, left, 0, 0]);
        // The provider drops the past event, and is not asked again.
        provider.publish(&private_events()[..4]);
        sync(&site, id);
        assert!(holds_planted_text(&site), "{into}");
        site.api().change("sources", id, json!({"privacy": "busy"}));
        assert!(!holds_planted_text(&site) && site.api().list(into).len() == left as usize, "{into}");
        assert_eq!(sync(&site, id), [0, 0, left - 1, 0]);
    }
}

#[test]
fn only_its_owner_can_lift_busy_by_any_way() {
    let (site, provider) = start();
    let staff = site.add_user("Sam Staff", "staff");
    provider.publish(&private_events());
    let id = follow(&site, &provider, json!({"owner_id": staff.id, "name": "Sam's diary"}));
    sync(&site, id);
    for role in ["staff", "admin"] {
        site.api().change("users", staff.id, json!({"role": role}));
        for changes in [json!({"privacy": "full"}), json!({"owner_id": 1}), json!({"skip_titles": ["Planted title"]})] {
            site.api().patch("sources/1", changes).expect(403);
        }
    }
    let colleague = site.sign_in(&site.add_user("Cy Colleague", "staff")).reads("/activities/1");
    assert!(colleague.contains("its owner's own calendar") && !colleague.contains("diary"), "{colleague}");
    site.api_as(&staff).change("sources", id, json!({"privacy": "full"}));
    sync(&site, id);
    assert!(subjects(&site).contains(&"Planted title".into()));
}

#[test]
fn a_leavers_own_calendar_ends_and_the_organisations_go_on() {
    let (site, provider) = start();
    let [admin, staff] = [("Ada Admin", "admin"), ("Sam Staff", "staff")].map(|(name, role)| site.add_user(name, role));
    provider.publish(&shifts(1));
    for more in [
        json!({"name": "Diary", "owner_id": staff.id}),
        json!({"name": "Leave", "owner_id": staff.id, "into": "absences"}),
        json!({"name": "Holidays"}),
        json!({"name": "Ada's diary", "privacy": "busy"}),
    ] {
        sync(&site, site.api_as(&admin).create("sources", terms(&provider, more)));
    }
    let owner = site.sign_in(site.owner());
    let warning = owner.reads(&format!("/admin/users/{}/deactivate", staff.id));
    assert!(warning.contains("“Diary” ends, and its events are deleted"), "{warning}");
    for leaver in [&staff, &admin] {
        let fields = [("successor", "Olive"), ("cancel_absences", "true")];
        owner.post(&format!("/admin/users/{}/deactivate", leaver.id), &fields).expect(303);
    }
    assert_eq!((all(&site, "sources", "name"), subjects(&site)), (vec!["Holidays".into()], vec!["Shift 1".into()]));
    assert_eq!(
        (all(&site, "absences", "status"), site.database.number("COUNT(*)", "secrets")),
        (vec!["cancelled".into()], 1)
    );
    assert!(
        owner
            .reads("/admin/audit")
            .contains("Diary (followed calendar 1), whose owner was deactivated; records deleted: 1")
    );
    // Its address is private, and whoever vouched for it has left.
    assert!(try_sync(&site, 3).expect(502).text().contains("enter it again"));
    let preview = owner.fill_in("/sources/3/edit", &[("url", &provider.url())]).expect(200);
    crate::pages::html::Form::of(preview.text()).send(&owner, "/sources/3/edit", &[("save", "true")]).expect(303);
    assert_eq!(sync(&site, 3), [0, 0, 1, 0]);
    site.api().change("sources", 3, json!({"owner_id": 1}));
    assert_eq!(site.feed("feed/1").only().text("SUMMARY"), "Shift 1");
}

#[test]
fn choosing_busy_makes_a_source_personal_at_any_time_and_no_change_of_role_or_owner_does() {
    let (site, provider) = start();
    let [admin, staff] = [("Ada Admin", "admin"), ("Sam Staff", "staff")].map(|(name, role)| site.add_user(name, role));
    let [diary, holidays] = [(); 2].map(|()| site.api_as(&admin).create("sources", terms(&provider, json!({}))));
    site.api_as(&admin).change("sources", diary, json!({"privacy": "busy"}));
    site.api().patch(&format!("sources/{diary}"), json!({"privacy": "full"})).expect(403);
    site.api().change("users", admin.id, json!({"role": "staff"}));
    for owner in [staff.id, 1] {
        site.api().change("sources", holidays, json!({"owner_id": owner}));
    }
    site.api().delete(&format!("users/{}", admin.id)).expect(204);
    assert_eq!(all(&site, "sources", "id"), [holidays.to_string()]);
}

#[test]
fn the_page_has_the_same_defaults_for_privacy_as_the_api() {
    let (site, provider) = start();
    site.add_user("Sam Staff", "staff");
    let session = site.sign_in(site.owner());
    for (id, owner, privacy) in [(1, "Sam", "busy"), (2, "Olive", "full")] {
        let preview =
            session.fill_in("/sources/new", &[("name", "Rota"), ("url", &provider.url()), ("owner_id", owner)]);
        crate::pages::html::Form::of(preview.text()).send(&session, "/sources/new", &[("save", "true")]).expect(303);
        assert_eq!(source(&site, id)["privacy"], privacy);
    }
}

#[test]
fn only_its_owner_can_read_or_guess_the_titles_that_a_busy_calendar_skips() {
    let (site, provider) = start();
    let sam = site.add_user("Sam Staff", "staff");
    let (own, titles) = (site.api_as(&sam), json!(["Therapy"]));
    own.create("sources", terms(&provider, json!({"skip_titles": titles})));
    let (admin, pages) = (site.sign_in(site.owner()), ["/sources/1", "/sources/1/edit"]);
    assert!(pages.iter().all(|path| !admin.page(path).contains("Therapy")));
    assert!(pages.iter().all(|path| site.sign_in(&sam).page(path).contains("Therapy")));
    let read = source(&site, 1);
    let answers = [&site.api().list("sources")[0], &site.api().change("sources", 1, read.clone()), &read];
    assert_eq!(answers.map(|source| source["skip_titles"].is_null()), [true; 3]);
    for guess in [titles.clone(), json!(["Dentist"]), json!([])] {
        site.api().patch("sources/1", json!({"skip_titles": guess})).expect(403);
    }
    admin.fill_in(pages[1], &[("every_minutes", "30")]).expect(303);
    let stored = own.change("sources", 1, json!({"privacy": "full"}));
    assert_eq!((&stored["skip_titles"], &stored["every_minutes"]), (&titles, &json!(30)));
    assert_eq!(source(&site, 1)["skip_titles"], titles);
    assert_eq!(own.change("sources", 1, json!({"skip_titles": null}))["skip_titles"], json!([]));
}
