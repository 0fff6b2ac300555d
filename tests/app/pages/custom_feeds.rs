use serde_json::{Value, json};

use super::html::{Form, notice, words};
use crate::harness::Site;
use crate::serving::sample::{self, add};

const EDIT: &str = "/custom-feeds/1/edit";

fn parts(site: &Site) -> Value {
    site.api().get("custom-feeds/1").expect(200).json()["parts"].clone()
}

#[test]
fn a_starting_point_that_needs_a_choice_gives_nothing_until_it_is_made() {
    let site = sample::team();
    let soon = "2026-06-02T09:00:00Z";
    add(&site, "spaces", json!({}));
    add(&site, "activities", json!({"starts_at": soon, "crew_ids": [2]}));
    add(&site, "bookings", json!({"starts_at": soon, "ends_at": soon}));
    let session = site.sign_in(site.owner());
    for (start, events) in [("team", 0), ("freelancer", 0), ("caretaker", 1), ("whats-on", 0)] {
        let saved = session.fill_in(&format!("/custom-feeds/new?start={start}"), &[]).expect(303);
        assert_eq!(
            site.feed(&saved.header("location").replace("/custom-feeds", "custom")).events.len(),
            events,
            "{start}"
        );
    }
    let looked =
        session.fill_in("/custom-feeds/new?start=freelancer", &[("part_1_people", "ana"), ("looks_only", "preview")]);
    assert!(words(looked.expect(200).text()).contains("Call Tue 2 Jun 2026, 09:00–09:30 Crew: Ana Silva"));
    assert_eq!(site.api().list("custom-feeds").len(), 4);
}

#[test]
fn parts_are_added_moved_and_removed_without_losing_what_was_typed() {
    let site = sample::team();
    let (session, path) = (site.sign_in(site.owner()), "/custom-feeds/new");
    let presses: [&[(&str, &str)]; 4] = [
        &[("name", "Crew"), ("part_1_prefix", "First: "), ("looks_only", "add")],
        &[("part_2_kind", "absences"), ("part_2_people", "Ben"), ("looks_only", "add")],
        &[("part_3_kind", "bookings"), ("looks_only", "raise-2")],
        &[("looks_only", "remove-3")],
    ];
    let form = presses.iter().fold(Form::of(&session.page(path)), |form, press| {
        Form::of(form.send(&session, path, press).expect(200).text())
    });
    let refused = form.send(&session, path, &[("part_1_people", "Nobody")]).expect(422);
    assert!(words(refused.text()).contains("Only these users: No user has this name"));
    form.send(&session, path, &[]).expect(303);
    assert_eq!(
        parts(&site),
        json!([{"kind": "absences", "user_ids": [3], "show": "titles"}, {"kind": "activities", "show": "titles", "prefix": "First: "}])
    );
}

#[test]
fn saving_an_untouched_form_changes_nothing_and_taking_the_last_name_out_does_not_widen() {
    let site = sample::team();
    let crowd = site.api().put("users", vec![json!({"name": "Sam Same"}); 250].into()).json()["ids"].clone();
    let stored = json!([
        {"kind": "activities", "user_ids": crowd, "categories": [], "show": "notes", "prefix": " <A> "},
        {"kind": "birthdays", "user_ids": [4], "show": "titles", "ages": true},
    ]);
    add(&site, "custom-feeds", json!({"parts": stored, "colour": "#336699", "web": true}));
    let session = site.sign_in(site.owner());
    assert_eq!((notice(&session, session.fill_in(EDIT, &[])).as_str(), parts(&site)), ("Nothing was changed.", stored));
    assert_eq!(notice(&session, session.fill_in(EDIT, &[("part_2_people", "")])), "Saved. The link stays the same.");
    assert_eq!(parts(&site)[1]["user_ids"], json!([]));
}

#[test]
fn a_stale_form_never_brings_back_parts_that_someone_has_narrowed() {
    let site = sample::team();
    add(&site, "custom-feeds", json!({"web": true}));
    let session = site.sign_in(site.owner());
    let [renaming, widening, late] = [(); 3].map(|()| Form::of(&session.page(EDIT)));
    let narrow = json!([{"kind": "activities", "user_ids": [2], "show": "busy"}]);
    site.api().change("custom-feeds", 1, json!({"parts": narrow, "web": false}));
    renaming.send(&session, EDIT, &[("name", "Renamed")]).expect(303);
    let conflict = widening.send(&session, EDIT, &[("part_1_show", "notes")]).expect(409);
    assert!(
        words(conflict.text())
            .contains("Parts Activities. Only these users: Ana Silva. Busy only. Activities. Titles and notes")
    );
    assert_eq!(parts(&site), narrow);
    Form::of(conflict.text()).send(&session, EDIT, &[]).expect(303);
    let stored = site.api().get("custom-feeds/1").json();
    assert_eq!(json!([stored["name"], stored["web"], stored["parts"][0]["show"]]), json!(["Renamed", false, "notes"]));
    site.api().delete("custom-feeds/1").expect(204);
    let gone = late.send(&session, EDIT, &[("name", "Typed")]).expect(404);
    Form::of(gone.text()).send(&session, "/custom-feeds/new", &[]).expect(303);
    assert_eq!(site.api().list("custom-feeds")[0]["name"], "Typed");
}

#[test]
fn a_preview_shows_staff_no_more_than_they_could_save() {
    let site = sample::team();
    let session = site.sign_in(&site.add_user("Sam Staff", "staff"));
    add(&site, "spaces", json!({}));
    add(&site, "bookings", json!({"starts_at": "2026-06-02", "ends_at": "2026-06-02", "renter_phone": "555-0100"}));
    let wide =
        [("name", "Rooms"), ("part_1_kind", "bookings"), ("part_1_show", "everything"), ("owner_id", "Olive Owner")];
    let looked = session.fill_in("/custom-feeds/new", &[&wide[..], &[("looks_only", "preview")]].concat()).expect(200);
    let refused = session.fill_in("/custom-feeds/new", &wide).expect(403);
    for page in [looked, refused] {
        assert!(page.text().contains("Only administrators can select bookings") && !page.text().contains("555-0100"));
    }
}
