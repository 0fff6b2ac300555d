//! Payroll 2.0, where leave is asked for one employee at a time.

use serde_json::Value;

use super::dates::{day, days};
use super::listing::MOST_PAGES;
use super::{Calls, Failure, Leave, LeaveTypes, Listing, Worker};
use crate::domain::xero::Region;

pub fn employees(calls: &mut dyn Calls) -> Result<Listing<Worker>, Failure> {
    list(calls, "Employees?page=1", "employees", "employeeID", None, |employee| {
        Worker::read([&employee["firstName"], &employee["lastName"]], &employee["email"], day(&employee["endDate"]))
    })
}

pub fn leave_types(calls: &mut dyn Calls, region: Region) -> Result<LeaveTypes, Failure> {
    let read = |kind: &Value| LeaveTypes::read_name(&kind["name"]);
    Ok(LeaveTypes { region, names: list(calls, "LeaveTypes?page=1", "leaveTypes", "leaveTypeID", None, read)? })
}

/// All of one employee's leave; `None` for what is not days away. Requests are not listed until they are approved.
pub fn leave(calls: &mut dyn Calls, types: &LeaveTypes, employee_id: &str) -> Result<Listing<Option<Leave>>, Failure> {
    let path = format!("Employees/{employee_id}/Leave");
    let mut listing = list(calls, &path, "leave", "leaveID", Some(employee_id), |leave| {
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
        let read = |leave: &Value| statutory(leave, employee_id).map(Some);
        listing.absorb(list(calls, &path, "statutoryLeaves", "statutoryLeaveID", Some(employee_id), read)?);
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

/// Asks for `first`, then for as many more pages as the answers count.
fn list<T>(
    calls: &mut dyn Calls,
    first: &str,
    key: &str,
    id_key: &str,
    employee_id: Option<&str>,
    read: impl Fn(&Value) -> Result<T, &'static str>,
) -> Result<Listing<T>, Failure> {
    let path = first.trim_end_matches("?page=1");
    let unreadable = |cause| Failure::unreadable(path, cause);
    let mut listing = Listing::default();
    for page in 1..=MOST_PAGES as u64 {
        let target = if page == 1 { first.to_owned() } else { format!("{path}?page={page}") };
        let answer = calls.get(&format!("/payroll.xro/2.0/{target}"))?;
        if !answer["problem"].is_null() {
            return Err(unreadable("it reports a problem"));
        }
        let records = answer[key].as_array().ok_or_else(|| unreadable("it holds no list"))?;
        listing.add_page(records, id_key, |_| employee_id.map(str::to_owned), &read);
        let pagination = &answer["pagination"];
        let page_count = match pagination["pageCount"].as_u64() {
            // One employee's leave comes whole.
            None if pagination.is_null() && page == 1 && employee_id.is_some() => 1,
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
