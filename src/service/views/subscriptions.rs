//! Lists of links, which of them are in use, and whether hosted calendar apps can take them.

use std::collections::HashSet;

use super::{Search, in_order};
use crate::db::browse::names::{self, Users};
use crate::db::browse::sizes;
use crate::db::feed_sources::Window;
use crate::db::{Connection, feed_picks, installation};
use crate::domain::feed::FeedName;
use crate::domain::link::LinkKey;
use crate::domain::link_options::{Content, LinkOptions};
use crate::domain::record::Record;
use crate::domain::scope::Scope;
use crate::domain::user::{Actor, User};
use crate::error::Result;
use crate::feeds::access::FeedAccess;
use crate::outgoing::reach;
use crate::service::App;
use crate::service::extension::Delivery;
use crate::service::links::departures::{self, CopyInUse};
use crate::service::links::uptake::{self, LastFetch};
use crate::service::links::{self, Link};

/// Google and Outlook on the web are reported to fail from about these sizes.
const HOSTED_EVENTS: i64 = 1_000;
const HOSTED_BYTES: u64 = 1_000_000;
/// Records, when options leave some of them out.
const MOST_BUILT_TO_MEASURE: i64 = 5_000;

/// The links of those `feeds` that are switched on and that the actor is shown.
pub fn links_of(app: &App, actor: Actor, feeds: Vec<FeedName>) -> Result<Vec<Link>> {
    app.db.read(|connection| links::shown(app, connection, actor, feeds, LinkOptions::default()))
}

/// Why calendar apps may not get through to `APP_URL`, if there is a reason.
pub fn reach_warning(app: &App) -> Option<&'static str> {
    if reach::looks_private(&app.config.url) {
        return Some(
            "This server's address is not public, so Google and Outlook on the web, which fetch from their own \
             servers, cannot reach these links. Only apps on a device that can open this page can. \
             The remedy is a public https APP_URL.",
        );
    }
    (!app.config.url.is_https()).then_some(
        "This server's address is not https, so links and calendars travel unencrypted, and some apps refuse them. \
         The remedy is an https APP_URL.",
    )
}

/// Whether the feed is too big for hosted apps. Only a small one is ever built to find out.
pub fn is_too_big(app: &App, link: &Link) -> Result<bool> {
    let content = link.options.content;
    let may_leave_out = content.busy_only || content.hide_cancelled || content.hide_tentative;
    let most = if may_leave_out { MOST_BUILT_TO_MEASURE } else { HOSTED_EVENTS };
    let records = app.db.read(|connection| {
        let settings = installation::load(connection)?.settings;
        let access = FeedAccess::load(connection, &settings, link.feed)?;
        let window = Window::of(content, app.now());
        if access.admission.obstacle.is_some() {
            return Ok(None);
        }
        // Picking a user's work lists all of it before it counts any, so a large feed is told apart first.
        if let FeedName::All(user) = link.feed {
            let sizes = sizes::of_all_in_one(connection, &[user], access.scopes(), window, most + 1)?;
            if let Some(size) = sizes.into_values().find(|size| *size > most) {
                return Ok(Some(size));
            }
        }
        feed_picks::count(connection, access.scopes(), &settings, window, most + 1).map(Some)
    })?;
    let Some(records) = records else { return Ok(false) };
    if records > most {
        return Ok(true);
    }
    let summary = links::content(app, link)?.summary;
    Ok(summary.events > HOSTED_EVENTS as u64 || summary.length > HOSTED_BYTES)
}

pub struct Subscriber {
    pub user: Record<User>,
    /// `all/{user}` and `feed/{user}`, if they are switched on.
    pub links: Vec<Link>,
    /// Of their own full links of their work, the one that fares best. `None` if they have never subscribed.
    pub last_fetch: Option<LastFetch>,
    /// The same of administrators' copies, if one works.
    pub copy_fetch: Option<LastFetch>,
    pub deliveries: Vec<Delivery>,
    pub is_too_big: bool,
}

