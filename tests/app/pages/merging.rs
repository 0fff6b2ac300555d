//! A form saves only what its user changed.

use serde_json::{Value, json};

use super::html::{Form, notice, words};
use crate::harness::{Session, Site};

const EDIT: &str = "/activities/1/edit";

fn site() -> (Site, Session) {
    let site = Site::prepare().with("APP_TIMEZONE", "Europe/London").at("2030-01-01T12:00:00Z").start();
    site.api().put("users", json!([{"name": "Bo"}, {"name": "Cy"}, {"name": "Di"}])).expect(200);
    let survey = json!({
        "subject": "Survey", "location": "Hall", "crew_ids": [2, 3],
        "starts_at": "2030-03-04T09:00:00Z", "ends_at": "2030-03-04T10:00:00Z",
    });
    site.api().create("activities", survey);
    let owner = site.sign_in(site.owner());
    (site, owner)
}

fn stored(site: &Site, fields: &[&str]) -> Value {
    let activity = site.api().get("activities/1").json();
    fields.iter().map(|field| activity[field].clone()).collect()
}

fn wednesday() -> Value {
    json!({"starts_at": "2030-03-06T14:00:00Z", "ends_at": "2030-03-06T15:00:00Z"})
}

#[test]
fn changes_to_different_fields_merge_and_so_do_changes_to_a_crew() {
    let (site, owner) = site();
    let form = Form::of(&owner.page(EDIT));
    site.api().change("activities", 1, wednesday());
    site.api().change("activities", 1, json!({"crew_ids": [2, 3, 4]}));
    let saved = form.send(&owner, EDIT, &[("location", "Studio"), ("crew_ids", "Cy"), ("crew_ids", "olive")]);
    assert_eq!(notice(&owner, saved), "Saved. Changed elsewhere meanwhile, and kept: Starts, Ends.");
    assert_eq!(
        stored(&site, &["location", "starts_at", "crew_ids"]),
        json!(["Studio", "2030-03-06T14:00:00Z", [1, 3, 4]])
    );
}

#[test]
fn a_conflict_lists_only_its_fields_and_saving_again_keeps_the_colleagues_other_work() {
    let (site, owner) = site();
    let form = Form::of(&owner.page(EDIT));
    site.api().change("activities", 1, wednesday());
    site.api().change("activities", 1, json!({"subject": "Theirs", "location": "Studio", "crew_ids": [2, 3, 4]}));
    let mine = [("subject", "Mine"), ("location", "Studio"), ("description", "Bring a ladder"), ("crew_ids", "Bo")];
    let refused = form.send(&owner, EDIT, &mine).expect(409);
    assert!(words(refused.text()).contains("Their version Yours Subject Theirs Mine The form below"));
    let again = Form::of(refused.text());
    assert_eq!([again.value("starts_at"), again.value("starts_time")], ["2030-03-06", "14:00"]);
    site.api().change("activities", 1, json!({"status": "held"}));
    again.send(&owner, EDIT, &[]).expect(303);
    assert_eq!(
        stored(&site, &["subject", "description", "starts_at", "crew_ids", "status"]),
        json!(["Mine", "Bring a ladder", "2030-03-06T14:00:00Z", [2, 4], "held"])
    );
}

#[test]
fn a_form_that_was_refused_for_a_fault_still_undoes_nothing() {
    let (site, owner) = site();
    let form = Form::of(&owner.page(EDIT));
    site.api().change("activities", 1, wednesday());
    let refused = form.send(&owner, EDIT, &[("owner_id", "Nobody"), ("location", "Studio")]).expect(422);
    Form::of(refused.text()).send(&owner, EDIT, &[("owner_id", "Di")]).expect(303);
    assert_eq!(stored(&site, &["owner_id", "location", "starts_at"]), json!([4, "Studio", "2030-03-06T14:00:00Z"]));
}

#[test]
fn the_same_page_saved_again_is_measured_against_its_own_last_save() {
    let (site, owner) = site();
    let form = Form::of(&owner.page(EDIT));
    for location in ["Studio", "Yard", "Hall", "Studio"] {
        form.send(&owner, EDIT, &[("location", location)]).expect(303);
        assert_eq!(stored(&site, &["location"]), json!([location]));
    }
    site.api().change("activities", 1, json!({"location": "Theirs"}));
    form.send(&owner, EDIT, &[("location", "Studio"), ("subject", "Walk")]).expect(303);
    assert_eq!(stored(&site, &["location", "subject"]), json!(["Theirs", "Walk"]));
}

#[test]
fn times_are_read_in_the_zone_that_the_form_showed() {
    let (site, owner) = site();
    let (edit, new) = (Form::of(&owner.page(EDIT)), Form::of(&owner.page("/absences/new")));
    owner.fill_in("/settings/profile", &[("timezone", "Asia/Tokyo")]).expect(303);
    edit.send(&owner, EDIT, &[("location", "Studio"), ("ends_time", "11:00")]).expect(303);
    assert_eq!(stored(&site, &["starts_at", "ends_at"]), json!(["2030-03-04T09:00:00Z", "2030-03-04T11:00:00Z"]));
    new.send(&owner, "/absences/new", &[("part", "morning")]).expect(303);
    assert_eq!(site.api().get("absences/1").json()["starts_at"], "2030-01-01T09:00:00Z");
}

