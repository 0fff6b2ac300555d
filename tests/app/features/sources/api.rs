use serde_json::json;

use super::*;

#[test]
fn a_source_has_its_defaults_and_never_gives_its_address_back() {
    let (site, provider) = start();
    let created = site.api().post("sources", json!({"name": "Rota", "url": provider.url(), "into": "activities"}));
    assert_eq!(created.header("location"), "/api/v1/sources/1");
    let expected = json!({
        "id": 1, "external_id": null, "name": "Rota", "into": "activities", "owner_id": 1, "space_id": null, "workspace_ids": [],
        "privacy": "full", "category": null, "skip_titles": [], "every_minutes": 15, "paused": false, "host": "127.0.0.1",
        "last_success_at": null, "last_error": null, "next_fetch_at": "2030-06-01T12:00:02Z", "held_removals": 0,
        "only_words": [], "skip_words": [], "columns": [], "names": [], "skip_sheets": [], "date_order": null,
        "unreadable": [], "return_url": null, "created_at": NOW, "updated_at": NOW,
    });
    assert_eq!((created.expect(201).json(), site.api().list("sources")), (expected.clone(), vec![expected.clone()]));
    // What was read can be sent back.
    assert_eq!(site.api().change("sources", 1, expected.clone()), expected);
    sync(&site, 1);
    assert_eq!(source(&site, 1)["last_success_at"], NOW);
    let described = &site.get("/api/v1/openapi.json").json()["components"]["schemas"]["Source"]["properties"];
    let names = |object: &Value| std::collections::BTreeSet::from_iter(object.as_object().unwrap().keys().cloned());
    assert_eq!(names(described), names(&expected));
}

#[test]
fn bad_terms_name_their_fields_and_never_repeat_the_address() {
    let (site, provider) = start();
    let api = site.api();
    assert_eq!(api.post("sources", json!({})).invalid_fields(), ["name", "url", "into"]);
    for (bad, field) in [
        (json!({"url": format!("ftp://127.0.0.1/{SECRET}")}), "url"),
        (json!({"url": format!("127.0.0.1/{SECRET}")}), "url"),
        (json!({"url": format!("{}{}", provider.url(), "a".repeat(4_096))}), "url"),
        (json!({"name": " "}), "name"),
        (json!({"into": "people"}), "into"),
        (json!({"into": "bookings"}), "space_id"),
        (json!({"into": "bookings", "space_id": 9}), "space_id"),
        (json!({"space_id": 1}), "space_id"),
        (json!({"owner_id": 9}), "owner_id"),
        (json!({"privacy": "masked"}), "privacy"),
        (json!({"skip_titles": "Blocked"}), "skip_titles"),
        (json!({"skip_titles": ["a\0"]}), "skip_titles"),
        (json!({"every_minutes": 0}), "every_minutes"),
        (json!({"every_minutes": i64::MAX}), "every_minutes"),
        (json!({"colour": "red"}), "colour"),
        (json!({"id": 5}), "id"),
    ] {
        let refused = api.post("sources", terms(&provider, bad));
        assert!(!refused.text().contains(SECRET));
        assert_eq!(refused.invalid_fields(), [field]);
    }
    let id = follow(&site, &provider, json!({}));
    assert_eq!(api.patch(&format!("sources/{id}"), json!({"into": "absences"})).invalid_fields(), ["into"]);
    assert_eq!(
        (api.get("sources/9").status, try_sync(&site, 9).status, api.get("sources/1/sync").status),
        (404, 404, 405)
    );
    assert_eq!(api.list("sources").len(), 1);
}

