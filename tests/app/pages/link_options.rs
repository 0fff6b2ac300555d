//! A link says what it gives, and keeps its options wherever it is taken.

use serde_json::{Value, json};

use super::html::{Form, between, copies, target, words};
use crate::harness::{Session, Site};

/// 31 December 2030 in Berlin, at 23:59:59 and at 14:30.
const END_OF_YEAR: i64 = 1_924_988_399;
const AFTERNOON: i64 = 1_924_954_200;

fn site() -> (Site, Session) {
    let site = Site::prepare().with("APP_TIMEZONE", "Europe/Berlin").at("2030-06-01T10:00:00Z").start();
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    site.api().create("spaces", json!({"name": "Studio"}));
    let owner = site.sign_in(site.owner());
    (site, owner)
}

/// Where the first link with these words leads.
#[track_caller]
fn leads(page: &str, label: &str) -> String {
    let (before, _) = page.split_once(&format!(">{label}")).unwrap_or_else(|| panic!("no {label} in {page}"));
    between(before, "href=\"", "\"").pop().unwrap()
}

/// The page after its options form is sent with these changes.
fn send(session: &Session, page: &str, changes: &[(&str, &str)]) -> String {
    let fields = Form::of(page).0.into_iter().filter(|field| changes.iter().all(|change| change.0 != field.0));
    let query =
        url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).extend_pairs(changes).finish();
    session.page(&format!("/links?{query}"))
}

fn gives(page: &str) -> Vec<String> {
    between(page, "class=\"gives\">", "<")
}

#[test]
fn a_reset_and_going_back_both_lead_to_a_link_with_the_same_options() {
    let (site, owner) = site();
    let for_staff = leads(&owner.page("/spaces/1"), "Subscribe and options");
    let every = format!("alarm=5 cancelled=hide details=hide expires={AFTERNOON} past=3 privacy=busy tentative=hide");
    for (path, options, said) in [
        (for_staff, "details=hide".to_owned(), "without contact details."),
        ("/links?feed=bookings/1&until=2030-12-31".into(), format!("expires={END_OF_YEAR}"), "until 31 December."),
        (format!("/links?feed=bookings/1&{}", every.replace(' ', "&")), every, "until 31 December at 14:30."),
    ] {
        let current = || copies(&owner.page(&format!("/links?feed=bookings/1&{}", options.replace(' ', "&"))));
        assert!(options.split(' ').all(|option| current()[0].contains(option)));
        let (old, reset) = (current(), leads(&owner.page(&path), "Reset<"));
        let question = owner.page(&reset);
        assert!(words(&question).contains(said), "{}", words(&question));
        assert_eq!(copies(&owner.page(&leads(&question, "Go back"))), old);

        let new = copies(&owner.page(owner.fill_in(&reset, &[]).expect(303).header("location")));
        assert_eq!(new, current());
        assert_eq!((site.get(&old[0]).status, site.get(&new[0]).status), (403, 200));
    }
    let link = site.link("bookings/1");
    owner.post("/links/reset?feed=bookings/1&privacy=bussy", &[]).expect(422);
    site.get(&link).expect(200);
}

#[test]
fn the_shorter_link_and_a_further_option_keep_the_expiry_to_the_second() {
    let (site, owner) = site();
    let old = json!({"subject": "Old", "starts_at": "2030-01-01T09:00:00Z"});
    site.api().put("activities", Value::from(vec![old; 1_001])).expect(200);
    for expires in [END_OF_YEAR, AFTERNOON, i64::MAX] {
        let long = owner.page(&format!("/links?feed=feed/1&expires={expires}"));
        let short = owner.page(&leads(&long, "Get a link that reaches back only 30 days"));
        let reminding = send(&owner, &short, &[("alarm", "10")]);
        assert_eq!(copies(&reminding), [site.link(&format!("feed/1 alarm=10 past=30 expires={expires}"))]);

        let moved = send(&owner, &reminding, &[("until", "2030-12-30")]);
        assert_eq!(copies(&moved), [site.link(&format!("feed/1 alarm=10 past=30 expires={}", END_OF_YEAR - 86_400))]);
        assert_eq!(copies(&send(&owner, &reminding, &[("until", "")])), [site.link("feed/1 alarm=10 past=30")]);
    }
}

#[test]
fn a_refused_form_keeps_its_other_options_and_shows_no_link() {
    let (site, owner) = site();
    let refused = owner.get(&format!("/links?feed=feed/1&privacy=busy&past=400&expires={AFTERNOON}")).expect(422);
    assert!(copies(refused.text()).is_empty());
    let mended = send(&owner, refused.text(), &[("past", "40")]);
    assert_eq!(copies(&mended), [site.link(&format!("feed/1 privacy=busy past=40 expires={AFTERNOON}"))]);

    site.set_time("2030-12-31T14:00:00Z");
    let owner = site.sign_in(site.owner());
    let over = owner.get(&format!("/links?feed=feed/1&privacy=busy&expires={AFTERNOON}")).expect(422);
    assert!(copies(over.text()).is_empty() && over.text().contains("This time is over"));
    assert_eq!(
        copies(&send(&owner, over.text(), &[])),
        [site.link(&format!("feed/1 privacy=busy expires={END_OF_YEAR}"))]
    );
}

