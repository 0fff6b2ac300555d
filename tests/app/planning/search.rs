//! The calendar's search: one rule on every date, through the database's index.

use serde_json::{Value, json};

use super::{booking, hours, job, office, with};
use crate::features::operations::sample::{back_up, keyed_site};
use crate::harness::{Session, Site};
use crate::pages::html::between;

fn page(session: &Session, place: &str, typed: &str) -> String {
    let typed = String::from_iter(url::form_urlencoded::byte_serialize(typed.as_bytes()));
    session.page(&format!("/calendar?{place}&q={typed}"))
}

/// The records that a page links to, such as `a1 b2`: activities, then bookings.
fn linked(page: &str) -> String {
    let ids = ["activities", "bookings"].into_iter().flat_map(|kind| {
        let ids = between(page, &format!("href=\"/{kind}/"), "?");
        let ids = std::collections::BTreeSet::from_iter(ids.iter().filter_map(|id| id.parse::<i64>().ok()));
        ids.into_iter().map(move |id| format!("{}{id}", &kind[..1]))
    });
    Vec::from_iter(ids).join(" ")
}

/// What it finds of the week of 3 June, which must be the same from that week, an earlier one and a later one.
#[track_caller]
fn found(session: &Session, typed: &str) -> String {
    let [shown, later, earlier] = ["2030-06-03", "2030-04-01", "2030-09-02"]
        .map(|date| linked(&page(session, &format!("view=week&date={date}"), typed)));
    assert_eq!([&later, &earlier], [&shown; 2], "{typed}");
    shown
}

#[test]
fn one_rule_holds_for_the_dates_in_view_and_for_other_dates() {
    let (site, sam) = office();
    let ines = site.api().create("users", json!({"name": "Inés Núñez", "email": "hidden@example.com"}));
    let long = "x".repeat(3_000);
    let jobs = [
        ("Café refit", json!({"crew_ids": [sam.id], "category": "Install"})),
        ("Refit quote", json!({"owner_id": ines, "description": "Order PO48213, for O'Brien", "location": "Straße 5"})),
        ("Samples 🎂", json!({"description": long})),
        ("東京会議 ΟΔΟΣΤΡΩΜΑ", json!({"description": "Ελλάδα, مُحَمَّد, Wi-Fi"})),
    ];
    for (subject, more) in jobs {
        job(&site, subject, hours(4, 9, 10), more);
    }
    let more = json!({"renter_name": "Zoë Park", "category": "Installation"});
    site.api().create("bookings", with(booking("Fair", hours(4, 9, 12)), more));
    site.api().create("bookings", with(booking("Fair", hours(5, 9, 12)), json!({"status": "cancelled"})));
    let session = site.sign_in(&sam);
    let cases = [
        ("cafe", "a1"),
        ("CAFE\u{301}", "a1"),
        ("ref", "a1 a2"),
        ("efit", ""),
        ("refit sam", "a1"),
        ("nunez refit", "a2"),
        ("sam", "a1 a3"),
        ("olive sam", "a1 a3"),
        ("ines sam", ""),
        ("install", "a1 b1"),
        ("48213", "a2"),
        ("po-48213 o’brien strasse", "a2"),
        ("48214", ""),
        ("hall fair zoe", "b1"),
        ("hall refit", ""),
        ("会議", "a4"),
        ("議会", ""),
        ("ΟΔΟΣ", "a4"),
        ("ελλαδα محمد wifi wi-fi", "a4"),
        ("obrien", "a2"),
        ("🎂", "a3"),
        (&long[..255], "a3"),
        ("hidden", ""),
        // The engines' own operators are text.
        ("cafe OR quote", ""),
        ("\"cafe\"* -(refit):!'\\", "a1"),
        ("%", ""),
    ];
    for (typed, expected) in cases {
        assert_eq!(found(&session, typed), expected, "{typed}");
    }
    assert_eq!(linked(&page(&session, "view=week&rows=people", "refit sam")), "a1");
}

/// PostgreSQL refuses more than 1 MB of words for one record.
#[test]
fn the_longest_texts_of_the_widest_characters_are_stored_and_found() {
    let (site, sam) = office();
    let letter = |place: u32| char::from_u32(0x20000 + place * (1 + place / 20_011) % 20_011).unwrap();
    let text = |places: std::ops::Range<u32>| String::from_iter(places.map(letter));
    job(&site, &text(0..2_000), hours(4, 9, 10), json!({"location": text(0..2_000), "description": text(0..100_000)}));
    assert_eq!(found(&site.sign_in(&sam), &text(99_745..100_000)), "a1");
}

