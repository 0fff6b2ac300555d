//! Signed iCalendar feeds. The product is the `calfeed` binary; this library exposes only what that
//! binary and its tests need.

mod cli;
mod config;
mod db;
mod domain;
mod error;
mod feeds;
mod hooks;
mod ical;
mod import;
mod jobs;
mod probe;
mod server;
mod service;
mod signing;
mod web;
mod xero;

pub use cli::run;
pub use server::Server;
