//! What a push's calendar should hold, and whether its user may still have it.

use super::entry::Entry;
use super::model::Push;
use super::nearest::Nearest;
use super::plan::Memory;
use super::store::events;
use super::{Pushing, out_of_office};
use crate::db::{Connection, installation};
use crate::domain::feed::FeedName;
use crate::domain::link_options::Content;
use crate::domain::record::Record;
use crate::domain::user::{Actor, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::feeds::{FeedKey, Listing};
use crate::jobs::{JobContext, SMALL_TASK};
use crate::service::{links, records};

/// The memory that an event takes without its text: itself, what was last sent of it, and what the provider has.
const EVENT_BYTES: usize = 1 << 10;

pub struct DesiredState {
    pub title: String,
    pub entries: Vec<Entry>,
    /// Whether the farthest were left out.
    pub is_cut: bool,
    /// When the first of them ages out.
    pub good_until: i64,
    pub memory: Memory,
}

pub fn listing(connection: &mut Connection, feed: FeedName, now: i64) -> Result<Listing> {
    Listing::open(connection, FeedKey { feed, content: Content::default() }, now)
}

/// The inner error says why the user may not have the feed.
pub fn right(connection: &mut Connection, user: &Record<User>, feed: FeedName) -> Result<Result<(), String>> {
    if !user.data.active {
        return Ok(Err("The user is deactivated.".into()));
    }
    let settings = installation::load(connection)?.settings;
    match links::check_shown(connection, &settings, Actor::of(user), feed) {
        Err(Error::Forbidden(reason) | Error::NotFound(reason)) => Ok(Err(reason)),
        outcome => outcome.map(Ok),
    }
}

/// From one snapshot. `None` if the user may not have the feed.
pub fn read(context: &JobContext<'_>, push: &Push) -> Result<Option<DesiredState>> {
    let app = context.app;
    let [small, large] = &app.extension::<Pushing>().readers;
    // The inner `None` means that it is not small after all.
    let read_as = |is_small: bool| {
        let _reader = if is_small { small.lock() } else { large.lock() };
        app.db.read(|connection| {
            let user = records::load::<User>(connection, push.user_id)?;
            if right(connection, &user, push.feed)?.is_err() {
                return Ok(None);
            }
            let listing = listing(connection, push.feed, app.now())?;
            listing.watch(&app.feeds.changes);
            if is_small && listing.exceeds(connection, SMALL_TASK / EVENT_BYTES)? {
                return Ok(Some(None));
            }
            let zone = user.data.timezone.unwrap_or(app.config.timezone);
            gather(context, connection, push, &listing, zone, is_small).map(Some)
        })
    };
    match read_as(true)? {
        Some(None) => read_as(false).map(Option::flatten),
        done => Ok(done.flatten()),
    }
}

/// A small feed must not wait for memory, since that would hold up the other small ones. It gives `None` instead.
fn gather(
    context: &JobContext<'_>,
    connection: &mut Connection,
    push: &Push,
    listing: &Listing,
    zone: Zone,
    is_small: bool,
) -> Result<Option<DesiredState>> {
    let (mut nearest, mut count) = (Nearest::to(context.app.now()), 0);
    let (mut bytes, mut reserved) = (0, Ok(()));
    let taken = out_of_office::taken_from(connection, push)?;
    let good_until = listing.each(connection, &context.app.feeds.changes, &mut |uid, event| {
        if reserved.is_err() || (is_small && bytes > SMALL_TASK) {
            return;
        }
        let entry = match (out_of_office::absence_id(&uid), push.out_of_office) {
            (Some(_), true) => Entry::away(&uid, &event, zone),
            (None, true) => None,
            (Some(id), false) if taken.contains(&id) => None,
            (_, false) => Entry::of(uid, event),
        };
        let Some(entry) = entry else { return };
        let size = EVENT_BYTES + entry.text_bytes();
        (bytes, count) = (bytes + size, count + 1);
        if !is_small {
            reserved = context.reserve(size);
        }
        nearest.add(entry);
    })?;
    reserved?;
    if is_small && bytes > SMALL_TASK {
        return Ok(None);
    }
    let entries = nearest.into_entries();
    let memory: Memory = events::of(connection, push.id)?.into_iter().map(|sent| (sent.uid.clone(), sent)).collect();
    context.reserve(memory.len().saturating_sub(count) * EVENT_BYTES)?;
    let title = listing.title(&context.app.config.name);
    Ok(Some(DesiredState { title, is_cut: count > entries.len(), entries, good_until, memory }))
}
