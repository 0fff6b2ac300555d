//! The address holds the place on the calendar, so each tab comes back to its own.

use serde_json::json;

use super::{booking, hours, job, office};
use crate::harness::{Response, Session};
use crate::pages::html::{Form, between, notice};

const TAB: &str = "/calendar?date=2030-06-11&view=week&hide=birthdays&owner=1";
const OTHER_TAB: &str = "/calendar?view=month&date=2030-01-01&q=zebra";

/// Where the first link or form that begins like `start` leads. Another tab is used meanwhile.
#[track_caller]
fn leads(session: &Session, page: &str, start: &str) -> String {
    let rest = between(&session.page(page), &format!("=\"{start}"), "\"").remove(0);
    session.page(OTHER_TAB);
    format!("{start}{rest}")
}

#[track_caller]
fn send(session: &Session, page: &str, action: &str, changes: &[(&str, &str)]) -> Response {
    Form::of(&session.page(page)).send(session, &leads(session, page, action), changes)
}

#[test]
fn saving_completing_deleting_and_undoing_lead_back_to_the_tabs_own_place() {
    let (site, _) = office();
    job(&site, "Fair", json!({"starts_at": "2030-05-28", "ends_at": "2030-06-12"}), json!({}));
    let owner = site.sign_in(site.owner());
    let (shown, focused) = (leads(&owner, TAB, "/activities/1?"), format!("{TAB}&focus=1"));
    assert_eq!(leads(&owner, &shown, "/calendar?"), TAB);
    let edit = leads(&owner, &shown, "/activities/1/edit");
    assert_eq!(leads(&owner, &edit, "/activities/1?"), shown);
    let refused = send(&owner, &edit, "/activities/1/edit", &[("subject", "")]).expect(422);
    assert!(between(refused.text(), "action=\"", "\"").contains(&edit));
    assert_eq!(send(&owner, &edit, "/activities/1/edit", &[("location", "Yard")]).header("location"), focused);
    assert!(owner.page(&focused).contains(" autofocus") && !owner.page(&focused).contains(" autofocus"));
    assert_eq!(send(&owner, &shown, "/activities/1/status", &[("status", "completed")]).header("location"), focused);
    assert_eq!(send(&owner, &shown, "/activities/1/delete", &[]).header("location"), TAB);
    let undo = between(&owner.page(TAB), "<form autocomplete=\"off\" id=\"undo\"", "</form>").remove(0);
    let next = between(&undo, "name=\"next\" value=\"", "\"").remove(0);
    let undone = owner.post(&between(&undo, "action=\"", "\"")[0], &[("next", &next)]);
    assert_eq!(undone.header("location"), "/calendar?view=week&date=2030-06-11&owner=1&hide=birthdays");
}

#[test]
fn only_the_tabs_own_filter_is_said_to_hide_what_was_saved() {
    let (site, _) = office();
    let owner = site.sign_in(site.owner());
    let new = leads(&owner, TAB, "/activities/new");
    let said =
        |whose| notice(&owner, send(&owner, &new, "/activities/new", &[("subject", "Job"), ("owner_id", whose)]));
    assert_eq!([said("Olive"), said("Sam")], ["Saved.", "Saved. The calendar's filter hides it."]);
    let elsewhere = owner.fill_in("/activities/new?date=2030-08-01", &[("subject", "Later")]);
    assert_eq!(elsewhere.header("location"), "/calendar?date=2030-08-01&focus=3");
}

#[test]
fn a_booking_leads_back_to_the_calendar_that_it_was_opened_from() {
    let (site, _) = office();
    site.api().create("bookings", booking("Fair", hours(11, 9, 12)));
    let (owner, rows) = (site.sign_in(site.owner()), "/calendar?date=2030-06-11&view=week&rows=spaces");
    let saved = |tab| {
        let edit = leads(&owner, &leads(&owner, tab, "/bookings/1?"), "/bookings/1/edit");
        send(&owner, &edit, "/bookings/1/edit", &[]).header("location").to_owned()
    };
    assert_eq!([saved(rows), leads(&owner, &saved(TAB), "/calendar?")], [rows, TAB]);
}

#[test]
fn who_is_free_keeps_the_place_for_the_way_back_and_for_what_is_planned_from_it() {
    let (site, _) = office();
    let owner = site.sign_in(site.owner());
    let form = Form::of(&owner.page(&leads(&owner, TAB, "/free?")));
    let free = format!("/free?{}", url::form_urlencoded::Serializer::new(String::new()).extend_pairs(&form.0).finish());
    assert_eq!(leads(&owner, &free, "/calendar?"), TAB);
    let saved = send(&owner, &leads(&owner, &free, "/activities/new"), "/activities/new", &[("subject", "Job")]);
    assert_eq!(saved.header("location"), format!("{TAB}&focus=1"));
    assert_eq!(leads(&owner, "/free?date=2030-09-02", "/calendar?"), "/calendar?date=2030-09-02");
}

#[test]
fn a_place_that_makes_no_sense_still_leads_to_the_calendar() {
    let (site, _) = office();
    let owner = site.sign_in(site.owner());
    for place in ["%2F%2Fexample.com", "view%3D%2500", "date%3Dnever%26since%3D1", "%22%3E%0D%0Ax"] {
        let new = format!("/activities/new?place={place}");
        let saved = send(&owner, &new, "/activities/new", &[("subject", "Job")]).expect(303);
        assert!(saved.header("location").starts_with("/calendar?date=2030-06-03&focus="), "{place}");
    }
}
