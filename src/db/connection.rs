//! One connection to either engine, and its transactions.

use std::time::Duration;

use diesel::connection::{AnsiTransactionManager, SimpleConnection, TransactionManager};
use diesel::pg::Pg;
use diesel::query_builder::QueryFragment;
use diesel::r2d2::R2D2Connection;
use diesel::sqlite::Sqlite;
use diesel::{Connection as _, PgConnection, SqliteConnection};

use super::errors;
use super::prelude::{Erased, Walk};
use crate::config::DatabaseUrl;
use crate::domain::limits::WAIT;
use crate::error::Result;

// A deferred SQLite transaction that reads and then writes fails at once instead of waiting its turn.
const BEGIN_SQLITE_WRITE: &str = "BEGIN IMMEDIATE";
const BEGIN_POSTGRES_WRITE: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";
/// A node that is cut off in the middle of a write keeps its locks until the server ends that write. This is within
/// [`WAIT`], so the other nodes' writes are only late.
const END_SILENT_WRITE: &str = "SET LOCAL idle_in_transaction_session_timeout = '20s'";
/// By default the server keeps a vanished node's connections for over two hours, and may have none left for its return.
const END_DEAD_SESSION: &str =
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3";
/// The planner takes a partial index that is empty for a large one. Starting workers or a compiler for such a query
/// would take several times as long as a whole feed's build.
const PLAIN_PLANS: &str = "SET max_parallel_workers_per_gather = 0; SET jit = off";

pub enum Connection {
    Sqlite(SqliteConnection),
    Postgres(PgConnection),
}

/// Compiles a query once for each engine. Unlike `MultiConnection`, that keeps upserts and boxed
/// queries available and costs nothing for each row.
///
/// The query can name its `Engine`. A wide one that is boxed should: inferring it takes the compiler up to 15 s.
macro_rules! on {
    ($connection:expr, |$concrete:ident| $query:expr) => {
        match &mut *$connection {
            $crate::db::Connection::Sqlite($concrete) => {
                #[allow(dead_code)]
                type Engine = diesel::sqlite::Sqlite;
                $query
            }
            $crate::db::Connection::Postgres($concrete) => {
                #[allow(dead_code)]
                type Engine = diesel::pg::Pg;
                $query
            }
        }
    };
}
pub(crate) use on;

/// By default PostgreSQL's client would gather all rows first.
pub trait RowByRow {
    type Mode;
}

impl RowByRow for Sqlite {
    type Mode = diesel::connection::DefaultLoadingMode;
}

impl RowByRow for Pg {
    type Mode = diesel::pg::PgRowByRowLoadingMode;
}

/// Runs `$visit` on each row as it arrives.
macro_rules! stream {
    ($connection:expr, $query:expr, |$row:pat_param = $type:ty| $visit:expr) => {{
        $crate::db::on!($connection, |c| {
            diesel::RunQueryDsl::load_iter::<$type, <Engine as $crate::db::RowByRow>::Mode>($query, c)?.try_for_each(
                |row| {
                    let $row = row?;
                    $visit
                },
            )
        })
    }};
}
pub(crate) use stream;

impl Connection {
    pub fn open(url: &DatabaseUrl) -> Result<Self> {
        match url {
            DatabaseUrl::Sqlite(path) => {
                let failed = |cause| errors::cannot_open_sqlite(path, cause);
                super::files::check_none_left_behind(path)?;
                create_private(path).map_err(|error| failed(error.into()))?;
                let mut connection =
                    SqliteConnection::establish(&path.to_string_lossy()).map_err(|error| failed(error.into()))?;
                configure_sqlite(&mut connection).map_err(|error| failed(error.into()))?;
                Ok(Self::Sqlite(connection))
            }
            DatabaseUrl::Postgres(url) => {
                if !cfg!(feature = "pg-tls") && counts_on_tls(url) {
                    return Err(errors::lacks_tls());
                }
                let mut connection = PgConnection::establish(&with_time_limits(url))
                    .map_err(|error| errors::cannot_reach_postgres(url, &error))?;
                let wait = WAIT.as_millis();
                connection.batch_execute(&format!(
                    "SET lock_timeout = {wait}; SET client_min_messages = error; {END_DEAD_SESSION}; {PLAIN_PLANS}"
                ))?;
                Ok(Self::Postgres(connection))
            }
        }
    }

