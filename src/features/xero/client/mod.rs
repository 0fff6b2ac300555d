//! The client of Xero's identity service and its three payroll APIs. It stores nothing and never waits:
//! tokens, pacing and retries belong to whoever implements [`Calls`].

pub mod australia;
mod dates;
mod failure;
mod http;
pub mod identity;
mod listing;
pub mod new_zealand_and_uk;
mod records;

pub use failure::Failure;
pub use http::Http;
pub use listing::Listing;
pub use records::{Leave, LeaveTypes, Worker};

use super::model::Region;

/// The first page of employees, which any connection that can sync is allowed to read.
pub fn trial_path(region: Region) -> &'static str {
    if region == Region::Australia { "/payroll.xro/1.0/Employees?page=1" } else { "/payroll.xro/2.0/Employees?page=1" }
}

pub trait Calls {
    /// The answer to a `GET` of a path below the API's address, for the connected organisation.
    /// `what` names it in messages, like "the employees".
    fn get(&mut self, path: &str, what: &str) -> Result<serde_json::Value, Failure>;
}
