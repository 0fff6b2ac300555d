//! The connection's client secret and tokens.

use serde::{Deserialize, Serialize};

use super::client::Failure;
use super::client::identity::Tokens;
use super::model::{Credentials, Method};
use super::settings::XeroConfig;
use super::store::connection::Row;
use crate::db::Connection;
use crate::error::Result;
use crate::service::{App, Write, secrets};

/// The key is derived from this name, so it never changes.
pub const OF_CONNECTION: &str = "xero secrets";
/// An administrator's id follows.
pub const OF_SIGN_IN: &str = "xero sign-in ";

/// Not `Debug`, so that they cannot reach a log.
#[derive(Default, Serialize, Deserialize)]
struct Secrets {
    /// `None` when the settings hold it.
    client_secret: Option<String>,
    tokens: Tokens,
}

pub fn put(write: &mut Write<'_>, row: &Row, credentials: &Credentials, tokens: Tokens) -> Result<()> {
    let client_secret = (!row.from_settings).then(|| credentials.client_secret.clone());
    secrets::put(write, OF_CONNECTION, &Secrets { client_secret, tokens }, None)
}

/// What the connection signs in with, or why it cannot.
pub fn take(app: &App, connection: &mut Connection, row: &Row) -> Result<Result<(Credentials, Tokens), Failure>> {
    // A custom connection from the settings stores nothing that it cannot get again.
    let is_renewable = row.from_settings && row.method == Method::Custom.as_str();
    let stored = secrets::get(app, connection, OF_CONNECTION)?.or_else(|| is_renewable.then(Secrets::default));
    let refused = |cause: &str| Err(Failure::Refused(cause.into()));
    Ok(match (stored, &app.extension::<XeroConfig>().app) {
        (None, _) => {
            refused("APP_KEY has changed, so the stored secrets cannot be read. Reconnect, or put the old key back.")
        }
        (Some(Secrets { client_secret: Some(client_secret), tokens }), _) => {
            Ok((Credentials { client_id: row.client_id.clone(), client_secret }, tokens))
        }
        (Some(Secrets { tokens, .. }), Some(xero)) => Ok((xero.credentials.clone(), tokens)),
        (Some(_), None) => {
            refused("XERO_CLIENT_ID and XERO_CLIENT_SECRET are no longer set. Set them again, or reconnect.")
        }
    })
}
