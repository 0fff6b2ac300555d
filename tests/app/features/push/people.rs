//! Who gets a calendar, who may start and end one, and what leavers keep.

use serde_json::json;

use super::firm::{Firm, SAM};
use super::{DAY, assert_says};
use crate::harness::Site;

impl Firm {
    /// Until calfeed's calendars are in just these mailboxes, by their first words.
    #[track_caller]
    fn wait_for_holders(&self, expected: &[&str]) {
        self.assert_when_idle(&format!("{expected:?} have calendars"), || {
            let state = self.providers.state();
            let mut holders = Vec::from_iter(state.calendars.values().map(|it| it.mailbox.split('@').next().unwrap()));
            holders.sort_unstable();
            holders == expected
        });
    }

    fn switch_on(&self, provider: &str, workspace: &str) {
        self.sign_in(self.owner())
            .post("/admin/push", &[("provider", provider), ("workspace_id", workspace)])
            .expect(303);
    }

    fn push_of(&self, user: i64) -> i64 {
        self.api().list(&format!("pushes?user_id={user}"))[0]["id"].as_i64().unwrap()
    }
}

#[test]
fn switched_on_for_everyone_it_reaches_newcomers_and_spares_those_who_switch_theirs_off() {
    let firm = Firm::new();
    firm.add_job("Survey", 1);
    firm.switch_on("microsoft", "");
    firm.wait_for_copies("all/2", SAM, 1);
    let owner = firm.sign_in(firm.owner());
    assert_says(owner.post("/admin/push", &[("provider", "microsoft")]).expect(409).text(), "already on");
    let nia = firm.add_user("Nia New", "staff");
    firm.wait_for_holders(&["nia", "olive", "sam"]);

    let sam = firm.sign_in(&firm.sam);
    let end = format!("/settings/push/{}/end", firm.push_of(2));
    assert_says(&sam.page(&end), "“Calfeed - Sam Staff” is removed from Outlook of sam@example.com");
    sam.post(&end, &[]).expect(303);
    sam.post(&end, &[]).expect(404);
    firm.api().delete(&format!("users/{}", nia.id)).expect(204);
    firm.wait_for_holders(&["olive"]);
    firm.api().change("users", nia.id, json!({"active": true}));
    firm.wait_for_holders(&["nia", "olive"]);

    for feed in ["all/2", "team/2"] {
        sam.post("/settings/push", &[("provider", "microsoft"), ("feed", feed)]).expect(303);
    }
    firm.wait_for_holders(&["nia", "olive", "sam", "sam"]);
    owner.post("/admin/push/1/end", &[]).expect(303);
    assert_says(&owner.page("/admin/push"), "Calendars that will be removed: 3.");
    firm.wait_for_holders(&["sam"]);
    firm.wait_for_copies("team/2", SAM, 1);
    let audit = owner.page("/admin/audit");
    for words in ["Switched push on", "Outlook for everyone", "who was deactivated"] {
        assert_says(&audit, words);
    }
}