/// A page of the active users, or of those among them who have neither a working subscription nor a delivery.
pub fn subscribers(app: &App, actor: Actor, only_unsubscribed: bool, wanted: Search<'_>) -> Result<Vec<Subscriber>> {
    actor.require_admin()?;
    app.db.read(|connection| {
        let deliveries = app.deliveries(connection, None)?;
        let ids = if only_unsubscribed {
            unsubscribed(app, connection, &deliveries, wanted)?
        } else {
            names::users(connection, wanted, Users::Active)?.iter().map(|(id, _)| *id).collect()
        };
        let feeds = ids.iter().flat_map(|id| [FeedName::All(*id), FeedName::UserActivities(*id)]).collect();
        let all = links::shown(app, connection, actor, feeds, LinkOptions::default())?;
        let fetched = uptake::survey(app, connection, Some(&ids))?;
        let settings = installation::load(connection)?.settings;
        let scopes = Scope::presets(FeedName::All(0), &settings, false, Vec::new());
        let window = Window::of(Content::default(), app.now());
        let sizes = sizes::of_all_in_one(connection, &ids, &scopes, window, HOSTED_EVENTS + 1)?;
        let best = |user, is_copy| {
            let of_work =
                fetched.iter().filter(|(key, _)| key.worker() == Some(user) && key.holder.is_some() == is_copy);
            of_work.map(|(_, last)| *last).max()
        };
        let subscribers = in_order::<User>(connection, &ids)?.into_iter().map(|user| Subscriber {
            links: all.iter().filter(|link| link.feed.user() == Some(user.id)).cloned().collect(),
            last_fetch: best(user.id, false),
            copy_fetch: best(user.id, true).filter(LastFetch::works),
            deliveries: deliveries.iter().filter(|delivery| delivery.user_id == user.id).cloned().collect(),
            is_too_big: sizes.get(&user.id).is_some_and(|count| *count > HOSTED_EVENTS),
            user,
        });
        Ok(subscribers.collect())
    })
}

/// Whether a link works depends on keys and counters, which a query cannot judge, so the page is cut out here.
fn unsubscribed(
    app: &App,
    connection: &mut Connection,
    deliveries: &[Delivery],
    wanted: Search<'_>,
) -> Result<Vec<i64>> {
    let mut subscribed = subscribed(app, connection)?;
    subscribed.extend(deliveries.iter().map(|delivery| delivery.user_id));
    let enough = Search { offset: 0, limit: wanted.offset + wanted.limit + subscribed.len() as i64, ..wanted };
    let ids = names::users(connection, enough, Users::Active)?.into_iter().map(|(id, _)| id);
    Ok(ids.filter(|id| !subscribed.contains(id)).skip(wanted.offset as usize).take(wanted.limit as usize).collect())
}

/// The users whose work reaches their calendar by a link of their own.
pub fn subscribed(app: &App, connection: &mut Connection) -> Result<HashSet<i64>> {
    let own = working(app, connection, None)?.into_iter().filter(|key| key.holder.is_none());
    Ok(own.filter_map(LinkKey::worker).collect())
}

/// The links, of `users` or else all, that an app has fetched and that would be served now, as `connection` sees
/// the database. It only reads, in a fixed number of queries.
pub fn working(app: &App, connection: &mut Connection, users: Option<&[i64]>) -> Result<Vec<LinkKey>> {
    let fetched = uptake::survey(app, connection, users)?.into_iter();
    let is_somebodys = |feed: FeedName| feed.user().or(feed.custom()).is_some();
    let wanted = fetched.filter(|(key, last)| last.works() && (users.is_none() || is_somebodys(key.feed)));
    Ok(wanted.map(|(key, _)| key).collect())
}

/// Where this user's whole work arrives without a link, or is about to.
pub fn pushed_to(app: &App, user_id: i64) -> Result<Option<&'static str>> {
    let all = app.db.read(|connection| app.deliveries(connection, Some(user_id)))?;
    Ok(all.iter().find(|delivery| delivery.feed == FeedName::All(user_id)).map(|delivery| delivery.place))
}

/// All that is [`working`].
pub fn live(app: &App) -> Result<Vec<LinkKey>> {
    app.db.read(|connection| working(app, connection, None))
}

/// The new links in place of those that the actor should be told were reset.
pub fn reset_news(app: &App, actor: Actor) -> Result<Vec<Link>> {
    app.db.read(|connection| {
        let news = uptake::reset_news(app, connection, actor)?;
        if news.is_empty() { Ok(Vec::new()) } else { links::describe(app, connection, actor, &news) }
    })
}

pub fn ended_copies(app: &App, user_id: i64) -> Result<Vec<CopyInUse>> {
    app.db.read(|connection| departures::ended_copies(app, connection, user_id))
}
