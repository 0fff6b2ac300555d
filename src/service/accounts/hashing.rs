//! Argon2id, one password at a time and always in the same memory, which bounds what a flood of guesses can take.

use argon2::password_hash::phc::{Output, ParamsString, PasswordHash, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version, password_hash};
use parking_lot::Mutex;

use crate::signing::token::random_bytes;

/// Given 19 MB afresh for each hash, glibc keeps those of every thread that ever made one.
#[derive(Default)]
pub struct Hasher(Mutex<Vec<Block>>);

impl Hasher {
    /// A PHC string, with a new salt.
    pub fn hash(&self, password: &str) -> password_hash::Result<String> {
        let (params, salt) = (Params::default(), Salt::new(&random_bytes::<16>())?);
        let hash = PasswordHash {
            algorithm: Algorithm::Argon2id.ident(),
            version: Some(Version::V0x13.into()),
            params: ParamsString::try_from(&params)?,
            hash: Some(self.derive(password, &salt, params)?),
            salt: Some(salt),
        };
        Ok(hash.to_string())
    }

    /// Takes as long without a hash as with one, so that timing does not tell which emails exist.
    pub fn is_password(&self, password: &str, hash: Option<&str>) -> bool {
        let Some(stored) = hash.and_then(|hash| PasswordHash::new(hash).ok()) else {
            let _ = self.hash(password);
            return false;
        };
        let (Some(salt), Some(wanted), Ok(params)) = (&stored.salt, &stored.hash, Params::try_from(&stored)) else {
            return false;
        };
        // `Output` compares in constant time.
        self.derive(password, salt, params).is_ok_and(|found| found == *wanted)
    }

    fn derive(&self, password: &str, salt: &[u8], params: Params) -> password_hash::Result<Output> {
        let (mut memory, mut output) = (self.0.lock(), [0; Params::DEFAULT_OUTPUT_LEN]);
        memory.resize(params.block_count(), Block::new());
        let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
        argon2.hash_password_into_with_memory(password.as_bytes(), salt, &mut output, &mut *memory)?;
        Ok(Output::new(&output)?)
    }
}

#[cfg(test)]
mod tests {
    use argon2::{PasswordHasher, PasswordVerifier};

    use super::*;

    #[test]
    fn hashes_are_those_of_the_librarys_own_hasher() {
        let (hasher, library) = (Hasher::default(), Argon2::default());
        let theirs = library.hash_password(b"sample").unwrap().to_string();
        assert!(hasher.is_password("sample", Some(&theirs)));
        for (password, hash) in [("Sample", Some(theirs.as_str())), ("sample", Some("$argon2id")), ("sample", None)] {
            assert!(!hasher.is_password(password, hash));
        }
        let ours = hasher.hash("sample").unwrap();
        assert!(library.verify_password(b"sample", ours.as_str()).is_ok());
        assert_ne!(ours, hasher.hash("sample").unwrap());
    }
}
