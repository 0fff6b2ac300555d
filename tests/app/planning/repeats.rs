//! The days expected here are those that `dateutil.rrule` gives for the same rules.

use serde_json::json;

use super::{booking, column, hours, office, with};
use crate::harness::Site;
use crate::pages::html::{Form, notice};

fn days(site: &Site, kind: &str) -> String {
    Vec::from_iter(column(site, kind, "starts_at").iter().map(|start| start[5..10].to_owned())).join(" ")
}

#[test]
fn a_rule_can_skip_weeks_choose_weekdays_and_count_weekdays_in_the_month() {
    let (site, _) = office();
    let owner = site.sign_in(site.owner());
    let made = |first: &str, until: &str, rule: &[(&str, &str)]| {
        let (before, form) = (days(&site, "activities").len(), format!("/activities/new?date=2030-{first}"));
        owner
            .fill_in(&form, &[rule, &[("subject", "Round"), ("until", &format!("2030-{until}"))]].concat())
            .expect(303);
        days(&site, "activities")[before..].trim().to_owned()
    };
    let (weekly, second) = (("repeat", "weekly"), ("every", "2"));
    assert_eq!(made("06-04", "07-16", &[weekly, second]), "06-04 06-18 07-02 07-16");
    assert_eq!(made("06-04", "06-14", &[("repeat", "daily"), ("every", "4")]), "06-04 06-08 06-12");
    assert_eq!(made("06-05", "06-12", &[weekly, ("weekdays", "monday"), ("weekdays", "thursday")]), "06-06 06-10");
    assert_eq!(made("06-11", "10-31", &[("repeat", "nth_weekday")]), "06-11 07-09 08-13 09-10 10-08");
    assert_eq!(made("06-11", "12-31", &[("repeat", "nth_weekday"), ("every", "3")]), "06-11 09-10 12-10");
    assert_eq!(made("06-28", "09-30", &[("repeat", "last_weekday")]), "06-28 07-26 08-30 09-27");
    // As in RFC 5545's example of WKST, the first day of the week decides which Sunday goes with a Tuesday.
    let pairs = [weekly, second, ("weekdays", "tuesday"), ("weekdays", "sunday")];
    assert_eq!(made("06-04", "06-24", &pairs), "06-04 06-09 06-18 06-23");
    owner.fill_in("/settings/profile", &[("week_start", "sunday")]).expect(303);
    assert_eq!(made("06-04", "06-24", &pairs), "06-04 06-16 06-18");
    for wrong in [("every", "0"), ("every", "100"), ("every", "x"), ("weekdays", "someday")] {
        owner.fill_in("/activities/new", &[("subject", "Round"), weekly, ("until", "2030-12-31"), wrong]).expect(422);
    }
}

#[test]
fn later_ones_follow_a_new_day_within_their_rule() {
    let (site, _) = office();
    let owner = site.sign_in(site.owner());
    let moved = |id: i64, day: &str| {
        owner
            .fill_in(&format!("/activities/{id}/edit"), &[("starts_at", day), ("ends_at", day), ("later", "true")])
            .expect(303)
    };
    let twice = [
        ("subject", "Gym"),
        ("repeat", "weekly"),
        ("weekdays", "monday"),
        ("weekdays", "wednesday"),
        ("until", "2030-06-16"),
    ];
    owner.fill_in("/activities/new", &twice).expect(303);
    moved(2, "2030-06-06");
    assert_eq!(days(&site, "activities"), "06-03 06-06 06-10 06-13");
    let board = [("subject", "Board"), ("repeat", "nth_weekday"), ("until", "2030-08-31")];
    owner.fill_in("/activities/new?date=2030-06-11", &board).expect(303);
    moved(5, "2030-06-20");
    assert!(days(&site, "activities").ends_with(" 06-20 07-18 08-15"), "the third Thursday");
}

