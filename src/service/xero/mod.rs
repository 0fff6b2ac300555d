//! Leave from Xero Payroll: connecting, matching employees to users, and the sync.

mod absences;
pub mod authorisation;
mod caller;
pub mod connecting;
mod fetching;
mod matching;
mod pacing;
pub mod people;
mod report;
mod secrets;
mod status;
mod sync;
mod turn;

pub use report::Report;
pub(super) use secrets::reseal;
pub use status::{Overview, Status, is_stale, overview, status};
pub use sync::{request_sync, sync_if_due, sync_now};
