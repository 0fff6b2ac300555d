//! "Subscribed" means that someone's work reaches their calendar.

use chrono::TimeDelta;
use serde_json::json;

use super::html::{between, copies};
use crate::harness::{Session, Site};

fn site() -> (Site, Session) {
    let site = Site::prepare().at("2030-01-01T00:00:00Z").start();
    site.add_user("Sam Staff", "staff");
    let owner = site.sign_in(site.owner());
    (site, owner)
}

fn is_subscribed(owner: &Session) -> bool {
    let is_green = between(&owner.page("/settings/calendar?q=Sam"), "<tbody>", "</tbody>")[0].contains("status live");
    assert_eq!(is_green, !owner.reads("/settings/calendar?never=on").contains("Sam Staff"));
    is_green
}

#[test]
fn only_a_full_working_link_of_their_work_counts() {
    let (site, owner) = site();
    for other in ["birthdays/2", "team/2", "availability/2", "all/2 privacy=busy", "feed/2 details=hide"] {
        site.feed(other);
        assert!(!is_subscribed(&owner), "{other}");
    }
    for full in ["all/2", "feed/2 past=30 alarm=10"] {
        site.feed(full);
        assert!(is_subscribed(&owner), "{full}");
        site.api().post("feeds/reset", json!({"name": full.split(' ').next()})).expect(200);
        assert!(!is_subscribed(&owner) && owner.reads("/settings/calendar?q=Sam").contains("Link was reset"));
    }
}

#[test]
fn an_administrators_copy_is_named_apart() {
    let (site, owner) = site();
    site.get_with(&copies(&owner.page("/admin/users/2/links"))[0], &[("User-Agent", "Google-Calendar-Importer")]);
    assert!(!is_subscribed(&owner));
    let list = owner.reads("/settings/calendar?q=Sam");
    assert!(list.contains("Not subscribed An administrator's copy was fetched just now by Google Calendar"), "{list}");
}

#[test]
fn links_that_differ_only_in_expiry_are_told_apart() {
    let (mut site, owner) = site();
    let expires = site.now().timestamp() + 86_400;
    site.feed(&format!("all/1 expires={expires}"));
    let status = |owner: &Session, query: &str| {
        between(&owner.page(&format!("/links?feed=all/1{query}")), "<article", "class=\"gives").remove(0)
    };
    assert!(!status(&owner, &format!("&expires={expires}")).contains("By another link"));
    assert!(status(&owner, "").contains("By another link"));

    site.feed("all/1");
    site.restart();
    site.run(&["reset", "all/1"]);
    let owner = site.sign_in(site.owner());
    let news = || between(&owner.page("/calendar"), "<li><a href=\"/links?", "\"");
    assert_eq!(news(), ["feed=all/1".to_owned(), format!("feed=all/1&expires={expires}")]);
    site.feed("all/1");
    assert_eq!(news(), [format!("feed=all/1&expires={expires}")]);
    site.advance(TimeDelta::days(2));
    assert_eq!(news(), [""; 0]);
}

#[test]
fn the_notice_about_the_global_link_goes_when_the_administrators_copy_is_fetched() {
    let (site, owner) = site();
    site.feed("feed");
    site.run(&["reset", "feed"]);
    assert!(owner.page("/calendar").contains("id=\"reset-news\""));
    site.get(&copies(&owner.page("/links?feed=feed"))[0]).expect(200);
    assert!(!owner.page("/calendar").contains("id=\"reset-news\""));
}
