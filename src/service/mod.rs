//! Use cases: who may, what is valid, and the transaction. Pages, API, commands and jobs all come through here.

mod app;
pub mod batch;
pub mod collections;
pub mod credentials;
pub mod hooks;
pub mod keys;
pub mod links;
pub mod listing;
pub mod operations;
pub mod poll;
pub mod records;
pub mod resets;
pub mod settings;
pub mod sign_in;
pub mod transfer;
pub mod upkeep;
mod usage;
mod write;
pub mod xero;

pub use app::App;
pub use write::Write;
