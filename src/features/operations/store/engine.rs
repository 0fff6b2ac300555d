//! What the database says about itself.

use diesel::prelude::*;

use super::catalog::{self, Cell};
use crate::config::DatabaseUrl;
use crate::db::{Connection, errors, on};
use crate::error::Result;

/// Whether calfeed has made its tables there. Asking makes none.
pub fn is_set_up(url: &DatabaseUrl) -> Result<bool> {
    Ok(!catalog::columns(&mut Connection::open(url)?, "installation")?.is_empty())
}

/// Like `SQLite 3.50.2`.
pub fn name(connection: &mut Connection) -> Result<String> {
    ask(
        connection,
        "SELECT 'SQLite ' || sqlite_version() AS value",
        "SELECT 'PostgreSQL ' || split_part(current_setting('server_version'), ' ', 1) AS value",
    )
}

/// The version of the last migration that was applied.
pub fn migration(connection: &mut Connection) -> Result<String> {
    let sql = "SELECT max(version) AS value FROM __diesel_schema_migrations";
    ask(connection, sql, sql)
}

/// Reads a SQLite file whole, and fails if it is damaged. PostgreSQL looks after its own files.
pub fn check_integrity(connection: &mut Connection) -> Result<()> {
    let found = ask(connection, "SELECT quick_check AS value FROM pragma_quick_check LIMIT 1", "SELECT 'ok' AS value")?;
    if found == "ok" { Ok(()) } else { Err(errors::damaged(found.lines().last().unwrap_or_default())) }
}

/// The encoding in which text is stored, unless it is UTF-8.
pub fn odd_encoding(connection: &mut Connection) -> Result<Option<String>> {
    let name = ask(connection, "SELECT 'UTF8' AS value", "SELECT current_setting('server_encoding') AS value")?;
    Ok((name != "UTF8").then_some(name))
}

fn ask(connection: &mut Connection, sqlite: &'static str, postgres: &'static str) -> Result<String> {
    let sql = connection.dialect(sqlite, postgres);
    Ok(on!(connection, |c| diesel::sql_query(sql).get_result::<Cell>(c))?.value)
}
