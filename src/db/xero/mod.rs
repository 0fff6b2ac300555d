//! The connection to Xero, and its employees.
