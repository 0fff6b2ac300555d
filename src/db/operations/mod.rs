//! Queries of backups and checks.
