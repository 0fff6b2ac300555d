use serde_json::{Value, json};

use super::html::{between, copies, target, words};
use crate::harness::Site;

#[test]
fn the_all_in_one_link_is_offered_first_with_the_buttons_that_apps_need() {
    let site = Site::prepare().with("APP_NAME", "A & B").start();
    let page = site.sign_in(site.owner()).page("/settings/calendar");
    let link = site.link("all/1");
    assert_eq!(
        copies(&page)[..5],
        ["all/1", "team/1", "birthdays/1", "feed/1", "availability/1"].map(|feed| site.link(feed))
    );
    assert!(words(&page).contains("Birthdays More links Own activities"));
    let signature = link.split('=').next_back().unwrap();
    let encoded = format!("%3A%2F%2Fcal.example.com%2Fcalendar%2Fall%2F1.ics%3Fsignature%3D{signature}");
    let outlook =
        |host| format!("https://{host}/calendar/0/addfromweb/?url=https{encoded}&name=A%20%26%20B%20-%20Olive%20Owner");
    let addresses = between(&page, "href=\"", "\"");
    for expected in [
        link.replace("https:", "webcal:"),
        link.replace("https:", "webcals:"),
        format!("https://calendar.google.com/calendar/u/0/r/settings/addbyurl?cid=https{encoded}"),
        outlook("outlook.live.com"),
        outlook("outlook.office.com"),
        link.replace("https:", "intent:")
            + "#Intent;scheme=https;package=at.bitfire.icsdroid;S.browser_fallback_url=https%3A%2F%2Ficsx5.bitfire.at%2F;end",
    ] {
        assert!(addresses.contains(&expected), "{expected}");
    }
    assert!(!addresses.contains(&link), "a button that opens the link itself gives a snapshot");
    for said in ["Anyone who has a link", "snapshot and never updates", "12 to 24 hours", "From URL"] {
        assert!(words(&page).contains(said), "{said}");
    }
}

#[test]
fn only_apples_button_lacks_encryption_on_https_and_none_asks_for_it_on_http() {
    let buttons = |url: &str, has: &dyn Fn(&str) -> bool| {
        let site = Site::prepare().with("APP_URL", url).start();
        let page = site.sign_in(site.owner()).page("/links?feed=all/1");
        let row = between(&page, "class=\"ways\"", "</div>").remove(0);
        let chosen = row.split("<a ").skip(1).filter(|button| has(button));
        Vec::from_iter(chosen.map(|button| between(button, ">", "<").remove(0)))
    };
    let names_any = |signs: &'static [&str]| move |button: &str| signs.iter().any(|sign| button.contains(sign));
    let plain = names_any(&["webcal:", "=webcal", "=http%3A", "=http;"]);
    assert_eq!(buttons("https://cal.example.com", &plain), ["Apple Calendar"]);
    assert_eq!(buttons("http://cal.example.com", &plain).len(), 6);
}

#[test]
fn the_reminder_option_says_what_thunderbird_needs() {
    let site = Site::new();
    let page = site.sign_in(site.owner()).page("/links?feed=all/1");
    assert!(between(&page, "id=\"alarm-note\"", "</")[0].contains("In Thunderbird, tick Read Only"));
}

#[test]
fn an_address_that_hosted_apps_cannot_use_gets_a_warning() {
    for (url, warning) in [
        ("http://localhost:8080", Some("not public")),
        ("https://192.168.1.4", Some("not public")),
        ("http://cal.example.com", Some("not https")),
        ("https://cal.example.com", None),
    ] {
        let site = Site::prepare().with("APP_URL", url).start();
        let text = site.sign_in(site.owner()).reads("/settings/calendar");
        assert_eq!(["not public", "not https"].into_iter().find(|sign| text.contains(sign)), warning, "{url}");
    }
}

#[test]
fn a_feed_that_is_too_big_for_hosted_apps_gets_a_warning_and_a_shorter_link() {
    let site = Site::prepare().at("2030-06-01T00:00:00Z").start();
    let (owner, sam) = (site.sign_in(site.owner()), site.add_user("Sam Staff", "staff"));
    let warns = |path: &str| owner.page(path).contains("over 1,000 events or 1 MB");
    let old = json!({"subject": "Old", "starts_at": "2030-01-01T09:00:00Z"});
    site.api().put("activities", Value::from(vec![old.clone(); 1_000])).expect(200);
    assert!(!warns("/settings/calendar"));
    site.api().create("activities", old);
    assert!(warns("/links?feed=feed/1") && !warns("/links?feed=feed/1&past=30"));
    assert!(between(&owner.page("/settings/calendar"), "href=\"", "\"").contains(&"/links?feed=all/1&past=30".into()));
    let wordy =
        json!({"subject": "Long", "owner_id": sam.id, "starts_at": "2030-06-01", "description": "x".repeat(100_000)});
    site.api().put("activities", Value::from(vec![wordy; 11])).expect(200);
    assert!(warns("/links?feed=feed/2"));
}

