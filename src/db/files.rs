//! Whether a SQLite database's files are still where they were opened. SQLite goes on writing to one that was
//! deleted or replaced, and all of that is lost when the process ends.

use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use super::Connection;
use crate::config::DatabaseUrl;
use crate::error::{Error, Result};

pub struct Files {
    opened: Vec<(PathBuf, Identity)>,
    /// While one connection is open, SQLite itself never removes the log or its index.
    _anchor: Option<Mutex<Connection>>,
}

/// Its device and its inode.
type Identity = (u64, u64);

impl Files {
    /// `connection` has read from the database.
    pub fn of(url: &DatabaseUrl, connection: Connection) -> Self {
        let DatabaseUrl::Sqlite(path) = url else { return Self { opened: Vec::new(), _anchor: None } };
        // The log lies beside the file that a symbolic link leads to.
        let target = path.canonicalize().unwrap_or_else(|_| path.clone());
        let beside = ["-wal", "-shm"].map(|ending| with_ending(&target, ending));
        let paths = [path.clone()].into_iter().chain(beside);
        let opened = paths.filter_map(|path| identity(&path).map(|identity| (path, identity))).collect();
        Self { opened, _anchor: Some(Mutex::new(connection)) }
    }

    pub fn check(&self) -> Result<()> {
        let Some((path, _)) = self.opened.iter().find(|(path, opened)| identity(path) != Some(*opened)) else {
            return Ok(());
        };
        let message = format!(
            "The database's file {} was deleted, moved or replaced while calfeed was using it. Nothing was saved. \
             Move it back. Failing that, restart calfeed, and restore a backup if the database itself is gone.",
            path.file_name().unwrap_or_default().display()
        );
        Err(Error::Unavailable(message.into()))
    }
}

/// A new database would throw away the log of one that was only moved, and with it the latest writes.
pub(super) fn check_none_left_behind(path: &Path) -> Result<()> {
    // In this order, since another process that begins the database makes the log second.
    if !with_ending(path, "-wal").exists() || path.exists() {
        return Ok(());
    }
    Err(Error::failed(format!(
        "There is no database at {0}, but its log is still there. Move the database back. To start without it, \
    stop calfeed and remove {0}-wal and {0}-shm.",
        path.display()
    )))
}

fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

/// Windows does not let an open database be deleted.
#[cfg(not(unix))]
fn identity(_: &Path) -> Option<Identity> {
    None
}