#[test]
fn no_match_gives_away_what_the_searcher_may_not_read() {
    let (site, sam) = office();
    let hidden = json!({"renter_email": "wombat@example.com", "renter_phone": "555123", "notes": "Owes money"});
    site.api().create("bookings", with(booking("Fair", hours(4, 9, 12)), hidden));
    site.api().create("people", json!({"name": "Pat Private", "birthdate": "1990-06-04"}));
    let (staff, owner) = (site.sign_in(&sam), site.sign_in(site.owner()));
    assert_eq!(["fair", "wombat", "555123", "owes"].map(|typed| found(&staff, typed)), ["b1", "", "", ""]);
    let has_pat = |session| page(session, "view=week&date=2030-06-03", "priv pat").contains("href=\"/people/1");
    assert_eq!([&owner, &staff].map(has_pat), [true, false]);
    site.api().patch("settings", json!({"feeds": {"bookings": false}})).expect(200);
    assert_eq!(found(&staff, "fair"), "");
}

#[test]
fn it_follows_edits_renames_deletes_undo_and_imports() {
    let (site, sam) = office();
    let (api, owner) = (site.api(), site.sign_in(site.owner()));
    let each = |typed: [&str; 2]| typed.map(|typed| found(&owner, typed));
    let undo = || {
        let last = site.database.number("MAX(revision)", "changesets");
        owner.post(&format!("/history/{last}/undo"), &[]).expect(303);
    };
    job(&site, "Survey", hours(4, 9, 10), json!({"crew_ids": [sam.id]}));
    api.create("bookings", booking("Survey", hours(4, 9, 12)));
    api.change("activities", 1, json!({"subject": "Rigging"}));
    assert_eq!(each(["survey", "rigging"]), ["b1", "a1"]);
    undo();
    assert_eq!(each(["survey", "rigging"]), ["a1 b1", ""]);
    api.change("users", sam.id, json!({"name": "Kim Staff"}));
    api.change("spaces", 1, json!({"name": "Barn"}));
    assert_eq!(
        (each(["sam", "kim"]), each(["hall", "barn"])),
        (["", "a1"].map(String::from), ["", "b1"].map(String::from))
    );
    api.delete("bookings/1").expect(204);
    api.delete("activities/1").expect(204);
    let indexed = || ["search_activities", "search_bookings"].map(|table| site.database.number("COUNT(*)", table));
    assert_eq!((found(&owner, "survey"), indexed()), (String::new(), [0, 0]));
    undo();
    assert_eq!(found(&owner, "survey"), "a1");
    for (subject, expected) in [("Strike", ["a2", ""]), ("Load", ["", "a2"])] {
        let file = format!("external_id,subject,starts_at\nrow1,{subject},2030-06-05T09:00:00Z\n");
        assert_eq!(site.run_inside(&["import", "activities", "-"], file.as_bytes()).status, 0);
        assert_eq!(each(["strike", "load"]), expected);
    }
}

#[test]
fn a_restore_indexes_every_record() {
    let (site, _) = office();
    let jobs = (1..=600).map(|number| with(hours(4, 9, 10), json!({"subject": format!("Café {}", 1_000 + number)})));
    site.api().put("activities", jobs.collect()).expect(200);
    site.api().create("bookings", booking("Fair", hours(4, 9, 12)));
    let mut copy = keyed_site();
    copy.run(&["restore", &back_up(&site), "--trust-backup"]);
    copy.restart();
    let owner = copy.sign_in(site.owner());
    assert_eq!(["cafe 1001", "cafe 1600", "fair"].map(|typed| found(&owner, typed)), ["a1", "a600", "b1"]);
}

#[test]
fn of_very_many_matches_other_dates_has_the_nearest_that_pass_the_other_filters() {
    let (site, sam) = office();
    // Ten on each day. The first hundred days are those before 3 June.
    let jobs = (0..2_100).map(|number| {
        let day = site.now().date_naive() + chrono::TimeDelta::days(number / 10 - 100);
        json!({"subject": "Round", "starts_at": format!("{day}T09:0{}:00Z", number % 10)})
    });
    site.api().put("activities", jobs.collect()).expect(200);
    site.api().change("activities", 5, json!({"crew_ids": [sam.id]}));
    site.api().change("activities", 2_100, json!({"category": "Rare"}));
    let session = site.sign_in(&sam);
    let others = |filter: &str| {
        let page = page(&session, &format!("view=day&date=2030-06-03{filter}"), "round");
        linked(&between(&page, "<ul class=\"tray found\">", "</ul>")[0])
    };
    let nearest = Vec::from_iter((991..=1_000).chain(1_011..=1_020).map(|id| format!("a{id}")));
    assert_eq!([others(""), others("&category=rare"), others("&owner=Sam+Staff")], [&nearest.join(" "), "a2100", "a5"]);
}

