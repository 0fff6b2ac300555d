//! What administrators see of subscriptions, and removing one.

use super::model::{Hook, HookResult, LogEntry};
use super::{HookAction, PAUSE, store};
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::findings::{Finding, failed, good};
use crate::service::links::Titles;
use crate::service::metrics::Metrics;

/// A delivery that is this many seconds late is not merely waiting its turn.
const STUCK: i64 = 5 * 60;
const HOUR: i64 = 60 * 60;

pub struct Overview {
    pub is_paused: bool,
    pub total: i64,
    pub hooks: Vec<Hook>,
    pub log: Vec<LogEntry>,
    titles: Titles,
}

impl Overview {
    /// Of one of its feeds, as that is stored.
    pub fn name(&self, feed: &str) -> String {
        FeedName::parse(feed).map(|feed| self.titles.in_words(feed)).unwrap_or_default()
    }
}

/// One page of subscriptions, newest first, and as many recent outcomes.
pub fn overview(app: &App, actor: Actor, offset: i64, limit: i64) -> Result<Overview> {
    actor.require_admin()?;
    app.db.read(|connection| {
        let (total, log) = (store::count(connection, None)?, store::recent_log(connection, limit)?);
        let is_paused = PAUSE.is_paused(connection)?;
        let hooks = store::newest(connection, offset, limit)?;
        let feeds = log.iter().filter_map(|entry| FeedName::parse(&entry.feed));
        let feeds = Vec::from_iter(feeds.chain(hooks.iter().map(|hook| hook.link.feed)));
        Ok(Overview { is_paused, total, hooks, log, titles: Titles::load(connection, &feeds)? })
    })
}

/// The subscriptions, the deliveries under way or waiting for a retry, and the seconds by which the earliest is late.
fn backlog(app: &App) -> Result<(i64, i64, i64)> {
    app.db.read(|connection| {
        let (pending, earliest_due) = store::pending(connection)?;
        Ok((store::count(connection, None)?, pending, earliest_due.map_or(0, |due| (app.now() - due).max(0))))
    })
}

pub fn finding(app: &App) -> Result<Finding> {
    let (subscriptions, pending, late) = backlog(app)?;
    let counts = format!("Subscriptions: {subscriptions}. Deliveries pending: {pending}.");
    let remedy = "See that a server runs with the current key, and read its log.";
    Ok(if late < STUCK {
        good(counts)
    } else {
        failed(format!("{counts} The oldest is {} minutes late. {remedy}", late / 60))
    })
}

pub fn metrics(app: &App, metrics: &Metrics) -> Result<()> {
    let ((subscriptions, pending, late), now) = (backlog(app)?, app.now());
    let log = app.db.read(|connection| store::recent_log(connection, i64::MAX))?;
    metrics.gauge("hook_subscriptions", "Consumers waiting for a change.", subscriptions);
    metrics.gauge("hook_deliveries_pending", "Deliveries under way or waiting for a retry.", pending);
    metrics.gauge("hook_overdue_seconds", "How late the oldest of those is.", late);
    let count = |outcome| log.iter().filter(|entry| entry.outcome == outcome && entry.at > now - HOUR).count() as i64;
    let counts = HookResult::ALL.iter().map(|outcome| (outcome.as_str(), count(*outcome)));
    metrics.gauges("hook_outcomes_last_hour", "What became of deliveries and registrations.", "outcome", counts);
    Ok(())
}

pub fn remove(app: &App, actor: Actor, id: &str) -> Result<()> {
    actor.require_admin()?;
    app.write(actor, |write| {
        let hook = store::get(write.connection, id)?;
        let hook = hook.ok_or_else(|| Error::NotFound("That subscription has already ended.".into()))?;
        store::remove(write.connection, &hook)?;
        // So that every node forgets having registered it, and takes the consumer's next request as new.
        write.touch([ResetScope::Feed(hook.link.feed).topic()]);
        let feed = Titles::load(write.connection, &[hook.link.feed])?.in_words(hook.link.feed);
        write.audit(HookAction::Removed, &format!("{} on the feed “{feed}”", hook.host))
    })
}
