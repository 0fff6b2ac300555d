//! Everything that one process shares.

use std::sync::Arc;

use parking_lot::RwLock;

use super::accounts::hashing::Hasher;
use super::keys;
use super::links::usage::Usage;
use crate::config::Config;
use crate::db::Db;
use crate::domain::clock::Clock;
use crate::error::Result;
use crate::features::hooks::Registrar;
use crate::feeds::Feeds;
use crate::signing::Keyring;

pub struct App {
    pub config: Config,
    pub clock: Clock,
    pub feeds: Arc<Feeds>,
    pub db: Arc<Db>,
    pub keys: RwLock<KeyState>,
    pub usage: Usage,
    pub registrar: Registrar,
    pub hasher: Hasher,
}

pub struct KeyState {
    pub ring: Arc<Keyring>,
    /// False while the database names another key than this process has.
    pub is_current: bool,
}

impl App {
    /// Opens and migrates the database, and makes a key if the installation is new.
    pub fn open_or_begin(config: Config, clock: Clock) -> Result<Self> {
        let db = Db::open(&config.database)?;
        let ring = keys::load_or_create(&config.environment, &db)?;
        Self::new(config, clock, db, ring).admitted()
    }

    /// Without a key it refuses, and creates nothing.
    pub fn open(config: Config, clock: Clock) -> Result<Self> {
        Self::open_with_any_key(config, clock)?.admitted()
    }

    /// Also with a key that the installation refuses, for the commands that put that right.
    pub fn open_with_any_key(config: Config, clock: Clock) -> Result<Self> {
        let ring = keys::require(&config)?;
        let db = Db::open(&config.database)?;
        Ok(Self::new(config, clock, db, ring))
    }

    fn admitted(self) -> Result<Self> {
        keys::admit(&self).map(|()| self)
    }

    fn new(config: Config, clock: Clock, db: Db, ring: Keyring) -> Self {
        let (db, ring) = (Arc::new(db), Arc::new(ring));
        Self {
            feeds: Arc::new(Feeds::new(config.clone(), Arc::clone(&db), Arc::clone(&clock))),
            config,
            clock,
            db,
            keys: RwLock::new(KeyState { ring, is_current: true }),
            usage: Usage::default(),
            registrar: Registrar::default(),
            hasher: Hasher::default(),
        }
    }

    /// Unix seconds.
    pub fn now(&self) -> i64 {
        (self.clock)().timestamp()
    }

    pub fn keyring(&self) -> Arc<Keyring> {
        Arc::clone(&self.keys.read().ring)
    }
}
