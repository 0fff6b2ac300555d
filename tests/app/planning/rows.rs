//! The calendar's rows and filters, and "Who is free?".

use serde_json::json;

use super::{booking, hours, job, office, with};
use crate::harness::Session;
use crate::pages::html::{Form, between, words};

fn rows(session: &Session, query: &str) -> Vec<String> {
    let page = session.page(&format!("/calendar?{query}"));
    page.split("<tr data-row")
        .skip(1)
        .map(|row| words(&format!("<{}", row.split("</tr>").next().unwrap())).replace(" +", ""))
        .collect()
}

#[test]
fn work_stands_in_the_rows_of_its_crew_or_else_of_its_owner() {
    let (site, sam) = office();
    let api = site.api();
    api.put("users", json!([{"name": "Ann Idle"}, {"name": "Gone Away"}, {"name": "Gone Quietly", "active": false}]))
        .expect(200);
    api.create("workspaces", json!({"name": "Crew", "member_ids": [sam.id, 3]}));
    job(&site, "Rigging", hours(4, 9, 12), json!({"crew_ids": [sam.id, 4], "location": "Dock"}));
    job(&site, "Invoices", hours(5, 9, 10), json!({}));
    api.delete("users/4").expect(204);
    api.create("bookings", booking("Fair", hours(4, 9, 12)));
    let (session, rigging) = (site.sign_in(&sam), "Sam Staff Rigging 09:00–12:00 Dock");
    let gone = rigging.replace("Sam Staff", "Gone Away (deactivated)");
    assert_eq!(
        rows(&session, "view=week&rows=people"),
        ["Ann Idle", &gone, "Olive Owner Invoices 09:00–10:00", rigging]
    );
    assert_eq!(rows(&session, "view=day&rows=people&date=2030-06-04&workspace=1"), ["Ann Idle", rigging]);
    assert_eq!(rows(&session, "view=week&rows=people&q=dock&workspace=1"), [rigging]);
    assert_eq!(rows(&session, "view=week&rows=spaces"), ["Hall Fair 09:00–12:00"]);
}

#[test]
fn rows_are_paged_and_a_crowded_cell_counts_the_rest() {
    let (site, _) = office();
    site.api().put("users", (0..110).map(|number| json!({"name": format!("User {number:03}")})).collect()).expect(200);
    site.api()
        .put("activities", (0..15).map(|_| with(hours(4, 9, 10), json!({"subject": "Call"}))).collect())
        .expect(200);
    let owner = site.sign_in(site.owner());
    let [first, second] = [1, 2].map(|page| rows(&owner, &format!("view=week&rows=people&page={page}")));
    assert_eq!((first.len(), second.len(), second[0].as_str()), (100, 12, "User 098"));
    assert!(first[0].matches("Call").count() == 12 && first[0].ends_with(" 3 more"), "{}", first[0]);
}

#[test]
fn a_day_in_rows_reaches_as_far_as_its_work_and_keeps_labels_apart() {
    let (site, _) = office();
    for (from, to) in [(5, 6), (6, 7), (12, 13)] {
        job(&site, "Round", hours(3, from, to), json!({}));
    }
    let page = site.sign_in(site.owner()).page("/calendar?view=day&rows=people");
    assert!(page.contains("rows day from-5 to-19"));
    let strips = ["top-60 bottom-72 lane-0", "top-72 bottom-84 lane-1", "top-144 bottom-156 lane-0"];
    assert_eq!(between(&page, "strip ", "\""), strips);
}

#[test]
fn a_persons_own_row_has_what_they_own_although_it_has_a_crew() {
    let (site, sam) = office();
    job(&site, "Rigging", hours(4, 9, 12), json!({"crew_ids": [sam.id]}));
    job(&site, "Both", hours(4, 13, 14), json!({"crew_ids": [1, sam.id]}));
    job(&site, "Not mine", hours(4, 9, 12), json!({"owner_id": sam.id}));
    let owner = site.sign_in(site.owner());
    assert_eq!(rows(&owner, "view=week&rows=people&owner=1"), ["Olive Owner Rigging 09:00–12:00 Both 13:00–14:00"]);
    assert_eq!(rows(&owner, "view=week&rows=people&owner=1&q=rig"), ["Olive Owner Rigging 09:00–12:00"]);
}

