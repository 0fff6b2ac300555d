use super::*;
use crate::features::operations::metrics::{TOKEN, scrape};
use crate::pages::html::{between, copies, words};

fn published(site: &Site, parts: Value) -> (Value, String) {
    let feed =
        site.api().post("custom-feeds", json!({"name": "<What's> on", "parts": parts, "web": true})).expect(201).json();
    let address = feed["web_url"].as_str().unwrap().to_owned();
    (feed, address)
}

fn titles(site: &Site, address: &str) -> Vec<String> {
    let page = site.get(address).expect(200);
    between(page.text().split("</header>").nth(1).unwrap(), "<b>", "</b>")
}

#[test]
fn it_needs_no_cookie_and_is_the_only_page_that_may_be_framed() {
    let site = sample::team();
    let (feed, address) = published(&site, json!([{"kind": "activities"}]));
    for page in [site.get(&address).expect(200), site.get(&format!("{address}0")).expect(403)] {
        assert_eq!(
            ["set-cookie", "x-frame-options", "referrer-policy"].map(|name| page.header(name)),
            ["", "", "no-referrer"]
        );
        assert!(page.header("content-security-policy").starts_with("default-src 'none'"));
        assert!(!page.header("content-security-policy").contains("frame-ancestors") && !page.text().contains("<What"));
    }
    assert_eq!(copies(site.get(&address).text()), [url(&feed)]);
    let own = site.sign_in(site.owner()).get("/custom-feeds/1");
    assert!(
        own.header("x-frame-options") == "DENY"
            && own.header("content-security-policy").contains("frame-ancestors 'none'")
    );
    let snippet = copies(own.text()).pop().unwrap();
    assert!(snippet.starts_with(&format!("<iframe src=\"{address}\" title=\"&#60;What")), "{snippet}");
}

#[test]
fn it_ends_with_the_link_or_when_it_is_switched_off_and_no_other_signature_opens_it() {
    let site = sample::team();
    let (feed, address) = published(&site, json!([{"kind": "absences"}]));
    add(&site, "custom-feeds", json!({}));
    let query = |link: &str| link.split_once('?').unwrap().1.to_owned();
    for wrong in [
        format!("/view/1?{}", query(url(&feed))),
        format!("/view/2?{}", query(&address)),
        sample::signed("/view/2"),
        "/view/1".into(),
    ] {
        site.get(&wrong).expect(403);
    }
    site.api().change("custom-feeds", 1, json!({"web": false}));
    site.get(&address).expect(403);
    site.api().change("custom-feeds", 1, json!({"web": true}));
    let shared = site.get(&format!("{address}&amp;view=month&utm_source=news&mc_eid=reader7&igshid")).expect(200);
    assert!(shared.text().contains("This month") && !shared.text().contains("reader7"));
    site.api().post("feeds/reset", json!({"name": "custom/1"})).expect(200);
    site.get(&address).expect(403);
    let renewed = site.api().change("custom-feeds", 1, json!({"owner_id": 2}))["web_url"].as_str().unwrap().to_owned();
    site.get(&renewed).expect(200);
    site.api().delete("users/2").expect(204);
    site.get(&renewed).expect(403);
}

