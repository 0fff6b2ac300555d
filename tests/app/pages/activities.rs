use serde_json::{Value, json};

use super::html::{Form, words};
use crate::harness::{Response, Session, Site};

fn site() -> (Site, Session) {
    let site = Site::prepare().with("APP_TIMEZONE", "Europe/London").at("2030-01-01T12:00:00Z").start();
    let owner = site.sign_in(site.owner());
    (site, owner)
}

fn all(site: &Site, field: &str) -> Vec<Value> {
    site.api().list("activities").iter().map(|activity| activity[field].clone()).collect()
}

fn repeat(session: &Session, rule: &str, day: &str, time: &str, until: &str) -> Response {
    let times = [("starts_at", day), ("starts_time", time), ("ends_at", ""), ("ends_time", "")];
    session
        .fill_in("/activities/new", &[&times[..], &[("subject", "Round"), ("repeat", rule), ("until", until)]].concat())
}

#[test]
fn an_activity_is_created_duplicated_completed_cancelled_and_deleted() {
    let (site, owner) = site();
    let sam = site.add_user("Sam Staff", "staff");
    let typed = [
        ("subject", "Survey"),
        ("owner_id", "sam"),
        ("crew_ids", "OLIVE@example.com"),
        ("crew_ids", "Sam Staff (#2)"),
        ("description", "a\r\nb"),
    ];
    let saved = owner.fill_in("/activities/new?date=2030-07-01&hour=14", &typed).expect(303);
    assert_eq!(saved.header("location"), "/calendar?date=2030-07-01&focus=1");
    let stored = site.api().get("activities/1").json();
    let expected = json!(["2030-07-01T13:00:00Z", "2030-07-01T14:00:00Z", 2, [1, 2], "a\nb"]);
    assert_eq!(
        json!(["starts_at", "ends_at", "owner_id", "crew_ids", "description"].map(|field| &stored[field])),
        expected
    );

    site.sign_in(&sam).fill_in("/activities/new?copy=1", &[("all_day", "true"), ("ends_at", "2030-07-03")]).expect(303);
    assert_eq!((all(&site, "subject"), &all(&site, "ends_at")[1]), (vec![json!("Survey"); 2], &json!("2030-07-03")));
    owner.post("/activities/1/status", &[("status", "completed")]).expect(303);
    owner.post("/activities/2/status", &[("status", "cancelled")]).expect(303);
    assert_eq!(all(&site, "status"), ["completed", "cancelled"]);
    owner.fill_in("/activities/1/edit", &[("starts_at", "")]).expect(303);
    owner.fill_in("/activities/2/delete", &[]).expect(303);
    assert_eq!((all(&site, "starts_at"), all(&site, "ends_at")), (vec![Value::Null], vec![Value::Null]));
}

#[test]
fn saving_an_untouched_form_changes_nothing() {
    let (site, owner) = site();
    // The second 01:30 of that night, with seconds.
    let awkward = json!({"subject": " Two\nlines ", "description": "\na\r\nb\rc", "starts_at": "2030-10-27T01:30:17Z", "crew_ids": [1]});
    let before = site.api().post("activities", awkward).expect(201).json();
    site.set_time("2030-01-02T12:00:00Z");
    owner.fill_in("/activities/1/edit", &[]).expect(303);
    assert_eq!(site.api().get("activities/1").json(), before);
}

#[test]
fn a_refused_form_keeps_what_was_typed_and_marks_the_field() {
    let (site, owner) = site();
    site.api().put("users", json!([{"name": "Sam One"}, {"name": "Sam Two"}])).expect(200);
    for (changes, field, said) in [
        (&[("ends_time", "08:00")][..], "ends_at", "before the start"),
        (
            &[("starts_at", "2030-03-31"), ("starts_time", "01:30"), ("ends_at", "2030-03-31")],
            "starts_at",
            "clocks skip",
        ),
        (&[("starts_time", "")], "starts_at", "Give a time"),
        (&[("owner_id", "Sam")], "owner_id", "More than one user"),
        (&[("owner_id", "Ghost (#99)")], "owner_id", "no user with the id 99"),
        (&[("repeat", "daily")], "until", "last day"),
        (&[("repeat", "daily"), ("until", "2999-01-01")], "until", "more than 2000"),
    ] {
        let refused = owner.fill_in("/activities/new", &[changes, &[("subject", "<Typed>")]].concat()).expect(422);
        let (html, form) = (refused.text(), Form::of(refused.text()));
        assert!(
            html.contains(&format!("aria-describedby=\"{field}-note\" aria-invalid")) && html.contains(said),
            "{changes:?}: {}",
            words(html)
        );
        assert_eq!((form.value("subject"), form.value(changes[0].0)), ("<Typed>", changes[0].1));
    }
    assert!(all(&site, "id").is_empty());
}

