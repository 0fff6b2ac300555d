//! Payroll 1.0, where everybody's leave is in one list.

use chrono::NaiveDate;
use serde_json::Value;

use super::dates::{day, days};
use super::listing::{MOST_PAGES, PAGE_SIZE, Resource};
use super::records::identifier;
use super::{Calls, Failure, Leave, LeaveTypes, Listing, Worker};
use crate::features::xero::model::Region;

const EMPLOYEES: Resource<'_> =
    Resource { path: "Employees", key: "Employees", id_key: "EmployeeID", what: "the employees" };
/// Unlike the first version, this also lists leave that is no longer approved.
const APPLICATIONS: Resource<'_> = Resource {
    path: "LeaveApplications/v2",
    key: "LeaveApplications",
    id_key: "LeaveApplicationID",
    what: "the leave applications",
};

pub fn employees(calls: &mut dyn Calls) -> Result<Listing<Worker>, Failure> {
    list(calls, EMPLOYEES, |employee| {
        let long_ago = (employee["Status"] == "TERMINATED").then_some(NaiveDate::MIN);
        let names = [&employee["FirstName"], &employee["LastName"]];
        Worker::read(names, &employee["Email"], day(&employee["TerminationDate"]).or(long_ago))
    })
}

pub fn leave_types(calls: &mut dyn Calls) -> Result<LeaveTypes, Failure> {
    let (what, mut names, mut previous) = ("the leave types", Listing::default(), Value::Null);
    for page in 1..=MOST_PAGES {
        let items = calls.get(&format!("/payroll.xro/1.0/PayItems?page={page}"), what)?["PayItems"].clone();
        let lists = items.as_object().ok_or_else(|| Failure::unreadable(what, "it holds no pay items"))?;
        // The specification pages this list, but Xero is known to answer every page with the whole of it.
        let is_last = lists.values().filter_map(Value::as_array).map(Vec::len).sum::<usize>() < PAGE_SIZE;
        if items != previous {
            let types = items["LeaveTypes"].as_array().map_or(&[][..], Vec::as_slice);
            names.add_page(types, "LeaveTypeID", |_| None, |kind| LeaveTypes::read_name(&kind["Name"]));
        }
        if is_last || items == previous {
            return Ok(LeaveTypes { region: Region::Australia, names });
        }
        previous = items;
    }
    Err(Failure::unreadable(what, "its pages do not end"))
}

/// Every application; `None` for one that is not approved days away.
pub fn leave(calls: &mut dyn Calls, types: &LeaveTypes) -> Result<Listing<Option<Leave>>, Failure> {
    list(calls, APPLICATIONS, |leave| application(leave, types))
}

fn application(leave: &Value, types: &LeaveTypes) -> Result<Option<Leave>, &'static str> {
    match leave["PayOutType"].as_str() {
        Some("CASHED_OUT") => return Ok(None),
        Some("DEFAULT") | None => {}
        Some(_) => return Err("it is paid out in an unknown way"),
    }
    let periods = leave["LeavePeriods"].as_array().filter(|periods| !periods.is_empty());
    let periods = periods.ok_or("it has no pay period to say whether it is approved")?;
    let mut approved = Vec::new();
    for period in periods {
        match period["LeavePeriodStatus"].as_str() {
            Some("SCHEDULED" | "PROCESSED") => approved.push(period),
            Some("REQUESTED" | "REJECTED") => {}
            _ => return Err("its status is unknown"),
        }
    }
    if approved.is_empty() {
        return Ok(None);
    }
    let (mut first, mut last) = days(&leave["StartDate"], &leave["EndDate"])?;
    if approved.len() < periods.len() {
        // Leave that was rejected half-way keeps the pay periods that had been approved.
        let bounds = |key: &'static str| approved.iter().filter_map(move |period| day(&period[key]));
        first = first.max(bounds("PayPeriodStartDate").min().unwrap_or(first));
        last = last.min(bounds("PayPeriodEndDate").max().unwrap_or(last));
        if last < first {
            return Ok(None);
        }
    }
    types.leave(&leave["LeaveTypeID"], employee_id(leave).ok_or("it names no employee")?, (first, last))
}

fn employee_id(record: &Value) -> Option<String> {
    identifier(&record["EmployeeID"])
}

/// Nothing says how many pages there are: the first that is not full is the last.
fn list<T>(
    calls: &mut dyn Calls,
    Resource { path, key, id_key, what }: Resource<'_>,
    read: impl Fn(&Value) -> Result<T, &'static str>,
) -> Result<Listing<T>, Failure> {
    let mut listing = Listing::default();
    for page in 1..=MOST_PAGES {
        let answer = calls.get(&format!("/payroll.xro/1.0/{path}?page={page}"), what)?;
        let records = answer[key].as_array().ok_or_else(|| Failure::unreadable(what, "it holds no list"))?;
        let known = listing.records.len();
        listing.add_page(records, id_key, employee_id, &read);
        if records.len() < PAGE_SIZE {
            return Ok(listing);
        }
        if listing.records.len() == known {
            break;
        }
    }
    Err(Failure::unreadable(what, "its pages do not end"))
}
