//! Use cases: who may, what is valid, and the transaction. Pages, API, commands and jobs all come through here.

pub mod accounts;
pub mod addresses;
mod app;
pub mod busy;
pub mod custom_feeds;
pub mod deciders;
pub mod demo;
pub mod events;
pub mod extension;
pub mod findings;
pub mod history;
pub mod holidays;
pub mod intake;
pub mod keys;
pub mod links;
pub mod metrics;
pub mod records;
pub mod revocations;
pub mod secrets;
pub mod settings;
pub mod submissions;
pub mod upkeep;
pub mod views;
pub mod work;
mod write;

pub use app::{App, Setup};
pub use write::Write;
