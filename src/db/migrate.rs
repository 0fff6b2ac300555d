//! Embedded migrations, run by one process at a time.

use std::path::Path;

use diesel::backend::Backend;
use diesel::connection::SimpleConnection;
use diesel::migration::MigrationSource;
use diesel::sql_types::Text;
use diesel::{RunQueryDsl, SqliteConnection};
use diesel_migrations::{EmbeddedMigrations, MigrationHarness, embed_migrations};

use super::{Connection, errors};
use crate::config::DatabaseUrl;
use crate::error::{Error, Result};

const SQLITE: EmbeddedMigrations = embed_migrations!("migrations/sqlite");
const POSTGRES: EmbeddedMigrations = embed_migrations!("migrations/postgres");
/// "calfeed" in ASCII.
const ADVISORY_LOCK: i64 = 0x0063_616c_6665_6564;

pub(super) fn run(connection: &mut Connection, url: &DatabaseUrl) -> Result<()> {
    // Looking first spares every command from queueing behind a long write.
    if let (Connection::Sqlite(sqlite), DatabaseUrl::Sqlite(path)) = (&mut *connection, url) {
        match progress(sqlite, &SQLITE)? {
            Progress::Current => return Ok(()),
            Progress::Behind(version) => keep_copy(sqlite, path, &version)?,
            Progress::Empty => {}
        }
    }
    connection.transaction(|connection| match connection {
        Connection::Sqlite(sqlite) => sqlite.run_pending_migrations(SQLITE).map(drop).map_err(failed),
        Connection::Postgres(postgres) => {
            postgres
                .batch_execute(&format!("SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock({ADVISORY_LOCK})"))?;
            progress(postgres, &POSTGRES)?;
            postgres.run_pending_migrations(POSTGRES).map(drop).map_err(failed)
        }
    })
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
        return Err(Error::Failed(format!(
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
fn keep_copy(connection: &mut SqliteConnection, path: &Path, version: &str) -> Result<()> {
    let copy = format!("{}.before-upgrade-{version}", path.display());
    let failed = |cause: &dyn std::fmt::Display| {
        Error::Failed(format!("Cannot keep a copy at {copy} before upgrading: {cause}. Free some space and try again."))
    };
    let partial =
        tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new("."))).map_err(|error| failed(&error))?;
    diesel::sql_query("VACUUM INTO ?")
        .bind::<Text, _>(partial.path().to_string_lossy())
        .execute(connection)
        .map_err(|error| failed(&error))?;
    partial.persist(&copy).map_err(|error| failed(&error))?;
    tracing::info!(copy, "kept a copy of the database before upgrading it");
    Ok(())
}

fn failed(error: Box<dyn std::error::Error + Send + Sync>) -> Error {
    Error::Failed(format!(
        "Cannot set up the database: {}. Check that DATABASE_URL names a database of calfeed's own that it may write to.",
        errors::first_line(&error)
    ))
}