#[test]
fn an_older_settings_tab_does_not_publish_what_was_hidden_since() {
    let (site, owner) = site();
    let [first, second, third] = [(); 3].map(|()| Form::of(&owner.page("/admin/settings")));
    first.send(&owner, "/admin/settings", &[("travelling", "hidden")]).expect(303);
    second.send(&owner, "/admin/settings", &[("bookings", "true")]).expect(303);
    let now = || {
        let settings = site.api().get("settings").json();
        json!([settings["privacy"]["travelling"], settings["feeds"]["bookings"]])
    };
    assert_eq!(now(), json!(["hidden", true]));
    let refused = third.send(&owner, "/admin/settings", &[("travelling", "masked")]).expect(409);
    assert!(words(refused.text()).contains("Yours Travelling Nothing Names only The form below"));
    assert_eq!(now(), json!(["hidden", true]));
    Form::of(refused.text()).send(&owner, "/admin/settings", &[]).expect(303);
    assert_eq!(now(), json!(["masked", true]));
}

#[test]
fn an_older_profile_tab_does_not_revert_an_email() {
    let (site, owner) = site();
    let form = Form::of(&owner.page("/settings/profile"));
    site.api().change("users", 1, json!({"email": "new@example.com"}));
    form.send(&owner, "/settings/profile", &[("name", "Olive Oak")]).expect(303);
    let user = site.api().get("users/1").json();
    assert_eq!([&user["name"], &user["email"]], ["Olive Oak", "new@example.com"]);
}

#[test]
fn deleting_what_has_changed_since_asks_again() {
    let (site, owner) = site();
    let form = Form::of(&owner.page("/activities/1/delete"));
    site.api().change("activities", 1, json!({"subject": "Now important"}));
    let refused = form.send(&owner, "/activities/1/delete", &[]).expect(409);
    assert!(refused.text().contains("Nothing was deleted") && refused.text().contains("“Now important”"));
    site.api().get("activities/1").expect(200);
    Form::of(refused.text()).send(&owner, "/activities/1/delete", &[]).expect(303);
    site.api().get("activities/1").expect(404);
}

#[test]
fn a_status_button_minds_only_what_it_decides_on() {
    let (site, owner) = site();
    site.api().create("absences", json!({"kind": "leave", "status": "requested", "starts_at": "2030-07-01"}));
    let press = |path: &str, meanwhile: Value, status: &str| {
        let form = Form::of(&owner.page(&format!("/{path}")));
        site.api().patch(path, meanwhile).expect(200);
        form.send(&owner, &format!("/{path}/status"), &[("status", status)])
    };
    press("absences/1", json!({"ends_at": "2030-07-20"}), "approved").expect(409);
    press("absences/1", json!({"note": "Thanks"}), "approved").expect(303);
    press("activities/1", json!({"location": "Yard"}), "completed").expect(303);
    press("activities/1", json!({"status": "cancelled"}), "scheduled").expect(409);
    let same = press("activities/1", json!({"status": "scheduled"}), "scheduled");
    assert_eq!(notice(&owner, same), "The activity was already scheduled.");
}

#[test]
fn the_form_approves_no_dates_that_it_did_not_show() {
    let (site, owner) = site();
    site.api().create("absences", json!({"kind": "leave", "status": "requested", "starts_at": "2030-07-01"}));
    let form = Form::of(&owner.page("/absences/1/edit"));
    site.api().change("absences", 1, json!({"ends_at": "2030-08-27"}));
    let refused = form.send(&owner, "/absences/1/edit", &[("status", "approved")]).expect(409);
    assert_eq!(site.api().get("absences/1").json()["status"], "requested");
    assert_eq!(Form::of(refused.text()).value("ends_at"), "2030-08-27");
    Form::of(refused.text()).send(&owner, "/absences/1/edit", &[]).expect(303);
    assert_eq!(site.api().get("absences/1").json()["status"], "approved");
}

#[test]
fn whole_days_against_a_changed_end_is_a_conflict_that_can_be_saved() {
    let days = json!({"starts_at": "2030-03-04", "ends_at": "2030-03-04"});
    let times = json!({"starts_at": "2030-03-04T09:00:00Z", "ends_at": "2030-03-04T12:00:00Z"});
    let (site, owner) = site();
    for first_end in [json!("2030-03-04T10:00:00Z"), Value::Null] {
        let later_end = [("ends_at", "2030-03-04"), ("ends_time", "12:00")];
        let all_day = [("ends_at", "2030-03-04"), ("all_day", "true")];
        let without_end = json!({"starts_at": "2030-03-04", "ends_at": null});
        for (theirs, mine, wanted) in
            [(&days, later_end, &times), (&without_end, later_end, &times), (&times, all_day, &days)]
        {
            site.api().change("activities", 1, json!({"starts_at": "2030-03-04T09:00:00Z", "ends_at": first_end}));
            let form = Form::of(&owner.page(EDIT));
            site.api().change("activities", 1, theirs.clone());
            let refused = form.send(&owner, EDIT, &mine).expect(409);
            assert!(words(refused.text()).contains("Their version Yours Starts 2030-03-04"));
            Form::of(refused.text()).send(&owner, EDIT, &[]).expect(303);
            assert_eq!(stored(&site, &["starts_at", "ends_at"]), json!([wanted["starts_at"], wanted["ends_at"]]));
        }
    }
}
