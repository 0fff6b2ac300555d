//! The connection to Xero, its employees and their absences.

pub mod absences;

pub mod connection;
pub mod employees;
