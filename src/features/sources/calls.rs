//! iCal Hooks, as consumer: the address that a provider calls, and the calls that wait for the job.

use std::collections::BTreeSet;
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::store;
use crate::error::Result;
use crate::service::App;
use crate::signing;

pub const ROUTE: &str = "/hooks/sources/{id}";

fn path(source_id: i64) -> String {
    ROUTE.replace("{id}", &source_id.to_string())
}

pub fn address(app: &App, source_id: i64) -> String {
    let (url, path) = (&app.config.url, path(source_id));
    format!("{}{path}?{}", url.as_str(), signing::sign(&app.keyring(), url, &path, &[]))
}

/// A call is answered from memory, so a flood of them costs no query, and a long write turns none away.
#[derive(Default)]
pub struct Calls {
    waiting: Mutex<Waiting>,
    bell: Condvar,
}

#[derive(Default)]
struct Waiting {
    source_ids: BTreeSet<i64>,
    has_rung: bool,
}

impl Calls {
    /// False if the signature is not this installation's.
    pub fn take(&self, app: &App, source_id: i64, query: &str) -> Result<bool> {
        let is_signed = signing::verify(&*app.current_keyring()?, &app.config.url, &path(source_id), query).is_some();
        if is_signed {
            self.waiting.lock().source_ids.insert(source_id);
            self.wake_job();
        }
        Ok(is_signed)
    }

    pub fn wake_job(&self) {
        self.waiting.lock().has_rung = true;
        self.bell.notify_all();
    }

    pub fn wait(&self, at_most: Duration) {
        let mut waiting = self.waiting.lock();
        self.bell.wait_while_for(&mut waiting, |waiting| !waiting.has_rung, at_most);
        waiting.has_rung = false;
    }

    /// Notes the calls on their sources, where every node sees them. One that cannot be stored goes on waiting.
    pub fn store(&self, app: &App) -> Result<()> {
        let mut source_ids = std::mem::take(&mut self.waiting.lock().source_ids);
        while let Some(&id) = source_ids.first() {
            if let Err(error) = note(app, id) {
                self.waiting.lock().source_ids.append(&mut source_ids);
                return Err(error);
            }
            source_ids.remove(&id);
        }
        Ok(())
    }
}

fn note(app: &App, id: i64) -> Result<()> {
    let source = app.db.read(|connection| store::get(connection, id))?;
    if source.is_none_or(|source| source.terms.paused || source.schedule.is_called) {
        return Ok(());
    }
    app.db.write(|connection| {
        let Some(mut source) = store::lock(connection, id)? else { return Ok(()) };
        source.schedule.is_called = true;
        store::save(connection, &source)
    })
}