/// So many activities and a tenth as many bookings, each with words of its own, in and around the week in view.
fn crowd(site: &Site, numbers: std::ops::Range<u32>) {
    let times = |number: u32| hours(1 + number % 28, 9, 10);
    let text = |number: u32| format!("Order {number} {}", "for the harbour ".repeat(10));
    let jobs = numbers.clone().map(|number| with(times(number), json!({"subject": text(number)})));
    site.api().put("activities", jobs.collect()).expect(200);
    let hires =
        numbers.step_by(10).map(|number| with(booking(&text(number), times(number)), json!({"status": "inquiry"})));
    site.api().put("bookings", Value::from_iter(hires)).expect(200);
}

/// The owner asks for it too, whose page also weighs the links in its dialog: their own, everyone's and each user's.
const WITHOUT_MATCH: &str = "/calendar?view=week&date=2030-06-03&q=zebra+olive";

#[track_caller]
fn assert_flat(small: [i64; 2], large: [i64; 2], unit: &str) {
    println!("staff and owner: {small:?} and {large:?} {unit}");
    assert!(small.iter().zip(large).all(|(small, large)| *small > 0 && large < 2 * small), "{small:?}, {large:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn on_sqlite_a_search_without_a_match_reads_no_more_of_ten_times_the_data() {
    let mut site = Site::prepare().in_own_process();
    site.database = crate::harness::Database::sqlite(site.folder());
    let site = site.start();
    let sam = site.add_user("Sam Staff", "staff");
    site.set_password(sam.id);
    site.set_password(site.owner().id);
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    site.api().create("spaces", json!({"name": "Hall"}));
    let read_for = |email: &str| {
        // A new process has none of the database in memory.
        let mut node = site.another_node();
        let counters = format!("/proc/{}/io", node.child().id());
        let session = Session::new(&node.origin);
        session.sign_in(email, crate::harness::PASSWORD).expect(303);
        let read = || -> i64 {
            let counters = std::fs::read_to_string(&counters).unwrap();
            between(&counters, "rchar: ", "\n")[0].parse().unwrap()
        };
        let before = read();
        session.page(WITHOUT_MATCH);
        read() - before
    };
    let [small, large] = [0..300, 300..3_000].map(|numbers| {
        crowd(&site, numbers);
        // The least of three, since the jobs of a new process may read at the same time.
        [&sam, site.owner()].map(|user| (0..3).map(|_| read_for(&user.email)).min().unwrap())
    });
    assert_flat(small, large, "bytes");
}

#[test]
#[ignore = "needs PostgreSQL with pg_stat_statements"]
fn on_postgres_a_search_without_a_match_reads_no_more_of_ten_times_the_data() {
    let site = Site::prepare();
    let name = &site.database.values("SELECT current_database()::TEXT AS value")[0];
    site.database.execute(&format!("ALTER DATABASE {name} SET pg_stat_statements.track = 'top'"));
    site.database.execute("CREATE EXTENSION pg_stat_statements");
    let site = site.start();
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    site.api().create("spaces", json!({"name": "Hall"}));
    let sessions = [site.sign_in(&site.add_user("Sam Staff", "staff")), site.sign_in(site.owner())];
    let own = "pg_stat_statements JOIN pg_database ON dbid = oid
        WHERE datname = current_database() AND query ~ '^SELECT.*(activities|bookings)' AND query !~ 'pg_stat'";
    let [small, large] = [0..300, 300..3_000].map(|numbers| {
        crowd(&site, numbers);
        site.database.execute("VACUUM ANALYZE");
        site.run_until_idle();
        let read = || site.database.number("SUM(shared_blks_hit + shared_blks_read)", own);
        sessions.each_ref().map(|session| {
            let before = read();
            session.page(WITHOUT_MATCH);
            read() - before
        })
    });
    assert_flat(small, large, "blocks");
}

#[test]
fn an_erased_record_leaves_no_word_in_the_index() {
    let (site, _) = office();
    job(&site, "Kept", hours(4, 9, 10), json!({}));
    job(&site, "Gone", hours(4, 9, 10), json!({"description": "zxqwv"}));
    let holding = match site.database.is_postgres() {
        true => "search_activities WHERE words @@ 'zxqwv'::tsquery",
        false => "search_activities_data WHERE instr(block, CAST('xqwv' AS BLOB))",
    };
    assert_eq!(site.database.number("COUNT(*)", holding), 1);
    site.api().post("activities/2/erase", json!({})).expect(204);
    assert_eq!(site.database.number("COUNT(*)", holding), 0);
    assert_eq!(found(&site.sign_in(site.owner()), "kept"), "a1");
}
