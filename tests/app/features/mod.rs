//! The tests of each feature.

pub mod hooks;
pub mod operations;
pub mod transfer;
pub mod xero;
