//! The pool of connections.

use std::time::Duration;

use parking_lot::Mutex;
use r2d2::{ManageConnection, NopErrorHandler, Pool, PooledConnection};

use super::connection::{Connection, WRITE_WAIT};
use super::{errors, migrate};
use crate::config::DatabaseUrl;
use crate::error::{Error, Result, Trouble};

/// More than requests, feed builds and jobs may use at once, so that none of them starves another.
const CONNECTIONS: u32 = 24;
const CONNECTION_WAIT: Duration = Duration::from_secs(2);

pub struct Db {
    url: DatabaseUrl,
    pool: Pool<Manager>,
    /// Writers queue here rather than in the database, where each would hold a connection.
    write_turn: Mutex<()>,
}

impl Db {
    /// Connects, and brings the schema up to date.
    pub fn open(url: &DatabaseUrl) -> Result<Self> {
        migrate::run(&mut Connection::open(url)?, url)?;
        Ok(Self::with_pool(url, CONNECTIONS))
    }

    /// The same database through a connection of its own, which no load can take away.
    pub fn dedicated(&self) -> Self {
        Self::with_pool(&self.url, 1)
    }

    fn with_pool(url: &DatabaseUrl, size: u32) -> Self {
        let pool = Pool::builder()
            .max_size(size)
            .min_idle(Some(0))
            .idle_timeout(Some(Duration::from_secs(60)))
            .connection_timeout(CONNECTION_WAIT)
            .error_handler(Box::new(NopErrorHandler))
            .build_unchecked(Manager(url.clone()));
        Self { url: url.clone(), pool, write_turn: Mutex::new(()) }
    }

    /// Runs `read` on one snapshot.
    pub fn read<T>(&self, read: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        self.connection()?.snapshot(read)
    }

    /// Runs `write` in one transaction. What feeds show is written through `App::write` instead.
    pub fn write<T>(&self, write: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        let _turn = self.write_turn.try_lock_for(WRITE_WAIT).ok_or_else(errors::busy)?;
        self.connection()?.transaction(write)
    }

    /// How many are in use, how many are open but idle, and how many there may be.
    pub fn connections(&self) -> (u32, u32, u32) {
        let state = self.pool.state();
        (state.connections - state.idle_connections, state.idle_connections, self.pool.max_size())
    }

    fn connection(&self) -> Result<PooledConnection<Manager>> {
        self.pool.get().map_err(|error| {
            let cause = errors::first_line(&error);
            Error::Unavailable(Trouble::new(
                format!("The database is unavailable ({cause}). Try again shortly."),
                error,
            ))
        })
    }
}

/// Picks the engine by the address, so that a bad PostgreSQL address never becomes a SQLite file.
struct Manager(DatabaseUrl);

impl ManageConnection for Manager {
    type Connection = Connection;
    type Error = Error;

    fn connect(&self) -> Result<Connection> {
        Connection::open(&self.0)
    }

    fn is_valid(&self, connection: &mut Connection) -> Result<()> {
        connection.ping()
    }

    fn has_broken(&self, connection: &mut Connection) -> bool {
        connection.is_broken()
    }
}
