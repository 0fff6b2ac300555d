//! Signed iCalendar feeds. The product is the `calfeed` binary.

mod config;
mod db;
mod domain;
mod error;
mod feeds;
mod hooks;
mod ical;
mod jobs;
mod service;
mod signing;
