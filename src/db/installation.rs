//! The one row that describes the installation.

use super::fixed_sql::fixed;
use super::prelude::*;
use super::schema::{installation, spaces, users, workspaces};
use super::{Connection, on};
use crate::domain::settings::Settings;
use crate::domain::stamps::StampBounds;
use crate::error::{Error, Result};

pub struct Installation {
    pub revision: i64,
    /// Of the key at the last start or rotation.
    pub key_fingerprint: Option<String>,
    /// `APP_URL` at the last start.
    pub app_url: Option<String>,
    pub settings: Settings,
    pub stamp_bounds: StampBounds,
}

pub fn load(connection: &mut Connection) -> Result<Installation> {
    let columns =
        (installation::revision, installation::key_fingerprint, installation::app_url, installation::settings);
    let bounds = (installation::stamp_peak, installation::stamp_floor);
    let ((revision, key_fingerprint, app_url, stored), (peak, floor)): ((_, _, _, String), _) =
        on!(connection, |c| installation::table.select((columns, bounds)).get_result(c))?;
    let mut settings = Settings::default();
    // Falling back to the defaults could publish what was set to be hidden.
    if !serde_json::from_str(&stored).is_ok_and(|stored| settings.patch(&stored).is_empty()) {
        return Err(Error::failed("The stored settings are damaged. Restore a backup."));
    }
    Ok(Installation { revision, key_fingerprint, app_url, settings, stamp_bounds: StampBounds { peak, floor } })
}

/// Takes the next revision. The row stays locked until the commit, so revisions commit in order.
pub fn advance(connection: &mut Connection) -> Result<Installation> {
    // Diesel would prepare an update anew for each write.
    connection.execute(fixed::<()>("UPDATE installation SET revision = revision + 1", &[]))?;
    load(connection)
}

/// Waits for other writes as [`advance`] does, and takes no revision.
pub fn lock(connection: &mut Connection) -> Result<()> {
    connection.execute(diesel::update(installation::table).set(installation::revision.eq(installation::revision)))
}

pub fn save_revision(connection: &mut Connection, revision: i64) -> Result<()> {
    connection.execute(diesel::update(installation::table).set(installation::revision.eq(revision)))
}

pub fn save_settings(connection: &mut Connection, settings: &Settings) -> Result<()> {
    let stored = installation::settings.eq(settings.to_json().to_string());
    connection.execute(diesel::update(installation::table).set(stored))
}

pub fn save_stamp_bounds(connection: &mut Connection, StampBounds { peak, floor }: StampBounds) -> Result<()> {
    let bounds = (installation::stamp_peak.eq(peak), installation::stamp_floor.eq(floor));
    connection.execute(diesel::update(installation::table).set(bounds))
}

pub fn save_key_fingerprint(connection: &mut Connection, fingerprint: &str) -> Result<()> {
    connection.execute(diesel::update(installation::table).set(installation::key_fingerprint.eq(fingerprint)))
}

/// Random. It tells this installation from others, and stays the same in its backups.
pub fn mark(connection: &mut Connection) -> Result<String> {
    Ok(on!(connection, |c| installation::table.select(installation::mark).get_result(c))?)
}

/// Every `APP_URL` that a server has started with, in the order of their first use. The last may be a repeat.
pub fn addresses(connection: &mut Connection) -> Result<Vec<String>> {
    let columns = (installation::app_urls, installation::app_url);
    let (all, last): (String, Option<String>) = on!(connection, |c| installation::table.select(columns).get_result(c))?;
    Ok(all.split_whitespace().map(String::from).chain(last).collect())
}

pub fn save_addresses(connection: &mut Connection, last: &str, all: &[&str]) -> Result<()> {
    let values = (installation::app_url.eq(last), installation::app_urls.eq(all.join(" ")));
    connection.execute(diesel::update(installation::table).set(values))
}

/// Every other record hangs from a user, a space or a workspace.
pub fn holds_data(connection: &mut Connection) -> Result<bool> {
    use diesel::dsl::exists;
    let any = exists(users::table.select(users::id))
        .or(exists(spaces::table.select(spaces::id)))
        .or(exists(workspaces::table.select(workspaces::id)));
    Ok(on!(connection, |c| diesel::select(any).get_result(c))?)
}
