//! How the sync is doing.

use crate::db::xero::connection;
use crate::domain::moment::DAY;
use crate::error::Result;
use crate::service::App;

/// Times are Unix seconds.
#[derive(Debug, Clone, Default)]
pub struct Status {
    pub is_connected: bool,
    pub last_success_at: Option<i64>,
    /// Of the last sync, in plain words and without a secret. `None` once a sync succeeds.
    pub last_error: Option<String>,
    /// Connected, and for more than a day without a successful sync.
    pub is_stale: bool,
}

pub fn status(app: &App) -> Result<Status> {
    let Some(row) = app.db.read(connection::load)? else { return Ok(Status::default()) };
    Ok(Status {
        is_connected: true,
        last_success_at: row.last_success_at,
        last_error: row.last_error,
        is_stale: app.now() - row.last_success_at.unwrap_or(row.connected_at) > DAY,
    })
}
