//! Clashes on the pages: before saving, and after.

use serde_json::json;

use super::{booking, hours, job, office};
use crate::features::transfer::page::upload;
use crate::harness::{Response, Session};
use crate::pages::html::{Form, between, words};

pub fn caution(session: &Session, done: Response) -> Vec<String> {
    between(&session.page(done.expect(303).header("location")), "caution\" role=\"status\">", "<")
}

#[test]
fn a_job_during_leave_is_pointed_out_before_and_after_saving() {
    let (site, sam) = office();
    let leave = json!({"kind": "leave", "leave_type": "Annual leave", "user_id": sam.id, "starts_at": "2030-06-06"});
    site.api().create("absences", leave);
    let owner = site.sign_in(site.owner());
    let (form, away) = ("/activities/new?date=2030-06-06", "Sam Staff is absent: “Annual leave” , Thu 6 Jun 2030");
    let asked = |crew| words(owner.fill_in(form, &[("crew_ids", crew), ("looks_only", "clashes")]).expect(200).text());
    assert!(asked("Sam").contains(away) && asked("Olive").contains("Nothing clashes. It is not saved yet."));
    assert!(asked("Nobody").contains("it needs valid times, names"));
    assert_eq!(site.api().list("activities").len(), 0);
    let saved = owner.fill_in(form, &[("subject", "Survey"), ("crew_ids", "Sam")]);
    assert_eq!(caution(&owner, saved), ["It clashes. Sam Staff is absent: “Annual leave”, Thu 6 Jun 2030."]);
    for page in ["/activities/1", "/activities/1/edit"] {
        assert!(owner.reads(page).contains(away), "{page}");
    }
    assert!(
        owner
            .reads("/calendar?view=week&rows=people")
            .contains("Annual leave (Clash) All day Survey (Clash) 09:00–10:00")
    );
    let moved = owner.fill_in("/activities/1/edit", &[("starts_at", "2030-06-07"), ("ends_at", "2030-06-07")]);
    assert_eq!(caution(&owner, moved), [""; 0]);
    assert!(!owner.page("/calendar?view=week").contains("Clash"));
}

#[test]
fn every_repeat_is_checked_and_so_are_the_later_ones() {
    let (site, _) = office();
    job(&site, "Audit", hours(17, 9, 12), json!({}));
    job(&site, "Visit", hours(25, 9, 12), json!({}));
    let owner = site.sign_in(site.owner());
    let weekly = [("subject", "Check"), ("repeat", "weekly"), ("until", "2030-06-30")];
    let asked = owner.fill_in("/activities/new", &[&weekly[..], &[("looks_only", "clashes")]].concat());
    assert!(
        words(asked.text())
            .contains("1 of the 4 has a clash. Olive Owner is busy: “Audit” , Mon 17 Jun 2030, 09:00–12:00")
    );
    let said = caution(&owner, owner.fill_in("/activities/new", &weekly));
    assert_eq!(said, ["1 of the 4 has a clash. Olive Owner is busy: “Audit”, Mon 17 Jun 2030, 09:00–12:00."]);
    let shown = Form::of(&owner.page("/activities/3/edit")).value("shown").to_owned();
    let tuesday = "starts_at=2030-06-04&starts_time=09:00&ends_at=2030-06-04&ends_time=10:00&zone=Europe/London&shown_zone=Europe/London";
    let shown = String::from_iter(url::form_urlencoded::byte_serialize(shown.as_bytes()));
    let check = |more: &str| owner.reads(&format!("/activities/clashes?id=3&{tuesday}&shown={shown}{more}"));
    assert!(check("&later=true").contains("“Visit”") && !check("&later=true").contains("“Audit”"));
    assert_eq!(check(""), "");
}

#[test]
fn whoever_approves_leave_sees_the_work_in_it() {
    let (site, sam) = office();
    job(&site, "Rigging", hours(6, 9, 12), json!({"crew_ids": [sam.id]}));
    site.api_as(&sam).create("absences", json!({"kind": "leave", "starts_at": "2030-06-06"}));
    let owner = site.sign_in(site.owner());
    for page in ["/admin/leave", "/absences/1"] {
        assert!(owner.reads(page).contains("Sam Staff is busy: “Rigging”"), "{page}");
    }
    assert!(!owner.reads("/activities/1").contains("clash"), "a request occupies nobody");
    let said = caution(&owner, owner.post("/absences/1/status", &[("status", "approved")]));
    assert_eq!(said, ["It clashes. Sam Staff is busy: “Rigging”, Thu 6 Jun 2030, 09:00–12:00."]);
}

#[test]
fn the_leave_queue_says_when_it_leaves_clashes_out() {
    let (site, sam) = office();
    site.api_as(&sam).create("absences", json!({"kind": "leave", "starts_at": "2030-06-06"}));
    let owner = site.sign_in(site.owner());
    for count in 1..=6 {
        job(&site, "Rigging", hours(6, 9, 12), json!({"crew_ids": [sam.id]}));
        assert_eq!(owner.reads("/admin/leave").contains("Not every clash is listed"), count == 6);
    }
}

