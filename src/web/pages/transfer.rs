//! Importing and exporting files.

use super::frame::Route;

pub const ROUTES: &[Route] = &[];
