//! The tests of each feature.

pub mod hooks;
mod https;
mod jobs;
mod mail;
pub mod operations;
pub mod push;
pub mod scim;
pub mod sources;
mod sso;
pub mod transfer;
pub mod xero;
