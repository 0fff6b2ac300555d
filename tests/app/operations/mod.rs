mod backups;
mod bad_backups;
mod commands;
mod doctor;
mod faults;
pub mod layers;
mod metrics;
mod nodes;
mod programs;
mod recipes;
mod releases;
mod sample;
mod schema;
mod schemathesis;
#[cfg(unix)]
mod stopping;
mod sync;
mod upgrades;
mod writers;
