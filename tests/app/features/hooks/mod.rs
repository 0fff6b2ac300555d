//! iCal Hooks.

pub mod delivery;
pub mod endings;
mod pacing;
pub mod registration;
