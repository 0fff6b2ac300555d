//! The application key and its predecessors.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::token::random_bytes;

/// One key. Its HMAC state is prepared once, which halves the cost of each signature.
pub struct Key {
    mac: Hmac<Sha256>,
    fingerprint: String,
    is_cut_short: bool,
}

impl Key {
    /// Like Laravel, this uses the text as written: `base64:` included, nothing decoded.
    fn new(text: &str) -> Self {
        let mac = Hmac::new_from_slice(text.as_bytes()).expect("HMAC takes a key of any length");
        let mut key = Self { mac, fingerprint: String::new(), is_cut_short: is_cut_short(text) };
        key.fingerprint = hex::encode(&key.derive("fingerprint")[..16]);
        key
    }

    pub(super) fn mac(&self) -> Hmac<Sha256> {
        self.mac.clone()
    }

    /// Tells keys apart without revealing them.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// Whether it reads as a `base64:` key that has lost its end.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// A secret for one purpose. What is signed here never starts like a link, so it is no link's signature.
    pub fn derive(&self, purpose: &str) -> [u8; 32] {
        self.mac().chain_update("calfeed:").chain_update(purpose).finalize().into_bytes().into()
    }
}

pub struct Keyring {
    current: Key,
    previous: Vec<Key>,
}

impl Keyring {
    pub fn new(current: &str, previous: &[String]) -> Self {
        Self { current: Key::new(current), previous: previous.iter().map(|key| Key::new(key)).collect() }
    }

    /// The key that signs.
    pub fn current(&self) -> &Key {
        &self.current
    }

    /// The keys that verify but do not sign.
    pub fn previous(&self) -> &[Key] {
        &self.previous
    }

    /// The keys that verify.
    pub fn all(&self) -> impl Iterator<Item = &Key> {
        std::iter::once(&self.current).chain(&self.previous)
    }
}

/// 32 bytes take 44 characters, and any more a multiple of 4. Longer text that is not base64 is a key like any other.
fn is_cut_short(text: &str) -> bool {
    let is_base64 = |body: &str| body.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte));
    text.strip_prefix("base64:").is_some_and(|body| body.len() < 44 || (body.len() % 4 != 0 && is_base64(body)))
}

pub fn generate_key() -> String {
    format!("base64:{}", STANDARD.encode(random_bytes::<32>()))
}
