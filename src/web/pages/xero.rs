//! Connecting to Xero, matching its employees, and how the sync is doing.

use super::frame::Route;

pub const ROUTES: &[Route] = &[];
