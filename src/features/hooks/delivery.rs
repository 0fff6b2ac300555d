//! One attempt to tell one consumer.

use super::client::{Client, Failure};
use super::model::{BACK_OFF, Hook, HookResult, LogEntry};
use super::store;
use crate::error::Result;
use crate::service::App;

/// If the process dies during a call, another attempt follows after this many seconds.
const CLAIM: i64 = 2 * Client::TIME_OUT.as_secs() as i64;

/// Returns the subscription as it now stands, if it still does.
pub fn attempt(app: &App, client: &Client, mut hook: Hook) -> Result<Option<Hook>> {
    let attempts = hook.attempts + 1;
    if app.db.write(|connection| store::schedule(connection, &hook, attempts, app.now() + CLAIM))? {
        hook.attempts = attempts;
        let retry_in = BACK_OFF.get(attempts as usize - 1);
        let (outcome, detail) = match client.notify(&hook.url) {
            Ok(status) => (HookResult::Delivered, format!("It answered {status}.")),
            Err(Failure::Refused(reason)) => (HookResult::Refused, reason.to_owned()),
            Err(Failure::Passing(reason)) if retry_in.is_some() => (HookResult::Retrying, reason),
            Err(Failure::Passing(reason)) => (HookResult::Dropped, reason),
        };
        tracing::info!(feed = %hook.feed, host = hook.host, %outcome, "hook");
        let entry = LogEntry { at: app.now(), feed: hook.feed.to_string(), host: hook.host.clone(), outcome, detail };
        app.db.write(|connection| {
            match retry_in.filter(|_| outcome == HookResult::Retrying) {
                Some(seconds) => store::schedule(connection, &hook, attempts, entry.at + seconds).map(drop)?,
                None => store::remove(connection, &hook)?,
            }
            store::log(connection, &entry)
        })?;
    }
    app.db.read(|connection| store::get(connection, &hook.id))
}
