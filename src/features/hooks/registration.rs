//! Taking a consumer's address from a poll. Nothing that goes wrong here spoils the poll's answer.

use std::hash::BuildHasher;
use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use foldhash::quality::RandomState;
use governor::{DefaultDirectRateLimiter, Quota, RateLimiter};
use quick_cache::sync::Cache;
use tokio::sync::Semaphore;

use super::Hooks;
use super::address::{Address, Refused};
use super::model::{Hook, HookResult, LogEntry, MOST_FOR_ONE_FEED, MOST_IN_ALL, RENEWAL};
use super::store;
use crate::db::{Connection, ids};
use crate::domain::feed::FeedName;

use crate::domain::choice::choice;
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::links::poll::{Answered, Grant};
use crate::signing::token;

/// A poll is answered after this long at the latest; its registration goes on behind it.
const POLL_WAIT: Duration = Duration::from_secs(1);
const MOST_WAITING: usize = MOST_IN_ALL as usize;
/// Between tries to store a registration while the database is busy or away.
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// A refused address is looked at again after this many seconds.
const REFUSAL_MEMORY: i64 = 60;

choice!(
/// What a consumer is told of its registration.
Receipt {
Registered = "registered", "Registered";
Pending = "pending", "Waiting to be stored";
Refused = "refused", "Refused";
}
);

/// Until when a repeat needs no query, and its answer till then.
type Handled = (i64, Receipt);

pub struct Registrar {
    /// A mark covers one edition, since a change ends the subscription.
    handled: Cache<u64, Handled>,
    hasher: RandomState,
    queue: Arc<Semaphore>,
    turn: Semaphore,
    /// A flood of bad addresses must not become a flood of writes.
    refusals: DefaultDirectRateLimiter,
}

impl Default for Registrar {
    fn default() -> Self {
        Self {
            handled: Cache::new(2 * MOST_IN_ALL as usize),
            hasher: RandomState::default(),
            queue: Arc::new(Semaphore::new(MOST_WAITING)),
            turn: Semaphore::new(2),
            refusals: RateLimiter::direct(Quota::per_minute(NonZero::new(60).expect("60 is not 0"))),
        }
    }
}

impl Registrar {
    /// What stands for this registration, unless it is a repeat that needs no query.
    pub fn unhandled(&self, poll: &Answered<'_>, address: &[u8], now: i64) -> Option<u64> {
        let mark = self.mark(poll, address);
        self.handled.get(&mark).is_none_or(|(until, _)| now >= until).then_some(mark)
    }

    pub fn receipt(&self, poll: &Answered<'_>, address: &[u8]) -> Receipt {
        self.handled.get(&self.mark(poll, address)).map_or(Receipt::Refused, |(_, receipt)| receipt)
    }

    fn mark(&self, Answered { grant, summary, .. }: &Answered<'_>, address: &[u8]) -> u64 {
        self.hasher.hash_one((
            grant.feed,
            grant.options,
            grant.key_fingerprint,
            address,
            summary.revision,
            &summary.etag,
        ))
    }
}

pub async fn register(app: &Arc<App>, poll: &Answered<'_>, address: &[u8], mark: u64) {
    let (Grant { feed, options, link_version, key_fingerprint }, served, now) = (*poll.grant, poll.summary, app.now());
    let Ok(place) = Arc::clone(&app.extension::<Hooks>().registrar.queue).try_acquire_owned() else { return };
    let hook = Address::parse(address, app.extension::<Hooks>().allow_private).map(|Address { url, host }| Hook {
        id: token::hash(&format!("{feed} {} {url}", options.to_query())),
        feed,
        options,
        link_version,
        key_fingerprint: key_fingerprint.to_owned(),
        url,
        host,
        etag: served.etag().to_owned(),
        serial: 0,
        renewed_at: now,
        attempts: 0,
        due_at: None,
    });
    let meanwhile = if hook.is_ok() { Receipt::Pending } else { Receipt::Refused };
    app.extension::<Hooks>().registrar.handled.insert(mark, (i64::MAX, meanwhile));
    let app = Arc::clone(app);
    let task = tokio::spawn(async move {
        let _place = place;
        let handled = store_when_possible(&app, feed, hook).await.unwrap_or_else(|error| {
            tracing::warn!(%feed, %error, "cannot register a hook");
            (0, Receipt::Refused)
        });
        app.extension::<Hooks>().registrar.handled.insert(mark, handled);
    });
    let _ = tokio::time::timeout(POLL_WAIT, task).await;
}

/// Outlasts a long write or an outage. The hook has the ETag of its poll, so it fires for what changed meanwhile.
async fn store_when_possible(app: &Arc<App>, feed: FeedName, hook: Result<Hook, Refused>) -> Result<Handled> {
    let _turn = app.extension::<Hooks>().registrar.turn.acquire().await;
    loop {
        let (app, hook) = (Arc::clone(app), hook.clone());
        let stored = tokio::task::spawn_blocking(move || match hook {
            Ok(hook) => store(&app, hook),
            Err(refused) => refuse(&app, feed, refused.host, refused.reason),
        });
        match stored.await.map_err(|error| Error::cannot("finish a hook task", error, ""))? {
            Err(Error::Unavailable(_)) => tokio::time::sleep(RETRY_PAUSE).await,
            outcome => return outcome,
        }
    }
}

fn store(app: &App, hook: Hook) -> Result<Handled> {
    let (stored, no_room) = app.db.read(|connection| look_up(connection, &hook))?;
    let is_same = |stored: &Hook| {
        (&stored.etag, stored.link_version, &stored.key_fingerprint)
            == (&hook.etag, hook.link_version, &hook.key_fingerprint)
            && stored.due_at.is_none()
            && hook.renewed_at < stored.renewed_at + RENEWAL
    };
    if let Some(stored) = stored.filter(is_same) {
        return Ok((stored.renewed_at + RENEWAL, Receipt::Registered));
    }
    let no_room = match no_room {
        None => app.db.write(|connection| {
            // The counter stays locked until the commit, so registrations commit in order.
            let serial = ids::next(connection, "hooks")?;
            let (_, no_room) = look_up(connection, &hook)?;
            no_room.map_or_else(|| store::put(connection, Hook { serial, ..hook.clone() }), |_| Ok(()))?;
            Ok(no_room)
        })?,
        reason => reason,
    };
    no_room.map_or(Ok((hook.renewed_at + RENEWAL, Receipt::Registered)), |reason| {
        refuse(app, hook.feed, hook.host, reason)
    })
}

/// The stored subscription or, if there is none, the reason why there is no room for it.
fn look_up(connection: &mut Connection, hook: &Hook) -> Result<(Option<Hook>, Option<&'static str>)> {
    let stored = store::get(connection, &hook.id)?;
    let no_room = if stored.is_some() {
        None
    } else if store::count(connection, Some(hook.feed))? >= MOST_FOR_ONE_FEED {
        Some("This feed has as many subscriptions as one may. Remove some, or reset its link.")
    } else if store::count(connection, None)? >= MOST_IN_ALL {
        Some("This server has as many subscriptions as it takes. Remove some.")
    } else {
        None
    };
    Ok((stored, no_room))
}

fn refuse(app: &App, feed: FeedName, host: String, reason: &str) -> Result<Handled> {
    let entry =
        LogEntry { at: app.now(), feed: feed.to_string(), host, outcome: HookResult::Refused, detail: reason.into() };
    if app.extension::<Hooks>().registrar.refusals.check().is_ok() {
        app.db.write(|connection| store::log(connection, &entry))?;
    }
    Ok((entry.at + REFUSAL_MEMORY, Receipt::Refused))
}
