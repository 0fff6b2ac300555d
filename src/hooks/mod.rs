//! The outgoing side of iCal Hooks: which addresses may be called, and the call.

mod address;
mod client;
mod ranges;

pub use address::Address;
pub use client::{Client, Failure};
pub use ranges::is_public;
