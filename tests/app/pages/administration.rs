use chrono::TimeDelta;
use serde_json::json;

use super::html::{between, copies, target};
use crate::harness::{Api, PASSWORD, Session, Site};

fn password_link(admin: &Session, user: i64) -> String {
    target(&copies(admin.post(&format!("/admin/users/{user}/password-link"), &[]).expect(200).text())[0]).to_owned()
}

#[test]
fn an_invitation_works_once_and_only_while_it_is_the_newest_and_a_week_old_at_most() {
    let site = Site::prepare().at("2030-01-01T00:00:00Z").start();
    let owner = site.sign_in(site.owner());
    owner.fill_in("/admin/users/new", &[("name", "Sam"), ("email", "olive@example.com")]).expect(422);
    owner.fill_in("/admin/users/new", &[("name", "Sam"), ("email", "sam@example.com")]).expect(303);
    let (replaced, link, sam) = (password_link(&owner, 2), password_link(&owner, 2), site.visitor());
    sam.get(&replaced).expect(403);
    sam.fill_in(&link, &[("password", "short")]).expect(422);
    sam.fill_in(&link, &[("password", PASSWORD)]).expect(303);
    assert!(sam.is_signed_in());
    site.visitor().get(&link).expect(403);

    site.visitor().fill_in(&password_link(&owner, 2), &[("password", "a newer password")]).expect(303);
    assert!(!sam.is_signed_in());
    let late = password_link(&owner, 2);
    site.advance(TimeDelta::days(7));
    site.visitor().get(&late).expect(403);
}

#[test]
fn a_password_link_ends_when_its_maker_is_demoted_or_its_user_promoted() {
    let site = Site::new();
    let (ada, sam) = (site.add_user("Ada Admin", "admin"), site.add_user("Sam Staff", "staff"));
    for (user, role) in [(sam.id, "admin"), (ada.id, "staff")] {
        let link = password_link(&site.sign_in(&ada), sam.id);
        site.api().change("users", user, json!({"role": role}));
        site.visitor().get(&link).expect(403);
    }
}

#[test]
fn a_token_is_shown_once_notes_its_use_and_can_be_revoked() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let token = copies(owner.fill_in("/settings/tokens", &[("name", "Rota sync")]).expect(200).text()).remove(0);
    let row = || {
        owner.reads("/settings/tokens").split("Rota sync").nth(1).unwrap().split("Revoke").next().unwrap().to_owned()
    };
    assert!(!owner.page("/settings/tokens").contains(&token) && row().contains("Never"));
    let api = Api { token, ..site.api() };
    api.get("users").expect(200);
    assert!(row().contains("just now"));
    owner.post("/settings/tokens/2/revoke", &[]).expect(303);
    api.get("users").expect(401);
    site.api().get("users").expect(200);
}

#[test]
fn the_profile_changes_a_name_and_an_email_but_never_a_role() {
    let site = Site::new();
    let sam = site.sign_in(&site.add_user("Sam Staff", "staff"));
    for wrong in [("email", "Olive@example.com"), ("email", ""), ("timezone", "Mars/Base"), ("name", " ")] {
        sam.fill_in("/settings/profile", &[wrong]).expect(422);
    }
    sam.fill_in("/settings/profile", &[("name", "Samuel"), ("email", "samuel@example.com"), ("role", "owner")])
        .expect(303);
    let user = site.api().get("users/2").json();
    assert_eq!([&user["name"], &user["email"], &user["role"]], ["Samuel", "samuel@example.com", "staff"]);
}

#[test]
fn the_settings_page_previews_each_level_and_saves() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let shown = owner.reads("/admin/settings");
    assert!(
        shown.contains("Everything Ana Silva: Annual leave")
            && shown.contains("Names only Ana Silva: Away Busy only Busy Nothing Nothing")
    );
    owner.fill_in("/admin/settings", &[("bookings", "true"), ("training", "busy")]).expect(303);
    let settings = site.api().get("settings").json();
    assert_eq!(
        settings["feeds"],
        json!({"activities": true, "birthdays": true, "bookings": true, "availability": true})
    );
    assert_eq!([&settings["privacy"]["leave"], &settings["privacy"]["training"]], ["masked", "busy"]);
}