#[test]
fn an_administrator_switches_it_on_for_one_user() {
    let firm = Firm::new();
    let (nia, owner) = (firm.add_user("Nia New", "staff"), firm.sign_in(firm.owner()));
    firm.api().create("workspaces", json!({"name": "Depot"}));
    assert_says(&owner.page("/admin/push"), r#"name="user_id""#);
    let form = |user, workspace| [("provider", "google"), ("user_id", user), ("workspace_id", workspace)];
    firm.sign_in(&firm.sam).post("/admin/push", &form("Nia New", "")).expect(403);
    assert_says(owner.post("/admin/push", &form("Nobody", "")).expect(422).text(), "No user has this name");
    assert_says(owner.post("/admin/push", &form("Sam Staff", "Depot")).expect(422).text(), "not both");
    firm.api_as(&nia).change("users", nia.id, json!({"email": "boss@example.com"}));
    assert_says(owner.post("/admin/push", &form("Nia New", "")).expect(422).text(), "typed their email");
    owner.post("/admin/push", &form("Sam Staff", "")).expect(303);
    firm.wait_for_copies("all/2", SAM, 1);
    assert_says(owner.post("/admin/push", &form(SAM, "")).expect(409).text(), "already goes to Google");
    firm.wait_for_holders(&["sam"]);
}

#[test]
fn an_administrator_sees_whose_calendar_was_switched_off_and_can_start_it_again() {
    let firm = Firm::new();
    let (nia, owner) = (firm.add_user("Nia New", "staff"), firm.sign_in(firm.owner()));
    firm.switch_on("microsoft", "");
    firm.wait_for_holders(&["nia", "olive", "sam"]);
    for user in [2, nia.id] {
        owner.post(&format!("/settings/push/{}/end", firm.push_of(user)), &[]).expect(303);
    }
    firm.wait_for_holders(&["olive"]);
    let again = format!(
        "/settings/push/{}/retry",
        firm.database.number("id", "pushes WHERE state = 'declined' AND user_id = 2")
    );
    firm.sign_in(&nia).post(&again, &[]).expect(404);
    firm.api().delete(&format!("users/{}", nia.id)).expect(204);
    let page = owner.page("/admin/push?off");
    assert!(page.contains(&again) && !page.contains("Nia New"), "{page}");
    for status in [303, 404] {
        owner.post(&again, &[]).expect(status);
    }
    firm.wait_for_holders(&["olive", "sam"]);
}

#[test]
fn only_those_whom_a_calendar_has_reached_count_as_subscribed_and_are_promised_one() {
    let firm = Firm::new();
    firm.api_as(&firm.sam).change("users", 2, json!({"email": "boss@example.com"}));
    let owner = firm.sign_in(firm.owner());
    owner.post("/admin/push", &[("provider", "microsoft")]).expect(303);
    assert_says(&owner.page("/admin/push"), "will be added: 1. Users who first need a confirmed email: 1.");
    let [olives, sams] = [1, 2].map(|user| firm.push_of(user));
    firm.wait_for_error(sams, "typed their email themselves");
    firm.assert_when_idle("Olive's is filled", || firm.state_of(olives)["last_success_at"].is_string());

    let counts = |page: &str| {
        ["Pushed to Outlook", "\"status\">Not subscribed"].map(|words| owner.page(page).matches(words).count())
    };
    assert_eq!([counts("/settings/calendar"), counts("/settings/calendar?never")], [[1, 1], [0, 1]]);
    let card = owner.page("/admin/users/2/links");
    assert!(card.contains("cannot be pushed to their Outlook") && !card.contains("Do not subscribe"), "{card}");
    for (action, notice) in [("retry", "Nothing was changed. This user typed"), ("end", "no calendar to remove")] {
        owner.post(&format!("/settings/push/{sams}/{action}"), &[]).expect(303);
        assert_says(&owner.page("/settings/push"), notice);
    }
}

#[test]
fn someone_whose_calendar_is_pushed_is_mailed_no_subscribe_page() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let site = Site::prepare().with("MAIL_URL", &format!("smtp://{}", server.local_addr().unwrap()));
    let firm = Firm::of(site.with("MAIL_FROM_ADDRESS", "cal@example.com"));
    let push = firm.push("microsoft", 2, "all/2");
    firm.assert_when_idle("it is filled", || firm.state_of(push)["last_success_at"].is_string());
    firm.sign_in(firm.owner()).post("/admin/users/mail", &[("chosen", "subscribe_page")]).expect(303);
    assert_eq!(firm.database.values("SELECT address AS value FROM mails"), ["olive@example.com"]);
}

#[test]
fn switched_on_for_a_workspace_it_follows_its_members() {
    let firm = Firm::new();
    let crew = firm.api().create("workspaces", json!({"name": "Crew", "member_ids": [2]}));
    firm.switch_on("google", "Crew");
    firm.wait_for_holders(&["sam"]);
    for (change, holders) in [
        (json!({"member_ids": [1]}), &["olive"][..]),
        (json!({"archived": true}), &[]),
        (json!({"archived": false}), &["olive"]),
    ] {
        firm.api().change("workspaces", crew, change);
        firm.wait_for_holders(holders);
    }
    firm.api().delete(&format!("workspaces/{crew}")).expect(204);
    firm.wait_for_holders(&[]);
}

