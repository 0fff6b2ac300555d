//! Everything that one process shares.

use std::sync::Arc;

use parking_lot::RwLock;

use super::accounts::hashing::Hasher;
use super::extension::{self, Extension};
use super::links::holders::HolderCache;
use super::links::usage::Usage;
use super::{addresses, keys, revocations};
use crate::config::Config;
use crate::db::{BACKGROUND_CONNECTIONS, CONNECTIONS, Db};
use crate::domain::clock::Clock;
use crate::error::Result;
use crate::feeds::{BUILD_CONNECTIONS, Feeds};
use crate::signing::{Keyring, generate_key};

/// What a process starts from.
pub struct Setup {
    pub config: Config,
    pub clock: Clock,
    pub extensions: Vec<Box<dyn Extension>>,
}

pub struct App {
    pub config: Config,
    pub clock: Clock,
    pub feeds: Arc<Feeds>,
    pub db: Arc<Db>,
    pub keys: RwLock<KeyState>,
    pub usage: Usage,
    pub holders: HolderCache,
    pub revocations: revocations::Bookmark,
    pub extensions: Vec<Box<dyn Extension>>,
    pub hasher: Hasher,
    pub large_searches: super::busy::Turns,
}

pub struct KeyState {
    pub ring: Arc<Keyring>,
    /// False while the database names another key than this process has.
    pub is_current: bool,
}

impl App {
    /// What the pool has left for requests. The last two are for the scheduler, and for the background's one write at
    /// a time.
    pub const REQUEST_CONNECTIONS: usize = CONNECTIONS - BUILD_CONNECTIONS - BACKGROUND_CONNECTIONS - 2;

    /// Opens and migrates the database, and makes a key if the installation is new.
    pub fn open_or_begin(setup: Setup) -> Result<Self> {
        let db = Db::open(&setup.config.database)?;
        let ring = keys::load_or_create(&setup.config.environment, &db)?;
        Self::new(setup, db, ring)?.admitted()
    }

    /// Without a key it refuses, and creates nothing.
    pub fn open(setup: Setup) -> Result<Self> {
        Self::open_with_any_key(setup)?.admitted()
    }

    /// Also with a key that the installation refuses, for the commands that put that right.
    pub fn open_with_any_key(setup: Setup) -> Result<Self> {
        let ring = keys::require(&setup.config)?;
        let db = Db::open(&setup.config.database)?;
        Self::new(setup, db, ring)
    }

    /// Also without a key, for a restore. It then has a key of its own, which is stored nowhere.
    pub fn open_with_or_without_key(setup: Setup) -> Result<Self> {
        let ring = keys::load(&setup.config.environment)?.unwrap_or_else(|| Keyring::new(&generate_key(), &[]));
        let db = Db::open(&setup.config.database)?;
        Self::new(setup, db, ring)
    }

    fn admitted(self) -> Result<Self> {
        revocations::reconcile_at_start(&self)?;
        keys::admit(&self).map(|()| self)
    }

    fn new(Setup { mut config, clock, extensions }: Setup, db: Db, ring: Keyring) -> Result<Self> {
        config.url = db.read(|connection| addresses::with_history(connection, config.url.clone()))?;
        let (db, ring) = (Arc::new(db), Arc::new(ring));
        Ok(Self {
            feeds: Arc::new(Feeds::new(config.clone(), Arc::clone(&db), Arc::clone(&clock))),
            config,
            clock,
            db,
            keys: RwLock::new(KeyState { ring, is_current: true }),
            usage: Usage::default(),
            holders: HolderCache::default(),
            revocations: revocations::Bookmark::default(),
            extensions,
            hasher: Hasher::default(),
            large_searches: Default::default(),
        })
    }

    pub fn extension<T: Extension>(&self) -> &T {
        extension::find(&self.extensions)
    }

    /// Unix seconds.
    pub fn now(&self) -> i64 {
        (self.clock)().timestamp()
    }

    pub fn keyring(&self) -> Arc<Keyring> {
        Arc::clone(&self.keys.read().ring)
    }
}
