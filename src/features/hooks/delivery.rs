//! One attempt to tell one consumer.

use std::time::Duration;

use super::address::NOT_PUBLIC;
use super::model::{BACK_OFF, Hook, HookResult, LogEntry};
use super::{Hooks, store};
use crate::config::Network;
use crate::error::Result;
use crate::outgoing::{CallError, Client, Reach, Request};
use crate::service::App;

const TIME_OUT: Duration = Duration::from_secs(5);
/// If the process dies during a call, another attempt follows after this many seconds.
const CLAIM: i64 = 2 * TIME_OUT.as_secs() as i64;

pub fn client(app: &App) -> Client {
    // Anyone with a link picks the address, and only without a proxy is the checked address the one called.
    let client = Client::new(Network { proxy: None, ..app.config.network.clone() }, "iCal Hooks", TIME_OUT);
    if app.extension::<Hooks>().allow_private { client } else { client.reaching(Reach::Public) }
}

/// Returns the subscription as it now stands, if it still does.
pub fn attempt(app: &App, client: &Client, mut hook: Hook) -> Result<Option<Hook>> {
    let attempts = hook.attempts + 1;
    if app.db.write(|connection| store::schedule(connection, &hook, attempts, app.now() + CLAIM))? {
        hook.attempts = attempts;
        let retry_in = BACK_OFF.get(attempts as usize - 1);
        let failed = if retry_in.is_some() { HookResult::Retrying } else { HookResult::Dropped };
        let answer = client.send(Request::head(&hook.url).header("Connection", "close"), ());
        let (outcome, detail) = match answer.map(|answer| answer.status().as_u16()) {
            Ok(status @ (408 | 429 | 500..)) => (failed, format!("It answered {status}.")),
            Ok(status) => (HookResult::Delivered, format!("It answered {status}.")),
            Err(CallError::NotPublic) => (HookResult::Refused, NOT_PUBLIC.into()),
            Err(CallError::BadAddress) => (HookResult::Refused, "The address cannot be requested.".into()),
            Err(error) => (failed, format!("The call failed: {error}.")),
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
