//! The checks of `calfeed doctor`, for administrators.

use super::frame::Route;

pub const ROUTES: &[Route] = &[];