#[test]
fn each_view_has_its_own_days_in_the_organisations_zone_and_nothing_that_the_feed_lacks() {
    let site = sample::start(sample::prepare().with("APP_TIMEZONE", "Pacific/Auckland"));
    site.set_time("2026-06-01T11:50:00Z");
    let jobs = [
        ("Aged out", "2025-05-31", "2026-05-31"),
        ("Long", "2025-05-30", "2026-06-05"),
        ("Last June", "2025-06-10", "2025-06-10"),
        ("Running", "2026-05-30", "2026-06-01"),
        ("Over", "2026-05-31T21:00:00Z", "2026-05-31T22:00:00Z"),
        ("Tomorrow", "2026-06-01T12:30:00Z", "2026-06-01T13:00:00Z"),
        ("July", "2026-06-30T12:00:00Z", "2026-06-30T13:00:00Z"),
    ];
    for (subject, start, end) in jobs {
        add(&site, "activities", json!({"subject": subject, "starts_at": start, "ends_at": end}));
    }
    add(&site, "people", json!({"name": "Lee", "birthdate": "--02-29"}));
    let (_, address) = published(&site, json!([{"kind": "activities"}, {"kind": "birthdays"}]));
    let shown = |more: &str| titles(&site, &format!("{address}{more}"));
    // A month has an event on each of its days.
    let once = |more: &str| {
        let mut seen = std::collections::HashSet::new();
        Vec::from_iter(shown(more).into_iter().filter(|title| seen.insert(title.clone())))
    };
    assert_eq!(shown(""), ["Long", "Running", "Over", "Tomorrow", "July", "Lee's Birthday"]);
    assert!(words(site.get(&address).text()).contains("Sunday 28 February 2027 All day Lee's Birthday"));
    assert_eq!(once("&view=month"), ["Long", "Running", "Over", "Tomorrow"]);
    assert_eq!(once("&view=month&date=2025-06-01"), ["Long", "Last June"]);
    assert_eq!(once("&view=month&date=2025-05-01"), ["Long"]);
    assert_eq!(shown("&view=wall"), ["Long", "Running", "Tomorrow"]);
    site.set_time("2026-06-01T12:00:00Z");
    assert_eq!(shown("&view=wall"), ["Long", "Tomorrow"]);
    assert!(words(site.get(&format!("{address}&view=wall")).text()).contains("00:30–01:00 Tomorrow"));
    for (date, status) in [("2999-12-31", 200), ("1900-01-01", 200), ("3000-01-01", 422), ("soon", 422)] {
        for look in ["month", "agenda"] {
            site.get(&format!("{address}&view={look}&date={date}")).expect(status);
        }
    }
}

#[test]
fn a_long_agenda_goes_on_page_by_page_with_each_event_once() {
    let site = sample::team();
    let jobs = (0..700).map(|number| json!({"subject": format!("Job {number}"), "starts_at": format!("2026-07-{:02}T09:00:00Z", 1 + number / 70)}));
    site.api().put("activities", jobs.collect()).expect(200);
    let (mut seen, mut next) = (Vec::new(), Some(published(&site, json!([{"kind": "activities"}])).1));
    while let Some(address) = next {
        seen.extend(titles(&site, &address));
        let page = site.get(&address);
        next = between(page.text(), "<a class=\"button controls\" href=\"", "</a>")
            .into_iter()
            .find_map(|link| Some(link.split_once("\" rel=\"next\"")?.0.into()));
    }
    assert_eq!(seen, Vec::from_iter((0..700).map(|number| format!("Job {number}"))));
}

#[test]
fn a_repeated_view_is_not_built_again_until_a_write_touches_its_feed() {
    let site = sample::start(sample::prepare().with("METRICS_TOKEN", TOKEN));
    add(&site, "activities", json!({"subject": "Survey", "starts_at": "2026-06-02"}));
    let (_, address) = published(&site, json!([{"kind": "activities", "show": "notes"}]));
    let builds = || scrape(&site)["feed_build_seconds_count"];
    for (look, subject) in [("agenda", "Rig"), ("month", "Strike"), ("wall", "Load")] {
        let address = format!("{address}&view={look}");
        let before = builds();
        let first = site.get(&address).expect(200);
        let again = || site.get_with(&address, &[("If-None-Match", first.header("etag"))]);
        assert_eq!(first.header("cache-control"), "private, no-cache");
        add(&site, "people", json!({}));
        // A view that asked the database about its feed would now fail.
        site.database.execute("ALTER TABLE custom_feeds RENAME TO hidden");
        assert_eq!((site.get(&address).text(), again().expect(304).text()), (first.text(), ""));
        site.database.execute("ALTER TABLE hidden RENAME TO custom_feeds");
        assert_eq!(builds() - before, 1.0);
        site.api().change("activities", 1, json!({"subject": subject}));
        assert!(again().expect(200).text().contains(subject));
    }
    let etag = site.get(&address).header("etag").to_owned();
    site.advance(chrono::TimeDelta::hours(1));
    site.get_with(&address, &[("If-None-Match", &etag)]).expect(304);
    site.api().post("feeds/reset", json!({"name": "custom/1"})).expect(200);
    let renewed = site.api().get("custom-feeds/1").json()["web_url"].as_str().unwrap().to_owned();
    site.get_with(&address, &[("If-None-Match", &etag)]).expect(403);
    site.get(&renewed).expect(200);
    assert_eq!(site.get_with(&address, &[("If-None-Match", "*")]).expect(403).header("cache-control"), "no-store");
}

