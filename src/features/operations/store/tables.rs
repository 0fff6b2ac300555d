//! Whole tables out of the database and back in. A row travels as a JSON array, which both engines read and write.

use diesel::connection::SimpleConnection;
use diesel::sql_types::Text;

use super::catalog::{self, Cell, Column};
use super::engine;
use crate::db::prelude::*;
use crate::db::schema::{KEPT, LEFT_OUT};
use crate::db::{Connection, migrate, on, search, stream};
use crate::error::{Error, Result};

pub struct BackupTable {
    pub name: &'static str,
    columns: Vec<Column>,
}

/// The tables of a backup, as far as the database has them.
pub fn kept(connection: &mut Connection) -> Result<Vec<BackupTable>> {
    present(connection, KEPT)
}

fn present(connection: &mut Connection, names: &[&'static str]) -> Result<Vec<BackupTable>> {
    let mut tables = Vec::new();
    for &name in names {
        let columns = catalog::columns(connection, name)?;
        tables.extend((!columns.is_empty()).then_some(BackupTable { name, columns }));
    }
    Ok(tables)
}

/// Leaves empty tables as they were after `migration`, ready for the rows of a backup from that time.
pub fn begin_restore(connection: &mut Connection, migration: &str) -> Result<()> {
    if engine::migration(connection)? != migration {
        for_each_table(connection, "DROP TABLE")?;
        migrate::start_over(connection, migration)?;
    }
    for_each_table(connection, "DELETE FROM")
}

/// Takes the rows through the later migrations, as an upgrade would have.
pub fn end_restore(connection: &mut Connection) -> Result<()> {
    migrate::apply_pending(connection)?;
    search::fill_if_empty(connection)?;
    // Until it has looked, PostgreSQL plans as if the tables were still empty.
    if let Connection::Postgres(_) = connection { for_each_table(connection, "ANALYZE") } else { Ok(()) }
}

/// Tables that refer to others come first.
fn for_each_table(connection: &mut Connection, statement: &str) -> Result<()> {
    for table in present(connection, &[KEPT, LEFT_OUT].concat())?.iter().rev() {
        on!(connection, |c| c.batch_execute(&format!("{statement} {}", table.name)))?;
    }
    Ok(())
}

impl BackupTable {
    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Streams the rows.
    pub fn read(&self, connection: &mut Connection, visit: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
        let values = self.list(|_, Column { name, sql_type }| match connection {
            Connection::Sqlite(_) if sql_type == "boolean" => {
                format!("json(CASE \"{name}\" WHEN 1 THEN 'true' WHEN 0 THEN 'false' END)")
            }
            _ => format!("\"{name}\""),
        });
        let array = connection.dialect("json_array", "json_build_array");
        let query = diesel::sql_query(format!(
            "SELECT CAST({array}({values}) AS TEXT) AS value FROM {0} ORDER BY {0}.\"{1}\"",
            self.name, self.columns[0].name
        ));
        stream!(connection, query, |row = Cell| visit(&row.value))
    }

    /// Adds `rows`, a JSON array of rows whose values are in the order of `names`.
    pub fn insert(&self, connection: &mut Connection, names: &[String], rows: &str) -> Result<()> {
        let places = self.columns.iter().map(|column| names.iter().position(|name| *name == column.name));
        let places: Vec<usize> =
            places.collect::<Option<_>>().filter(|_| names.len() == self.columns.len()).ok_or_else(|| {
                Error::failed(format!("The backup's columns of {} are not calfeed's. Use another backup.", self.name))
            })?;
        let values = self.list(|index, column| match connection {
            Connection::Sqlite(_) => format!("value ->> {}", places[index]),
            Connection::Postgres(_) => format!("(value ->> {})::{}", places[index], column.sql_type),
        });
        let columns = self.list(|_, column| format!("\"{}\"", column.name));
        let source = connection.dialect("json_each($1)", "jsonb_array_elements($1::jsonb)");
        let sql = format!("INSERT INTO {} ({columns}) SELECT {values} FROM {source}", self.name);
        on!(connection, |c| diesel::sql_query(&sql).bind::<Text, _>(rows).execute(c))?;
        Ok(())
    }

    fn list(&self, item: impl Fn(usize, &Column) -> String) -> String {
        self.columns.iter().enumerate().map(|(index, column)| item(index, column)).collect::<Vec<_>>().join(", ")
    }
}