#[test]
fn a_link_says_what_it_gives_and_until_when() {
    let (_site, owner) = site();
    for (query, expected) in [
        ("bookings/1", "Everything, with renters' contact details"),
        ("bookings/1&privacy=busy&until=2030-12-31", "Busy only, until 31 December"),
        (
            "bookings&privacy=busy&tentative=hide&until=2031-01-02",
            "Busy only, firm bookings only, until 2 January 2031",
        ),
        ("bookings&details=hide", "Titles only, or renters' names, without contact details"),
        ("feed&privacy=busy&past=1&alarm=10", "Busy only, reaching back 1 day, with a reminder 10 minutes before"),
        ("all/1&cancelled=hide&past=0", "Nothing cancelled, nothing that is over"),
        ("team/1&details=hide", "Titles only of what others may see of absences"),
        ("birthdays/1&past=3", ""),
        ("birthdays/1&privacy=busy", "Nothing, as none of these events counts as busy"),
    ] {
        assert_eq!(gives(&owner.page(&format!("/links?feed={query}"))).concat(), expected);
    }
}

#[test]
fn pages_say_only_what_is_unusual_and_programs_are_told_all() {
    let (site, owner) = site();
    site.api().create("workspaces", json!({"name": "Family", "member_ids": [1]}));
    let subscribe_page = target(&copies(owner.post("/admin/users/1/links", &[]).expect(200).text())[0]).to_owned();
    let paths = ["/calendar", "/settings/calendar", "/spaces", "/spaces/1", "/workspaces/1", "/admin/users/1/links"];
    for path in paths.into_iter().chain([&*subscribe_page]) {
        let page = owner.page(path);
        let links = copies(&page).iter().filter(|link| link.contains(".ics?")).count();
        assert!(links > 0 && gives(&page).iter().all(|said| said.contains("contact details")), "{path}");
    }
    let everything = "Everything, with renters' contact details, for good";
    let feeds = site.api().get("feeds").json();
    let bookings = feeds["data"].as_array().unwrap().iter().find(|feed| feed["name"] == "bookings").unwrap();
    assert_eq!(bookings["gives"], everything);
    assert_eq!(site.try_run(&["reset", "bookings"]).stderr.lines().last(), Some(everything));
    // 1 January 2099, 00:00 UTC.
    let printed = site.try_run(&["url", "bookings", "--option", "privacy=busy", "--option", "expires=4070908800"]);
    assert_eq!(printed.stderr.trim(), "Busy only, until 1 January 2099 at 01:00");
    assert_eq!(printed.stdout.lines().count(), 1);
}

fn previewed(session: &Session, feed: &str) -> Vec<String> {
    let rows = between(&session.page(&format!("/links?feed={feed}")), "<th scope=\"row\">", "</td>");
    rows.iter().map(|row| row.replace("</th><td class=\"snug\">", ": ")).collect()
}

#[test]
fn the_preview_lists_the_next_ten_events_and_those_under_way() {
    let (site, owner) = site();
    let on = |subject: &str, start: String| json!({"subject": subject, "starts_at": start, "description": "x".repeat(2_000)});
    let over = (10..30).map(|day| on("Over", format!("2030-05-{day}")));
    let coming = (10..22).map(|day| on("Coming", format!("2030-06-{day}")));
    let running = json!({"subject": "Running", "starts_at": "2030-05-01", "ends_at": "2030-06-01"});
    site.api().put("activities", over.chain(coming).chain([running]).collect()).expect(200);
    let rows = previewed(&owner, "feed");
    assert_eq!(rows[..2], ["Running: 1 May – 1 Jun 2030", "Coming: Mon 10 Jun 2030"]);
    assert_eq!(rows[9..], ["Coming: Tue 18 Jun 2030"]);
    assert!(owner.reads("/links?feed=feed").contains("33 events"));
}

#[test]
fn the_preview_lists_birthdays_by_their_next_day() {
    let (site, owner) = site();
    for (name, birthdate) in [("Ann", "1971-05-31"), ("Bo", "--02-29"), ("Cy", "1999-12-24"), ("Di", "1950-06-01")] {
        site.api().create("people", json!({"name": name, "birthdate": birthdate}));
    }
    assert_eq!(
        previewed(&owner, "birthdays/1"),
        [
            "Di's Birthday: Sat 1 Jun 2030",
            "Cy's Birthday: Tue 24 Dec 2030",
            "Bo's Birthday: Fri 28 Feb 2031",
            "Ann's Birthday: Sat 31 May 2031"
        ]
    );
}

#[test]
fn the_warning_about_size_counts_what_the_link_serves() {
    let (site, owner) = site();
    site.api().create("users", json!({"name": "Crewman"}));
    let running = json!({"subject": "Job", "starts_at": "2030-05-01", "ends_at": "2030-07-01", "crew_ids": [2]});
    site.api().put("activities", Value::from(vec![running; 1_000])).expect(200);
    site.api().create("absences", json!({"kind": "wfh", "user_id": 2, "starts_at": "2030-06-03"}));
    let warns = |feed: &str| owner.page(&format!("/links?feed={feed}")).contains("over 1,000 events");
    let is_marked = || owner.page("/settings/calendar?q=Crewman").contains("Too big for hosted apps");
    assert!(warns("all/2") && warns("all/2&past=0") && is_marked());
    assert!(!warns("all/2&privacy=busy"), "working from home is free");
    site.api().patch("settings", json!({"feeds": {"availability": false}})).expect(200);
    assert!(!warns("all/2") && !is_marked());
}
