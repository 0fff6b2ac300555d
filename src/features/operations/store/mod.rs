//! Queries of backups and checks.

mod catalog;
pub mod engine;
pub mod stamps;
pub mod tables;

pub use crate::db::migrate::known_migrations;
