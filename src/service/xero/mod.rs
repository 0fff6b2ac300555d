//! Connecting to Xero, and keeping its leave in step.
