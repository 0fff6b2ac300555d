//! Queries of backups and checks.

mod catalog;
pub mod engine;
pub mod stamps;
pub mod tables;

pub use super::migrate::known_migrations;
