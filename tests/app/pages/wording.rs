//! One word for each thing, on every page and in every error and mail.

use std::collections::BTreeSet;

use serde_json::json;

use super::forms::finding::{Place, crawl};
use super::forms::markup::forms;
use super::forms::tab::Tab;
use super::forms::world::World;
use super::html::{between, decode, words};
use crate::harness::{PASSWORD, Site};

/// In any case, and with or without an `s`.
const RETIRED: &[&str] = &["availability", "away", "source", "workspace", "people", "person", "masked", "url"];
const RETIRED_PHRASES: &[&str] = &[
    "Never subscribed",
    "Busy times only",
    "Only the times",
    "Titles and details",
    "Titles and places",
    "Also notes and crew",
    "Every minutes",
    " seconds, then",
];
/// Humans who are no contacts, other companies' words, and the title of an absence in a feed.
const ALLOWED: &[&str] = &[
    "ther people",
    "People: ",
    "y person",
    "same person",
    "each person",
    "one person",
    "the person",
    "Google Workspace",
    "From URL",
    ": Away",
];
const FEEDS: &[&str] = &["all/", "feed/", "team/", "availability/", "birthdays/", "bookings/", "custom/"];

/// Each retired word and each feed's name in `text`, with the words around it.
pub fn retired_in(text: &str) -> Vec<String> {
    let text = ALLOWED.iter().fold(text.to_owned(), |text, phrase| text.replace(phrase, "… "));
    let all = Vec::from_iter(text.split_whitespace().filter(|word| !word.contains("://")));
    let is_retired = |word: &str| {
        let word = word.trim_matches(|letter: char| !letter.is_alphanumeric()).to_lowercase();
        let is_id = |rest: &str| rest.starts_with(|letter: char| letter.is_ascii_digit());
        RETIRED.contains(&word.trim_end_matches('s').trim_end_matches('\''))
            || FEEDS.iter().any(|feed| word.strip_prefix(feed).is_some_and(is_id))
    };
    let around = |at: usize| all[at.saturating_sub(3)..all.len().min(at + 4)].join(" ");
    let phrases = RETIRED_PHRASES.iter().filter(|phrase| text.contains(**phrase)).map(ToString::to_string);
    (0..all.len()).filter(|at| is_retired(all[*at])).map(around).chain(phrases).collect()
}

/// In what is shown or read aloud, the menu included, but not in a feed's own bytes or in code.
pub fn retired_on_page(html: &str) -> Vec<String> {
    let without = |html: String, element: &str| {
        let (open, close) = (format!("<{element}>"), format!("</{element}>"));
        html.split(&open).map(|part| part.split_once(&close).map_or(part, |(_, rest)| rest)).collect::<String>()
    };
    let html = ["pre", "code"].into_iter().fold(html.replace("<main", "<div"), without);
    let unseen = ["aria-label", "title", "placeholder", "data-label"];
    let unseen = unseen.iter().flat_map(|name| between(&html, &format!(" {name}=\""), "\""));
    // The heading of the rows by person.
    let texts = unseen.filter(|text| text != "People").chain([words(&html.replace("\"col\">People<", "><"))]);
    texts.flat_map(|text| retired_in(&text)).collect()
}

/// The text of each label and legend.
fn labels(html: &str) -> BTreeSet<String> {
    let of = |name| between(&html.replace("&#60;", ""), &format!("<{name}"), &format!("</{name}>"));
    [of("label"), of("legend")].concat().iter().map(|inner| words(&format!("<{inner}"))).collect()
}

/// The lines of a refused form's summary, after "Nothing was saved."
fn faults(html: &str) -> Vec<String> {
    between(html, "role=\"alert\">Nothing was saved.\n", "</p>").concat().lines().map(Into::into).collect()
}

#[test]
fn the_check_finds_retired_words_wherever_a_page_has_them() {
    for page in [
        "<nav><a>Who is away</a></nav><main></main>",
        "<main><select aria-label=\"Filter by workspace\"></select></main>",
        "<main><p>On the source&#39;s page</p></main>",
        "<main><td>The feed all/3</td></main>",
        "<main><a>Add a person</a></main>",
    ] {
        assert_eq!(retired_on_page(page).len(), 1, "{page}");
    }
    let fine = "<main><a href=\"/workspaces\">Teams</a><pre>Availability</pre>https://example.com/all/3.ics</main>";
    assert_eq!(retired_on_page(fine), [""; 0]);
}

