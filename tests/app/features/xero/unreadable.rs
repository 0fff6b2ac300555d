//! Records and pages that make no sense.

use serde_json::{Value, json};

use super::office::{ANA, LATER, Office, assert_says, tally};
use super::stand_in::{Employee, Leave};

#[test]
fn an_unreadable_record_is_reported_keeps_its_copy_and_stops_nothing() {
    let australian = ["LeaveApplications", "LeaveApplicationID", "StartDate", "EndDate", "LeavePeriods"];
    for (region, [list, id, start, end, periods]) in
        [("au", australian), ("nz", ["leave", "leaveID", "startDate", "endDate", "periods"])]
    {
        let office = Office::connected(region);
        let kept = office.absences().remove(0);
        let odd_status = json!([{"LeavePeriodStatus": "ODD", "periodStatus": "Odd"}]);
        let faults = [
            (start, json!("soon"), "its start date"),
            (end, json!("0027-01-01"), "its end date"),
            (end, json!("2001-01-01"), "it ends before it starts"),
            (periods, odd_status, "its status is unknown"),
            (id, Value::Null, "it has no id"),
        ];
        for (number, (field, value, cause)) in (2..).zip(faults) {
            office.xero.state().leave.push(Leave::approved(number, ANA, LATER));
            office.xero.meddle(move |request, reply| {
                match request.target.contains("Leave") && !request.target.contains("Types") {
                    true => reply.edit(|body| body[list][0][field] = value.clone()),
                    false => reply,
                }
            });
            let output = office.site.try_run(&["xero", "sync"]);
            assert_eq!((output.status, output.stdout.trim()), (0, &*tally([1, 0, 0, number - 2])), "{region} {cause}");
            assert_says(&output.stderr, "leave of Ana Silva");
            assert_says(&output.stderr, cause);
            assert_eq!(office.absences()[0], kept);
        }
        assert_says(&office.page(), "it has no id");
    }
}

#[test]
fn an_unreadable_employee_keeps_their_leave_and_a_deleted_one_does_not() {
    let office = Office::connected("nz");
    for field in ["employeeID", "firstName"] {
        office.xero.meddle(move |request, reply| match request.target.contains("Employees?") {
            true => reply
                .edit(|body| [field, "lastName"].into_iter().for_each(|field| body["employees"][0][field] = json!(7))),
            false => reply,
        });
        assert_says(&office.site.try_run(&["xero", "sync"]).stderr, "Could not read an employee");
        assert_eq!(office.absences().len(), 1, "{field}");
    }
    office.xero.behave();
    office.xero.state().employees.clear();
    assert_eq!(office.sync(), tally([0, 0, 1, 0]));
}

#[test]
fn pages_that_repeat_are_not_followed_for_ever() {
    let office = Office::connected("au");
    let hundred =
        |key: &str| Value::from_iter((1..=100).map(|number| json!({key: Employee::id(number), "Name": "Sample"})));
    // Xero is known to ignore the page of pay items, so that is no fault.
    let pay_items = json!({"PayItems": {"LeaveTypes": hundred("LeaveTypeID")}});
    office.xero.state().canned.insert("/PayItems", pay_items);
    assert_eq!(office.sync(), tally([0, 0, 0, 1]));
    assert_eq!(office.each("leave_type"), ["Annual Leave"]);
    office
        .xero
        .state()
        .canned
        .insert("/LeaveApplications/v2", json!({"LeaveApplications": hundred("LeaveApplicationID")}));
    assert_says(&office.failing_sync(), "its pages do not end");
    assert_eq!((office.xero.count("page=2"), office.xero.count("page=3"), office.absences().len()), (3, 0, 1));
}
