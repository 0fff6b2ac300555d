//! The one row that holds the connection and how its syncs went.

use diesel::prelude::*;

use crate::db::schema::xero_connection;
use crate::db::{Connection, on};
use crate::error::Result;

#[derive(Clone, Default, Queryable, Selectable, Insertable)]
#[diesel(table_name = xero_connection, treat_none_as_default_value = false)]
pub struct Row {
    pub serial: String,
    pub method: String,
    pub region: String,
    pub client_id: String,
    /// The client secret is then `XERO_CLIENT_SECRET`, and is not stored.
    pub from_settings: bool,

    pub tenant_id: Option<String>,
    pub tenant_name: Option<String>,
    pub connected_at: i64,
    /// Someone asked for a sync since the last one began.
    pub is_requested: bool,
    pub next_run_at: i64,
    /// Xero asked not to be called before this.
    pub paused_until: i64,
    pub recent_calls: String,
    pub last_success_at: Option<i64>,
    pub last_error_at: Option<i64>,
    pub last_error: Option<String>,
    /// The last error was Xero turning the connection away.
    pub is_refused: bool,
    pub report: String,
}

pub fn load(connection: &mut Connection) -> Result<Option<Row>> {
    Ok(on!(connection, |c| xero_connection::table.select(Row::as_select()).get_result(c).optional())?)
}

/// In place of any other.
pub fn save(connection: &mut Connection, row: &Row) -> Result<()> {
    remove(connection)?;
    let row = (xero_connection::id.eq(1), row);
    connection.execute(diesel::insert_into(xero_connection::table).values(row))
}

pub fn remove(connection: &mut Connection) -> Result<()> {
    connection.execute(diesel::delete(xero_connection::table))
}

pub fn request_sync(connection: &mut Connection) -> Result<()> {
    connection.execute(diesel::update(xero_connection::table).set(xero_connection::is_requested.eq(true)))
}