#[test]
fn followed_records_name_their_source_and_cannot_be_changed_here() {
    let (site, provider) = start();
    provider.publish(&shifts(1));
    let api = site.api();
    for (into, space_id) in [("activities", None), ("bookings", Some(1)), ("absences", None)] {
        let id = follow(&site, &provider, json!({"into": into, "space_id": space_id}));
        assert_eq!(sync(&site, id), [1, 0, 0, 0]);
        let (path, record) = (format!("{into}/1"), api.list(&format!("{into}?source_id={id}")).remove(0));
        assert_eq!((&record["source_id"], &record["starts_at"]), (&json!(id), &json!("2030-07-01T09:00:00Z")));
        for refused in [api.patch(&path, json!({"status": "cancelled"})), api.delete(&path)] {
            assert_eq!(refused.expect(409).json()["code"], "read_only");
        }
        assert_eq!(counts(api.put(into, json!([record]))), [0, 0, 1, 0]);
        for format in ["json", "csv"] {
            let export = site.run(&["export", into, "--format", format]);
            let again = site.run_with_input(&["import", into, "-"], export.as_bytes());
            assert!(again.stdout.contains("0 created, 0 updated, 1 unchanged"), "{}{}", again.stdout, again.stderr);
        }
    }
    let typed = api.post("activities", json!({"subject": "Mine", "source_id": 1})).expect(201).json();
    assert_eq!((&typed["source_id"], api.list("activities?source_id=1").len()), (&json!(null), 1));
}

#[test]
fn a_source_is_removed_with_its_records_or_leaves_them_as_they_read() {
    let (site, provider) = start();
    provider.publish(&shifts(2));
    let ids =
        [site.add_user("Ada Admin", "admin").id, 1].map(|owner| follow(&site, &provider, json!({"owner_id": owner})));
    ids.iter().for_each(|id| _ = sync(&site, *id));
    site.api().delete("sources/1").expect(204);
    let before = site.feed("feed");
    site.api().delete("sources/2?keep_records=true").expect(204);
    assert_eq!((before.events.len(), site.feed("feed").etag), (2, before.etag));
    assert_eq!(site.api().change("activities", 3, json!({"subject": "Mine now"}))["source_id"], json!(null));
    site.api().delete("sources/2").expect(404);
    assert_eq!(site.database.number("COUNT(*)", "secrets"), 0);
    assert_eq!(follow(&site, &provider, json!({})), 3);
}

#[test]
fn a_space_cannot_be_deleted_under_its_source_which_takes_every_booking_along_when_it_moves() {
    let (site, provider) = start();
    let (api, id) = (site.api(), follow(&site, &provider, json!({"into": "bookings", "space_id": 1})));
    let refused = api.delete("spaces/1").expect(409).json();
    assert!(
        refused["code"] == "in_use" && refused["detail"].as_str().unwrap().contains("Rota (followed calendar 1)"),
        "{refused}"
    );
    provider.publish(&[stay("old", "20300501", "20300503", "Reserved")]);
    sync(&site, id);
    provider.publish(&[stay("new", "20300701", "20300703", "Reserved")]);
    sync(&site, id);
    api.change("sources", id, json!({"space_id": api.create("spaces", json!({"name": "Barn"}))}));
    assert_eq!(all(&site, "bookings", "space_id"), ["2", "2"]);
    api.delete("spaces/1").expect(204);
}

#[test]
fn a_batch_of_sources_is_matched_by_external_id_and_saved_whole_or_not_at_all() {
    let (site, provider) = start();
    let (api, named) = (site.api(), |name: &str| terms(&provider, json!({"external_id": name})));
    assert_eq!(counts(api.put("sources", json!([named("pms:1"), named("pms:2"), named("other")]))), [3, 0, 0, 0]);
    let refused = api.put("sources", json!([named("pms:3"), {"external_id": "pms:1", "every_minutes": -1}]));
    assert_eq!(refused.expect(422).json()["errors"][0]["index"], 1);
    api.put("sources", json!([named("pms:4"), named("pms:4")])).expect(422);
    assert_eq!(api.post("sources", named("other")).expect(409).json()["code"], "external_id_taken");
    assert_eq!(api.put("sources?replace=pms:", json!([])).expect(409).json()["code"], "replace_too_broad");
    assert_eq!(counts(api.put("sources?replace=pms:", json!([named("pms:2")]))), [0, 0, 1, 1]);
    assert_eq!(all(&site, "sources?limit=1", "external_id"), ["other", "pms:2"]);
}

#[test]
fn a_dry_run_of_a_batch_follows_nothing() {
    let (site, provider) = start();
    let batch = json!([terms(&provider, json!({"paused": false}))]);
    assert_eq!(counts(site.api().put("sources?dry_run=true", batch)), [1, 0, 0, 0]);
    assert_eq!(site.api().list("sources").len(), 0);
}
