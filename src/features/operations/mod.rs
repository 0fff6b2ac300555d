//! Running an installation: backups, checks and metrics.

mod api;
mod archive;
mod backup;
mod checks;
mod cli;
mod metrics;
mod pages;
mod restore;
mod store;

use super::feature::{Feature, runner};
use crate::config::{Config, DatabaseUrl};
use crate::db::Db;
use crate::error::{Error, Result};
use crate::service::extension::{Extension, MenuItem, MenuSection};
use crate::service::keys;
use clap::Subcommand;
use store::engine::is_set_up;

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    api: api::routes,
    commands: cli::Command::augment_subcommands,
    run: |matches| runner(matches, cli::Command::run),
    ..Feature::of(|values| {
        Ok(Box::new(Operations { metrics_token: values.parse("METRICS_TOKEN", "", metrics_token)? }))
    })
};

const SHORTEST_TOKEN: usize = 16;

struct Operations {
    metrics_token: Option<String>,
}

impl Extension for Operations {
    fn menu(&self) -> &'static [MenuItem] {
        const {
            &[MenuItem::new(MenuSection::Administration, "Health", &["/admin/health"])
                .saying("Whether everything works.")]
        }
    }
}

fn metrics_token(text: &str) -> Result<Option<String>, String> {
    if !text.is_empty() && (text.len() < SHORTEST_TOKEN || !text.bytes().all(|byte| byte.is_ascii_graphic())) {
        return Err(format!(
            "Use {SHORTEST_TOKEN} or more ASCII characters and no space; `calfeed key generate --show` prints such a value."
        ));
    }
    Ok((!text.is_empty()).then(|| text.to_owned()))
}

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
