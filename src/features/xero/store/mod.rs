//! The connection to Xero, its employees, their absences, and sign-ins that are under way.

pub mod absences;
pub mod authorisations;
pub mod connection;
pub mod employees;
