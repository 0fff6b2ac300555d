//! Filtering the audit log.

use chrono::TimeDelta;
use serde_json::json;

use super::html::{Form, between, words};
use crate::harness::Site;

#[test]
fn the_log_is_filtered_by_user_and_by_the_readers_days() {
    // Half past midnight on 15 June in London.
    let site = Site::prepare().with("APP_TIMEZONE", "Europe/London").at("2030-06-14T23:30:00Z").start();
    let (api, ada) = (site.api(), site.add_user("Ada Admin", "admin"));
    api.create("users", json!({"id": 3, "name": "Sam Staff"}));
    api.create("users", json!({"id": 30, "name": "Tia Thirty"}));
    site.advance(TimeDelta::days(1));
    site.api_as(&ada).change("users", 30, json!({"name": "Tia Renamed"}));
    api.create("workspaces", json!({"name": "Crew", "lead_ids": [3]}));
    site.advance(TimeDelta::days(1));
    api.delete("users/3").expect(204);
    let owner = site.sign_in(site.owner());
    let events = |query: &str| between(&owner.page(&format!("/admin/audit?{query}")), "row\" class=\"tight\">", "<");

    let of_sam = ["Deactivated a user", "Changed who leads a team", "Added a user"];
    assert_eq!(events("user=Sam"), of_sam, "a leaver is found by name");
    assert_eq!(events("user=Ada&from=2030-06-16"), ["Renamed a user"]);
    assert_eq!(events("user=Sam&from=2030-06-15&to=2030-06-16"), of_sam[1..]);
    assert_eq!(events("user=Sam&event=user_added"), of_sam[2..]);
    assert_eq!(events("to=2030-06-14"), [""; 0]);
    let shown = Form::of(&owner.page("/admin/audit?user=Sam")).0;
    assert_eq!(events(&url::form_urlencoded::Serializer::new(String::new()).extend_pairs(shown).finish()), of_sam);

    let faults = [("user=Zed", "No user has this name"), ("from=2030-06-16&to=2030-06-15", "before the first day")];
    for (query, fault) in faults {
        assert!(words(owner.get(&format!("/admin/audit?{query}")).expect(422).text()).contains(fault), "{query}");
    }
}
