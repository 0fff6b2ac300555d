//! iCal Hooks.

pub mod delivery;
pub mod endings;
pub mod registration;
