//! Tests of the real server, each with a database of its own: SQLite, or PostgreSQL when
//! `CALFEED_TEST_POSTGRES` names a server on which they may create databases.

mod harness;

mod operations;
mod pages;
mod serving;
mod transfer;
mod xero;
