//! What calfeed can do beyond keeping records and publishing them. Each feature is one folder.

pub mod hooks;
pub mod operations;
pub mod transfer;
pub mod xero;
