//! A form that is sent twice acts once.

use std::thread;

use chrono::TimeDelta;
use serde_json::json;

use super::html::{Form, copies, notice, target};
use crate::harness::{PASSWORD, Session, Site};

const TOKENS: &str = "/settings/tokens";

/// The same browser before any answer has reached it, at this address.
fn twin(session: &Session, origin: &str) -> Session {
    let twin = Session::new(origin);
    twin.cookies.replace(session.cookies.borrow().clone());
    twin
}

#[test]
fn simultaneous_copies_of_a_form_on_two_nodes_act_once_and_get_one_answer() {
    let site = Site::new();
    let (other, owner) = (site.another_node(), site.sign_in(site.owner()));
    let form = Form::of(&owner.page(TOKENS));
    let tokens: Vec<Vec<String>> = thread::scope(|scope| {
        let clicks = [&site.origin, &other.origin].repeat(3).into_iter().map(|origin| {
            let (browser, form) = (twin(&owner, origin), &form);
            scope.spawn(move || copies(form.send(&browser, TOKENS, &[("name", "Sync")]).expect(200).text()))
        });
        Vec::from_iter(clicks).into_iter().map(|click| click.join().unwrap()).collect()
    });
    assert!(tokens[0].len() == 1 && tokens.iter().all(|token| *token == tokens[0]));
    assert_eq!(site.database.number("COUNT(*)", "api_tokens WHERE name = 'Sync'"), 1);
}

#[test]
fn other_values_are_a_new_submission_and_a_refusal_is_not_remembered() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let form = Form::of(&owner.page("/activities/new"));
    let send = |subject, crew| form.send(&owner, "/activities/new", &[("subject", subject), ("crew_ids", crew)]);
    for subject in ["One", "Two", "One"] {
        send(subject, "").expect(303);
    }
    send("Three", "Newcomer").expect(422);
    site.api().create("users", json!({"name": "Newcomer"}));
    send("Three", "Newcomer").expect(303);
    let subjects =
        Vec::from_iter(site.api().list("activities").into_iter().map(|activity| activity["subject"].clone()));
    assert_eq!(subjects, ["One", "Two", "Three"]);
}

#[test]
fn completing_and_deleting_twice_report_the_first_success() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    site.api().create("activities", json!({"subject": "Survey"}));
    for (page, action, said) in
        [("1", "1/status", "The activity is now completed."), ("1/delete", "1/delete", "Deleted.")]
    {
        let form = Form::of(&owner.page(&format!("/activities/{page}")));
        for _ in 0..2 {
            assert_eq!(
                notice(&owner, form.send(&owner, &format!("/activities/{action}"), &[("status", "completed")])),
                said
            );
        }
    }
}

#[test]
fn an_invitation_survives_a_reload_and_setting_a_password_twice_signs_in() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    site.api().create("users", json!({"name": "Sam", "email": "sam@example.com"}));
    let invite = Form::of(&owner.page("/admin/users/2"));
    let [link, reloaded] =
        [(); 2].map(|()| copies(invite.send(&owner, "/admin/users/2/password-link", &[]).text()).remove(0));
    assert_eq!(link, reloaded);

    let sam = site.visitor();
    let form = Form::of(&sam.page(target(&link)));
    // The second click leaves before the first answer's cookie has come, the third after it.
    let (second, stranger) = (twin(&sam, &site.origin), site.visitor());
    for browser in [&sam, &second, &sam] {
        assert_eq!(form.send(browser, "/password", &[("password", PASSWORD)]).expect(303).header("location"), "/work");
        assert!(browser.is_signed_in());
    }
    form.send(&stranger, "/password", &[("password", PASSWORD)]).expect(409);
    assert!(!stranger.is_signed_in());

    let (csrf, late) = (sam.csrf(), twin(&sam, &site.origin));
    let change = [("current_password", PASSWORD), ("password", "another password"), ("csrf", &csrf), ("once", &csrf)];
    for browser in [&sam, &late] {
        browser.post_as_is("/settings/profile/password", &change).expect(303);
        assert!(browser.reads("/settings/profile").contains("Your password is changed"));
    }
}

