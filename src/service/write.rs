//! The transaction through which everything that a feed can show is changed.

use std::collections::BTreeSet;

use super::App;
use super::accounts::identity;
use super::links::endings::Ended;
use crate::db::{self, Connection, installation};
use crate::domain::choice::Choice;
use crate::domain::settings::Settings;
use crate::domain::topic::Topic;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};

pub struct Write<'a> {
    pub app: &'a App,
    pub connection: &'a mut Connection,
    pub actor: Actor,
    pub now: i64,
    /// In which times without an offset are read. `APP_TIMEZONE` at first.
    pub zone: Zone,
    pub settings: Settings,
    /// Spares the links that a departing administrator was shown.
    pub keep_links: bool,
    /// What it has ended, as far as that is known without counting subscriptions.
    pub ended: Ended,
    pub touched: BTreeSet<Topic>,
}

impl Write<'_> {
    pub fn touch(&mut self, topics: impl IntoIterator<Item = Topic>) {
        self.touched.extend(topics);
    }

    /// `detail` must hold no secret.
    pub fn audit(&mut self, action: impl Choice, detail: &str) -> Result<()> {
        db::audit::add(self.connection, self.now, self.actor.user_id, action, detail)
    }
}

impl App {
    /// Commits all that `change` does or nothing, and outdates the feeds that it touched.
    pub fn write<T>(&self, actor: Actor, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let (value, revision, touched) = self.db.write(|connection| {
            let installation::Installation { revision, settings, .. } = installation::advance(connection)?;
            identity::confirm(self, connection, actor)?;
            let (now, zone) = (self.now(), self.config.timezone);
            let mut write = Write {
                app: self,
                connection,
                actor,
                now,
                zone,
                settings,
                keep_links: false,
                ended: Ended::default(),
                touched: BTreeSet::new(),
            };
            let value = change(&mut write)?;
            let touched = Vec::from_iter(write.touched);
            installation::touch(connection, &touched, revision)?;
            Ok((value, revision, touched))
        })?;
        self.feeds.changes.record_write(revision, &touched);
        Ok(value)
    }

    /// Runs `change` as [`Self::write`] would, then rolls it back.
    pub fn rehearse<T>(&self, actor: Actor, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        let mut outcome = None;
        let rolled_back = self.write(actor, |write| {
            outcome = Some(change(write)?);
            Err(Error::failed("This was only a rehearsal."))
        });
        outcome.map_or(rolled_back, Ok)
    }
}