#[test]
fn pickers_say_who_and_what_is_not_free() {
    let (site, sam) = office();
    let own = job(&site, "Rigging", hours(6, 9, 12), json!({"crew_ids": [sam.id]}));
    site.api().create("bookings", booking("Fair", hours(6, 9, 12)));
    let owner = site.sign_in(site.owner());
    let suggested = |query: &str| owner.get(&format!("/suggest?starts_at=2030-06-06&{query}")).expect(200).json();
    let rigging = "Not free: “Rigging”, Thu 6 Jun 2030, 09:00–12:00";
    assert_eq!(
        suggested("kind=users&for=activities&starts_time=11:00"),
        json!([["Olive Owner", ""], ["Sam Staff", rigging]])
    );
    assert_eq!(suggested("kind=users&for=activities&starts_time=12:00")[1][1], "");
    assert_eq!(suggested(&format!("kind=users&for=activities&starts_time=11:00&id={own}"))[1][1], "");
    assert_eq!(suggested("kind=spaces&for=bookings&all_day=true")[0][1], rigging.replace("Rigging", "Fair"));
}

#[test]
fn no_page_tells_a_colleague_more_of_an_absence_than_its_level_does() {
    let (site, sam) = office();
    let (api, colleague) = (site.api(), site.sign_in(&sam));
    let work = site
        .api_as(&sam)
        .create("activities", super::with(hours(6, 9, 10), json!({"subject": "Job", "crew_ids": [1]})));
    let pages = [
        format!("/activities/{work}"),
        format!("/activities/{work}/edit"),
        "/free?date=2030-06-07".into(),
        "/calendar?view=week&rows=people".into(),
        "/calendar?view=week&q=olive".into(),
        "/calendar?view=week&q=dialysis".into(),
        "/suggest?kind=users&for=activities&starts_at=2030-06-07&all_day=true".into(),
    ];
    let seen = || {
        pages
            .each_ref()
            .map(|page| if page.starts_with("/suggest") { colleague.page(page) } else { colleague.reads(page) })
    };
    let before = seen();
    let absence = json!({"kind": "leave", "leave_type": "Dialysis", "starts_at": "2030-06-06", "ends_at": "2030-06-07", "privacy": "hidden"});
    api.create("absences", absence);
    assert_eq!(seen(), before);
    api.change("absences", 1, json!({"privacy": "busy"}));
    assert_eq!(seen(), before);
    api.change("absences", 1, json!({"privacy": "masked"}));
    let masked = seen();
    assert!(masked.iter().all(|text| !text.contains("Dialysis")));
    let differ = Vec::from_iter(masked.iter().zip(&before).map(|(now, was)| now != was));
    assert_eq!(differ, [true, true, true, true, true, false, true]);
}

#[test]
fn an_imports_preview_lists_clashes_with_what_is_stored_and_among_its_rows() {
    let (site, sam) = office();
    site.api().create("absences", json!({"kind": "training", "user_id": sam.id, "starts_at": "2030-06-06"}));
    let rows = "Subject,Start,End,Owner\nIn training,2030-06-06 09:00,2030-06-06 10:00,sam@example.com\n\
        One,2030-06-07 09:00,2030-06-07 11:00,\nTwo,2030-06-07 10:00,2030-06-07 12:00,\nFine,2030-06-07 12:00,2030-06-07 13:00,\n";
    std::fs::write(site.folder().join("rows.csv"), rows).unwrap();
    let printed = site.run(&["import", "activities", "rows.csv", "--dry-run"]);
    let owner = site.sign_in(site.owner());
    let page = upload(&owner, &[("kind", "activities"), ("looks_only", "preview")], rows);
    for text in [printed, words(page.expect(200).text())] {
        assert!(text.contains("Records that would clash: 3."), "{text}");
        assert!(text.contains("Thu 6 Jun 2030, 09:00–10:00 – Sam Staff is absent: “Training”"), "{text}");
        assert!(text.contains("Olive Owner is busy: another of these, Fri 7 Jun 2030, 10:00–12:00"), "{text}");
    }
}

#[test]
fn requested_leave_is_mentioned_only_to_those_who_may_read_it() {
    let (site, sam) = office();
    let [lead, colleague] = ["Lea Lead", "Col League"].map(|name| site.add_user(name, "staff"));
    site.api().create("workspaces", json!({"name": "Crew", "member_ids": [sam.id], "lead_ids": [lead.id]}));
    site.api_as(&sam).create("absences", json!({"kind": "leave", "starts_at": "2030-06-06"}));
    let readers = [(site.owner(), true), (&sam, true), (&lead, true), (&colleague, false)];
    let readers = readers.map(|(reader, knows)| (site.sign_in(reader), knows));
    for (session, knows) in &readers {
        let free = |day| session.reads(&format!("/free?date=2030-06-0{day}"));
        assert!(free(6).contains("Sam Staff") && !free(7).contains("requested"));
        assert_eq!(free(6).contains("Sam Staff Has requested leave"), *knows);
    }
    for (session, knows) in readers {
        let plan = |day| {
            let fields = [("subject", "Survey"), ("crew_ids", "Sam")];
            caution(&session, session.fill_in(&format!("/activities/new?date=2030-06-0{day}"), &fields)).concat()
        };
        assert_eq!(plan(6).contains("Sam Staff has requested leave: Thu 6 Jun 2030."), knows);
        assert!(!plan(7).contains("requested"));
        assert_eq!(session.reads("/activities/1").contains("has requested leave"), knows);
    }
}

#[test]
fn a_new_booking_is_firm_on_its_form_and_an_inquiry_in_the_api() {
    let (site, _) = office();
    site.api().create("bookings", booking("Fair", hours(6, 8, 18)));
    let owner = site.sign_in(site.owner());
    let refused = owner.fill_in("/bookings/new?date=2030-06-06&space=1", &[("title", "Party")]).expect(409);
    assert!(refused.text().contains("Hall is exclusive"));
    let asked = super::with(hours(6, 9, 10), json!({"space_id": 1, "title": "Party"}));
    assert_eq!(site.api().post("bookings", asked).json()["status"], "inquiry");
}