#[test]
fn an_outcome_is_unreadable_without_its_form_and_is_gone_after_minutes() {
    let site = Site::prepare().at("2030-01-01T12:00:00Z").start();
    let owner = site.sign_in(site.owner());
    let form = Form::of(&owner.page(TOKENS));
    let token = copies(form.send(&owner, TOKENS, &[("name", "Sync")]).text()).remove(0);
    let rows = site.database.values("SELECT form || content || outcome AS value FROM submissions");
    let sealed = site.database.values("SELECT outcome AS value FROM submissions").remove(0);
    let bytes = base64::Engine::decode(&base64::engine::general_purpose::STANDARD, sealed).unwrap();
    assert!(!rows.concat().contains(form.value("once")) && !String::from_utf8_lossy(&bytes).contains("calfeed_"));

    site.advance(TimeDelta::minutes(11));
    site.run_until_idle();
    assert_eq!(site.database.number("COUNT(outcome)", "submissions"), 0);
    let late = form.send(&owner, TOKENS, &[("name", "Sync")]).expect(409);
    assert!(late.text().contains("sent before and worked") && !late.text().contains(&token));
    assert_eq!(site.database.number("COUNT(*)", "api_tokens WHERE name = 'Sync'"), 1);
    Form::of(late.text()).send(&owner, TOKENS, &[]).expect(200);
    assert_eq!(site.database.number("COUNT(*)", "api_tokens WHERE name = 'Sync'"), 2);
}

#[test]
fn a_token_is_not_shown_again_once_its_maker_has_signed_out() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let (form, copy) = (Form::of(&owner.page(TOKENS)), twin(&owner, &site.origin));
    let token = copies(form.send(&owner, TOKENS, &[("name", "Sync")]).text()).remove(0);
    owner.post("/logout", &[]).expect(303);
    let again = form.send(&copy, TOKENS, &[("name", "Sync")]).expect(409);
    assert!(!again.text().contains(&token) && again.text().contains("sent before and worked"));
}

#[test]
fn a_form_whose_server_stopped_halfway_is_not_done_again_unasked() {
    let site = Site::prepare().at("2030-01-01T12:00:00Z").start();
    let owner = site.sign_in(site.owner());
    let form = Form::of(&owner.page("/spaces/new"));
    form.send(&owner, "/spaces/new", &[("name", "Hall")]).expect(303);
    site.database.execute("UPDATE submissions SET is_done = false, outcome = NULL");
    site.advance(TimeDelta::minutes(11));
    assert!(
        form.send(&owner, "/spaces/new", &[("name", "Hall")]).expect(409).text().contains("check whether it was saved")
    );
    assert_eq!(site.api().list("spaces").len(), 1);
}

#[test]
fn a_reload_shows_nothing_that_has_been_revoked_since() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    site.api().create("users", json!({"name": "Sam", "email": "sam@example.com"}));
    let (invite, links) = ("/admin/users/2/password-link", "/admin/users/2/links");
    let revoke = format!("{TOKENS}/{}/revoke", site.database.number("COUNT(*)", "api_tokens") + 1);
    let endings: [(&str, &str, &dyn Fn()); 5] = [
        (TOKENS, TOKENS, &|| drop(owner.post(&revoke, &[]).expect(303))),
        ("/admin/users/2", invite, &|| drop(owner.post(&format!("{invite}/withdraw"), &[]).expect(303))),
        ("/admin/users/2", invite, &|| drop(owner.post(invite, &[]).expect(200))),
        (links, links, &|| drop(owner.post("/links/reset?user=2", &[]).expect(303))),
        (TOKENS, TOKENS, &|| _ = site.api().create("users", json!({"name": "Unrelated"}))),
    ];
    for (step, (page, action, end)) in endings.into_iter().enumerate() {
        let form = Form::of(&owner.page(page));
        let send = || form.send(&owner, action, &[("name", "Sync")]);
        let secret = copies(send().expect(200).text()).remove(0);
        end();
        let (again, is_live) = (send(), step == 4);
        assert_eq!(copies(again.text()).contains(&secret), is_live, "{step}");
        assert_eq!(again.text().contains("may no longer work"), !is_live, "{step}");
    }
}
