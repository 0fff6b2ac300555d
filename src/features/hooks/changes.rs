//! Finds the subscriptions whose link's content has changed, and makes their deliveries due.
//!
//! A subscription remembers the ETag that its poll was given. So a change between the poll and the registration still
//! fires, and one that the link cannot show never does.

use std::hash::BuildHasher;
use std::sync::Arc;

use super::model::{Hook, LIFE};
use super::{PAUSE, store};
use crate::db::{Connection, installation};
use crate::error::Result;
use crate::feeds::{Encoding, FeedRequest, Summary};
use crate::jobs::{self, Concurrency, Deadline, Due, Job, JobContext, Next, Schedule, Task};
use crate::service::App;
use crate::service::links::holders;

/// Every node looks, since it costs a node that has the feed in its cache nothing.
pub const JOB: Job = Job {
    pause: Some(&PAUSE),
    prune: |connection, now| store::remove_renewed_before(connection, now - LIFE),
    // Few, so that polls never queue behind many of them.
    concurrency: Concurrency { active: 2, total: 2, per_group: 1 },
    ..Job::new("hook changes", Schedule::EachNode(list), run)
};

/// One task for each feed. A new subscription, or a change of the keys, has it looked at again.
fn list(app: &App, connection: &mut Connection) -> Result<Vec<Task>> {
    let (keys, hasher) = (app.keyring(), foldhash::fast::FixedState::default());
    let keys = hasher.hash_one(Vec::from_iter(keys.all().map(|key| key.fingerprint()))).cast_signed();
    let task = |(feed, serial): (String, i64)| Task { version: keys ^ serial, ..Task::new(feed, Due::NOW) };
    Ok(store::watched_feeds(connection)?.into_iter().map(task).collect())
}

fn run(context: &JobContext<'_>) -> Result<Next> {
    let app = context.app;
    let (hooks, revision) = app.db.read(|connection| {
        Ok((store::waiting_on(connection, context.key)?, installation::load(connection)?.revision))
    })?;
    // Or a difference might only mean that this node is behind the one that took the subscription.
    jobs::catch_up(app)?;
    let (mut dead, mut changed, mut until) = (Vec::new(), Vec::new(), i64::MAX);
    for hook in &hooks {
        match served(context, hook)? {
            None => dead.push(hook),
            Some(summary) if summary.etag() != hook.etag => changed.push(hook),
            Some(summary) => {
                let expired_at = hook.link.options.expires.map_or(i64::MAX, |last| last.saturating_add(1));
                until = until.min(summary.good_until).min(expired_at);
            }
        }
    }
    if !dead.is_empty() || !changed.is_empty() {
        app.db.write(|connection| {
            dead.iter().try_for_each(|hook| store::remove(connection, hook))?;
            changed.iter().try_for_each(|hook| store::schedule(connection, hook, 0, app.now()))
        })?;
    }
    Ok(hooks.first().map_or(Next::Scheduled, |hook| Next::OnChange { feed: hook.link.feed, revision, until }))
}

/// What the hook's link serves now. `None` if the link no longer works.
pub fn served(context: &JobContext<'_>, hook: &Hook) -> Result<Option<Arc<Summary>>> {
    let (app, keys) = (context.app, context.app.current_keyring()?);
    if hook.link.options.has_expired(app.now()) || keys.all().all(|key| key.fingerprint() != hook.key_fingerprint) {
        return Ok(None);
    }
    if !holders::allow(app, hook.link)? {
        return Ok(None);
    }
    let (key, link_version) = (hook.link.feed_key(), hook.link.version(hook.link_version));
    let wanted = FeedRequest { key, link_version, encoding: Encoding::Plain, if_none_match: "*" };
    let answer = match app.feeds.cached(&wanted, app.now()) {
        Some(answer) => answer,
        None => context.deadline().block_on(&Deadline::runtime()?, app.feeds.answer(&wanted))??,
    };
    Ok(answer.ok().map(|served| served.summary))
}