#[test]
fn a_poll_shows_beside_the_link_without_a_write_and_our_own_downloads_do_not() {
    let mut site = Site::prepare().at("2030-06-01T12:00:00Z").start();
    site.add_user("Sam Staff", "staff");
    let mut owner = site.sign_in(site.owner());
    let page = owner.page("/links?feed=feed/2");
    let download =
        between(&page, "href=\"", "\"").into_iter().find(|address| address.starts_with("/calendar/feed/2.ics"));
    site.get(&download.unwrap()).expect(200);
    assert!(owner.reads("/links?feed=feed/2").contains("Not fetched yet"));
    assert!(owner.reads("/settings/calendar?never").contains("Sam Staff"));

    let revision = site.database.number("revision", "installation");
    site.get_with(&site.link("feed/2"), &[("User-Agent", "ICSx5/2.4 (ical4j; Android)")]).expect(200);
    assert_eq!(site.database.number("revision", "installation"), revision);
    site.set_time("2030-06-01T14:30:00Z");
    site.restart();
    owner.origin = site.origin.clone();
    assert!(owner.reads("/links?feed=feed/2").contains("Fetched 2 hours ago by ICSx⁵"));
    let never = owner.reads("/settings/calendar?never");
    assert!(never.contains("Olive Owner") && !never.contains("Sam Staff"));

    assert!(owner.reads("/links/reset?feed=feed/2").contains("Subscriptions that this ends: 1"));
    owner.fill_in("/links/reset?feed=feed/2", &[]).expect(303);
    assert!(owner.reads("/links?feed=feed/2").contains("Link was reset; the old one was fetched 2 hours ago"));
}

#[test]
fn the_list_of_users_is_paged_and_searched_literally() {
    let site = Site::new();
    let users = (10..35).map(|number| json!({"name": format!("Émile {number}")})).chain([json!({"name": "100% Sure"})]);
    site.api().put("users", users.collect()).expect(200);
    let owner = site.sign_in(site.owner());
    let names = |query: &str| between(&owner.page(&format!("/settings/calendar?{query}")), "/links\">", "<");
    assert_eq!((names("").len(), names("page=2").len()), (20, 7));
    assert_eq!(names("q=%C3%A9MILE+12"), ["Émile 12"]);
    assert_eq!(names("q=%25"), ["100% Sure"]);
    assert_eq!(names("q=_"), [""; 0]);
}

#[test]
fn each_reset_kills_what_its_confirmation_names_and_no_more() {
    let site = Site::new();
    site.add_user("Sam Staff", "staff");
    let owner = site.sign_in(site.owner());
    for (query, named, expected) in [
        ("feed=feed/2", "Activities of Sam Staff", [403, 200, 200]),
        ("user=2", "Every link of Sam Staff", [403, 403, 200]),
        ("all", "Every link of every user", [403, 403, 403]),
    ] {
        let (path, links) = (format!("/links/reset?{query}"), ["feed/2", "team/2", "feed"].map(|feed| site.link(feed)));
        let asked = owner.reads(&path);
        assert!(asked.contains(named) && asked.contains("will stop working"), "{asked}");
        site.get(&links[0]).expect(200);
        owner.fill_in(&path, &[]).expect(303);
        assert_eq!(links.map(|link| site.get(&link).status), expected, "{query}");
    }
}

#[test]
fn after_a_rotation_the_page_shows_new_links_that_work() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let old = copies(&owner.page("/settings/calendar"));
    site.run(&["key", "rotate"]);
    let new = copies(&owner.page("/settings/calendar"));
    assert_eq!(new.len(), 8);
    assert!(old.iter().all(|link| site.get(link).status == 403) && new.iter().all(|link| site.get(link).status == 200));
}

#[test]
fn the_options_form_signs_its_options_and_previews_what_they_leave() {
    let site = Site::prepare().with("APP_TIMEZONE", "Europe/Berlin").at("2030-06-01T00:00:00Z").start();
    site.api().create(
        "activities",
        json!({"subject": "Dentist; upstairs", "location": "A\\B", "starts_at": "2030-06-03T09:00"}),
    );
    let owner = site.sign_in(site.owner());
    assert!(owner.reads("/links?feed=feed/1").contains("Dentist; upstairs Mon 3 Jun 2030, 09:00–09:30 A\\B"));
    let page = owner.page("/links?feed=feed/1&privacy=busy&alarm=10&past=&until=2030-06-30");
    // 30 June 2030, 23:59:59 in Berlin.
    assert_eq!(copies(&page), [site.link("feed/1 privacy=busy alarm=10 expires=1909087199")]);
    assert!(words(&page).contains("Busy Mon 3 Jun 2030") && !page.contains("Dentist"));
    assert_eq!(between(&page, "<pre>", "</pre>"), [site.get(target(&copies(&page)[0])).text()]);
    for wrong in ["past=400", "until=2030-05-01", "until=soon"] {
        let refused = owner.get(&format!("/links?feed=feed/1&privacy=busy&{wrong}")).expect(422);
        assert!(copies(refused.text()).is_empty() && refused.text().contains("aria-invalid"));
    }
}
