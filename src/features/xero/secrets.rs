//! The client secret and the tokens, encrypted under a key derived from `APP_KEY`.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::client::Failure;
use super::client::identity::Tokens;
use super::model::{Credentials, Method};
use super::store::authorisations;
use super::store::connection::{self, Row};
use crate::db::{Connection, installation};
use crate::error::{Error, Result};
use crate::service::{App, Write, keys};
use crate::signing::{Keyring, token};

const PURPOSE: &str = "xero secrets";
const NONCE_BYTES: usize = 24;

/// Not `Debug`, so that they cannot reach a log.
#[derive(Default, Serialize, Deserialize)]
struct Secrets {
    /// `None` when the settings hold it.
    client_secret: Option<String>,
    tokens: Tokens,
}

pub(super) struct Vault(Arc<Keyring>);

impl Vault {
    /// With the keys that hold in this transaction: a rotation may have come since the process last looked.
    pub fn new(app: &App, connection: &mut Connection) -> Result<Self> {
        let (own, recorded) = (app.keyring(), installation::load(connection)?.key_fingerprint);
        if recorded.is_none_or(|recorded| recorded == own.current().fingerprint()) {
            return Ok(Self(own));
        }
        Ok(Self(keys::load(&app.config.environment)?.map_or(own, Arc::new)))
    }

    pub fn seal(&self, value: &impl Serialize) -> Result<String> {
        seal(&self.0, value)
    }

    /// `None` if none of the keys encrypted it, or it has been altered.
    pub fn open<T: DeserializeOwned>(&self, sealed: &str) -> Option<T> {
        open(&self.0, sealed)
    }

    pub fn put(&self, row: &mut Row, credentials: &Credentials, tokens: Tokens) -> Result<()> {
        let client_secret = (!row.from_settings).then(|| credentials.client_secret.clone());
        row.secrets = self.seal(&Secrets { client_secret, tokens })?;
        Ok(())
    }

    /// What the connection signs in with.
    pub fn take(&self, app: &App, row: &Row) -> Result<(Credentials, Tokens), Failure> {
        // A custom connection from the settings stores nothing that it cannot get again.
        let is_renewable = row.from_settings && row.method == Method::Custom.as_str();
        let secrets = self.open(&row.secrets).or_else(|| is_renewable.then(Secrets::default)).ok_or_else(|| {
            Failure::Refused(
                "APP_KEY has changed, so the stored secrets cannot be read. Reconnect, or put the old key back.".into(),
            )
        })?;
        let credentials = match (secrets.client_secret, &app.config.xero.app) {
            (Some(client_secret), _) => Credentials { client_id: row.client_id.clone(), client_secret },
            (None, Some((credentials, _))) => credentials.clone(),
            (None, None) => {
                return Err(Failure::Refused(
                    "XERO_CLIENT_ID and XERO_CLIENT_SECRET are no longer set. Set them again, or reconnect.".into(),
                ));
            }
        };
        Ok((credentials, secrets.tokens))
    }
}

/// Moves the secrets to a new key, within the transaction that rotates it.
pub fn reseal(write: &mut Write<'_>, old: &Keyring, new: &Keyring) -> Result<()> {
    authorisations::clear(write.connection)?;
    let Some(row) = connection::load(write.connection)? else { return Ok(()) };
    // What was unreadable before stays so, and the page goes on asking to reconnect.
    let Some(secrets) = open::<Secrets>(old, &row.secrets) else { return Ok(()) };
    connection::save(write.connection, &Row { secrets: seal(new, &secrets)?, ..row })
}

fn seal(keys: &Keyring, value: &impl Serialize) -> Result<String> {
    let cipher = XChaCha20Poly1305::new(&keys.current().derive(PURPOSE).into());
    let nonce = token::random_bytes::<NONCE_BYTES>();
    let sealed = serde_json::to_vec(value).ok().and_then(|plain| cipher.encrypt(&nonce.into(), plain.as_slice()).ok());
    let sealed = sealed.ok_or_else(|| Error::failed("Cannot encrypt the secrets of the Xero connection."))?;
    Ok(STANDARD.encode([nonce.as_slice(), &sealed].concat()))
}

fn open<T: DeserializeOwned>(keys: &Keyring, sealed: &str) -> Option<T> {
    let bytes = STANDARD.decode(sealed).ok()?;
    let (nonce, sealed) = bytes.split_first_chunk::<NONCE_BYTES>()?;
    let mut ciphers = keys.all().map(|key| XChaCha20Poly1305::new(&key.derive(PURPOSE).into()));
    serde_json::from_slice(&ciphers.find_map(|cipher| cipher.decrypt(&(*nonce).into(), sealed).ok())?).ok()
}
