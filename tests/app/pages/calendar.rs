use serde_json::{Value, json};

use super::html::{between, words};
use crate::harness::Site;

/// 03:00 on Wednesday 27 March 2030 in London, where the clocks go forward on the 31st.
fn site() -> Site {
    Site::prepare().with("APP_TIMEZONE", "Europe/London").at("2030-03-27T03:00:00Z").start()
}

fn add(site: &Site, subject: &str, start: &str, end: &str) -> i64 {
    site.api().create("activities", json!({"subject": subject, "starts_at": start, "ends_at": end}))
}

/// The classes that place each bar or block of an activity in the grid.
fn places(html: &str, id: i64) -> Vec<String> {
    let own =
        between(html, "<a class=\"entry", ">").into_iter().filter(|tag| tag.contains(&format!("/activities/{id}?")));
    own.filter_map(|tag| Some(tag[tag.find("bar ").or(tag.find("block "))?..].split('"').next()?.to_owned())).collect()
}

fn agenda(html: &str) -> String {
    words(&format!("<{}", html.split("id=\"agenda\"").nth(1).unwrap().split("Times are in").next().unwrap()))
}

#[test]
fn times_follow_the_users_own_zone_across_a_clock_change() {
    let site = site();
    let (before, after) = (
        add(&site, "Before", "2030-03-30T09:00:00Z", "2030-03-30T10:00:00Z"),
        add(&site, "After", "2030-03-31T09:00:00Z", "2030-03-31T10:00:00Z"),
    );
    add(&site, "Holiday", "2030-03-29", "2030-03-29");
    let owner = site.sign_in(site.owner());
    let page = owner.page("/calendar");
    // Five-minute steps: 09:00 is the 108th.
    assert_eq!(places(&page, before), ["block top-108 bottom-120 lane-0 lanes-1"]);
    assert_eq!(places(&page, after), ["block top-120 bottom-132 lane-0 lanes-1"]);
    for (zone, expected) in [
        (
            "Pacific/Auckland",
            "Friday 29 March Holiday All day · Olive Owner Saturday 30 March Before 22:00–23:00 · Olive Owner Sunday 31 March After 22:00–23:00 · Olive Owner",
        ),
        (
            "America/Los_Angeles",
            "Friday 29 March Holiday All day · Olive Owner Saturday 30 March Before 02:00–03:00 · Olive Owner Sunday 31 March After 02:00–03:00 · Olive Owner",
        ),
    ] {
        owner.fill_in("/settings/profile", &[("timezone", zone)]).expect(303);
        assert_eq!(agenda(&owner.page("/calendar")), expected);
    }
    assert!(owner.page("/calendar?view=day").contains("<h1>Tue 26 Mar 2030</h1>"), "today is the user's own");
}

#[test]
fn an_hour_that_the_clocks_repeat_is_told_apart() {
    let site = site();
    add(&site, "Night", "2030-10-27T00:30:00Z", "2030-10-27T01:15:00Z");
    assert!(site.sign_in(site.owner()).reads("/calendar?view=day&date=2030-10-27").contains("01:30 BST–01:15 GMT"));
}

#[test]
fn overlapping_events_stand_side_by_side_and_long_ones_span_their_days() {
    let site = site();
    let ids = [
        add(&site, "One", "2030-03-26T09:00", "2030-03-26T11:00"),
        add(&site, "Two", "2030-03-26T10:00", "2030-03-26T12:00"),
        add(&site, "Alone", "2030-03-26T12:00", "2030-03-26T13:00"),
        add(&site, "Overnight", "2030-03-27T22:00", "2030-03-28T02:00"),
        add(&site, "Since last year", "2029-01-01", "2030-03-26"),
        add(&site, "Fair", "2030-03-26", "2030-04-02"),
    ];
    let owner = site.sign_in(site.owner());
    let week = owner.page("/calendar");
    assert_eq!(
        ids.map(|id| places(&week, id).join(", ")),
        [
            "block top-108 bottom-132 lane-0 lanes-2",
            "block top-120 bottom-144 lane-1 lanes-2",
            "block top-144 bottom-156 lane-0 lanes-1",
            "block top-264 bottom-288 lane-0 lanes-1, block top-0 bottom-24 lane-0 lanes-1",
            "bar from-0 to-1 lane-1",
            "bar from-1 to-6 lane-0",
        ]
    );
    assert_eq!(places(&owner.page("/calendar?view=month&date=2030-04-10"), ids[5]), ["bar from-0 to-1 lane-0"]);
}

#[test]
fn a_crowded_day_counts_what_has_no_room_and_lists_it_all_in_the_day_view() {
    let site = site();
    let crowd = (0..130).map(|number| json!({"subject": format!("Job {number}"), "starts_at": "2030-03-27T09:00"}));
    site.api().put("activities", crowd.collect::<Value>()).expect(200);
    let owner = site.sign_in(site.owner());
    assert!(owner.page("/calendar?view=month").contains("+ 126 more"));
    assert!(owner.page("/calendar?view=week").contains("+ 127 more"));
    let listed = |page| agenda(&owner.page(&format!("/calendar?view=day&page={page}"))).matches("Job ").count();
    assert_eq!([listed(1), listed(2)], [100, 30]);
}

#[test]
fn it_steps_through_dates_and_remembers_the_view() {
    let site = site();
    let owner = site.sign_in(site.owner());
    for (view, previous, next) in [
        ("day", "2030-03-30", "2030-04-01"),
        ("week", "2030-03-18", "2030-04-01"),
        ("month", "2030-02-01", "2030-04-01"),
    ] {
        let page = owner.page(&format!("/calendar?view={view}&date=2030-03-31"));
        assert!(
            page.contains(&format!("date={previous}\" rel=\"prev\""))
                && page.contains(&format!("date={next}\" rel=\"next\"")),
            "{view}"
        );
    }
    assert!(owner.page("/calendar").contains("<h1>March 2030</h1>"));
    for date in ["0001-01-01", "+262142-12-31", "2030-02-30"] {
        owner.get(&format!("/calendar?date={date}")).expect(422);
    }
}

