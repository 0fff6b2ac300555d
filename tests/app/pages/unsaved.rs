//! What was typed is never thrown away.

use serde_json::json;

use super::html::{Form, words};
use crate::harness::{PASSWORD, Session, Site};

const EDIT: &str = "/activities/1/edit";
const TYPED: [(&str, &str); 2] = [("subject", "<Careful> work"), ("description", "Line one\r\nLine two")];

fn site() -> (Site, Session, Form) {
    let site = Site::new();
    let sam = site.sign_in(&site.add_user("Sam Staff", "staff"));
    site.api().create("activities", json!({"subject": "Survey", "owner_id": 2}));
    let form = Form::of(&sam.page(EDIT));
    (site, sam, form)
}

#[track_caller]
fn assert_kept(html: &str) {
    let text = words(html);
    assert!(text.to_lowercase().contains("nothing was saved"), "{text}");
    assert!(text.contains("Subject <Careful> work") && text.contains("Description Line one Line two"), "{text}");
}

#[test]
fn the_form_of_a_deleted_record_keeps_its_text_and_can_be_saved_as_new() {
    let (site, sam, form) = site();
    site.api().delete("activities/1").expect(204);
    let refused = form.send(&sam, EDIT, &TYPED).expect(404);
    assert!(refused.text().contains("Nothing was saved") && refused.text().contains("action=\"/activities/new\""));
    Form::of(refused.text()).send(&sam, "/activities/new", &[]).expect(303);
    assert_eq!(site.api().get("activities/2").json()["description"], "Line one\nLine two");
}

#[test]
fn the_form_of_a_reassigned_record_keeps_its_text() {
    let (site, sam, form) = site();
    site.api().change("activities", 1, json!({"owner_id": 1}));
    assert_kept(form.send(&sam, EDIT, &TYPED).expect(403).text());
    assert_eq!(site.api().get("activities/1").json()["subject"], "Survey");
}

#[test]
fn after_a_sign_in_has_ended_the_text_is_kept_and_saved_once_its_author_is_back() {
    let (site, sam, form) = site();
    site.database.execute("DELETE FROM sessions");
    let long = "long words ".repeat(9_000);
    let ended = form.send(&sam, EDIT, &[TYPED[0], TYPED[1], ("location", &long[..1_000]), ("more", &long)]).expect(401);
    assert_kept(ended.text());
    let sign_in =
        |page: &str, email, password| Form::of(page).send(&sam, "/login", &[("email", email), ("password", password)]);
    let mistyped = sign_in(ended.text(), "sam@example.com", "wrong").expect(401);
    let back = sign_in(mistyped.text(), "sam@example.com", PASSWORD).expect(200);
    assert_kept(back.text());
    assert_eq!(site.api().get("activities/1").json()["subject"], "Survey");
    site.api().change("activities", 1, json!({"status": "held"}));
    Form::of(back.text()).send(&sam, EDIT, &[]).expect(303);
    let saved = site.api().get("activities/1").json();
    assert_eq!([&saved["description"], &saved["status"]], ["Line one\nLine two", "held"]);
}

#[test]
fn a_tab_from_an_earlier_sign_in_is_offered_again_to_its_author_alone() {
    let (site, sam, form) = site();
    sam.post("/logout", &[]).expect(303);
    sam.sign_in("olive@example.com", PASSWORD).expect(303);
    let to_another = form.send(&sam, EDIT, &TYPED).expect(403);
    assert!(!to_another.text().contains("Save it now"));
    sam.post("/logout", &[]).expect(303);
    sam.sign_in("sam@example.com", PASSWORD).expect(303);
    let forged = form.send(&sam, EDIT, &[TYPED[0], ("author", "made up")]).expect(403);
    assert!(!forged.text().contains("Save it now"));
    let offered = form.send(&sam, EDIT, &TYPED).expect(403);
    assert_kept(offered.text());
    assert_eq!(site.api().get("activities/1").json()["subject"], "Survey");
    Form::of(offered.text()).send(&sam, EDIT, &[]).expect(303);
    assert_eq!(site.api().get("activities/1").json()["subject"], "<Careful> work");
}

#[test]
fn a_password_is_never_put_on_such_a_page() {
    let (site, sam, form) = site();
    site.database.execute("DELETE FROM sessions");
    let secrets = [("current_password", PASSWORD), ("password", "hushhush-new")];
    let ended = form.send(&sam, "/settings/profile/password", &secrets).expect(401);
    assert!(!ended.text().contains("hushhush") && !ended.text().contains("sample"));
    let back = Form::of(ended.text()).send(&sam, "/login", &[("email", "sam@example.com"), ("password", PASSWORD)]);
    assert!(back.expect(200).text().contains("fill it in again"));
}

#[test]
fn a_form_that_was_saved_after_signing_in_again_is_not_offered_once_more() {
    let (site, sam, _) = site();
    let form = Form::of(&sam.page("/activities/new"));
    site.database.execute("DELETE FROM sessions");
    let ended = form.send(&sam, "/activities/new", &TYPED).expect(401);
    let back = Form::of(ended.text()).send(&sam, "/login", &[("email", "sam@example.com"), ("password", PASSWORD)]);
    Form::of(back.text()).send(&sam, "/activities/new", &[]).expect(303);
    assert!(form.send(&sam, "/activities/new", &TYPED).expect(409).text().contains("sent before and worked"));
    assert_eq!(site.api().list("activities").len(), 2);
}
