//! Records to events, and events to RFC 5545 bytes.

mod calendar;
mod event;
mod lines;
pub mod publish;
pub mod template;

pub use calendar::{Calendar, Heading, Identity};
pub use event::{Event, Status};
