//! Signed iCalendar feeds. The product is the `calfeed` binary.

mod config;
mod db;
mod domain;
mod error;
mod ical;
mod signing;
