//! Embedded migrations, run by one process at a time.

use std::path::Path;

use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel::sql_types::Text;
use diesel::sqlite::Sqlite;
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::prelude::RunQueryDsl;
use super::{Connection, errors, name_keys, on, search};
use crate::config::DatabaseUrl;
use crate::error::{Cause, Error, ErrorDetail, Result};

const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");
/// "calfeed" in ASCII.
const ADVISORY_LOCK: i64 = 0x0063_616c_6665_6564;

pub fn run(connection: &mut Connection, url: &DatabaseUrl) -> Result<()> {
    // Looking first spares every command from queueing behind a long write.
    if let Connection::Sqlite(sqlite) = connection
        && let Progress::Current = progress(sqlite, &SQLITE)?
    {
        return Ok(());
    }
    connection.transaction(|connection| {
        match connection {
            // Under the write lock, or a second process could copy the upgraded database over the first one's copy.
            Connection::Sqlite(sqlite) => {
                if let (Progress::Behind(version), DatabaseUrl::Sqlite(path)) = (progress(sqlite, &SQLITE)?, url) {
                    keep_copy(&mut Connection::open(url)?, path, &version)?;
                }
            }
            Connection::Postgres(postgres) => {
                let lock = format!("SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock({ADVISORY_LOCK})");
                postgres.batch_execute(&lock)?;
                progress(postgres, &POSTGRES)?;
            }
        }
        apply_pending(connection)
    })
}

pub fn apply_pending(connection: &mut Connection) -> Result<()> {
    let applied = match connection {
        Connection::Sqlite(sqlite) => sqlite.run_pending_migrations(SQLITE).map(|applied| applied.len()),
        Connection::Postgres(postgres) => postgres.run_pending_migrations(POSTGRES).map(|applied| applied.len()),
    };
    if applied.map_err(failed)? > 0 {
        name_keys::refresh(connection)?;
        search::fill_if_empty(connection)?;
    }
    Ok(())
}

/// Sets a database whose tables are gone up again, as far as the migration `last`.
pub fn start_over(connection: &mut Connection, last: &str) -> Result<()> {
    on!(connection, |c| c.batch_execute("DELETE FROM __diesel_schema_migrations"))?;
    for _ in known_migrations().iter().filter(|version| version.as_str() <= last) {
        match connection {
            Connection::Sqlite(sqlite) => sqlite.run_next_migration(SQLITE).map(drop),
            Connection::Postgres(postgres) => postgres.run_next_migration(POSTGRES).map(drop),
        }
        .map_err(failed)?;
    }
    Ok(())
}

/// The versions of this release's migrations, which both engines share.
pub fn known_migrations() -> Vec<String> {
    let known = MigrationSource::<Sqlite>::migrations(&SQLITE).unwrap_or_default();
    known.iter().map(|migration| migration.name().version().to_string()).collect()
}

enum Progress {
    Empty,
    /// With the last version applied.
    Behind(String),
    Current,
}

/// Refuses a database that a newer release has migrated.
fn progress<B: Backend>(connection: &mut impl MigrationHarness<B>, source: &EmbeddedMigrations) -> Result<Progress> {
    let known = MigrationSource::<B>::migrations(source).map_err(failed)?;
    let applied = connection.applied_migrations().map_err(failed)?;
    if let Some(newer) = applied.iter().find(|version| known.iter().all(|known| known.name().version() != **version)) {
        return Err(Error::failed(format!(
            "The database is newer than this calfeed (it has migration {newer}). Run the newer release, or restore a backup."
        )));
    }
    Ok(match applied.iter().max() {
        None => Progress::Empty,
        Some(last) if applied.len() < known.len() => Progress::Behind(last.to_string()),
        Some(_) => Progress::Current,
    })
}

/// Leaves `calfeed.db.before-upgrade-0001` beside the database: the way back to the older release.
fn keep_copy(connection: &mut Connection, path: &Path, version: &str) -> Result<()> {
    let copy = format!("{}.before-upgrade-{version}", path.display());
    let failed = |cause: Cause| {
        Error::cannot(format!("keep a copy at {copy} before upgrading"), cause, "Free some space and try again.")
    };
    let partial = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))
        .map_err(|error| failed(error.into()))?;
    let vacuum = diesel::sql_query("VACUUM INTO ?").bind::<Text, _>(partial.path().to_string_lossy());
    on!(connection, |c| vacuum.execute(c)).map_err(|error| failed(error.into()))?;
    partial.persist(&copy).map_err(|error| failed(error.into()))?;
    tracing::info!(copy, "kept a copy of the database before upgrading it");
    Ok(())
}

fn failed(error: Cause) -> Error {
    let remedy = "Check that DATABASE_URL names a database of calfeed's own that it may write to.";
    Error::Failed(ErrorDetail::new(
        format!("Cannot set up the database: {}. {remedy}", errors::first_line(&error)),
        error,
    ))
}