    /// On SQLite it can write only to temporary tables. PostgreSQL has to be told that in each transaction.
    pub(super) fn open_to_read(url: &DatabaseUrl) -> Result<Self> {
        let DatabaseUrl::Sqlite(path) = url else { return Self::open(url) };
        let failed = |cause| errors::cannot_open_sqlite(path, cause);
        let whole = path.canonicalize().map_err(|error| failed(error.into()))?;
        let address = url::Url::from_file_path(whole).map_err(|()| failed("its path cannot be an address".into()))?;
        let mut connection =
            SqliteConnection::establish(&format!("{address}?mode=ro")).map_err(|error| failed(error.into()))?;
        set_busy_timeout(&mut connection, WAIT)?;
        Ok(Self::Sqlite(connection))
    }

    /// Runs a statement that reads the same on both engines. An insert of a list of rows does not: it needs `on!`.
    pub fn execute(&mut self, statement: impl QueryFragment<Sqlite> + QueryFragment<Pg>) -> Result<()> {
        self.execute_erased(&statement, &statement)
    }

    fn execute_erased(&mut self, sqlite: &dyn Walk<Sqlite>, postgres: &dyn Walk<Pg>) -> Result<()> {
        match self {
            Self::Sqlite(c) => c.execute_returning_count(&Erased(sqlite)),
            Self::Postgres(c) => c.execute_returning_count(&Erased(postgres)),
        }?;
        Ok(())
    }

    /// Runs `read` on one unchanging picture of the database.
    pub fn snapshot<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.within("BEGIN", "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", read)
    }

    /// Commits all that `write` does, or nothing if it fails.
    pub fn transaction<T>(&mut self, write: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.within(BEGIN_SQLITE_WRITE, BEGIN_POSTGRES_WRITE, write)
    }

    /// Begins a transaction that waits at most `wait` for a lock. [`Self::end`] must follow, unless this fails.
    /// `sender` names this process to the listeners.
    pub(super) fn begin_write(&mut self, wait: Duration, sender: &str) -> Result<()> {
        Ok(match self {
            Self::Sqlite(c) => {
                set_busy_timeout(c, wait)?;
                let begun = AnsiTransactionManager::begin_transaction_sql(c, BEGIN_SQLITE_WRITE);
                set_busy_timeout(c, WAIT).and(begun)
            }
            Self::Postgres(c) => {
                // Listeners are notified only if it commits.
                let (wait, channel) = (wait.as_millis(), super::listener::CHANNEL);
                let begin = format!(
                    "{BEGIN_POSTGRES_WRITE}; SET LOCAL lock_timeout = {wait}; {END_SILENT_WRITE}; NOTIFY {channel}, '{sender}'"
                );
                AnsiTransactionManager::begin_transaction_sql(c, &begin)
            }
        }?)
    }

    /// Whether a commit waits for the disk. Call it outside a transaction.
    pub(super) fn set_synced(&mut self, is_synced: bool) -> Result<()> {
        Ok(match (self, is_synced) {
            (Self::Sqlite(c), true) => c.batch_execute("PRAGMA synchronous = FULL"),
            (Self::Sqlite(c), false) => c.batch_execute("PRAGMA synchronous = NORMAL"),
            (Self::Postgres(c), true) => c.batch_execute("RESET synchronous_commit"),
            (Self::Postgres(c), false) => c.batch_execute("SET synchronous_commit = off"),
        }?)
    }

    /// For the rest of a transaction. On SQLite it has its only lock already.
    pub(super) fn set_lock_wait(&mut self, wait: Duration) -> Result<()> {
        let Self::Postgres(c) = self else { return Ok(()) };
        Ok(c.batch_execute(&format!("SET LOCAL lock_timeout = {}", wait.as_millis()))?)
    }

    /// The one of two spellings that this engine reads.
    pub fn dialect<'a>(&self, sqlite: &'a str, postgres: &'a str) -> &'a str {
        if matches!(self, Self::Sqlite(_)) { sqlite } else { postgres }
    }

    fn within<T>(&mut self, sqlite: &str, postgres: &str, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin(self.dialect(sqlite, postgres))?;
        let result = work(self);
        self.end(result)
    }

    fn begin(&mut self, statement: &str) -> Result<()> {
        Ok(on!(self, |c| AnsiTransactionManager::begin_transaction_sql(c, statement))?)
    }

    /// Commits, or rolls back after an error.
    pub(super) fn end<T>(&mut self, result: Result<T>) -> Result<T> {
        self.commit_if(result.is_ok()).and(result)
    }

    fn commit_if(&mut self, is_done: bool) -> Result<()> {
        if is_done {
            on!(self, |c| AnsiTransactionManager::commit_transaction(c))?;
        } else {
            // The first error is the one to report. If this fails too, the pool drops the connection.
            let _ = on!(self, |c| AnsiTransactionManager::rollback_transaction(c));
        }
        Ok(())
    }

    /// For the rest of a transaction that may think for long between two statements.
    pub fn allow_long_pauses(&mut self) -> Result<()> {
        let Self::Postgres(c) = self else { return Ok(()) };
        Ok(c.batch_execute("SET LOCAL idle_in_transaction_session_timeout = '10min'")?)
    }

    /// For tables that this transaction is filling. PostgreSQL would go on planning as if they were empty, and read
    /// them whole for each look-up.
    pub fn analyze(&mut self, tables: &[&str]) -> Result<()> {
        let Self::Postgres(c) = self else { return Ok(()) };
        Ok(c.batch_execute(&format!("ANALYZE (SKIP_LOCKED) {}", tables.join(", ")))?)
    }

    /// Lets SQLite keep 96 MB of pages in place of 2, or goes back. With few, a long write spills every index page
    /// to the log again and again, and slows down as it goes.
    pub fn set_bulk(&mut self, is_bulk: bool) -> Result<()> {
        let Self::Sqlite(connection) = self else { return Ok(()) };
        Ok(connection.batch_execute(if is_bulk {
            "PRAGMA cache_size = -98304"
        } else {
            "PRAGMA cache_size = -2000"
        })?)
    }

    /// Fails if the server has closed it. That takes no round trip: one read finds its last message, and one the end.
    pub(super) fn check_open(&mut self) -> Result<()> {
        let Self::Postgres(c) = self else { return Ok(()) };
        Ok((0..2).try_for_each(|_| c.notifications_iter().next().transpose().map(drop))?)
    }

    pub fn is_broken(&mut self) -> bool {
        std::thread::panicking() || on!(self, |c| c.is_broken())
    }
}

