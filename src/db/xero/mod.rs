//! The connection to Xero, its employees, and sign-ins that are under way.

pub mod connection;
