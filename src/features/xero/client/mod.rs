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

pub trait Calls {
    /// The answer to a `GET` of a path below the API's address, for the connected organisation.
    /// `what` names it in messages, like "the employees".
    fn get(&mut self, path: &str, what: &str) -> Result<serde_json::Value, Failure>;
}
