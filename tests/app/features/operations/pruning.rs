//! Tables that would otherwise only grow.

use chrono::TimeDelta;
use serde_json::{Value, json};

use super::programs::Relay;
use super::thunderbird::THUNDERBIRD;
use crate::features::scim::{TOKEN, generated, scim};
use crate::harness::{Site, eventually};

const NOW: &str = "2030-06-01T12:00:00Z";

/// Has the hourly pruning run now, taking the site's time for the present.
fn prune(site: &Site) {
    site.database.execute("DELETE FROM pruning");
    site.run_until_idle();
}

fn activity(id: Option<i64>) -> Value {
    let mut record = json!({"subject": "Call", "starts_at": "2090-01-01"});
    id.into_iter().for_each(|id| record["id"] = id.into());
    record
}

#[test]
fn deleted_ids_shrink_to_a_row_for_each_run_and_stay_refused_while_unused_ones_stay_free() {
    let site = Site::prepare().at(NOW).start();
    let (api, rows) = (site.api(), || site.database.number("COUNT(*)", "retired_ids"));
    let used = Vec::from_iter((1..=30).chain(32..=40).chain([50]));
    api.put("activities", used.iter().map(|id| activity(Some(*id))).collect()).expect(200);
    let mut deleted = Vec::new();
    let mut delete = |ids: &[i64], rows_left: i64| {
        ids.iter().for_each(|id| drop(api.delete(&format!("activities/{id}")).expect(204)));
        deleted.extend_from_slice(ids);
        prune(&site);
        assert_eq!(rows(), rows_left, "after {ids:?}");
        for id in &deleted {
            assert_eq!(api.post("activities", activity(Some(*id))).expect(409).json()["code"], "id_retired", "{id}");
        }
    };
    delete(&[10, 12, 13, 20], 1);
    // Below that range, inside it and above it; and beyond ids that were never used.
    delete(&[2, 15, 30, 32, 40, 50], 3);
    delete(&[1], 3);
    api.change("activities", 11, json!({"subject": "Still here"}));
    api.create("activities", activity(Some(31)));
    api.create("activities", activity(Some(45)));
    delete(&[31], 2);
    assert_eq!(api.create("activities", activity(None)), 51);
}

#[test]
fn a_link_that_no_app_has_fetched_for_a_year_is_forgotten_and_still_works() {
    let site = Site::prepare().at(NOW).start();
    let [left, kept] = ["feed", "feed/1"].map(|name| site.link(name));
    let fetched = || site.database.values("SELECT feed AS value FROM fetches ORDER BY feed");
    site.get_with(&left, &[THUNDERBIRD]).expect(200);
    site.advance(TimeDelta::days(364));
    site.get_with(&kept, &[THUNDERBIRD]).expect(200);
    prune(&site);
    assert_eq!(fetched(), ["feed", "feed/1"]);
    site.advance(TimeDelta::days(2));
    prune(&site);
    assert_eq!(fetched(), ["feed/1"]);
    site.get_with(&left, &[THUNDERBIRD]).expect(200);
    prune(&site);
    assert_eq!(fetched(), ["feed", "feed/1"]);
}

#[test]
fn old_topics_go_and_a_node_that_had_heard_of_them_keeps_its_cache() {
    let site = Site::prepare().at(NOW).start();
    let link = site.link("feed");
    site.api().create("activities", activity(None));
    site.database.execute("UPDATE installation SET revision = revision + 1000");
    site.api().create("spaces", json!({"name": "Studio"}));
    site.catch_up();
    let before = site.read(&link).text;
    site.advance(TimeDelta::minutes(1));
    prune(&site);
    assert_eq!(
        site.database.values("SELECT name AS value FROM topics ORDER BY name"),
        ["bookings", "bookings/1", "everything"]
    );
    assert_eq!(site.read(&link).text, before);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_node_that_missed_a_topic_which_has_been_pruned_serves_no_stale_feed() {
    let site = Site::new();
    let (link, mut url) = (site.link("feed"), url::Url::parse(&site.database.url).unwrap());
    let relay = Relay::to(url.port().unwrap());
    url.set_port(Some(relay.address.port())).unwrap();
    let node = site.another_process_with(("DATABASE_URL", url.as_str()));
    assert!(node.read(&link).events.is_empty());
    relay.go_silent();
    site.api().create("activities", activity(None));
    site.database.execute("UPDATE installation SET revision = revision + 1000");
    prune(&site);
    assert_eq!(site.database.values("SELECT name AS value FROM topics"), ["everything"]);
    eventually("polls are refused", || node.get(&link).status == 503);
    relay.resume();
    eventually("service resumes", || node.get(&link).status == 200);
    assert_eq!(node.read(&link).events.len(), 1);
}

#[test]
fn what_the_directory_said_of_someone_it_deleted_goes_and_they_are_still_told_from_a_successor() {
    let site = Site::prepare().with("SCIM_TOKEN", TOKEN).at(NOW).start();
    let add = |name: &str, id: &str| {
        let user = json!({"userName": format!("{name}@example.com"), "externalId": generated(id), "displayName": name});
        scim(&site, "POST", "Users", user).expect(201).json()["id"].clone()
    };
    assert_eq!(["ana", "ben", "cy"].map(|name| add(name, name)), ["2", "3", "4"]);
    for path in ["Users/2", "Users/3"] {
        scim(&site, "DELETE", path, Value::Null).expect(204);
    }
    let documents = || site.database.number("COUNT(*)", "scim_users WHERE document LIKE '%example.com%'");
    for (days, left) in [(89, 3), (2, 1)] {
        site.advance(TimeDelta::days(days));
        prune(&site);
        assert_eq!(documents(), left);
    }
    assert_eq!([add("ana", "ana"), add("ben", "new")], ["2", "5"]);
    assert_eq!(site.api().get("users/2").json()["active"], true);
}
