//! The client of Xero's payroll APIs.
