//! iCal Hooks: registering consumers, telling them of changes, and what administrators see of that.

mod delivery;
mod dispatcher;
mod pacing;
mod registration;

pub use dispatcher::Dispatcher;
pub(super) use registration::{Registrar, Subscription, register};

use super::App;
use crate::db::hooks;
use crate::domain::audit::Action;
use crate::domain::feed::ResetScope;
use crate::domain::hook::{Hook, LogEntry};
use crate::domain::user::Actor;
use crate::error::{Error, Result};

pub struct Overview {
    pub total: i64,
    pub hooks: Vec<Hook>,
    pub log: Vec<LogEntry>,
}

/// One page of subscriptions, newest first, and as many recent outcomes.
pub fn overview(app: &App, actor: Actor, offset: i64, limit: i64) -> Result<Overview> {
    actor.require_admin()?;
    app.db.read(|connection| {
        let (total, log) = (hooks::count(connection, None)?, hooks::recent_log(connection, limit)?);
        Ok(Overview { total, hooks: hooks::newest(connection, offset, limit)?, log })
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
        let (pending, earliest_due) = hooks::pending(connection)?;
        Ok(Backlog { subscriptions: hooks::count(connection, None)?, pending, earliest_due })
    })
}

pub fn remove(app: &App, actor: Actor, id: &str) -> Result<()> {
    actor.require_admin()?;
    app.write(actor, |write| {
        let hook = hooks::get(write.connection, id)?;
        let hook = hook.ok_or_else(|| Error::NotFound("That subscription has already ended.".into()))?;
        hooks::remove(write.connection, &hook)?;
        // So that every node forgets having registered it, and takes the consumer's next request as new.
        write.touch([ResetScope::Feed(hook.feed).topic()]);
        write.audit(Action::HookRemoved, &format!("{} on the feed {}", hook.host, hook.feed))
    })
}
