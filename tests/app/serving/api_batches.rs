use serde_json::{Value, json};

use super::sample::{self, add};
use crate::harness::{Api, Site};

fn named(prefix: &str, numbers: std::ops::Range<i64>) -> Value {
    numbers.map(|number| json!({"external_id": format!("{prefix}{number}"), "subject": "Call"})).collect()
}

/// Created, updated, unchanged and deleted.
#[track_caller]
fn put(api: &Api, query: &str, records: Value) -> [i64; 4] {
    let answer = api.put(&format!("activities?{query}"), records).expect(200).json();
    ["created", "updated", "unchanged", "deleted"].map(|count| answer[count].as_i64().unwrap())
}

#[test]
fn records_are_matched_by_id_then_by_external_id_and_else_created() {
    let site = Site::new();
    put(&site.api(), "", named("crm:", 1..4));
    let batch = json!([
        {"subject": "New"},
        {"external_id": "crm:3", "location": "Phone"},
        {"id": 1, "external_id": "erp:1"},
        {"external_id": "crm:2", "subject": "Call"},
        {"id": 4, "subject": "Chosen"},
    ]);
    let expected = json!({"created": 2, "updated": 2, "unchanged": 1, "deleted": 0, "ids": [5, 3, 1, 2, 4]});
    assert_eq!(site.api().put("activities", batch).json(), expected);
    let stored = site.api().list("activities");
    assert_eq!(
        json!([stored[0]["external_id"], stored[2]["subject"], stored[2]["location"]]),
        json!(["erp:1", "Call", "Phone"])
    );
}

#[test]
fn a_batch_is_all_or_nothing_and_each_fault_has_its_position() {
    let site = Site::new();
    put(&site.api(), "", named("crm:", 1..3));
    let before = site.api().list("activities");
    let batch = json!([
        {"id": 1, "subject": "Changed"},
        {"subject": "New", "external_id": "crm:9"},
        {"subject": "Orphan", "owner_id": 99},
        {"status": "done"},
        {"subject": "Twin", "external_id": "crm:9"},
        {"external_id": "crm:1"},
    ]);
    let problem = site.api().put("activities?replace=crm:&force=true", batch).expect(422).json();
    let faults: Value =
        problem["errors"].as_array().unwrap().iter().map(|error| json!([error["index"], error["field"]])).collect();
    assert_eq!(faults, json!([[2, "owner_id"], [3, "subject"], [3, "status"], [4, "external_id"], [5, "external_id"]]));
    let clash = site.api().put("activities", json!([{"subject": "New"}, {"id": 1, "external_id": "crm:2"}]));
    assert!(clash.expect(409).text().contains("Record 1"));
    assert_eq!(site.api().list("activities"), before);
}

#[test]
fn replace_takes_its_prefix_literally() {
    let site = Site::new();
    for prefix in ["a%_:", "A%_:", "abc:", "a%_", "a%_;"] {
        put(&site.api(), "", named(prefix, 0..2));
    }
    add(&site, "activities", json!({}));
    assert_eq!(put(&site.api(), "replace=a%25_:", named("a%_:", 1..3)), [1, 0, 1, 1]);
    assert!(site.api().list("activities?external_id=a%25_:0").is_empty());
    assert_eq!(site.api().put("activities?replace=", json!([])).invalid_fields(), ["replace"]);
}

#[test]
fn replace_needs_force_for_an_empty_array_or_for_more_than_half_and_more_than_ten() {
    let api = &Site::new();
    let api = &api.api();
    for (stored, kept, is_allowed) in [(1, 0, false), (11, 1, true), (12, 1, false), (200, 100, true), (200, 99, false)]
    {
        let prefix = format!("{stored}-{kept}:");
        put(api, "", named(&prefix, 0..stored));
        if !is_allowed {
            let refused = api.put(&format!("activities?replace={prefix}"), named(&prefix, 0..kept));
            assert_eq!(refused.expect(409).json()["code"], "replace_too_broad");
        }
        let query = format!("replace={prefix}&force={}", !is_allowed);
        assert_eq!(put(api, &query, named(&prefix, 0..kept)), [0, 0, kept, stored - kept]);
    }
}

#[test]
fn replace_spares_what_the_caller_may_not_change() {
    let site = Site::new();
    let staff = site.api_as(&site.add_user("Sam Staff", "staff"));
    put(&site.api(), "", named("crm:", 0..2));
    put(&staff, "", named("crm:", 2..4));
    assert_eq!(put(&staff, "replace=crm:", named("crm:", 3..4)), [0, 0, 1, 1]);
    staff.put("activities", json!([{"external_id": "crm:0", "subject": "Mine now"}])).expect(403);
    assert_eq!(site.api().list("activities?owner_id=1").len(), 2);
}

#[test]
fn a_batch_holds_ten_thousand_records_and_a_page_one_thousand() {
    let site = Site::new();
    assert_eq!(site.api().put("activities", named("", 0..10_001)).expect(413).json()["code"], "too_large");
    assert_eq!(put(&site.api(), "", named("", 0..10_000)), [10_000, 0, 0, 0]);
    for (query, length) in [("", 100), ("limit=5000", 1_000)] {
        assert_eq!(site.api().get(&format!("activities?{query}")).json()["data"].as_array().unwrap().len(), length);
    }
}

#[test]
fn simultaneous_writes_through_two_nodes_lose_nothing() {
    let site = sample::team();
    let other = site.another_node();
    add(&site, "activities", json!({}));
    std::thread::scope(|scope| {
        for (writer, origin) in [&site.origin, &other.origin].repeat(2).into_iter().enumerate() {
            let api = Api { origin: origin.clone(), ..site.api() };
            scope.spawn(move || {
                for round in 0..10 {
                    api.change("activities", 1, json!({"subject": format!("{writer} {round}")}));
                    put(&api, "", named("shared:", round..round + 1));
                }
            });
        }
    });
    assert_eq!(site.api().list("activities").len(), 11);
    assert_eq!(sample::read(&site, "feed").only().text("SEQUENCE"), "40");
}

#[test]
fn separators_count_as_values_only_outside_strings() {
    let site = Site::new();
    let description = format!("\\\"{}\\", ",".repeat(99_000));
    let batch = vec![json!({"subject": "Call", "description": description}); 21];
    assert_eq!(site.api().put("activities", json!(batch)).expect(200).json()["created"], 21);
    assert_eq!(site.api().get("activities/21").json()["description"], description);

    let crowd = format!(r#"[{{"subject": "\\", "crew_ids": [{}1]}}]"#, "1,".repeat(2_000_000));
    assert!(site.api().send("PUT", "activities", crowd.as_bytes()).expect(413).text().contains("too many values"));
}
