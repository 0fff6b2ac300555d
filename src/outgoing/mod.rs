//! The outgoing side of iCal Hooks: which addresses may be called, and the call.

pub mod ranges;
pub mod reach;

pub use ranges::is_public;
