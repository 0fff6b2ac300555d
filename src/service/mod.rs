//! Use cases: who may, what is valid, and the transaction. Pages, API, commands and jobs all come through here.

pub mod accounts;
mod app;
pub mod batch;
pub mod collections;
pub mod credentials;
pub mod demo;
pub mod endings;
mod hashing;
pub mod hooks;
pub mod identity;
pub mod keys;
pub mod links;
pub mod listing;
pub mod offboarding;
pub mod operations;
pub mod poll;
pub mod records;
pub mod resets;
pub mod series;
pub mod settings;
pub mod sharing;
pub mod sign_in;
pub mod subscribe_pages;
pub mod transfer;
pub mod upkeep;
pub mod uptake;
mod usage;
pub mod views;
mod write;
pub mod xero;

pub use app::App;
pub use write::Write;