#[test]
fn saving_over_a_newer_edit_shows_both_versions_first() {
    let (site, owner) = site();
    site.api().create("activities", json!({"subject": "First"}));
    let form = Form::of(&owner.page("/activities/1/edit"));
    site.api().change("activities", 1, json!({"subject": "Theirs"}));
    let refused = form.send(&owner, "/activities/1/edit", &[("subject", "Mine")]).expect(409);
    assert!(words(refused.text()).contains("Their version Yours Subject Theirs Mine"));
    assert_eq!(all(&site, "subject"), ["Theirs"]);
    Form::of(refused.text()).send(&owner, "/activities/1/edit", &[]).expect(303);
    assert_eq!(all(&site, "subject"), ["Mine"]);
}

#[test]
fn repeats_keep_their_wall_clock_time() {
    for (rule, day, time, until, expected) in [
        ("weekly", "2030-03-25", "09:00", "2030-04-07", "03-25T09:00 04-01T08:00"),
        ("weekdays", "2030-10-25", "09:00", "2030-10-29", "10-25T08:00 10-28T09:00 10-29T09:00"),
        ("monthly", "2030-01-31", "09:00", "2030-04-29", "01-31T09:00 02-28T09:00 03-31T08:00"),
        // The clocks skip 01:30 on the 31st, so that one is at 02:30.
        ("daily", "2030-03-30", "01:30", "2030-04-01", "03-30T01:30 03-31T01:30 04-01T00:30"),
    ] {
        let (site, owner) = site();
        repeat(&owner, rule, day, time, until).expect(303);
        assert_eq!(
            all(&site, "starts_at"),
            Vec::from_iter(expected.split(' ').map(|start| format!("2030-{start}:00Z"))),
            "{rule}"
        );
    }
}

#[test]
fn later_ones_in_a_series_are_changed_and_deleted_together() {
    let (site, owner) = site();
    repeat(&owner, "weekly", "2030-03-18", "09:00", "2030-04-08").expect(303);
    site.api().change("activities", 3, json!({"location": "Its own"}));
    let changes = [("subject", "Moved"), ("starts_at", "2030-03-26"), ("starts_time", "10:00"), ("later", "true")];
    owner.fill_in("/activities/2/edit", &changes).expect(303);
    assert_eq!(all(&site, "subject"), ["Round", "Moved", "Moved", "Moved"]);
    assert_eq!(
        all(&site, "starts_at"),
        ["2030-03-18T09:00:00Z", "2030-03-26T10:00:00Z", "2030-04-02T09:00:00Z", "2030-04-09T09:00:00Z"]
    );
    assert_eq!(all(&site, "location")[2], "Its own");
    owner.fill_in("/activities/1/edit", &[("subject", "Only this")]).expect(303);
    assert!(owner.reads("/activities/3/delete").contains("Also delete the 1 later"));
    owner.fill_in("/activities/3/delete", &[("later", "true")]).expect(303);
    assert_eq!(all(&site, "subject"), ["Only this", "Moved"]);
}

#[test]
fn staff_cannot_give_an_activity_to_someone_else() {
    let (site, _) = site();
    let staff = site.sign_in(&site.add_user("Sam Staff", "staff"));
    staff.fill_in("/activities/new", &[("subject", "Yours"), ("owner_id", "Olive")]).expect(403);
    assert!(all(&site, "id").is_empty());
}
