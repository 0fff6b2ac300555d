//! The links that someone is shown. They are computed each time and never stored.

pub mod departures;
pub mod disclosures;
pub mod endings;
pub mod holders;
pub mod poll;
pub mod resets;
pub mod subscribe_pages;
pub mod uptake;
pub mod usage;
mod viewer;
pub mod web_views;

use std::collections::{HashMap, HashSet};

use super::App;
use super::accounts::identity;
use crate::db::records::{Filter, Table, custom_feeds, workspaces};
use crate::db::{self, Connection, installation};
use crate::domain::booking::Space;
use crate::domain::feed::FeedName;
use crate::domain::link::{Holder, LinkKey};
use crate::domain::link_options::LinkOptions;
use crate::domain::settings::Settings;
use crate::domain::user::{Actor, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
pub use crate::feeds::Upcoming;
use crate::feeds::access::FeedAccess;
use crate::feeds::{self, Encoding, FeedRequest, Refusal, Served};
use crate::signing::{self, Keyring};
use poll::NOT_A_SUBSCRIBER;
use uptake::LastFetch;
pub use viewer::Titles;
use viewer::Viewer;

#[derive(Clone)]
pub struct Link {
    pub feed: FeedName,
    pub options: LinkOptions,
    /// Set if it is an administrator's copy.
    pub holder: Option<Holder>,
    /// The calendar's name in apps.
    pub title: String,
    /// What pages call its feed.
    pub name: String,
    pub url: String,
    /// The link's `v`.
    pub version: i64,
    /// Of all the feed's links, the fetch that fares best.
    pub last_fetch: Option<LastFetch>,
    /// The last of this very link.
    pub own_fetch: Option<LastFetch>,
}

impl Link {
    pub fn key(&self) -> LinkKey {
        LinkKey { feed: self.feed, options: self.options, holder: self.holder }
    }

    /// What it gives and until when.
    pub fn in_words(&self, now: i64, zone: Zone) -> String {
        self.key().in_words(now, zone)
    }

    pub fn webcal_url(&self) -> String {
        format!("webcal://{}", self.url.split_once("://").unwrap_or_default().1)
    }

    /// Where our own pages fetch the feed without counting as a subscriber, below the path of `APP_URL`.
    pub fn download_path(&self) -> String {
        format!("{}?{}{NOT_A_SUBSCRIBER}", self.feed.path(), self.url.split_once('?').unwrap_or_default().1)
    }
}

pub fn parse_feed(name: &str) -> Result<FeedName> {
    FeedName::parse(name)
        .ok_or_else(|| Error::invalid("name", format!("There is no such feed. Use {}.", FeedName::SPELLINGS)))
}

/// One feed's current link. Refused if the actor is not shown it, or if it would not be served.
pub fn current(app: &App, actor: Actor, feed: FeedName, options: LinkOptions) -> Result<Link> {
    app.db.read(|connection| {
        let settings = installation::load(connection)?.settings;
        check_shown(connection, &settings, actor, feed)?;
        Ok(describe(app, connection, actor, &[(feed, options)])?.remove(0))
    })
}

pub fn check_shown(connection: &mut Connection, settings: &Settings, actor: Actor, feed: FeedName) -> Result<()> {
    if those_shown(connection, actor, vec![feed])?.is_empty() {
        return Err(Error::forbidden("This link is not one of yours. Ask its user or an administrator."));
    }
    match FeedAccess::load(connection, settings, feed)?.admission.obstacle {
        // The command line can prepare links before their kind is switched on.
        Some(Refusal::SwitchedOff) if actor == Actor::SYSTEM => Ok(()),
        obstacle => obstacle.map_or(Ok(()), |obstacle| Err(obstacle.into())),
    }
}

/// Of every link that the actor is shown, those after the feed `after`; and the last feed, if more follow.
/// Their own come first, then those of the organisation, then other users'. With `only`, it has just that user's.
pub fn page(
    app: &App,
    actor: Actor,
    only: Option<i64>,
    after: Option<&str>,
    limit: usize,
) -> Result<(Vec<Link>, Option<FeedName>)> {
    app.db.read(|connection| {
        let mut feeds = only.or(actor.user_id).map(|user| feeds_of(connection, user)).transpose()?.unwrap_or_default();
        let mut inactive = HashSet::new();
        if let Some(id) = only {
            if !actor.acts_for(id) {
                return Err(Error::forbidden("These links are not yours. Ask their user or an administrator."));
            }
            let unknown = || Error::invalid("user_id", format!("There is no user with the id {id}. Correct the id."));
            if !User::get(connection, id)?.ok_or_else(unknown)?.data.active {
                feeds.clear();
            }
        } else if actor.is_admin() {
            feeds.extend([FeedName::Activities, FeedName::Bookings]);
            let spaces = Space::find(connection, &Filter::default())?;
            feeds.extend(spaces.iter().map(|space| FeedName::SpaceBookings(space.id)));
            let users = User::find(connection, &Filter::default())?;
            feeds.extend(users.iter().filter(|user| !actor.is(user.id)).flat_map(|user| FeedName::of_user(user.id)));
            inactive.extend(users.iter().filter(|user| !user.data.active).map(|user| user.id));
            let others = custom_feeds::served_for_others(connection, actor.user_id)?;
            feeds.extend(others.into_iter().map(FeedName::Custom));
        }
        // Before any are left out, so that the next page still follows if its cursor's user has just left.
        if let Some(after) = after {
            let at = FeedName::parse(after).and_then(|after| feeds.iter().position(|feed| *feed == after));
            let lost =
                || Error::invalid("cursor", "This is no feed of the list, or no longer. Start again without it.");
            feeds.drain(..=at.ok_or_else(lost)?);
        }
        let settings = installation::load(connection)?.settings;
        let has_left = |feed: &FeedName| feed.user().is_some_and(|user| inactive.contains(&user));
        let mut feeds = those_shown(connection, actor, feeds)?;
        feeds.retain(|feed| feed.is_on(&settings) && !has_left(feed));
        let next = (feeds.len() > limit).then(|| feeds[limit - 1]);
        feeds.truncate(limit);
        Ok((shown(app, connection, actor, feeds, LinkOptions::default())?, next))
    })
}

/// A user's feeds, those of their workspaces and their custom ones included.
pub fn feeds_of(connection: &mut Connection, user: i64) -> Result<Vec<FeedName>> {
    let shared = workspaces::of_member(connection, user)?.into_iter();
    Ok(FeedName::of_user(user)
        .into_iter()
        .chain(shared.map(|workspace| FeedName::WorkspaceBirthdays { workspace, user }))
        .chain(custom_feeds::owned_by(connection, &[user])?.into_iter().map(FeedName::Custom))
        .collect())
}

/// The links of those `feeds` that are switched on and that the actor is shown, in a fixed number of queries.
pub fn shown(
    app: &App,
    connection: &mut Connection,
    actor: Actor,
    feeds: Vec<FeedName>,
    options: LinkOptions,
) -> Result<Vec<Link>> {
    let settings = installation::load(connection)?.settings;
    let mut feeds = those_shown(connection, actor, feeds)?;
    feeds.retain(|feed| feed.is_on(&settings));
    describe(app, connection, actor, &Vec::from_iter(feeds.into_iter().map(|feed| (feed, options))))
}

fn those_shown(connection: &mut Connection, actor: Actor, mut feeds: Vec<FeedName>) -> Result<Vec<FeedName>> {
    let viewer = Viewer::load(connection, actor, &feeds)?;
    feeds.retain(|feed| viewer.is_shown(*feed));
    Ok(feeds)
}

/// The one place that signs the address of a feed, or of its web view.
fn sign(app: &App, keys: &Keyring, path: &str, link: LinkKey, version: i64) -> String {
    let site = &app.config.url;
    format!("{site}{path}?{}", signing::sign(keys, site, path, &link.pairs(version)))
}

/// For feeds that the actor is shown.
pub fn describe(
    app: &App,
    connection: &mut Connection,
    actor: Actor,
    wanted: &[(FeedName, LinkOptions)],
) -> Result<Vec<Link>> {
    let feeds = &Vec::from_iter(wanted.iter().map(|(feed, _)| *feed));
    identity::confirm(app, connection, actor)?;
    actor.require_unlimited("links")?;
    let keys = app.current_keyring()?;
    let (viewer, titles) = (Viewer::load(connection, actor, feeds)?, Titles::load(connection, feeds)?);
    let fetched = app.usage.fetches_around(connection, Some(&titles.users()))?;
    let holders = uptake::holders_for(connection, &fetched)?;
    let mut fetches: HashMap<FeedName, Vec<_>> = HashMap::new();
    for (key, fetch) in &fetched {
        fetches.entry(key.feed).or_default().push((*key, fetch));
    }
    let links = wanted.iter().zip(db::resets::versions(connection, feeds)?).map(|(&(feed, options), versions)| {
        let key = viewer.link(feed, options);
        let judge = |fetch| LastFetch::judge(app, fetch, versions, &holders);
        Link {
            feed,
            options,
            holder: key.holder,
            title: titles.of(app, feed),
            name: titles.in_words(feed),
            // Airbnb takes only an address that ends so.
            url: sign(app, &keys, &feed.path(), key, versions.of(key)) + feed.source().map_or("", |_| "&_=.ics"),
            version: versions.of(key),
            last_fetch: fetches.get(&feed).into_iter().flatten().copied().map(judge).max(),
            own_fetch: fetched.get(&key).map(|fetch| judge((key, fetch))),
        }
    });
    Ok(links.collect())
}

/// Exactly what a subscriber of `link` gets, through the cache. It does not count as a fetch.
pub fn content(app: &App, link: &Link) -> Result<Served> {
    let (key, link_version) = (link.key().feed_key(), link.key().version(link.version));
    let wanted = FeedRequest { key, link_version, encoding: Encoding::Plain, if_none_match: "" };
    Ok(app.feeds.answer_blocking(&wanted)??)
}

/// The first `most` events of `link` that are not over.
pub fn upcoming(app: &App, link: &Link, zone: Zone, most: usize) -> Result<Vec<Upcoming>> {
    let (key, link_version) = (link.key().feed_key(), link.key().version(link.version));
    app.db.read(|connection| feeds::upcoming(connection, key, link_version, (app.now(), zone), most))
}
