//! Custom feeds as their owners and administrators see them.

use std::collections::{BTreeMap, HashMap};

use chrono::TimeDelta;

use crate::db::installation;
use crate::db::records::{Table, custom_feeds};
use crate::domain::custom_feed::{CustomFeed, LostPart, PartKind, Placement, Selection};
use crate::domain::days::{Days, local};
use crate::domain::feed::FeedName;
use crate::domain::field::fold_case;
use crate::domain::link_options::LinkOptions;
use crate::domain::record::Record;
use crate::domain::user::{Actor, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::feeds::agenda::{self, Agenda, Period};
use crate::service::custom_feeds::{doubt_to_save, may_end_doubt, may_renew_reach, reach_to_save};
use crate::service::links::{self, Link, web_views};
use crate::service::{App, records};

const PREVIEWED: usize = 15;

pub struct Links {
    pub link: Link,
    pub web_url: Option<String>,
}

/// By the feeds' ids. One whose owner is deactivated has none.
pub fn links_of(app: &App, actor: Actor, ids: &[i64]) -> Result<HashMap<i64, Links>> {
    app.db.read(|connection| {
        let feeds = CustomFeed::with_ids(connection, ids)?;
        let owners = User::with_ids(connection, &Vec::from_iter(feeds.iter().map(|feed| feed.data.owner_id)))?;
        let is_served =
            |feed: &&Record<CustomFeed>| owners.iter().any(|owner| owner.id == feed.data.owner_id && owner.data.active);
        let served: HashMap<_, _> =
            feeds.iter().filter(is_served).map(|feed| (FeedName::Custom(feed.id), feed)).collect();
        let shown = links::shown(app, connection, actor, served.keys().copied().collect(), LinkOptions::default())?;
        let with_web = |link: Link| {
            let feed = served[&link.feed];
            let web_url = feed.data.web.then(|| web_views::address(app, feed.id, &link)).transpose()?;
            Ok((feed.id, Links { link, web_url }))
        };
        shown.into_iter().map(with_web).collect()
    })
}

/// Those of these feeds that have lost a part.
pub fn incomplete(app: &App, ids: &[i64]) -> Result<Vec<i64>> {
    app.db.read(|connection| {
        let (settings, mut found) = (installation::load(connection)?.settings, Vec::new());
        custom_feeds::each_selection(connection, ids, &settings, &mut |id, it| found.extend(it.lost.map(|_| id)))?;
        Ok(found)
    })
}

pub struct Preview {
    /// Of the coming year.
    pub agenda: Agenda,
    pub lost: Option<LostPart>,
    /// See [`Selection::is_held_back`].
    pub is_held_back: bool,
    /// See [`Selection::capped_by`].
    pub capped_by: Option<usize>,
}

/// What a recipient would see if `stored` were saved as `feed`. `gives_parts` is as in [`reach_to_save`].
pub fn preview(
    app: &App,
    actor: Actor,
    stored: Option<&CustomFeed>,
    feed: &CustomFeed,
    gives_parts: bool,
    zone: Zone,
) -> Result<Preview> {
    if !actor.acts_for(feed.owner_id) {
        return Err(Error::forbidden("This custom feed is not yours. Ask its owner or an administrator."));
    }
    let (now, today) = (app.now(), local(app.now(), zone).date_naive());
    let period = Period {
        days: Days { first: today, last: today + TimeDelta::days(365) },
        zone,
        only_coming: true,
        has_details: true,
        most: PREVIEWED,
    };
    app.db.read(|connection| {
        records::load::<User>(connection, feed.owner_id)?;
        let settings = installation::load(connection)?.settings;
        let saved_reach = reach_to_save(connection, &settings, actor, stored, feed, gives_parts)?;
        let doubt = doubt_to_save(actor, stored, feed, gives_parts);
        let selection =
            custom_feeds::selection(connection, CustomFeed { saved_reach, doubt, ..feed.clone() }, &settings)?;
        let agenda = agenda::of(connection, None, &selection, &settings, now, period)?;
        let Selection { lost, capped_by, .. } = selection;
        Ok(Preview { agenda, lost, is_held_back: selection.is_held_back(), capped_by })
    })
}

/// Whether the actor can let a feed hold more by saving it as it is.
pub fn can_renew(app: &App, actor: Actor, feed: &CustomFeed) -> Result<bool> {
    if feed.doubt.is_some() {
        return Ok(may_end_doubt(actor, feed));
    }
    if !actor.is(feed.owner_id) || !may_renew_reach(actor, feed) {
        return Ok(false);
    }
    app.db.read(|connection| {
        let settings = installation::load(connection)?.settings;
        Ok(custom_feeds::selection(connection, feed.clone(), &settings)?.is_held_back())
    })
}

fn each_public(app: &App, mut visit: impl FnMut(Selection)) -> Result<()> {
    app.db.read(|connection| {
        let (ids, settings) = (custom_feeds::public(connection)?, installation::load(connection)?.settings);
        custom_feeds::each_selection(connection, &ids, &settings, &mut |_, page| visit(page))
    })
}

/// The names of the feeds whose web view would show this record. Everyone may know them.
pub fn public_pages_showing(app: &App, record: &Placement<'_>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    each_public(app, |page| names.extend(page.shows(record).then_some(page.feed.name))).map(|()| names)
}

/// The categories by which web views select records of these kinds, in order and each once.
pub fn public_categories(app: &App, kinds: &[PartKind]) -> Result<Vec<String>> {
    let mut names = BTreeMap::new();
    each_public(app, |page| {
        let parts = page.feed.parts.into_iter().filter(|part| page.lost.is_none() && kinds.contains(&part.kind));
        names.extend(parts.flat_map(|part| part.categories.unwrap_or_default()).map(|name| (fold_case(&name), name)));
    })?;
    Ok(names.into_values().collect())
}

/// The followed calendars that the actor can choose from.
pub fn sources(app: &App, actor: Actor) -> Result<Vec<(i64, String)>> {
    app.db.read(|connection| app.sources(connection, actor))
}

/// How many feeds have a part that tells this followed calendar's records from the others.
pub fn naming_source(app: &App, id: i64) -> Result<usize> {
    let naming = |feed: Record<CustomFeed>| feed.data.names_source(id).then_some(feed.id);
    Ok(app.db.read(|connection| custom_feeds::filter_map(connection, naming))?.len())
}
