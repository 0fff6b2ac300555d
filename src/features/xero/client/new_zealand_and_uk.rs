//! Payroll 2.0, where leave is asked for one employee at a time.

use serde_json::Value;

use super::dates::{day, days};
use super::listing::{MOST_PAGES, PAGE_SIZE, Resource};
use super::{Calls, Failure, Leave, LeaveTypes, Listing, Worker};
use crate::features::xero::model::Region;

const EMPLOYEES: Resource<'_> =
    Resource { path: "Employees", key: "employees", id_key: "employeeID", what: "the employees" };
const TYPES: Resource<'_> =
    Resource { path: "LeaveTypes", key: "leaveTypes", id_key: "leaveTypeID", what: "the leave types" };

pub fn employees(calls: &mut dyn Calls) -> Result<Listing<Worker>, Failure> {
    list(calls, EMPLOYEES, None, |employee| {
        Worker::read([&employee["firstName"], &employee["lastName"]], &employee["email"], day(&employee["endDate"]))
    })
}

pub fn leave_types(calls: &mut dyn Calls, region: Region) -> Result<LeaveTypes, Failure> {
    let read = |kind: &Value| LeaveTypes::read_name(&kind["name"]);
    Ok(LeaveTypes { region, names: list(calls, TYPES, None, read)? })
}

/// All of one employee's leave; `None` for what is not days away. Requests are not listed until they are approved.
pub fn leave(calls: &mut dyn Calls, types: &LeaveTypes, employee_id: &str) -> Result<Listing<Option<Leave>>, Failure> {
    let path = format!("Employees/{employee_id}/Leave");
    let resource = Resource { path: &path, key: "leave", id_key: "leaveID", what: "an employee's leave" };
    let mut listing = list(calls, resource, Some(employee_id), |leave| {
        let is_approved = |period: &Value| {
            period["periodStatus"]
                .as_str()
                .is_none_or(|status| matches!(status, "Approved" | "Completed" | "Estimated"))
        };
        if !leave["periods"].as_array().into_iter().flatten().all(is_approved) {
            return Err("its status is unknown");
        }
        types.leave(&leave["leaveTypeID"], employee_id.to_owned(), days(&leave["startDate"], &leave["endDate"])?)
    })?;
    if types.region == Region::UnitedKingdom {
        let path = format!("StatutoryLeaves/Summary/{employee_id}");
        let what = "an employee's statutory leave";
        let resource = Resource { path: &path, key: "statutoryLeaves", id_key: "statutoryLeaveID", what };
        let read = |leave: &Value| statutory(leave, employee_id).map(Some);
        listing.absorb(list(calls, resource, Some(employee_id), read)?);
    }
    Ok(listing)
}

/// Its status and `isEntitled` are about pay: the employee is away either way.
fn statutory(leave: &Value, employee_id: &str) -> Result<Leave, &'static str> {
    if !leave["status"].as_str().is_none_or(|status| matches!(status, "Pending" | "In-Progress" | "Completed")) {
        return Err("its status is unknown");
    }
    let name = match leave["type"].as_str().unwrap_or_default() {
        "Sick" => "Sick leave",
        "Adoption" => "Adoption leave",
        "Maternity" => "Maternity leave",
        "Paternity" => "Paternity leave",
        "Sharedparental" => "Shared parental leave",
        "Bereavement" | "BereavementNire" => "Bereavement leave",
        "NeonatalCare" => "Neonatal care leave",
        _ => "Statutory leave",
    };
    let days = days(&leave["startDate"], &leave["endDate"])?;
    Ok(Leave { employee_id: employee_id.to_owned(), leave_type: Some(name.into()), days })
}

/// Asks for as many pages as the answers count. One employee's leave has no `page` parameter, and comes whole.
fn list<T>(
    calls: &mut dyn Calls,
    Resource { path, key, id_key, what }: Resource<'_>,
    employee_id: Option<&str>,
    read: impl Fn(&Value) -> Result<T, &'static str>,
) -> Result<Listing<T>, Failure> {
    let unreadable = |cause| Failure::unreadable(what, cause);
    let mut listing = Listing::default();
    for page in 1..=MOST_PAGES as u64 {
        let query = if page == 1 && employee_id.is_some() { String::new() } else { format!("?page={page}") };
        let answer = calls.get(&format!("/payroll.xro/2.0/{path}{query}"), what)?;
        if !answer["problem"].is_null() {
            return Err(unreadable("it reports a problem"));
        }
        let records = answer[key].as_array().ok_or_else(|| unreadable("it holds no list"))?;
        listing.add_page(records, id_key, |_| employee_id.map(str::to_owned), &read);
        let pagination = &answer["pagination"];
        let page_count = match pagination["pageCount"].as_u64() {
            None if page == 1 && (employee_id.is_some() || (1..PAGE_SIZE).contains(&records.len())) => 1,
            count => count.ok_or_else(|| unreadable("it does not say how many pages it has"))?,
        };
        let is_another = pagination["page"].as_u64().is_some_and(|answered| answered != page);
        if (is_another && page > 1) || (records.is_empty() && page < page_count) {
            return Err(unreadable("a page is missing"));
        }
        if page >= page_count {
            return Ok(listing);
        }
    }
    Err(unreadable("its pages do not end"))
}