#[test]
fn an_email_that_its_user_typed_gets_nothing_and_a_new_one_takes_the_calendar_along() {
    let firm = Firm::new();
    firm.add_job("Survey", 1);
    let ids = firm.push_to_both("all/2");
    firm.api_as(&firm.sam).change("users", 2, json!({"email": "boss@example.com"}));
    for id in ids {
        firm.wait_for_error(id, "typed their email themselves");
    }
    firm.wait_for_holders(&[]);
    let refused = firm.api_as(&firm.sam).post("pushes", json!({"provider": "google", "user_id": 2, "feed": "team/2"}));
    assert_eq!(refused.invalid_fields(), ["user_id"]);
    assert!(firm.providers.state().calls.iter().all(|call| call.mailbox == SAM));

    firm.api().change("users", 2, json!({"email": "samuel@example.com"}));
    firm.wait_for_copies("all/2", "samuel@example.com", 2);
    // Now the account itself is renamed, and its old address is no more.
    firm.take_calls();
    let mut state = firm.providers.state();
    state.calendars.values_mut().for_each(|calendar| calendar.mailbox = "s@example.com".into());
    state.missing_mailboxes.push("samuel@example.com".into());
    state.tokens.clear();
    let old = Vec::from_iter(state.calendars.keys().cloned());
    drop(state);
    firm.api().change("users", 2, json!({"email": "s@example.com"}));
    firm.in_time("the old ones are gone", || old.iter().all(|id| !firm.providers.state().calendars.contains_key(id)));
    firm.pass(2);
    firm.wait_for_copies("all/2", "s@example.com", 2);
}

#[test]
fn losing_the_right_to_a_feed_removes_its_calendar() {
    let firm = Firm::new();
    let api = firm.api();
    api.patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    api.change("users", 2, json!({"role": "admin"}));
    api.create("workspaces", json!({"name": "Crew", "member_ids": [2]}));
    api.create("spaces", json!({"name": "Hall"}));
    for feed in ["all/2", "bookings/1", "feed", "workspaces/1/birthdays/2", "team/2"] {
        firm.push_to_both(feed);
    }
    let losses: [&dyn Fn(); 5] = [
        &|| drop(api.delete("spaces/1").expect(204)),
        &|| drop(api.patch("users/2?keep_links=true", json!({"role": "staff"})).expect(200)),
        &|| drop(api.change("workspaces", 1, json!({"member_ids": []}))),
        &|| drop(api.patch("settings", json!({"feeds": {"availability": false}})).expect(200)),
        &|| drop(api.delete("users/2").expect(204)),
    ];
    for (lost, lose) in losses.iter().enumerate() {
        lose();
        firm.wait_for_holders(&vec!["sam"; 8 - 2 * lost]);
        assert_eq!(api.list("pushes").len(), 8 - 2 * lost);
    }
    firm.assert_when_idle("nothing is left", || firm.database.number("COUNT(*)", "pushes") == 0);
}

#[test]
fn a_suspended_leavers_calendar_is_waited_for_a_week() {
    let firm = Firm::new();
    firm.push_to_both("all/2");
    firm.providers.state().missing_mailboxes.push(SAM.into());
    firm.pass(3_600);
    firm.api().delete("users/2").expect(204);
    firm.assert_when_idle("both fail", || firm.database.number("COUNT(*)", "pushes WHERE cause = 'mailbox'") == 2);
    assert_says(&firm.sign_in(firm.owner()).page("/admin/push?failing"), "Being removed");
    firm.take_calls();
    firm.providers.state().time = Some(firm.now().timestamp() + 8 * DAY);
    firm.let_pass(chrono::TimeDelta::days(8));
    firm.assert_when_idle("both are given up", || firm.database.number("COUNT(*)", "pushes") == 0);
    assert_says(&firm.sign_in(firm.owner()).page("/admin/audit"), "is left in sam@example.com");
}

#[test]
fn the_api_takes_a_push_from_its_user_or_an_administrator_for_a_feed_that_the_user_is_shown() {
    let firm = Firm::new();
    let (sam, owner) = (firm.api_as(&firm.sam), firm.api());
    let body = |user: i64, feed: &str| json!({"provider": "google", "user_id": user, "feed": feed});
    for (api, user, feed, status) in [
        (&sam, 1, "all/1", 403),
        (&sam, 2, "all/1", 403),
        (&sam, 2, "feed", 403),
        (&owner, 2, "feed", 403),
        (&owner, 9, "all/9", 422),
    ] {
        api.post("pushes", body(user, feed)).expect(status);
    }
    let wrong = json!({"provider": "apple", "user_id": "two", "feed": "all/0", "colour": 1});
    assert_eq!(sam.post("pushes", wrong).invalid_fields(), ["colour", "provider", "user_id", "feed"]);
    let made = sam.post("pushes", json!({"provider": "google", "feed": "all/2"})).expect(201);
    assert_eq!((made.header("location"), &made.json()["user_id"]), ("/api/v1/pushes/1", &json!(2)));
    assert_eq!(sam.post("pushes", body(2, "all/2")).expect(409).json()["code"], "push_exists");
    let owners = owner.create("pushes", body(1, "all/2"));
    assert_eq!([&sam, &owner].map(|api| api.list("pushes?limit=1").len()), [1, 2]);
    assert!(sam.list("pushes?user_id=1").is_empty());
    sam.get(&format!("pushes/{owners}")).expect(404);
    sam.delete(&format!("pushes/{owners}")).expect(404);
    for status in [204, 404] {
        sam.delete("pushes/1").expect(status);
    }
    firm.wait_for_holders(&["olive"]);

    owner.put("users", (10..30).map(|id| json!({"id": id, "name": format!("User {id}")})).collect()).expect(200);
    (10..29).for_each(|id| _ = owner.create("pushes", body(1, &format!("all/{id}"))));
    assert_eq!(owner.post("pushes", body(1, "all/29")).expect(409).json()["code"], "too_many_pushes");
}

