//! What may be asked. `specifications.rs` holds this table against Xero's own files.

use chrono::{DateTime, TimeDelta, Utc};

use super::{Reply, Request, State, TENANT, payroll};

pub struct Operation {
    pub regions: &'static [&'static str],
    pub path: &'static str,
    pub scope: &'static str,
    pub is_paged: bool,
}

const EMPLOYEES: &str = "payroll.employees.read";
const SETTINGS: &str = "payroll.settings.read";

/// All are `GET`.
pub const OPERATIONS: &[Operation] = &[
    Operation { regions: &["au", "nz", "uk"], path: "/Employees", scope: EMPLOYEES, is_paged: true },
    Operation { regions: &["au"], path: "/PayItems", scope: SETTINGS, is_paged: true },
    Operation { regions: &["au"], path: "/LeaveApplications/v2", scope: EMPLOYEES, is_paged: true },
    Operation { regions: &["nz", "uk"], path: "/LeaveTypes", scope: SETTINGS, is_paged: true },
    Operation { regions: &["nz", "uk"], path: "/Employees/{EmployeeID}/Leave", scope: EMPLOYEES, is_paged: false },
    Operation { regions: &["uk"], path: "/StatutoryLeaves/Summary/{EmployeeID}", scope: SETTINGS, is_paged: false },
];

pub fn base(region: &str) -> &'static str {
    if region == "au" { "/payroll.xro/1.0" } else { "/payroll.xro/2.0" }
}

/// An error is a request that is not allowed.
pub(super) fn answer(state: &mut State, request: &Request, now: DateTime<Utc>) -> Result<Reply, String> {
    if request.method != "GET" || request.header("accept") != "application/json" {
        return Err("only JSON is to be read".into());
    }
    let token = request.header("authorization").strip_prefix("Bearer ").ok_or("no token")?;
    let Some(scopes) = state.identity.access_tokens.get(token) else { return Ok(Reply::status(401)) };
    if request.target.eq_ignore_ascii_case("/Connections") {
        return Ok(Reply::ok(
            state.canned.get("/Connections").cloned().unwrap_or_else(|| state.identity.connections()),
        ));
    }
    let path = request.path().strip_prefix(base(state.region)).ok_or("not this region's API")?;
    let employee = path.split('/').find(|part| is_uuid(part));
    let template = employee.map_or(path.to_owned(), |id| path.replace(id, "{EmployeeID}"));
    let operation = OPERATIONS.iter().find(|known| known.path == template && known.regions.contains(&state.region));
    let operation = operation.ok_or("no such operation")?;
    if request.parameters.keys().any(|name| name != "page" || !operation.is_paged) {
        return Err("no such parameter".into());
    }
    let page = request.parameters.get("page").map_or(Some(1), |page| page.parse().ok().filter(|page| *page > 0));
    let page = page.ok_or("no such page")?;
    if !scopes.contains(operation.scope) || !is_uuid(request.header("xero-tenant-id")) {
        return Err("the scope or the tenant is missing".into());
    }
    let lately =
        state.log.iter().filter(|(target, at)| target.contains("payroll.xro") && now - *at < TimeDelta::minutes(1));
    if state.calls_per_minute.is_some_and(|limit| lately.count() > limit) {
        return Err("too many calls in a minute".into());
    }
    state.left_today -= 1;
    let body = match state.canned.get(operation.path) {
        Some(body) => body.clone(),
        None if request.header("xero-tenant-id") != TENANT => return Ok(Reply::status(403)),
        None => payroll::answer(state, operation.path, employee, page)?,
    };
    Ok(Reply::ok(body).header("X-DayLimit-Remaining", state.left_today))
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && text.chars().all(|digit| digit == '-' || digit.is_ascii_hexdigit())
}