/// SQLite would make the file readable by everyone on the machine.
fn create_private(path: &std::path::Path) -> std::io::Result<()> {
    let mut options = std::fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // Never open an existing file: closing it would drop this process's locks on it.
    match options.write(true).create_new(true).open(path) {
        Err(error) if !path.exists() => Err(error),
        _ => Ok(()),
    }
}

fn set_busy_timeout(connection: &mut SqliteConnection, wait: Duration) -> diesel::QueryResult<()> {
    connection.batch_execute(&format!("PRAGMA busy_timeout = {}", wait.as_millis()))
}

fn configure_sqlite(connection: &mut SqliteConnection) -> diesel::QueryResult<()> {
    set_busy_timeout(connection, WAIT)?;
    // Two processes that switch a new file to WAL together do not wait for each other.
    let mut switched = connection.batch_execute("PRAGMA journal_mode = WAL");
    for _ in 0..20 {
        if !switched.as_ref().is_err_and(errors::is_busy) {
            break;
        }
        std::thread::sleep(Duration::from_millis(50));
        switched = connection.batch_execute("PRAGMA journal_mode = WAL");
    }
    switched?;
    connection
        .batch_execute("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 67108864")
}

/// Without these, libpq waits for minutes on a server that has vanished.
fn with_time_limits(url: &str) -> String {
    let limits = [("connect_timeout", 5), ("tcp_user_timeout", 10_000), ("keepalives_idle", 10)];
    limits.iter().filter(|(name, _)| !url.contains(name)).fold(url.to_owned(), |url, (name, value)| {
        let separator = if url.contains('?') { '&' } else { '?' };
        format!("{url}{separator}{name}={value}")
    })
}

/// Without TLS, libpq would pass over these and connect in the clear.
fn counts_on_tls(url: &str) -> bool {
    let signs = ["sslrootcert=", "sslcert=", "channel_binding=require"];
    signs.iter().any(|sign| url.contains(sign)) && !url.contains("sslmode=disable")
}
