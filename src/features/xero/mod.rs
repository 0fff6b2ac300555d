//! Leave from Xero Payroll: connecting, matching employees to users, and the sync.

mod absences;
pub mod authorisation;
mod caller;
pub mod cli;
pub mod client;
pub mod connecting;
mod fetching;
pub mod job;
mod matching;
pub mod model;
mod pacing;
pub mod pages;
pub mod people;
mod report;
mod secrets;
pub mod settings;
mod status;
pub mod store;
mod sync;
mod turn;

pub use report::Report;
pub use secrets::reseal;
pub use status::{Overview, Status, is_stale, overview, status};
pub use sync::{request_sync, sync_if_due, sync_now};
