//! When links and API tokens were last used: noted in memory and saved in batches, never a write for each poll.

use std::collections::HashMap;

use parking_lot::Mutex;

use crate::db::fetches::{self, Fetch};
use crate::db::{Connection, Db, credentials};
use crate::domain::feed::FeedName;
use crate::error::Result;

/// Rows in one transaction, so that a flush never holds other writes up for long.
const ROWS_AT_ONCE: usize = 500;

#[derive(Default)]
pub struct Usage {
    fetches: Mutex<HashMap<FeedName, Fetch>>,
    tokens: Mutex<HashMap<i64, i64>>,
}

impl Usage {
    pub fn note_fetch(&self, feed: FeedName, fetch: Fetch) {
        self.fetches.lock().insert(feed, fetch);
    }

    pub fn note_token(&self, token_id: i64, now: i64) {
        self.tokens.lock().insert(token_id, now);
    }

    pub fn unsaved_token_use(&self, token_id: i64) -> Option<i64> {
        self.tokens.lock().get(&token_id).copied()
    }

    /// The last fetch of each feed, saved or not.
    pub fn latest_fetches(&self, connection: &mut Connection, feeds: &[FeedName]) -> Result<HashMap<FeedName, Fetch>> {
        let mut latest = fetches::latest(connection, feeds)?;
        for feed in feeds {
            let unsaved = self.fetches.lock().get(feed).cloned();
            if let Some(fetch) = unsaved.filter(|fetch| latest.get(feed).is_none_or(|saved| saved.at <= fetch.at)) {
                latest.insert(*feed, fetch);
            }
        }
        Ok(latest)
    }

    pub fn flush(&self, db: &Db) -> Result<()> {
        flush(db, &self.fetches, fetches::save)?;
        flush(db, &self.tokens, |connection, id, at| credentials::note_token_use(connection, id, *at))
    }
}

/// A note stays in memory until it is saved, so neither a failure nor a reader in between misses it.
fn flush<K: Copy + Ord + std::hash::Hash, V: Clone + PartialEq>(
    db: &Db,
    notes: &Mutex<HashMap<K, V>>,
    save: impl Fn(&mut Connection, K, &V) -> Result<()>,
) -> Result<()> {
    let mut pending = Vec::from_iter(notes.lock().clone());
    // In one order on every node, or two flushes could deadlock.
    pending.sort_unstable_by_key(|(key, _)| *key);
    for batch in pending.chunks(ROWS_AT_ONCE) {
        db.write(|connection| batch.iter().try_for_each(|(key, value)| save(connection, *key, value)))?;
        let mut notes = notes.lock();
        for (key, saved) in batch {
            if notes.get(key) == Some(saved) {
                notes.remove(key);
            }
        }
    }
    Ok(())
}
