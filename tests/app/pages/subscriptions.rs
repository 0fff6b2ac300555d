//! Subscribed means that an app fetched a link that would be served now.

use chrono::TimeDelta;
use serde_json::{Value, json};

use super::html::{between, copies, target, words};
use crate::harness::{Api, Member, Session, Site};

const APP: [(&str, &str); 1] = [("User-Agent", "ICSx5/2.4 (ical4j; Android)")];
const CHROME: &str =
    "Mozilla/5.0 (Linux; Android 14; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/126.0 Mobile Safari/537.36";
const NEWS: &str = "reset, so your calendar app no longer updates";

/// Sam is user 2.
fn site() -> (Site, Session, Member) {
    let site = Site::prepare().at("2030-06-01T12:00:00Z").start();
    let (owner, sam) = (site.sign_in(site.owner()), site.add_user("Sam Staff", "staff"));
    (site, owner, sam)
}

fn subscribe(site: &Site, feed: &str) {
    site.get_with(&site.link(feed), &APP).expect(200);
}

/// What the list of those without a subscription says of Sam, if he is in it.
fn sams_lack(owner: &Session) -> Option<String> {
    let page = owner.page("/settings/calendar?never&q=Sam");
    between(&page, "Sam Staff</a></th>", "</td>").pop().map(|cell| words(&cell))
}

fn entry(site: &Site, name: &str) -> Value {
    site.api().get("feeds").json()["data"].as_array().unwrap().iter().find(|feed| feed["name"] == name).unwrap().clone()
}

#[test]
fn a_download_is_no_subscription_and_leaves_an_apps_fetch_alone() {
    let (site, owner, _) = site();
    let link = site.link("all/2");
    let download = || {
        for headers in [
            &[("User-Agent", CHROME), ("Sec-Fetch-Mode", "navigate")][..],
            &[("User-Agent", CHROME), ("Accept", "text/html,application/xhtml+xml,*/*;q=0.8")],
            &[
                ("User-Agent", "Mozilla/5.0 (Android 9; Google Pixel) Gecko/128.0 Firefox/128.0"),
                ("Accept", "text/html"),
            ],
            &[("User-Agent", "AndroidDownloadManager/14")],
            &[("User-Agent", "Slackbot-LinkExpanding 1.0")],
        ] {
            site.get_with(&link, headers).expect(200);
        }
    };
    download();
    assert_eq!(sams_lack(&owner).unwrap(), "Not subscribed");
    assert!(entry(&site, "all/2")["last_fetched_at"].is_null());

    subscribe(&site, "all/2");
    site.advance(TimeDelta::hours(2));
    download();
    assert_eq!(sams_lack(&owner), None);
    assert!(owner.reads("/links?feed=all/2").contains("Fetched 2 hours ago by ICSx⁵"));
}

#[test]
fn an_app_counts_even_if_it_resembles_a_browser() {
    let (site, _, _) = site();
    let link = site.link("all/2");
    for (agent, header, name) in [
        ("Mozilla/5.0 (X11; rv:128.0) Gecko/20100101 Thunderbird/128.0", ("Sec-Fetch-Mode", "no-cors"), "Thunderbird"),
        ("Evolution/3.46.4", ("Accept", "*/*"), "Evolution"),
        (CHROME, ("Accept", "*/*"), "another app"),
        ("Mozilla/4.0 (compatible; Microsoft Outlook 16.0)", ("Accept", "text/html, */*"), "Outlook"),
        ("Java/17.0.2", ("Accept", "text/html, image/gif, image/jpeg, */*; q=0.2"), "another app"),
    ] {
        site.get_with(&link, &[("User-Agent", agent), header]).expect(200);
        assert_eq!(entry(&site, "all/2")["last_fetched_by"], name, "{agent}");
    }
}

#[test]
fn whatever_resets_a_link_its_user_is_told_and_administrators_see_it() {
    let (site, owner, sam) = site();
    let (sam, admin) = (site.sign_in(&sam), site.add_user("Ada Admin", "admin"));
    let reset = |body: Value| assert!(site.api().post("feeds/reset", body).status < 300);
    let causes: [&dyn Fn(); 6] = [
        &|| drop(sam.fill_in("/links/reset?feed=all/2", &[]).expect(303)),
        &|| reset(json!({"user_id": 2})),
        &|| reset(json!({"kind": "availability"})),
        &|| reset(json!({"all": true})),
        &|| {
            site.sign_in(&admin).post("/admin/users/2/links", &[]).expect(200);
            site.api().change("users", admin.id, json!({"role": "staff"}));
        },
        &|| drop(site.run(&["key", "rotate"])),
    ];
    for cause in causes {
        subscribe(&site, "all/2");
        assert!(!sam.reads("/calendar").contains("was reset") && sams_lack(&owner).is_none());
        let old = site.link("all/2");
        cause();
        site.get(&old).expect(403);
        assert!(sam.reads("/calendar").contains(NEWS) && sam.reads("/settings/calendar").contains(NEWS));
        let subscribe_page = copies(owner.post("/admin/users/2/links", &[]).expect(200).text()).remove(0);
        assert!(site.visitor().reads(target(&subscribe_page)).contains("Your link was reset"));
        assert!(sams_lack(&owner).unwrap().starts_with("Link was reset"));
        assert_eq!(entry(&site, "all/2")["was_reset"], true);
        assert!(!owner.reads("/calendar").contains(NEWS));
    }
}