#[test]
fn the_audit_log_tells_who_did_what_holds_no_secret_and_forgets_after_a_year() {
    let site = Site::new();
    let sam = site.add_user("Sam Staff", "staff");
    site.visitor().sign_in(&sam.email, "a-mistyped-secret").expect(401);
    let owner = site.sign_in(site.owner());
    let link = password_link(&owner, sam.id);
    owner.fill_in("/admin/users/2/edit", &[("role", "admin")]).expect(303);
    owner.fill_in("/links/reset?feed=feed", &[]).expect(303);
    owner.fill_in("/admin/settings", &[("leave", "hidden")]).expect(303);
    let token = copies(owner.fill_in("/settings/tokens", &[("name", "Sync")]).text()).remove(0);
    owner.post("/settings/tokens/3/revoke", &[]).expect(303);
    let page = owner.page("/admin/audit");
    let newest = [
        "Revoked an API token",
        "Created an API token",
        "Changed settings",
        "Reset links",
        "Ended a password link",
        "Changed a role",
        "Made a password link",
        "Signed in",
        "Wrong password",
    ];
    assert_eq!(between(&page, "scope=\"row\" class=\"tight\">", "<")[..9], newest);
    assert!(
        owner
            .reads("/admin/audit?event=role_changed")
            .contains("Olive Owner (user 1) Sam Staff (user 2) from staff to admin")
    );
    for secret in [&token, link.split('=').nth(1).unwrap(), "a-mistyped-secret", PASSWORD, "signature"] {
        assert!(!page.contains(secret), "{secret}");
    }
    // After a leap of the clock nothing is pruned at once, so the entries are made older instead.
    site.database.execute(&format!("UPDATE audit_log SET happened_at = happened_at - {}", 364 * 86_400));
    let entries = || site.database.number("COUNT(*)", "audit_log");
    let before = entries();
    site.let_pass(TimeDelta::hours(12));
    assert_eq!(entries(), before);
    site.let_pass(TimeDelta::days(1));
    assert_eq!(entries(), 0);
}

#[test]
fn the_demo_fills_only_an_empty_database_and_says_how_to_sign_in() {
    let mail_server = crate::harness::Consumer::start();
    let site = Site::prepare().with("MAIL_URL", &format!("smtp://{}", mail_server.address));
    let mut site = site.with("MAIL_FROM_ADDRESS", "cal@example.com");
    let printed = site.run(&["demo"]);
    for calling in ["mails", "sources", "hooks", "pushes", "push_rules", "xero_connection"] {
        assert_eq!(site.database.number("COUNT(*)", calling), 0, "{calling}");
    }
    site.restart();
    let owner = site.visitor();
    owner.sign_in("owner@example.com", printed.split_whitespace().next_back().unwrap()).expect(303);
    assert!(owner.reads("/calendar").contains("Stand-up"));
    for feed in ["feed/1", "all/3", "birthdays/3", "workspaces/1/birthdays/3", "bookings/1", "availability/3", "team/1"]
    {
        assert!(!site.feed(feed).events.is_empty(), "{feed}");
    }
    let api = crate::harness::Api { origin: site.origin.clone(), token: site.run(&["token", "create", "1"]) };
    let has =
        |kind: &str, is: &dyn Fn(&serde_json::Value) -> bool| api.list(&format!("{kind}?limit=1000")).iter().any(is);
    assert!(["activities", "bookings"].iter().all(|kind| has(kind, &|one| one["category"].is_string())));
    assert!(has("workspaces", &|one| one["lead_ids"][0].is_number()) && has("spaces", &|one| one["exclusive"] == true));
    assert!(has("custom-feeds", &|one| one["web"] == true) && has("absences", &|one| one["status"] == "requested"));
    assert!(["series_plans", "booking_plans"].iter().all(|table| site.database.number("COUNT(*)", table) > 1));
    assert!(["custom/1", "custom/2"].iter().all(|feed| !site.feed(feed).events.is_empty()));
    let [from, to] = [0, 8].map(|days| (site.now() + TimeDelta::days(days)).date_naive());
    assert!(api.get(&format!("clashes?from={from}&to={to}")).expect(200).json()["data"][0].is_object());
    let again = site.try_run(&["demo"]);
    assert!(again.status == 1 && again.stderr.contains("already holds data"));
}