#[test]
fn bookings_repeat_move_as_one_in_an_exclusive_space_and_are_deleted_together() {
    let (site, _) = office();
    let owner = site.sign_in(site.owner());
    let daily =
        [("title", "Camp"), ("status", "confirmed"), ("add_ons", "Mats"), ("repeat", "daily"), ("until", "2030-06-06")];
    let said = notice(&owner, owner.fill_in("/bookings/new?space=1", &daily));
    assert_eq!(said, "Saved. The series has 4 bookings, from Mon 3 Jun 2030.");
    site.api().change("bookings", 3, json!({"add_ons": ["Piano"]}));
    let next_day = [("starts_at", "2030-06-04"), ("ends_at", "2030-06-04"), ("add_ons", "Ropes"), ("later", "true")];
    owner.fill_in("/bookings/1/edit", &next_day).expect(303);
    assert_eq!(days(&site, "bookings"), "06-04 06-05 06-06 06-07");
    assert_eq!(column(&site, "bookings", "add_ons").concat(), r#"["Ropes"]["Ropes"]["Piano"]["Ropes"]"#);
    owner.fill_in("/bookings/3/delete", &[("later", "true")]).expect(303);
    assert_eq!(days(&site, "bookings"), "06-04 06-05");
    let refused = owner.fill_in("/bookings/new?space=1", &daily).expect(409);
    assert!(refused.text().contains("the booking for Tue 4 Jun 2030, 09:00–10:00 overlaps “Camp”"));
    assert_eq!(days(&site, "bookings"), "06-04 06-05", "a series is saved whole or not at all");
}

#[test]
fn working_from_home_repeats_and_leave_does_not() {
    let (site, sam) = office();
    let session = site.sign_in(&sam);
    let fridays = [("repeat", "weekly"), ("weekdays", "friday"), ("until", "2030-06-21")];
    assert!(
        notice(&session, session.fill_in("/absences/new", &fridays))
            .ends_with("The series has 3 absences, from Fri 7 Jun 2030.")
    );
    session.fill_in("/absences/2/edit", &[("note", "By phone"), ("later", "true")]).expect(303);
    assert_eq!(
        (days(&site, "absences"), column(&site, "absences", "note").join(" ")),
        ("06-07 06-14 06-21".into(), "null By phone By phone".into())
    );
    assert!(session.fill_in("/absences/new?kind=leave", &fridays).expect(422).text().contains("Leave cannot repeat"));
}

#[test]
fn a_booking_can_be_duplicated() {
    let (site, _) = office();
    let more = json!({"renter_email": "rita@example.com", "status": "completed"});
    site.api().create("bookings", with(booking("Fair", hours(1, 9, 12)), more));
    let owner = site.sign_in(site.owner());
    assert!(owner.page("/bookings/1").contains("/bookings/new?copy=1"));
    let form = Form::of(&owner.page("/bookings/new?copy=1"));
    let values = ["space_id", "title", "renter_email", "ends_time", "status"].map(|name| form.value(name));
    assert_eq!(values, ["Hall", "Fair", "rita@example.com", "12:00", "confirmed"]);
}

#[test]
fn a_morning_over_three_days_is_refused_and_not_cut_to_the_first() {
    let (site, sam) = office();
    let session = site.sign_in(&sam);
    let morning =
        |last| session.fill_in("/absences/new", &[("part", "morning"), ("starts_at", "2030-06-10"), ("ends_at", last)]);
    assert!(morning("2030-06-12").expect(422).text().contains("A morning or an afternoon is on one day."));
    morning("2030-06-10").expect(303);
    assert_eq!(column(&site, "absences", "ends_at"), ["2030-06-10T12:00:00Z"]);
}

#[test]
fn an_end_without_a_date_and_before_the_starts_hour_is_on_the_next_day() {
    let (site, sam) = office();
    let night = [("subject", "Night"), ("starts_time", "23:30"), ("ends_at", ""), ("ends_time", "01:00")];
    site.sign_in(&sam).fill_in("/activities/new?date=2030-06-10", &night).expect(303);
    assert_eq!(column(&site, "activities", "ends_at"), ["2030-06-11T00:00:00Z"]);
}