#[test]
fn the_news_of_a_reset_stays_dismissed_until_the_next_one() {
    let (site, owner, sam) = site();
    let sam = site.sign_in(&sam);
    for _ in 0..2 {
        ["all/2", "feed"].into_iter().for_each(|feed| subscribe(&site, feed));
        site.api().post("feeds/reset", json!({"all": true})).expect(204);
        sam.post("/links/reset/dismiss", &[("feed", "feed")]).expect(303);
        assert!(sam.reads("/calendar").contains(NEWS) && owner.reads("/calendar").contains(NEWS));
        for _ in 0..2 {
            sam.post("/links/reset/dismiss", &[("feed", "all/2")]).expect(303);
        }
        assert!(!sam.reads("/calendar").contains(NEWS) && owner.reads("/calendar").contains(NEWS));
        assert!(sams_lack(&owner).unwrap().starts_with("Link was reset"));
    }
}

#[test]
fn a_subscription_ends_with_the_longest_lived_link_that_was_fetched() {
    let (mut site, mut owner, _) = site();
    let expiring = |site: &Site, feed: &str| format!("{feed} expires={}", site.now().timestamp() + 60);
    subscribe(&site, &expiring(&site, "all/2"));
    site.advance(TimeDelta::seconds(60));
    assert_eq!(sams_lack(&owner), None);
    site.advance(TimeDelta::seconds(1));
    assert!(sams_lack(&owner).unwrap().starts_with("Link has expired"));

    subscribe(&site, "all/2");
    for _ in 0..2 {
        subscribe(&site, &expiring(&site, "all/2"));
        site.advance(TimeDelta::seconds(61));
        assert_eq!(sams_lack(&owner), None);
        site.restart();
        owner.origin = site.origin.clone();
        assert_eq!(sams_lack(&owner), None);
    }
}

#[test]
fn a_feed_that_is_no_longer_served_is_no_subscription() {
    let (site, owner, _) = site();
    let api = site.api();
    api.patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    api.create("spaces", json!({"name": "Studio"}));
    for name in ["Left", "Archived"] {
        api.create("workspaces", json!({"name": name, "member_ids": [2]}));
    }
    for feed in ["bookings/1", "feed/2", "workspaces/1/birthdays/2", "workspaces/2/birthdays/2"] {
        subscribe(&site, feed);
    }
    let assert_left = |count: usize| {
        let said = owner.reads("/links/reset?all");
        let line = said.split_once("Subscriptions that this ends: ").and_then(|(_, rest)| rest.split('.').next());
        assert_eq!(line, (count > 0).then(|| count.to_string()).as_deref(), "{said}");
    };
    assert_left(4);
    api.delete("spaces/1").expect(204);
    assert_left(3);
    api.patch("settings", json!({"feeds": {"activities": false}})).expect(200);
    assert_left(2);
    assert!(sams_lack(&owner).unwrap().starts_with("Feed is no longer served"));
    api.change("workspaces", 1, json!({"member_ids": []}));
    assert_left(1);
    api.change("workspaces", 2, json!({"archived": true}));
    assert_left(0);
}

#[test]
fn the_list_of_those_without_a_subscription_is_paged() {
    let site = Site::new();
    site.api().put("users", (2..=31).map(|id| json!({"id": id, "name": format!("A {id:02}")})).collect()).expect(200);
    ["all/1", "all/2", "feed/9", "all/25"].into_iter().for_each(|feed| subscribe(&site, feed));
    let owner = site.sign_in(site.owner());
    let pages =
        [1, 2].map(|page| between(&owner.page(&format!("/settings/calendar?never&page={page}")), "/links\">", "<"));
    let expected: Vec<_> = (3..=31).filter(|id| ![9, 25].contains(id)).map(|id| format!("A {id:02}")).collect();
    assert_eq!(pages, [&expected[..20], &expected[20..]]);
}

#[test]
fn a_page_shows_the_new_link_the_moment_that_another_node_has_reset_it() {
    let (site, owner, _) = site();
    let other = site.another_node();
    let elsewhere = Api { origin: other.origin.clone(), ..site.api() };
    owner.page("/links?feed=all/1");
    for _ in 0..10 {
        let new = elsewhere.post("feeds/reset", json!({"name": "all/1"})).expect(200).json();
        assert_eq!(copies(&owner.page("/links?feed=all/1")), [new["url"].as_str().unwrap()]);
    }
}
