//! Random credentials, of which only hashes are stored.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

pub fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the operating system provides random bytes");
    bytes
}

pub fn generate() -> String {
    URL_SAFE_NO_PAD.encode(random_bytes::<32>())
}

/// A fast hash is enough: nobody can guess 256 random bits.
pub fn digest(token: &str) -> [u8; 32] {
    Sha256::digest(token).into()
}

/// [`digest`] as it is stored.
pub fn hash(token: &str) -> String {
    hex::encode(digest(token))
}

/// Compares in constant time.
pub fn same(one: &str, other: &str) -> bool {
    one.as_bytes().ct_eq(other.as_bytes()).into()
}
