//! Secrets that calfeed must read again, encrypted under keys derived from `APP_KEY`.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{App, Write, keys};
use crate::db::secrets::{self, Secret};
use crate::db::{Connection, installation};
use crate::error::Result;
use crate::signing::{Keyring, token};

const NONCE_BYTES: usize = 24;

pub fn put(write: &mut Write<'_>, name: &str, value: &impl Serialize, expires_at: Option<i64>) -> Result<()> {
    let plain = serde_json::to_vec(value).expect("secrets are plain data");
    let sealed = seal(keyring(write.app, write.connection)?.current().derive(name), &plain);
    secrets::save(write.connection, &Secret { name: name.into(), sealed, expires_at })
}

/// `None` also if it has expired, none of the keys sealed it, or it has been altered.
pub fn get<T: DeserializeOwned>(app: &App, connection: &mut Connection, name: &str) -> Result<Option<T>> {
    let (keys, found) = (keyring(app, connection)?, secrets::find(connection, Some(name))?.pop());
    let live = found.filter(|secret| secret.expires_at.is_none_or(|end| app.now() < end));
    Ok(live.and_then(|secret| serde_json::from_slice(&open(&keys, &secret)?).ok()))
}

/// Moves every secret that `old` opens to the key that `new` signs with. The others stay unreadable.
pub(super) fn reseal(write: &mut Write<'_>, old: &Keyring, new: &Keyring) -> Result<()> {
    for secret in secrets::find(write.connection, None)? {
        if let Some(plain) = open(old, &secret) {
            secrets::save(
                write.connection,
                &Secret { sealed: seal(new.current().derive(&secret.name), &plain), ..secret },
            )?;
        }
    }
    Ok(())
}

/// The keys that hold in this transaction: a rotation may have come since the process last looked.
fn keyring(app: &App, connection: &mut Connection) -> Result<Arc<Keyring>> {
    let (own, recorded) = (app.keyring(), installation::load(connection)?.key_fingerprint);
    if recorded.is_none_or(|recorded| recorded == own.current().fingerprint()) {
        return Ok(own);
    }
    Ok(keys::load(&app.config.environment)?.map_or(own, Arc::new))
}

pub(super) fn seal(key: [u8; 32], plain: &[u8]) -> String {
    let nonce = token::random_bytes::<NONCE_BYTES>();
    let sealed = XChaCha20Poly1305::new(&key.into()).encrypt(&nonce.into(), plain).expect("it takes up to 256 GB");
    STANDARD.encode([nonce.as_slice(), &sealed].concat())
}

pub(super) fn unseal(key: [u8; 32], sealed: &str) -> Option<Vec<u8>> {
    let bytes = STANDARD.decode(sealed).ok()?;
    let (nonce, sealed) = bytes.split_first_chunk::<NONCE_BYTES>()?;
    XChaCha20Poly1305::new(&key.into()).decrypt(&(*nonce).into(), sealed).ok()
}

fn open(keys: &Keyring, secret: &Secret) -> Option<Vec<u8>> {
    keys.all().find_map(|key| unseal(key.derive(&secret.name), &secret.sealed))
}