#[test]
fn it_filters_by_owner_marks_states_and_keeps_a_tray() {
    let site = site();
    let sam = site.add_user("Sam Staff", "staff");
    let activities = json!([
        {"subject": "Dropped", "starts_at": "2030-03-27", "status": "cancelled"},
        {"subject": "Finished", "starts_at": "2030-03-27", "status": "completed", "owner_id": sam.id},
        {"subject": "Some day", "owner_id": sam.id},
    ]);
    site.api().put("activities", activities).expect(200);
    let session = site.sign_in(&sam);
    let page = session.page("/calendar");
    assert!(
        page.contains("hue-1 cancelled")
            && page.contains("hue-2 completed")
            && words(&page).contains("Unscheduled See all Some day")
    );
    let own = session.reads("/calendar?owner=olive");
    assert!(own.contains("Dropped") && !own.contains("Finished") && !own.contains("Some day"));
    assert!(session.get("/calendar?owner=nobody").expect(422).text().contains("No user has this name"));
}

#[test]
fn layers_can_be_hidden_and_kinds_that_are_off_leave_the_page_and_the_menu() {
    let site = site();
    let api = site.api();
    api.patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    api.create("people", json!({"name": "Leap", "birthdate": "2000-02-29"}));
    api.create("absences", json!({"kind": "training", "starts_at": "2030-02-28"}));
    let space = api.create("spaces", json!({"name": "Hall"}));
    api.create(
        "bookings",
        json!({"space_id": space, "title": "Fair", "starts_at": "2030-02-28", "ends_at": "2030-02-28"}),
    );
    let owner = site.sign_in(site.owner());
    let shown = |query: &str| {
        let text = owner.reads(&format!("/calendar?view=day&date=2030-02-28{query}"));
        ["Leap's birthday", "Fair", "Olive Owner: Training"].map(|title| text.contains(title))
    };
    assert_eq!([shown(""), shown("&hide=birthdays,availability")], [[true; 3], [false, true, false]]);
    owner
        .post(
            "/admin/settings",
            &[
                ("activities", "true"),
                ("birthdays", "true"),
                ("leave", "masked"),
                ("wfh", "named"),
                ("travelling", "named"),
                ("training", "named"),
                ("client_site", "named"),
            ],
        )
        .expect(303);
    assert_eq!(shown(""), [true, false, false]);
    let menu = between(&owner.page("/calendar"), "<li><a href=\"", "\"");
    assert_eq!(["/birthdays", "/bookings", "/away"].map(|path| menu.contains(&path.to_owned())), [true, false, false]);
}

#[test]
fn the_filter_by_person_finds_crew_work_and_tiles_name_the_crew() {
    let site = site();
    let sam = site.add_user("Sam Staff", "staff");
    let activities = json!([
        {"subject": "Crewed", "starts_at": "2030-03-27", "crew_ids": [1, sam.id]},
        {"subject": "Long crewed", "starts_at": "2030-01-01", "ends_at": "2030-12-31", "crew_ids": [sam.id]},
        {"subject": "Crewed some day", "crew_ids": [sam.id]},
        {"subject": "Without Sam", "starts_at": "2030-03-27"},
    ]);
    site.api().put("activities", activities).expect(200);
    let session = site.sign_in(&sam);
    let mine = between(&session.page("/calendar"), "<a class=\"button small\" href=\"", "\"").remove(0);
    let text = session.reads(&mine);
    assert!(text.contains("Crewed All day · Olive Owner, Sam Staff") && !text.contains("Without Sam"), "{text}");
    assert!(text.contains("Long crewed") && text.contains("Crewed some day"), "{text}");
}

#[test]
fn the_first_and_the_last_year_lead_to_no_error_page() {
    let site = site();
    let owner = site.sign_in(site.owner());
    owner.fill_in("/settings/profile", &[("week_start", "sunday")]).expect(303);
    let pages = ["/calendar?view=day&", "/calendar?view=week&rows=people&", "/calendar?view=month&", "/away?"];
    for path in pages.iter().flat_map(|page| ["1900-01-01", "2999-12-31"].map(|date| format!("{page}date={date}"))) {
        let links = between(&owner.page(&path), "href=\"", "\"");
        assert!(links.iter().all(|link| !link.contains("date=1899") && !link.contains("date=3000")), "{path}");
        let steps = between(&owner.page(&path), "<nav class=\"segments\"", "</nav>").remove(0);
        for step in between(&steps, "href=\"", "\"") {
            owner.page(step.split('#').next().unwrap());
        }
    }
}

#[test]
fn the_list_of_everything_has_what_any_view_only_counts() {
    let site = site();
    let crowd = (0..130).map(|number| json!({"subject": format!("Job {number}"), "starts_at": "2030-03-27T09:00"}));
    site.api().put("activities", crowd.collect::<Value>()).expect(200);
    let owner = site.sign_in(site.owner());
    for view in ["day", "day&page=2", "week", "month", "day&rows=people", "week&rows=people"] {
        let link = between(&owner.page(&format!("/calendar?view={view}")), "id=\"whole-list\" href=\"", "\"");
        let text = owner.reads(&link[0]);
        assert!(text.matches("Job ").count() == 130 && !text.contains("Not everything"), "{view}");
    }
    assert!(!owner.page("/calendar?view=week&date=2030-04-10").contains("whole-list"));
}