#[test]
fn a_cached_view_moves_on_with_the_clock() {
    let site = sample::team();
    let jobs = [
        ("Old", "2025-06-01T12:30:00Z", "2025-06-01T12:40:00Z"),
        ("Lunch", "2026-06-01T12:00:00Z", "2026-06-01T13:00:00Z"),
        ("Next", "2026-06-02", "2026-06-02"),
    ];
    for (subject, start, end) in jobs {
        add(&site, "activities", json!({"subject": subject, "starts_at": start, "ends_at": end}));
    }
    let (_, address) = published(&site, json!([{"kind": "activities"}]));
    let shown = || {
        ["&view=wall", "", "&view=month&date=2025-06-01"]
            .map(|more| titles(&site, &format!("{address}{more}")).join(" "))
    };
    assert_eq!(shown(), ["Lunch Next", "Lunch Next", "Old"]);
    site.set_time("2026-06-01T13:00:00Z");
    assert_eq!(shown(), ["Next", "Lunch Next", ""]);
    site.set_time("2026-06-02T00:00:00Z");
    assert_eq!(shown(), ["Next", "Next", ""]);
    assert!(words(site.get(&address).text()).contains("Today, Tuesday 2 June"));
}

#[test]
fn web_addresses_in_an_event_are_links_and_all_else_is_text() {
    let site = sample::team();
    let notes = "Book (https://example.com/a?b=1&c=2). javascript://example.com/%0Aalert(1) ftp://example.com/x \
        <script>x</script> https://example.com/q\"onclick=\"x";
    let cut = format!("{} https://example.com/cut-in-the-middle", "x".repeat(1_975));
    let more = json!({"description": notes, "location": "https://meet.example/7", "url": "https://example.com/own"});
    add(&site, "activities", sample::record("activities", more));
    add(&site, "activities", json!({"description": cut}));
    let (_, address) = published(&site, json!([{"kind": "activities", "show": "notes"}]));
    let page = site.get(&format!("{address}&date=2099-06-15")).expect(200);
    let events = between(page.text(), "<article", "</article>").concat();
    let links = ["meet.example/7", "example.com/a?b=1&c=2", "example.com/q", "example.com/own"];
    let links = links.map(|link| format!("href=\"https://{link}\" target=\"_blank\" rel=\"noreferrer nofollow\""));
    assert_eq!(between(&events, "<a ", ">"), links);
    assert!(!page.text().contains("<script>x") && events.contains("https://example.com/cut"));
}

#[test]
fn the_clock_is_that_of_the_visitors_language_unless_the_address_chooses() {
    let site = sample::team();
    add(&site, "activities", json!({"starts_at": "2026-06-02T00:30:00Z", "ends_at": "2026-06-02T12:05:00Z"}));
    add(&site, "activities", json!({"starts_at": "2026-06-03T22:00:00Z", "ends_at": "2026-06-04T06:00:00Z"}));
    let (_, address) = published(&site, json!([{"kind": "activities"}]));
    let cases = [
        ("", "en-GB,en-US", false),
        ("", "en-US,en;q=0.9", true),
        ("&clock=12", "de", true),
        ("&clock=24", "en-AU", false),
    ];
    for (chosen, language, is_twelve) in cases {
        for look in ["agenda", "month", "wall"] {
            let page = site.get_with(&format!("{address}&view={look}{chosen}"), &[("Accept-Language", language)]);
            let text = page.text().replace('\u{a0}', " ");
            let has = ["12:30 am–12:05 pm", "From 10:00 pm", "00:30–12:05", "22:00"].map(|time| text.contains(time));
            assert_eq!(has, [is_twelve, is_twelve, !is_twelve, !is_twelve], "{look} {chosen} {language}");
            let onward = between(&text, "href=\"/view/", "\"");
            assert!(onward.iter().filter(|link| !link.ends_with(chosen)).count() == usize::from(!chosen.is_empty()));
        }
    }
}
