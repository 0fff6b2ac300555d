//! Running an installation: backups, checks and metrics.

pub mod api;
mod archive;
pub mod backup;
pub mod checks;
pub mod cli;
pub mod metrics;
pub mod pages;
pub mod restore;
pub mod store;

use crate::config::{Config, DatabaseUrl};
use crate::db::Db;
use crate::error::{Error, Result};
use crate::service::keys;
use store::engine::is_set_up;

/// For commands that must not mistake the wrong folder for a new installation.
fn open_existing(config: &Config) -> Result<Db> {
    match &config.database {
        DatabaseUrl::Sqlite(path) if !path.exists() => Err(Error::failed(format!(
            "There is no database at {}. Run this in the folder where calfeed runs, or set DATABASE_URL.",
            path.display()
        ))),
        url if keys::load(&config.environment)?.is_none() && !is_set_up(url)? => Err(Error::failed(
            "There is no installation here: APP_KEY is not set, and calfeed has never used this database. Run this in \
             the folder where calfeed runs, or check DATABASE_URL.",
        )),
        url => Db::open(url),
    }
}
