//! Killing links by raising a counter.

use super::{disclosures, holders};
use crate::db::records::custom_feeds;
use crate::db::resets::Counters;
use crate::db::{self, Connection, passed_links};
use crate::domain::audit::Action;
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::record::Kind;
use crate::domain::revocation::Revocation;
use crate::domain::topic::Topic;
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::events::DomainEvent;
use crate::service::{Write, links, records};

pub fn reset(write: &mut Write<'_>, scope: ResetScope) -> Result<()> {
    let actor = write.actor;
    let detail = match scope {
        ResetScope::Feed(feed) => {
            links::check_shown(write.connection, &write.settings, actor, feed)?;
            format!("The feed “{}”", links::Titles::load(write.connection, &[feed])?.in_words(feed))
        }
        ResetScope::User(id) => {
            let user = records::load::<User>(write.connection, id)?.data;
            if !actor.is(id) && !actor.manages(user.role) {
                return Err(Error::forbidden("You may not reset this user's links. Ask them or an owner."));
            }
            let who = format!("{} (user {id})", user.name);
            if user.administers() || passed_links::is_successor(write.connection, id)? {
                reset_copies(write, id)?;
            }
            disclosures::settle(write, id, &who, false)?;
            format!("All feeds of {who}")
        }
        ResetScope::Kind(kind) => {
            actor.require_admin().map(|()| format!("All feeds of {}", kind.label().to_lowercase()))?
        }
        ResetScope::Own(_) | ResetScope::Holder(_) => return Err(Error::forbidden("Reset a feed, or a user's links.")),
        ResetScope::Installation => actor.require_admin().map(|()| "All feeds".into())?,
    };
    raise(write, scope)?;
    raise_custom(write, scope)?;
    write.audit(Action::LinksReset, &detail)
}

/// Ends the copies that the user holds. Unlike those that end with someone's rights, they cannot be passed on.
fn reset_copies(write: &mut Write<'_>, user_id: i64) -> Result<()> {
    raise(write, ResetScope::Holder(user_id))?;
    let version = db::resets::counter(write.connection, ResetScope::Holder(user_id))?;
    set(write, vec![(holders::floor_counter(user_id), version)])
}

pub fn raise(write: &mut Write<'_>, scope: ResetScope) -> Result<()> {
    raise_all(write, &[scope])
}

/// Each scope at most once.
pub fn raise_all(write: &mut Write<'_>, scopes: &[ResetScope]) -> Result<()> {
    if scopes.is_empty() {
        return Ok(());
    }
    write.emit(DomainEvent::Reset(scopes))?;
    write.touch(scopes.iter().map(|scope| scope.topic()));
    // Subscriptions that a write ends are looked for by user.
    let custom = Vec::from_iter(scopes.iter().filter_map(|scope| scope.feed()?.custom()));
    let owners = custom_feeds::owners(write.connection, &custom)?;
    write.touch(owners.into_values().map(Topic::User));
    if !write.stores(Kind::Users) && !write.stores(Kind::Workspaces) {
        return Ok(());
    }
    let counters = Counters::load(write.connection, scopes.iter().copied())?;
    let raised = Vec::from_iter(scopes.iter().map(|scope| (scope.to_string(), counters.get(scope) + 1)));
    set(write, raised)
}

/// Each counter by the name of its scope.
pub fn set(write: &mut Write<'_>, counters: Vec<(String, i64)>) -> Result<()> {
    db::resets::save(write.connection, &counters)?;
    write.revocations.extend(counters.into_iter().map(|(scope, counter)| Revocation::Reset { scope, counter }));
    Ok(())
}

/// A custom feed's `v` cannot count its owner's or its kinds' resets, since those may change. Such a reset raises the
/// counter of each feed that it concerns.
pub fn raise_custom(write: &mut Write<'_>, scope: ResetScope) -> Result<()> {
    let feeds = custom_feeds_under(write.connection, scope)?;
    raise_all(write, &Vec::from_iter(feeds.into_iter().map(ResetScope::Feed)))
}

pub fn custom_feeds_under(connection: &mut Connection, scope: ResetScope) -> Result<Vec<FeedName>> {
    let ids = match scope {
        ResetScope::User(user) => custom_feeds::owned_by(connection, &[user])?,
        ResetScope::Kind(kind) => {
            custom_feeds::filter_map(connection, |feed| feed.data.holds(kind).then_some(feed.id))?
        }
        ResetScope::Feed(_) | ResetScope::Own(_) | ResetScope::Holder(_) | ResetScope::Installation => Vec::new(),
    };
    Ok(ids.into_iter().map(FeedName::Custom).collect())
}
