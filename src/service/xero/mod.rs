//! Leave from Xero Payroll: connecting, matching employees to users, and the sync.

mod status;

pub use status::{Status, status};
