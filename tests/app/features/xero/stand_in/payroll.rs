//! One payroll, in each region's shapes.

use chrono::NaiveDate;
use serde_json::{Value, json};

use super::State;

const TYPES: [&str; 4] = ["Annual Leave", "Carer's Leave", "Annual Leave - Cash Up", "Holiday Pay"];

#[derive(Clone)]
pub struct Employee {
    pub number: usize,
    pub name: String,
    pub email: Option<String>,
    pub left_on: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Requested,
    Approved,
    Paid,
    Rejected,
    CashedOut,
}

#[derive(Clone)]
pub struct Leave {
    pub number: usize,
    pub employee: usize,
    /// One of [`TYPES`], or else a kind of the UK's statutory leave.
    pub kind: &'static str,
    pub days: [&'static str; 2],
    pub status: Status,
}

impl Employee {
    pub fn new(number: usize, name: &str, email: Option<&str>) -> Self {
        Self { number, name: name.to_owned(), email: email.map(str::to_owned), left_on: None }
    }

    pub fn id(number: usize) -> String {
        uuid('e', number)
    }
}

impl Leave {
    pub fn approved(number: usize, employee: usize, days: [&'static str; 2]) -> Self {
        Self { number, employee, kind: TYPES[0], days, status: Status::Approved }
    }

    pub fn id(number: usize) -> String {
        uuid('1', number)
    }

    fn type_id(&self) -> Option<String> {
        TYPES.iter().position(|name| *name == self.kind).map(|number| uuid('7', number))
    }
}

fn uuid(kind: char, number: usize) -> String {
    format!("{kind}0000000-0000-4000-8000-{number:012}")
}

pub(super) fn answer(state: &State, path: &str, employee: Option<&str>, page: usize) -> Result<Value, String> {
    if state.region == "au" { Ok(australian(state, path, page)) } else { second_version(state, path, employee, page) }
}

fn page_of<T>(records: &[T], page: usize) -> impl Iterator<Item = &T> {
    records.iter().skip((page - 1) * 100).take(100)
}

fn australian(state: &State, path: &str, page: usize) -> Value {
    let date = |day: &str| {
        let days = (day.parse::<NaiveDate>().unwrap() - NaiveDate::default()).num_days();
        format!("/Date({}+0000)/", days * 86_400_000)
    };
    let employee = |employee: &Employee| {
        let (first, last) = employee.name.split_once(' ').unwrap();
        let mut record = json!({"EmployeeID": Employee::id(employee.number), "FirstName": first, "LastName": last});
        record["Status"] = if employee.left_on.is_some() { "TERMINATED" } else { "ACTIVE" }.into();
        employee.email.iter().for_each(|email| record["Email"] = json!(email));
        employee.left_on.iter().for_each(|day| record["TerminationDate"] = date(day).into());
        record
    };
    let application = |leave: &Leave| {
        let status = ["REQUESTED", "SCHEDULED", "PROCESSED", "REJECTED", "SCHEDULED"][leave.status as usize];
        let [start, end] = leave.days.map(date);
        json!({
            "LeaveApplicationID": Leave::id(leave.number), "EmployeeID": Employee::id(leave.employee),
            "LeaveTypeID": leave.type_id(), "Title": "For the approver only", "Description": "For the approver only",
            "StartDate": start, "EndDate": end,
            "PayOutType": if leave.status == Status::CashedOut { "CASHED_OUT" } else { "DEFAULT" },
            "LeavePeriods": [{"PayPeriodStartDate": start, "PayPeriodEndDate": end, "LeavePeriodStatus": status}],
        })
    };
    match path {
        "/Employees" => json!({"Employees": Value::from_iter(page_of(&state.employees, page).map(employee))}),
        "/PayItems" => {
            let types = (0..).zip(TYPES).map(|(number, name)| json!({"LeaveTypeID": uuid('7', number), "Name": name}));
            json!({"PayItems": {"EarningsRates": [], "LeaveTypes": Value::from_iter(types)}})
        }
        _ => json!({"LeaveApplications": Value::from_iter(page_of(&state.leave, page).map(application))}),
    }
}

fn second_version(state: &State, path: &str, employee: Option<&str>, page: usize) -> Result<Value, String> {
    let date = |day: &str| format!("{day}T00:00:00");
    let paged = |key: &str, records: Vec<Value>| {
        let count = records.len().div_ceil(100);
        let pagination = json!({"page": page, "pageSize": 100, "pageCount": count, "itemCount": records.len()});
        let answer =
            json!({"pagination": pagination, "problem": null, key: Value::from_iter(page_of(&records, page).cloned())});
        if page > count.max(1) { Err("no such page".to_owned()) } else { Ok(answer) }
    };
    let whole = |key: &str, records: Value| Ok(json!({"pagination": null, "problem": null, key: records}));
    let own = state.leave.iter().filter(|leave| {
        Some(Employee::id(leave.employee).as_str()) == employee
            && !matches!(leave.status, Status::Requested | Status::Rejected)
    });
    let person = |employee: &Employee| {
        let (first, last) = employee.name.split_once(' ').unwrap();
        json!({
            "employeeID": Employee::id(employee.number), "firstName": first, "lastName": last,
            "email": employee.email, "endDate": employee.left_on.map(date),
        })
    };
    let ordinary = |leave: &Leave| {
        let kind = if leave.status == Status::CashedOut { uuid('7', 2) } else { leave.type_id()? };
        Some(json!({
            "leaveID": Leave::id(leave.number), "leaveTypeID": kind, "description": "For the approver only",
            "startDate": date(leave.days[0]), "endDate": date(leave.days[1]),
            "periods": [{"periodStatus": if leave.status == Status::Paid { "Completed" } else { "Approved" }}],
        }))
    };
    let statutory = |leave: &Leave| {
        json!({
            "statutoryLeaveID": Leave::id(leave.number), "employeeID": employee, "type": leave.kind,
            "startDate": leave.days[0], "endDate": leave.days[1], "isEntitled": false, "status": "Pending",
        })
    };
    match path {
        "/Employees" => paged("employees", state.employees.iter().map(person).collect()),
        "/LeaveTypes" => {
            // The types in use come last, on a second page.
            let name = |number: usize| TYPES.get(number).copied().unwrap_or("Unused");
            let types = (0..110).rev().map(|number| json!({"leaveTypeID": uuid('7', number), "name": name(number)}));
            paged("leaveTypes", types.collect())
        }
        "/Employees/{EmployeeID}/Leave" => whole("leave", own.filter_map(ordinary).collect()),
        _ => whole("statutoryLeaves", own.filter(|leave| leave.type_id().is_none()).map(statutory).collect()),
    }
}
