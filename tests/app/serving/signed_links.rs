use chrono::TimeDelta;
use serde_json::json;

use super::sample::{KEY, signed};
use crate::harness::{APP_URL, Site};

// Signed by Laravel itself.
const GLOBAL: &str = "https://cal.example.com/calendar/feed.ics?signature=7e10e5b6f2fdbfce0158923e89f2c9edf349252795257ac60c54abe9f7a51e38";
const USER: &str = "https://cal.example.com/calendar/feed/7.ics?signature=5014977be870e6203ad264de92ee962c955120260906a10d1b0786a5cb75ee7b";
const RESET_TWICE: &str = "https://cal.example.com/calendar/feed/7.ics?v=2&signature=5aa6942ff6bfab88fda8033a6985b158c9d853a3faff8a5b444122fb57ed13ea";
const WITH_OPTIONS: &str = "https://cal.example.com/calendar/feed/7.ics?expires=4102444800&privacy=busy&v=2&signature=d22d69c0e779607d64641e9765c98b97c2e95168ba43929551f3913aa9ec1686";
const EXPIRED: &str = "https://cal.example.com/calendar/feed.ics?expires=1577836800&signature=8a8e86514d74c0e3f0d2f06d39e3cebed9861f9a64fa5773ef40ce4d63d5979e";
const UNDER_PATH: &str = "https://example.com/tools/cal/calendar/feed/7.ics?signature=d9e87bf7bad048f9d8dd9bec947810e7748a945e9b9819748e7e817069b54f99";

fn site_at(url: &str) -> Site {
    let site = Site::prepare().with("APP_KEY", KEY).with("APP_URL", url).start();
    assert_eq!(site.api().create("users", json!({"id": 7, "name": "Jane Operator"})), 7);
    site
}

fn reset_twice() -> Site {
    let site = site_at(APP_URL);
    for _ in 0..2 {
        site.api().post("feeds/reset", json!({"name": "feed/7"})).expect(200);
    }
    site
}

#[test]
fn links_are_laravels_byte_for_byte() {
    let site = site_at(APP_URL);
    for (feed, link) in [("feed", GLOBAL), ("feed/7", USER)] {
        assert_eq!(site.link(feed), link);
        site.get(link).expect(200);
    }
    assert_eq!(site.link("feed expires=1577836800"), EXPIRED);
    assert!(site.get(EXPIRED).expect(403).text().contains("expired"));
}

#[test]
fn reset_counters_and_options_are_signed_as_laravel_signs_parameters() {
    let site = reset_twice();
    for (feed, link) in [("feed/7", RESET_TWICE), ("feed/7 privacy=busy expires=4102444800", WITH_OPTIONS)] {
        assert_eq!(site.link(feed), link);
        site.get(link).expect(200);
    }
    site.get(USER).expect(403);
}

#[test]
fn a_path_in_the_address_works_whether_or_not_the_proxy_strips_it() {
    let site = site_at("https://example.com/tools/cal/");
    assert_eq!(site.link("feed/7"), UNDER_PATH);
    site.get(UNDER_PATH).expect(200);
    site.get(&UNDER_PATH.replace("/tools/cal", "")).expect(200);
    for login in ["/tools/cal/login", "/login"] {
        assert!(site.get(login).expect(200).text().contains("action=\"/tools/cal/login\""));
    }
    assert_eq!(site.get("/tools/cal").header("location"), "/tools/cal/login");
}

#[test]
fn a_path_that_is_spelled_like_our_own_works_too() {
    let site = site_at("https://example.com/calendar");
    let link = site.link("feed/7");
    site.get(&link).expect(200);
    site.get(&link.replace("/calendar/calendar/", "/calendar/")).expect(200);
    site.get("/calendar/login").expect(200);
}

#[test]
fn changing_any_one_character_never_gives_200() {
    let site = reset_twice();
    let target = WITH_OPTIONS.strip_prefix(APP_URL).unwrap();
    for (at, original) in target.char_indices().skip(1) {
        let (before, after) = (&target[..at], &target[at + 1..]);
        let swapped = if original.is_ascii_alphabetic() { original.to_ascii_uppercase() } else { '&' };
        let others = ['0', '8', '_', swapped].into_iter().filter(|other| *other != original);
        for changed in others.map(|other| format!("{before}{other}{after}")).chain([format!("{before}{after}")]) {
            assert_ne!(site.get(&changed).status, 200, "{changed}");
        }
    }
}

#[test]
fn order_html_escaping_and_trackers_do_not_matter() {
    let site = reset_twice();
    let (path, query) = WITH_OPTIONS.split_once('?').unwrap();
    let reversed = query.rsplit('&').collect::<Vec<_>>().join("&");
    let tracked = format!("utm_source=a&{query}&utm_source=b&fbclid=1&gclid=2&nocache&_=3");
    for query in [reversed, query.replace('&', "&amp;"), tracked] {
        site.get(&format!("{path}?{query}")).expect(200);
    }
}

#[test]
fn any_other_added_removed_or_repeated_parameter_is_refused() {
    let site = reset_twice();
    let signature = WITH_OPTIONS.rsplit('&').next().unwrap();
    let added = ["past=1", "x", "x=", "v=2", "privacy=busy", signature].map(|extra| format!("{WITH_OPTIONS}&{extra}"));
    let removed =
        ["privacy=busy&", "expires=4102444800&", "v=2&", signature].map(|part| WITH_OPTIONS.replace(part, ""));
    for link in added.iter().chain(&removed) {
        let response = site.get(link).expect(403);
        assert_eq!(
            (response.header("content-type"), response.text().lines().count()),
            ("text/plain; charset=utf-8", 1)
        );
    }
}

#[test]
fn verification_ignores_the_requests_own_host() {
    let site = site_at(APP_URL);
    site.get_with(GLOBAL, &[("Host", "elsewhere.test"), ("X-Forwarded-Proto", "http")]).expect(200);
}

#[test]
fn the_signature_is_checked_before_anything_is_said_about_ids() {
    let site = site_at(APP_URL);
    for path in [
        "/calendar/feed/99.ics",
        "/calendar/feed/07.ics",
        "/calendar/nonsense.ics",
        "/calendar/feed/99999999999999999999.ics",
    ] {
        assert_eq!(
            site.get(&format!("{path}?signature=00")).expect(403).body,
            site.get("/calendar/feed/7.ics").expect(403).body
        );
        site.get(&signed(path)).expect(404);
    }
}

#[test]
fn a_signed_parameter_of_another_application_is_harmless_but_a_bad_option_fails_closed() {
    let site = site_at(APP_URL);
    site.get(&signed("/calendar/feed.ics?tenant=3")).expect(200);
    site.get(&signed("/calendar/feed.ics?privacy=secret")).expect(403);
}

#[test]
fn a_link_works_until_the_very_second_that_it_expires() {
    let site = Site::prepare().at("2030-01-01T00:00:00Z").start();
    let link = site.link(&format!("feed expires={}", site.now().timestamp()));
    site.get(&link).expect(200);
    site.advance(TimeDelta::seconds(1));
    site.get(&link).expect(403);
}