#[test]
fn every_view_filters_by_workspace_category_and_text() {
    let (site, sam) = office();
    let api = site.api();
    api.create("workspaces", json!({"name": "Crew", "member_ids": [sam.id]}));
    job(&site, "Café refit", hours(3, 9, 10), json!({"crew_ids": [sam.id], "category": "Install"}));
    job(&site, "Invoices", hours(3, 11, 12), json!({"description": "100% of them", "category": "Desk"}));
    api.create(
        "bookings",
        with(booking("Fair", hours(3, 9, 12)), json!({"category": "install", "renter_email": "x@secret.example"})),
    );
    api.create("absences", json!({"kind": "training", "starts_at": "2030-06-03"}));
    let session = site.sign_in(&sam);
    for view in ["day", "week", "month"] {
        let shown = |query: &str| {
            let text = session.reads(&format!("/calendar?view={view}&{query}"));
            Vec::from_iter(["Café", "Invoices", "Fair", "Training"].into_iter().filter(|title| text.contains(title)))
                .join(" ")
        };
        let cases = [
            ("workspace=1", "Café Fair"),
            ("category=INSTALL", "Café Fair"),
            ("q=refit+CAFE", "Café"),
            ("q=100%25", "Invoices"),
            ("q=sam", "Café"),
            ("q=hall", "Fair"),
            ("q=train", "Training"),
            ("q=secret", ""),
        ];
        assert_eq!(cases.map(|(query, _)| shown(query)), cases.map(|(_, expected)| expected), "{view}");
    }
    let hues = |query: &str| {
        let page = session.page(&format!("/calendar?view=week&{query}"));
        let hue = |path: &str| {
            between(&page, "<a class=\"entry ", ">")
                .iter()
                .find(|tag| tag.contains(path))
                .and_then(|tag| between(tag, "hue-", " ").pop())
        };
        ["/activities/1", "/activities/2", "/bookings/1"].map(hue)
    };
    let ([refit, invoices, fair], by_owner) = (hues("colour=category"), hues(""));
    assert!(refit == fair && refit != invoices && by_owner[0] == by_owner[1]);
}

#[test]
fn a_search_also_lists_what_it_finds_on_other_dates() {
    let (site, _) = office();
    for (subject, day) in [("Harbour survey", 2), ("Harbour rig", 3), ("Harbour strike", 10), ("Elsewhere", 11)] {
        job(&site, subject, hours(day, 9, 10), json!({}));
    }
    let text = site.sign_in(site.owner()).reads("/calendar?view=week&q=harbour");
    let others = "On other dates Harbour survey Sun 2 Jun 2030, 09:00–10:00 · Olive Owner Harbour strike Mon 10 Jun 2030, 09:00–10:00 · Olive Owner Mon 3";
    assert!(text.contains(others), "{text}");
}

#[test]
fn a_search_of_other_dates_finds_capitals_of_any_alphabet() {
    let (site, sam) = office();
    job(&site, "Ärztetag", hours(20, 9, 10), json!({}));
    job(&site, "МОНТАЖ", hours(21, 9, 10), json!({}));
    let session = site.sign_in(&sam);
    for (typed, found) in [("Ärztetag", "Ärztetag Thu 20"), ("ärzte", "Ärztetag Thu 20"), ("монтаж", "МОНТАЖ Fri 21")]
    {
        let typed = String::from_iter(url::form_urlencoded::byte_serialize(typed.as_bytes()));
        assert!(session.reads(&format!("/calendar?view=week&q={typed}")).contains(found), "{found}");
    }
}

#[test]
fn the_week_starts_on_the_day_that_its_user_chose() {
    let (site, sam) = office();
    let session = site.sign_in(&sam);
    session.fill_in("/settings/profile", &[("week_start", "saturday")]).expect(303);
    assert!(session.page("/calendar?view=week").contains("<h1>1 Jun – 7 Jun 2030</h1>"));
    assert!(session.reads("/calendar?view=month").contains("Sat Sun Mon Tue Wed Thu Fri 1 2 3"));
    assert!(session.reads("/away").contains("1 Jun – 7 Jun 2030"));
    assert!(site.sign_in(site.owner()).page("/calendar?view=week").contains("<h1>3 Jun – 9 Jun 2030</h1>"));
    session.fill_in("/settings/profile", &[("week_start", "someday")]).expect(422);
}

#[test]
fn who_is_free_lists_people_and_spaces_and_leads_to_their_forms() {
    let (site, sam) = office();
    job(&site, "Morning", hours(6, 9, 13), json!({"crew_ids": [sam.id]}));
    job(&site, "Call", hours(6, 16, 18), json!({}));
    let owner = site.sign_in(site.owner());
    let page = owner.page("/free?starts_at=2030-06-06&starts_time=13:00&ends_time=17:00");
    let text = words(&page);
    assert!(text.contains("People: 1 free Thu 6 Jun 2030, 13:00–17:00") && text.contains("Spaces: 1 free"), "{text}");
    let link = between(&page, "<li><a href=\"/activities/new", "\"").remove(0);
    let form = Form::of(&owner.page(&format!("/activities/new{link}")));
    assert_eq!(["crew_ids", "starts_time", "ends_time"].map(|name| form.value(name)), ["Sam Staff", "13:00", "17:00"]);
    assert!(
        owner
            .get("/free?starts_at=2030-06-06&starts_time=13:00&ends_at=2030-06-06&ends_time=12:00")
            .expect(422)
            .text()
            .contains("The end is before")
    );
}

#[test]
fn a_long_title_is_cut_after_a_word() {
    let (site, sam) = office();
    job(&site, &"Große Wartung ".repeat(9), hours(4, 9, 10), json!({}));
    let page = site.sign_in(&sam).page("/calendar?view=month");
    assert!(page.contains(&format!("<b>{}…</b>", "Große Wartung ".repeat(4).trim())));
}
