//! The pool of connections.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use parking_lot::{Mutex, MutexGuard};
use r2d2::{ManageConnection, NopErrorHandler, Pool, PooledConnection};

use super::background::Permits;
use super::connection::Connection;
use super::deadline::{self, Wait};
use super::files::Files;
use super::listener::Listener;
use super::snapshots::Snapshots;
use super::{dry_run, errors, migrate, sockets};
use crate::config::DatabaseUrl;
use crate::error::{Error, ErrorDetail, Result};
use crate::signing::token;

/// One for each thread that may want one at the same time. `web::state` checks the sum.
pub const CONNECTIONS: usize = 35;
const CONNECTION_WAIT: Duration = Duration::from_secs(2);

pub struct Db {
    manager: Manager,
    pool: Pool<Manager>,
    /// Writers queue here rather than in the database, where each would hold a connection.
    write_lock: Mutex<()>,
    background: Permits,
    pub snapshots: Snapshots,
    on_commit: OnceLock<Box<dyn Fn() + Send + Sync>>,
    stopping_since: OnceLock<Instant>,
    /// Random. By it, the listener tells this process's commits from those of others.
    sender: String,
}

type BoxedRead<'a> = Box<dyn FnOnce(&mut Connection) -> Result<()> + 'a>;

impl Db {
    /// Connects, and brings the schema up to date.
    pub fn open(url: &DatabaseUrl) -> Result<Self> {
        let mut connection = Connection::open(url)?;
        migrate::run(&mut connection, url)?;
        let manager =
            Manager { url: url.clone(), files: Arc::new(Files::of(url, connection)), is_cut_off: Arc::default() };
        let pool = Pool::builder()
            .max_size(CONNECTIONS as u32)
            .min_idle(Some(0))
            .idle_timeout(Some(Duration::from_secs(60)))
            .connection_timeout(CONNECTION_WAIT)
            .error_handler(Box::new(NopErrorHandler))
            .build_unchecked(manager.clone());
        let (write_lock, background, snapshots, on_commit, stopping_since) = Default::default();
        let sender = hex::encode(token::random_bytes::<8>());
        Ok(Self { manager, pool, write_lock, background, snapshots, on_commit, stopping_since, sender })
    }

    pub fn listen(&self) -> Result<Listener> {
        self.check_files()?;
        Listener::new(Connection::open(&self.manager.url)?, self.sender.clone())
    }

    /// Ends [`Self::disconnect`]. Call it whenever the listener has had an answer.
    pub fn reconnect(&self) {
        self.manager.is_cut_off.store(false, Ordering::SeqCst);
    }

    /// For when PostgreSQL has gone silent. Every query under way fails, and so does each new one, until
    /// [`Self::reconnect`].
    pub fn disconnect(&self) {
        if let DatabaseUrl::Postgres(url) = &self.manager.url {
            self.manager.is_cut_off.store(true, Ordering::SeqCst);
            sockets::shut_down(url);
        }
    }

    /// Has `notify` called after each of this process's commits.
    pub fn on_commit(&self, notify: impl Fn() + Send + Sync + 'static) {
        self.on_commit.get_or_init(|| Box::new(notify));
    }

    /// Runs `read` on one snapshot.
    pub fn read<T>(&self, read: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        let mut value = None;
        self.read_boxed(Box::new(|connection| read(connection).map(|result| value = Some(result))))?;
        Ok(value.expect("a read that succeeds has run"))
    }

    /// Not generic, or it would be compiled anew for every read in the program.
    fn read_boxed(&self, read: BoxedRead<'_>) -> Result<()> {
        let (_permit, _snapshot) = (self.background.take()?, self.snapshots.open());
        self.connection()?.snapshot(read)
    }

    /// Runs `write` in one transaction. What feeds show is written through `App::write` instead.
    pub fn write<T>(&self, write: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        self.write_after(|_| Ok(()), |connection, ()| write(connection))
    }

    /// The same, for what has to outlast this process but not a power cut. The commit does not wait for the disk.
    pub fn write_unsynced<T>(&self, write: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        let (_guard, mut connection, ()) = self.begin_write(|_| Ok(()), false)?;
        let written = write(&mut connection);
        let committed = self.commit(&mut connection, written.as_ref().err());
        committed.and(connection.set_synced(true)).and(written)
    }

    /// The same, for a transaction that begins by locking a row. `lock` is tried again until its turn comes.
    pub fn write_after<L, T>(
        &self,
        lock: fn(&mut Connection) -> Result<L>,
        write: impl FnOnce(&mut Connection, L) -> Result<T>,
    ) -> Result<T> {
        let (_guard, mut connection, locked) = self.begin_write(lock, true)?;
        let written = write(&mut connection, locked);
        self.commit(&mut connection, written.as_ref().err()).and(written)
    }

