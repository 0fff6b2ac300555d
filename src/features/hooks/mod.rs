//! iCal Hooks: registering consumers, telling them of changes, and what administrators see of that.

pub mod address;
pub mod client;
mod delivery;
mod dispatcher;
pub mod job;
pub mod model;
mod pacing;
pub mod pages;
mod registration;
pub mod store;

pub use dispatcher::Dispatcher;
pub use registration::{Registrar, Subscription, register};

use crate::domain::audit::Action;
use crate::domain::feed::ResetScope;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::service::App;
use model::{Hook, LogEntry};

pub struct Overview {
    pub total: i64,
    pub hooks: Vec<Hook>,
    pub log: Vec<LogEntry>,
}

/// One page of subscriptions, newest first, and as many recent outcomes.
pub fn overview(app: &App, actor: Actor, offset: i64, limit: i64) -> Result<Overview> {
    actor.require_admin()?;
    app.db.read(|connection| {
        let (total, log) = (store::count(connection, None)?, store::recent_log(connection, limit)?);
        Ok(Overview { total, hooks: store::newest(connection, offset, limit)?, log })
    })
}

pub struct Backlog {
    pub subscriptions: i64,
    /// Deliveries under way or waiting for a retry.
    pub pending: i64,
    /// When the earliest of those is or was due.
    pub earliest_due: Option<i64>,
}

impl Backlog {
    /// Seconds by which the earliest delivery is late.
    pub fn overdue(&self, now: i64) -> i64 {
        self.earliest_due.map_or(0, |due| (now - due).max(0))
    }
}

pub fn backlog(app: &App) -> Result<Backlog> {
    app.db.read(|connection| {
        let (pending, earliest_due) = store::pending(connection)?;
        Ok(Backlog { subscriptions: store::count(connection, None)?, pending, earliest_due })
    })
}

pub fn remove(app: &App, actor: Actor, id: &str) -> Result<()> {
    actor.require_admin()?;
    app.write(actor, |write| {
        let hook = store::get(write.connection, id)?;
        let hook = hook.ok_or_else(|| Error::NotFound("That subscription has already ended.".into()))?;
        store::remove(write.connection, &hook)?;
        // So that every node forgets having registered it, and takes the consumer's next request as new.
        write.touch([ResetScope::Feed(hook.feed).topic()]);
        write.audit(Action::HookRemoved, &format!("{} on the feed {}", hook.host, hook.feed))
    })
}
