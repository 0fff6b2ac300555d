//! A connection of its own that learns of every process's commits, and that no load can take away.
//!
//! Only on this connection does a node notice that PostgreSQL has gone silent. If a proxy silences only the others,
//! their requests wait until it closes them.

use diesel::connection::SimpleConnection;
use diesel::sql_types::BigInt;

use super::prelude::*;
use super::{Connection, installation};
use crate::error::Result;

pub(super) const CHANNEL: &str = "calfeed";

pub struct Listener {
    pub connection: Connection,
    /// SQLite's `data_version`, or on PostgreSQL the installation's revision.
    version: Option<i64>,
    is_notified: bool,
    /// Of this process, which knows of its own commits already.
    own_sender: String,
}

#[derive(QueryableByName)]
struct DataVersion {
    #[diesel(sql_type = BigInt)]
    data_version: i64,
}

impl Listener {
    pub(super) fn new(mut connection: Connection, own_sender: String) -> Result<Self> {
        if let Connection::Postgres(postgres) = &mut connection {
            // A wait for another node's migration must end before it is taken for a server that has gone silent.
            postgres.batch_execute(&format!("SET lock_timeout = '5s'; LISTEN {CHANNEL}"))?;
        }
        Ok(Self { connection, version: None, is_notified: false, own_sender })
    }

    /// Whether PostgreSQL has reported another process's commit. It sends no statement, so it cannot tell that the server is still there.
    pub fn is_notified(&mut self) -> Result<bool> {
        if let Connection::Postgres(postgres) = &mut self.connection {
            for notification in postgres.notifications_iter() {
                self.is_notified |= notification?.payload != self.own_sender;
            }
        }
        Ok(self.is_notified)
    }

    /// Whether a revision was taken, or another process has committed, since it was last asked. It takes one statement.
    pub fn has_changed(&mut self) -> Result<bool> {
        let version = match &mut self.connection {
            Connection::Sqlite(sqlite) => {
                diesel::sql_query("PRAGMA data_version").get_result::<DataVersion>(sqlite)?.data_version
            }
            postgres => installation::load(postgres)?.revision,
        };
        self.is_notified()?;
        Ok(std::mem::take(&mut self.is_notified) | (self.version.replace(version) != Some(version)))
    }
}
