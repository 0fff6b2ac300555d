//! Lists of links, which of them are in use, and whether hosted calendar apps can take them.

use super::{Search, in_order};
pub use crate::db::browse::names::Users;
use crate::db::browse::{names, sizes};
use crate::db::records::Table;
use crate::db::{fetches, resets};
use crate::domain::calendar_app::CalendarApp;
use crate::domain::feed::FeedName;
use crate::domain::link_options::{Content, LinkOptions};
use crate::domain::record::Record;
use crate::domain::user::{Actor, User};
use crate::error::Result;
use crate::probe;
use crate::service::links::{self, Link};
use crate::service::{App, identity, upkeep};

/// Google and Outlook on the web are reported to fail from about these sizes.
const HOSTED_EVENTS: i64 = 1_000;
const HOSTED_BYTES: u64 = 1_000_000;

/// The links of those `feeds` that are switched on and that the actor is shown.
pub fn links_of(app: &App, actor: Actor, feeds: Vec<FeedName>) -> Result<Vec<Link>> {
    app.db.read(|connection| links::shown(app, connection, actor, feeds, LinkOptions::default()))
}

/// Why calendar apps may not get through to `APP_URL`, if there is a reason.
pub fn reach_warning(app: &App) -> Option<&'static str> {
    if probe::looks_private(&app.config.url) {
        return Some(
            "This server's address is not public, so Google and Outlook on the web, which fetch from their own \
             servers, cannot reach these links. Apps on the same network can. The remedy is a public https APP_URL.",
        );
    }
    (!app.config.url.is_https()).then_some(
        "This server's address is not https, so links and calendars travel unencrypted, and some apps refuse them. \
         The remedy is an https APP_URL.",
    )
}

/// Whether the feed is too big for hosted apps. Only a small one is ever built to find out.
pub fn is_too_big(app: &App, link: &Link) -> Result<bool> {
    let records = app.db.read(|connection| {
        let user = link.feed.user().map(|id| User::get(connection, id)).transpose()?.flatten();
        let is_admin = user.is_some_and(|user| Actor::of(&user).is_admin());
        sizes::of_feed(connection, link.feed, is_admin, link.options.content.cut_off(app.now()), HOSTED_EVENTS + 1)
    })?;
    Ok(records as i64 > HOSTED_EVENTS || links::content(app, link)?.0.length > HOSTED_BYTES)
}

pub struct Subscriber {
    pub user: Record<User>,
    /// `all/{user}` and `feed/{user}`, if they are switched on.
    pub links: Vec<Link>,
    /// Of any of the user's links that still work.
    pub last_fetch: Option<(i64, CalendarApp)>,
    pub is_too_big: bool,
}

pub fn subscribers(app: &App, actor: Actor, which: Users, wanted: Search<'_>) -> Result<Vec<Subscriber>> {
    actor.require_admin()?;
    if which == Users::NeverSubscribed {
        upkeep::flush_usage(app)?;
    }
    app.db.read(|connection| {
        identity::confirm(app, connection, actor)?;
        let ids: Vec<i64> = names::users(connection, wanted, which)?.iter().map(|(id, _)| *id).collect();
        let feeds = ids.iter().copied().flat_map(FeedName::of_user).collect();
        let all = links::shown(app, connection, Actor::SYSTEM, feeds, LinkOptions::default())?;
        let owned = sizes::owned_by(connection, &ids, Content::default().cut_off(app.now()))?;
        let subscribers = in_order::<User>(connection, &ids)?.into_iter().map(|user| {
            let own = || all.iter().filter(|link| link.feed.user() == Some(user.id));
            Subscriber {
                links: own()
                    .filter(|link| matches!(link.feed, FeedName::All(_) | FeedName::UserActivities(_)))
                    .cloned()
                    .collect(),
                last_fetch: own().filter_map(|link| link.last_fetch).max(),
                is_too_big: owned.get(&user.id).is_some_and(|count| *count > HOSTED_EVENTS),
                user,
            }
        });
        Ok(subscribers.collect())
    })
}

/// The feeds that an app has fetched by a link that still works.
pub fn live(app: &App) -> Result<Vec<FeedName>> {
    upkeep::flush_usage(app)?;
    let keys = app.keyring();
    app.db.read(|connection| {
        let (feeds, fetches): (Vec<_>, Vec<_>) = fetches::all(connection)?.into_iter().unzip();
        let versions = resets::versions(connection, &feeds)?;
        let works = fetches.iter().zip(versions).map(|(fetch, version)| links::still_works(fetch, version, &keys));
        Ok(feeds.into_iter().zip(works).filter_map(|(feed, works)| works.then_some(feed)).collect())
    })
}
