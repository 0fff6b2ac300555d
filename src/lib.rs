//! Signed iCalendar feeds. The product is the `calfeed` binary.

mod domain;
mod error;
