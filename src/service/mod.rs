//! Use cases: who may, what is valid, and the transaction. Pages, API, commands and jobs all come through here.

pub mod accounts;
mod app;
pub mod demo;
pub mod keys;
pub mod links;
pub mod records;
pub mod settings;
pub mod upkeep;
pub mod views;
mod write;

pub use app::App;
pub use write::Write;
