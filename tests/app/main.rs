//! Tests of the real server, each with a database of its own: SQLite, or PostgreSQL when
//! `CALFEED_TEST_POSTGRES` names a server on which they may create databases.

mod features;
mod harness;
mod history;
mod layers;
mod manual;

mod outgoing;
mod pages;
mod planning;
mod serving;