#[test]
fn a_links_card_tells_of_its_push_and_warns_against_subscribing_as_well() {
    let firm = Firm::new();
    let (sam, owner) = (firm.sign_in(&firm.sam), firm.sign_in(firm.owner()));
    assert_says(&sam.page("/links?feed=team/2"), "/settings/push?feed=team/2");
    assert!(!sam.page("/links?feed=team/2&details=hide").contains("/settings/push?feed"));
    assert_says(&sam.page("/settings/push?feed=team/2"), "value=\"team/2\" selected");
    firm.push_to_both("all/2");
    let warning = "Do not subscribe there as well, or each event shows twice. Last success: ";
    assert_says(&sam.page("/settings/calendar"), &format!("pushed to your Outlook. {warning}"));
    let handed_out = owner.page("/admin/users/2/links");
    assert_says(&handed_out, &format!("pushed to their Google Calendar. {warning}"));
    let handed_out = owner.post("/admin/users/2/links", &[]).expect(200).text().to_owned();
    let page = handed_out.split('"').find(|value| value.contains("/subscribe/2?")).unwrap();
    let page = firm.get(&page.replace("&#38;", "&").replace("&amp;", "&")).expect(200);
    for page in [page.text(), &sam.page("/work"), &sam.page("/settings/calendar")] {
        assert!(!page.contains("Add to Google Calendar"));
    }
    assert_says(page.text(), "Your work is already in your");

    let job = firm.api().create("activities", json!({"subject": "Survey", "crew_ids": [2], "starts_at": "2090-01-01"}));
    firm.api().patch("settings", json!({"ask_crew": true})).expect(200);
    firm.assert_when_idle("it is pushed", || owner.page(&format!("/activities/{job}")).contains("Pushed to "));
}

#[test]
fn without_settings_it_is_out_of_sight() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    for page in ["/settings/calendar", "/admin/health"] {
        assert!(!owner.page(page).to_lowercase().contains("push"), "{page}");
    }
    for page in ["/settings/push", "/admin/push"] {
        owner.get(page).expect(404);
    }
    let refused = site.api().post("pushes", json!({"provider": "google", "user_id": 1, "feed": "all/1"}));
    assert_says(refused.expect(422).text(), "GOOGLE_SERVICE_ACCOUNT_FILE");
}

#[test]
fn a_custom_feed_is_pushed_through_edits_and_resets_until_it_changes_hands_or_is_deleted() {
    let firm = Firm::new();
    let (api, sam) = (firm.api(), firm.api_as(&firm.sam));
    let job = firm.add_job("Survey", 1);
    api.create("people", json!({"name": "Lee", "birthdate": "1988-02-29", "owner_id": 2}));
    sam.create("custom-feeds", json!({"name": "Mine", "parts": [{"kind": "birthdays", "ages": true}]}));
    let ids = firm.push_to_both("custom/1");
    assert!(firm.calendars(SAM).iter().all(|calendar| calendar.events.len() == 5));

    let parts = json!([{"kind": "activities", "user_ids": [2], "prefix": "Job: "}]);
    sam.change("custom-feeds", 1, json!({"name": "Jobs", "parts": parts}));
    firm.wait_until_equal("custom/1");
    firm.take_calls();
    sam.post("feeds/reset", json!({"name": "custom/1"})).expect(200);
    api.change("activities", job, json!({"status": "held"}));
    firm.wait_until_equal("custom/1");
    assert_eq!(firm.take_calls(), ["google PUT events", "microsoft PATCH events"]);

    firm.push("google", 1, "custom/1");
    api.change("custom-feeds", 1, json!({"owner_id": 1}));
    firm.wait_for_holders(&["olive"]);
    api.get(&format!("pushes/{}", ids[0])).expect(404);
    api.delete("custom-feeds/1").expect(204);
    firm.wait_for_holders(&[]);
}