#[test]
fn no_page_error_or_mail_has_a_retired_word_and_errors_name_fields_by_their_labels() {
    let (world, owner) = World::with_demo();
    let invitation = world.furnish(&owner);
    let site = &world.site;
    let signed = world.signed_pages(&owner);
    site.set_password(3);
    let staff = site.visitor();
    staff.sign_in(&site.database.values("SELECT email AS value FROM users WHERE id = 3")[0], PASSWORD).expect(303);
    let starts = ["/calendar", "/admin/xero/organisation", "/sources/1/columns", "/admin/users/6", "/admin/paused"];
    let pages = crawl(&owner, &starts);
    let others =
        [crawl(&staff, &["/calendar"]), crawl(&site.visitor(), &["/login", &invitation, &signed[0], &signed[1]])];
    let mut found = BTreeSet::new();
    for (page, html) in pages.iter().chain(others.iter().flatten()) {
        found.extend(retired_on_page(html).into_iter().map(|words| format!("{page}: {words}")));
    }
    let [is_seen, by_staff] = [&pages, &others[0]].map(|pages| move |path| pages.iter().any(|(page, _)| page == path));
    assert!(["/admin/audit", "/admin/hooks", "/admin/push", "/people"].into_iter().all(is_seen) && by_staff("/away"));

    // Each kind of form, filled with what few fields take.
    let (tab, mut tried, mut named) = (Tab::new(&owner), BTreeSet::new(), BTreeSet::new());
    for (page, html) in &pages {
        for form in forms(html).into_iter().filter(|form| !form.is_multipart()) {
            let place = Place::of(&form, page);
            // An edit has the fields of a new record.
            if place.route.ends_with("/edit") || !tried.insert(place.kind.clone()) {
                continue;
            }
            let is_typed = |kind: &str| !["hidden", "checkbox", "radio", "select"].contains(&kind);
            let mut wrong = form.clone();
            let typed = wrong.controls.iter_mut().filter(|control| is_typed(&control.kind));
            if typed.map(|control| control.value = "?".repeat(300)).count() == 0 {
                continue;
            }
            tab.press(&wrong);
            let labels = labels(&tab.html());
            for fault in faults(&tab.html()) {
                let label = labels.iter().find(|label| fault.starts_with(&format!("{label}: ")));
                found.extend(label.is_none().then(|| format!("{page}: no label for {fault}")));
                named.extend(label.cloned());
            }
        }
    }
    for mail in world.stand_ins.mails.lock().unwrap().iter() {
        found.extend(retired_in(mail));
    }
    assert!(found.is_empty(), "{found:#?}");
    for label in ["Address", "Renter's email", "Minutes between fetches", "Last day", "Day of birth", "Starts"] {
        assert!(named.contains(label), "{label} is not among {named:?}");
    }
}

#[test]
fn the_options_of_a_link_and_the_parts_of_a_custom_feed_are_named_by_their_labels() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let refused = owner.get("/links?feed=feed&past=999&alarm=x&expires=x&privacy=x").expect(422);
    let named =
        BTreeSet::from_iter(faults(refused.text()).into_iter().map(|line| line.split(':').next().unwrap().to_owned()));
    assert_eq!(Vec::from_iter(named), ["Busy only", "Days of history", "Reminder", "Works until"]);

    let unknown = [("name", "Jobs"), ("part_1_only", "workspaces"), ("part_1_workspaces", "Nowhere")];
    let refused = owner.fill_in("/custom-feeds/new", &unknown).expect(422);
    let fault = "Only these teams: No team has this name";
    assert_eq!(decode(refused.text()).matches(fault).count(), 2, "in the summary and in the preview");
}

#[test]
fn every_choice_of_how_much_a_reader_sees_is_on_one_scale() {
    let site = Site::new();
    let owner = site.sign_in(site.owner());
    let options = |page: &str, name: &str| {
        let html = owner.page(page);
        let select = html.split(&format!("<select id=\"{name}\"")).nth(1).unwrap().split("</select>").next().unwrap();
        let chosen = between(select, "<option", "<").into_iter().filter(|option| !option.contains("value=\"\""));
        Vec::from_iter(chosen.map(|option| option.split_once('>').unwrap().1.to_owned())).join(", ")
    };
    assert_eq!(options("/absences/new", "privacy"), "Everything, Names only, Busy only, Nothing");
    assert_eq!(options("/admin/settings", "leave"), "Everything, Names only, Busy only, Nothing");
    assert_eq!(options("/custom-feeds/new", "part_1_show"), "Busy only, Titles only, Titles and notes, Everything");
    assert_eq!(options("/sources/new", "privacy"), "Everything, Busy only");
    assert!(owner.reads("/links?feed=feed").contains("Busy only Titles only"));
    assert!(owner.reads("/links?feed=feed&details=hide").contains("Titles only, with places"));
}

#[test]
fn a_last_day_is_never_shown_as_the_next_midnight() {
    let site = Site::prepare().with("APP_TIMEZONE", "Pacific/Auckland").at("2031-01-02T08:00:00Z").start();
    let (owner, api) = (site.sign_in(site.owner()), site.api());
    owner.post("/settings/tokens", &[("name", "Sample"), ("expires", "2031-01-10")]).expect(200);
    let leave = api.create("absences", json!({"kind": "leave", "starts_at": "2031-01-06", "ends_at": "2031-01-08"}));
    let (edit, stale) =
        (format!("/absences/{leave}/edit"), super::html::Form::of(&owner.page(&format!("/absences/{leave}/edit"))));
    api.change("absences", leave, json!({"ends_at": "2031-01-10"}));
    let conflict = words(stale.send(&owner, &edit, &[("ends_at", "2031-01-07")]).expect(409).text());
    assert!(conflict.contains("Ends 2031-01-10 2031-01-07"), "{conflict}");

    for (page, day) in [
        ("/settings/tokens", "10 Jan 2031"),
        ("/admin/audit?event=token_created", "until 10 Jan 2031"),
        ("/admin/audit?event=leave_changed", "6 Jan – 10 Jan 2031"),
        (&format!("/history?kind=absences&id={leave}"), "to “10 Jan 2031”"),
        ("/links?feed=availability/1&until=2031-01-10&preview=true", "6 Jan – 10 Jan 2031"),
    ] {
        let text = owner.reads(page);
        assert!(text.contains(day) && !text.contains("11 Jan") && !text.contains("2031-01-1"), "{page}: {text}");
    }
}

#[test]
fn a_wait_is_told_in_minutes() {
    let site = Site::prepare().at("2031-01-02T08:00:00Z").start();
    let visitor = site.visitor();
    let mut answers = (0..30).map(|_| visitor.sign_in(&site.owner().email, "a wrong password"));
    let refused = answers.find(|answer| answer.status == 429).unwrap();
    let minutes = refused.header("retry-after").parse::<u32>().unwrap().div_ceil(60);
    let wait = if minutes == 1 { "a minute".into() } else { format!("{minutes} minutes") };
    assert!(words(refused.text()).contains(&format!("Wait {wait}, then try again.")), "{}", words(refused.text()));
}
