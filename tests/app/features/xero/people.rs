//! Whose calendar an employee's leave goes to.

use serde_json::json;

use super::office::{ANA, Office, WEEK, assert_says, tally};
use super::stand_in::{Employee, Leave};
use crate::harness::Response;

const LIST: &str = "/admin/xero/employees";

fn employ(office: &Office, number: usize, name: &str, email: Option<&str>) {
    let mut state = office.xero.state();
    state.employees.push(Employee::new(number, name, email));
    state.leave.push(Leave::approved(number, number, WEEK));
}

fn decide(office: &Office, employee: usize, decision: &str, user_id: i64) -> Response {
    let fields = [("employee", &*Employee::id(employee)), ("decision", decision), ("user_id", &user_id.to_string())];
    office.admin().post(LIST, &fields)
}

#[test]
fn nobody_claims_a_colleagues_leave_by_their_own_email_or_name() {
    let office = Office::prepare("au", |site| site);
    employ(&office, 2, "Ben Okafor", Some("ben@example.com"));
    let eve = office.site.add_user("Eve Staff", "staff");
    office.site.api_as(&eve).change("users", eve.id, json!({"name": "Ben Okafor", "email": "ben@example.com"}));
    office.connect();
    assert_eq!(office.each("user_id"), [office.ana.id.to_string()]);
    assert_says(&office.admin().page(LIST), "but set it themselves");
    let choices = office.admin().page(&format!("{LIST}/link?employee={}&q=okafor", Employee::id(2)));
    assert_says(&choices, "ben@example.com, set by themselves");
    assert_eq!(choices.matches("type=\"radio\"").count(), 1);
    // Saving the user for another reason does not vouch for the email.
    office.site.api().change("users", eve.id, json!({"name": "Eve Staff", "email": "BEN@example.com"}));
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
    assert_says(decide(&office, 2, "create", 0).expect(409).text(), "Eve Staff already has this email");
}

#[test]
fn a_match_is_made_once_and_then_goes_by_id() {
    let office = Office::connected("nz");
    let api = office.site.api();
    api.change("users", office.ana.id, json!({"email": "silva@example.com"}));
    api.create("users", json!({"name": "Another Ana", "email": "ana@example.com"}));
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
    office.xero.state().employees[0].email = None;
    // Nor does a second employee get her user by taking her email in Xero.
    employ(&office, 2, "Ben Okafor", Some("silva@example.com"));
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
    assert_eq!(office.each("user_id"), [office.ana.id.to_string()]);
    assert_says(&office.admin().page(LIST), "linked to another employee");
}

#[test]
fn a_shared_email_matches_nobody_but_a_former_employee_does_not_share_it() {
    let office = Office::prepare("nz", |site| site);
    employ(&office, 2, "Anabel Other", Some("ana@example.com"));
    office.connect();
    assert!(office.absences().is_empty());
    assert_eq!(office.admin().page(LIST).matches("Another employee has this email").count(), 2);
    office.xero.state().employees[1].left_on = Some("2001-01-01");
    assert_eq!(office.sync(), tally([1, 0, 0, 0]));
    assert_says(&office.admin().page(&format!("{LIST}?show=ignored")), "Anabel Other");

    // Once she has long left too, her leave stays but costs no more calls.
    office.xero.state().employees[0].left_on = Some("2001-01-01");
    office.xero.state().log.clear();
    office.sync();
    assert_eq!((office.xero.count("/Employees/"), office.absences().len()), (0, 1));
}

#[test]
fn the_unmatched_are_linked_created_or_ignored() {
    for region in ["au", "uk"] {
        let office = Office::prepare(region, |site| site);
        employ(&office, 2, "Olive Owner", None);
        employ(&office, 3, "Cleo <b>Ng</b>", Some("cleo@example.com"));
        employ(&office, 4, "Dan Temp", Some("dan@example.com"));
        office.connect();
        let (admin, owner) = (office.admin(), office.site.owner().id);
        let page = admin.page(LIST);
        assert!(page.contains("No email in Xero") && page.contains("Cleo &#60;b&#62;") && !page.contains("Ana Silva"));
        assert_says(
            &admin.page(&format!("{LIST}/link?employee={}", Employee::id(2))),
            "Olive Owner <span class=\"muted\">olive@example.com<",
        );
        decide(&office, 2, "link", 999).expect(404);
        decide(&office, 9, "ignore", 0).expect(404);

        decide(&office, 2, "link", owner).expect(303);
        decide(&office, 3, "create", 0).expect(303);
        decide(&office, 4, "ignore", 0).expect(303);
        let cleo = office.site.api().list("users").pop().unwrap();
        assert_eq!((&cleo["email"], &cleo["role"]), (&json!("cleo@example.com"), &json!("staff")));
        office.settle();
        office.site.api().create("users", json!({"name": "Dan Temp", "email": "dan@example.com"}));
        assert_eq!(office.sync(), tally([0, 0, 0, 3]));
        let mut users = office.each("user_id");
        users.sort();
        assert_eq!(users, [office.ana.id.to_string(), owner.to_string(), cleo["id"].to_string()]);
        assert_says(&admin.page(LIST), "Nobody is waiting");
        assert_eq!(office.xero.count(&Employee::id(4)), 0);
    }
}

#[test]
fn unlinking_takes_the_leave_away_at_once_and_for_good() {
    let office = Office::connected("au");
    decide(&office, ANA, "unlink", 0).expect(303);
    assert!(office.absences().is_empty());
    assert_eq!(office.sync(), tally([0, 0, 0, 0]));
    decide(&office, ANA, "link", office.site.owner().id).expect(303);
    office.settle();
    assert_eq!(office.each("user_id"), [office.site.owner().id.to_string()]);
}

#[test]
fn users_are_created_for_all_newcomers_at_once() {
    let office = Office::prepare("au", |site| site);
    for number in 2..62 {
        employ(&office, number, &format!("Sample {number:02}"), Some(&format!("s{number}@example.com")));
    }
    employ(&office, 70, "Without Email", None);
    employ(&office, 71, "Wrong Email", Some("not an address"));
    office.connect();
    let admin = office.admin();
    assert_says(&admin.page(LIST), "Create 60 users");
    assert_says(&admin.page(&format!("{LIST}?page=2")), "Sample 52");
    admin.post(&format!("{LIST}/create"), &[]).expect(303);
    office.settle();
    assert_eq!((office.site.api().list("users").len(), office.absences().len()), (62, 61));
    assert_says(&office.page(), "2 unmatched");
}
