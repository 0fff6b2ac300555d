//! The Xero sync, against a stand-in on loopback. No test is ever aimed at Xero's own hosts.

mod connecting;
mod failures;
mod health;
mod leave;
mod limits;
pub mod office;
mod people;
mod secrets;
mod specifications;
pub mod stand_in;
mod unreadable;