    /// Apart from its caller, which is compiled anew for every write in the program.
    fn begin_write<L>(
        &self,
        lock: fn(&mut Connection) -> Result<L>,
        is_synced: bool,
    ) -> Result<(MutexGuard<'_, ()>, PooledConnection<Manager>, L)> {
        self.check_files()?;
        let wait = Wait::begin(&self.stopping_since);
        let guard = loop {
            match self.write_lock.try_lock_for(wait.slice()) {
                Some(guard) => break guard,
                None if wait.is_over() => return Err(errors::busy()),
                None => {}
            }
        };
        let mut connection = self.connection()?;
        if !is_synced {
            connection.set_synced(false)?;
        }
        let locked = loop {
            let begun = connection.begin_write(wait.slice(), &self.sender);
            let prepare = |connection: &mut Connection| {
                lock(connection).and_then(|locked| connection.set_lock_wait(wait.left()).map(|()| locked))
            };
            match begun.and_then(|()| prepare(&mut connection).or_else(|error| connection.end(Err(error)))) {
                Err(error) if errors::says_busy(&error) && !wait.is_over() => {}
                Err(error) => {
                    // This fails only on a broken connection, which the pool drops.
                    let _ = connection.set_synced(true);
                    return Err(error);
                }
                Ok(locked) => break locked,
            }
        };
        Ok((guard, connection, locked))
    }

    /// Rolls back instead if the transaction's work has failed.
    fn commit(&self, connection: &mut Connection, error: Option<&Error>) -> Result<()> {
        connection.end(error.cloned().map_or_else(|| self.check_files(), Err))?;
        self.on_commit.get().into_iter().for_each(|notify| notify());
        Ok(())
    }

    /// Runs `work` on a snapshot in which it may write to the `copied` tables alone, and keeps nothing.
    pub fn dry_run<T>(&self, copied: &[&str], work: impl FnOnce(&mut Connection) -> Result<T>) -> Result<T> {
        // Not one of the pool's, whose prepared statements mean the real tables.
        self.check_files()?;
        self.manager.check_reachable()?;
        let _snapshot = self.snapshots.open();
        work(&mut dry_run::begin(&self.manager.url, copied)?)
    }

    /// Runs `work`, whose writes on this thread may together wait for at most `most`.
    pub fn waiting_at_most<T>(&self, most: Duration, work: impl FnOnce() -> T) -> T {
        deadline::with_allowance(most, work)
    }

    /// Sleeps as a wait for another write does. False, at once, if this request may wait no longer.
    pub fn pause(&self, time: Duration) -> bool {
        let wait = Wait::begin(&self.stopping_since);
        let may_wait = !wait.is_over();
        if may_wait {
            std::thread::sleep(time);
        }
        may_wait
    }

    /// From now on writes soon give up on a long one, so that the process can end.
    pub fn wind_down(&self) {
        self.stopping_since.get_or_init(Instant::now);
    }

    /// Fails once what this process has open is no longer the installation's database.
    pub fn check_files(&self) -> Result<()> {
        self.manager.files.check()
    }

    /// How many are in use, how many are open but idle, and how many there may be.
    pub fn connections(&self) -> (u32, u32, u32) {
        let state = self.pool.state();
        (state.connections - state.idle_connections, state.idle_connections, self.pool.max_size())
    }

    fn connection(&self) -> Result<PooledConnection<Manager>> {
        self.manager.check_reachable()?;
        self.pool.get().map_err(|error| {
            let cause = errors::first_line(&error);
            Error::Unavailable(ErrorDetail::new(
                format!("The database is unavailable ({cause}). Try again shortly."),
                error,
            ))
        })
    }
}

/// Picks the engine by the address, so that a bad PostgreSQL address never becomes a SQLite file.
#[derive(Clone)]
struct Manager {
    url: DatabaseUrl,
    files: Arc<Files>,
    is_cut_off: Arc<AtomicBool>,
}

impl Manager {
    fn check_reachable(&self) -> Result<()> {
        if self.is_cut_off.load(Ordering::SeqCst) { Err(errors::silent()) } else { Ok(()) }
    }
}

impl ManageConnection for Manager {
    type Connection = Connection;
    type Error = Error;

    fn connect(&self) -> Result<Connection> {
        // Or it would make an empty database in the place of one that is gone.
        self.files.check()?;
        self.check_reachable()?;
        Connection::open(&self.url)
    }

    fn is_valid(&self, connection: &mut Connection) -> Result<()> {
        connection.check_open()
    }

    fn has_broken(&self, connection: &mut Connection) -> bool {
        connection.is_broken()
    }
}
