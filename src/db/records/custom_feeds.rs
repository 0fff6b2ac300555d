//! Custom feeds.

use std::collections::{BTreeSet, HashMap};

use super::table::record_table;
use super::{Table, followed, in_chunks, workspaces};
use crate::db::prelude::*;
use crate::db::schema::{custom_feeds, users};
use crate::db::{Connection, IN_LIST, on};
use crate::domain::booking::Space;
use crate::domain::colour::Colour;
use crate::domain::custom_feed::{Criterion, CustomFeed, Doubt, Part, Reach, Selection, Surroundings};
use crate::domain::field::name_key;
use crate::domain::json;
use crate::domain::person::Workspace;
use crate::domain::record::Record;
use crate::domain::settings::Settings;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};

record_table! {
    CustomFeed in custom_feeds {
        name: String,
        name_key: String,
        parts: String,
        colour: Option<String>,
        web: bool,
        owner_id: i64,
        reissued_at: i64,
        saved_reach: Option<String>,
        was_public: bool,
        doubt: Option<String>,
    }
    narrow |query, filter| {
        for owner in filter.owner_id.take().into_iter().chain(filter.visible_to.take()) {
            query = query.filter(custom_feeds::owner_id.eq(owner));
        }
    }
    long parts, saved_reach;
}

impl From<CustomFeed> for Columns {
    fn from(feed: CustomFeed) -> Self {
        Self {
            name_key: name_key(&feed.name),
            name: feed.name,
            parts: serde_json::Value::from_iter(feed.parts.iter().map(Part::to_json)).to_string(),
            colour: feed.colour.map(|colour| colour.spelling),
            web: feed.web,
            owner_id: feed.owner_id,
            reissued_at: feed.reissued_at,
            saved_reach: feed.saved_reach.map(|reach| serde_json::json!(reach).to_string()),
            was_public: feed.was_public,
            doubt: feed.doubt.map(|doubt| doubt.as_str().into()),
        }
    }
}

impl TryFrom<Columns> for CustomFeed {
    type Error = Error;

    fn try_from(row: Columns) -> Result<Self> {
        let parts: Vec<serde_json::Value> = json::from_stored("custom_feeds.parts", &row.parts)?;
        let parts = parts.iter().map(Part::from_json).collect::<Result<_, _>>();
        let parts = parts.map_err(|cause| json::damaged("custom_feeds.parts", cause))?;
        let colour = row.colour.and_then(|colour| Colour::parse(&colour).ok());
        let saved_reach =
            row.saved_reach.map(|reach| json::from_stored("custom_feeds.saved_reach", &reach)).transpose()?;
        let doubt = row.doubt.as_deref().map(Doubt::from_stored).transpose()?;
        let Columns { name, web, was_public, owner_id, reissued_at, .. } = row;
        Ok(Self { name, parts, colour, web, was_public, owner_id, saved_reach, doubt, reissued_at })
    }
}

/// What the feed selects now.
pub fn selection(connection: &mut Connection, feed: CustomFeed, settings: &Settings) -> Result<Selection> {
    Ok(selections(connection, vec![feed], settings)?.remove(0))
}

/// The same for each feed in turn, in a fixed number of queries.
pub fn selections(connection: &mut Connection, feeds: Vec<CustomFeed>, settings: &Settings) -> Result<Vec<Selection>> {
    let mut all = Vec::new();
    visit_selections(connection, feeds, settings, &mut |selection| all.push(selection)).map(|()| all)
}

fn visit_selections(
    connection: &mut Connection,
    feeds: Vec<CustomFeed>,
    settings: &Settings,
    visit: &mut dyn FnMut(Selection),
) -> Result<()> {
    let named = |criterion| BTreeSet::from_iter(feeds.iter().flat_map(|feed| feed.named(criterion)));
    let mut staff = BTreeSet::from_iter(feeds.iter().map(|feed| feed.owner_id));
    for owner in User::with_ids(connection, &Vec::from_iter(staff.clone()))? {
        if owner.data.role >= Role::Admin {
            staff.remove(&owner.id);
        }
    }
    let (staff, mut ids) = (Vec::from_iter(staff), named(Criterion::Workspaces));
    ids.extend(workspaces::of_members_or_leads(connection, &staff)?);
    let workspaces = &Workspace::with_ids(connection, &Vec::from_iter(ids))?;
    let spaces = &Space::existing(connection, &Vec::from_iter(named(Criterion::Spaces)))?;
    let sources = &followed::existing(connection, &Vec::from_iter(named(Criterion::Sources)))?;
    let reaches: HashMap<i64, Reach> = staff.into_iter().map(|id| (id, Reach::of(id, workspaces))).collect();
    let selection = |feed: CustomFeed| {
        let reach = reaches.get(&feed.owner_id).cloned();
        Selection::new(feed, reach, &Surroundings { settings, workspaces, spaces, sources })
    };
    feeds.into_iter().map(selection).for_each(visit);
    Ok(())
}

/// The same for stored feeds, one at a time: each of a feed's parts may name everyone.
pub fn each_selection(
    connection: &mut Connection,
    ids: &[i64],
    settings: &Settings,
    visit: &mut dyn FnMut(i64, Selection),
) -> Result<()> {
    for ids in CustomFeed::chunks(connection, ids)? {
        let (ids, feeds): (Vec<_>, Vec<_>) =
            CustomFeed::with_ids(connection, ids)?.into_iter().map(|feed| (feed.id, feed.data)).unzip();
        let mut ids = ids.into_iter();
        visit_selections(connection, feeds, settings, &mut |selection| {
            visit(ids.next().expect("each feed has one selection"), selection);
        })?;
    }
    Ok(())
}

/// What `pick` makes of each feed, if anything. Only a few of them are in memory at once.
pub fn filter_map<T>(connection: &mut Connection, pick: impl Fn(Record<CustomFeed>) -> Option<T>) -> Result<Vec<T>> {
    let mut picked = Vec::new();
    CustomFeed::each_found(connection, super::Filter::default(), &mut |feed| {
        picked.extend(pick(feed));
        Ok(())
    })?;
    Ok(picked)
}

/// Those whose web view is on, and whose owner is active.
pub fn public(connection: &mut Connection) -> Result<Vec<i64>> {
    let active = users::table.filter(users::active).select(users::id);
    let public = custom_feeds::table.filter(custom_feeds::web).filter(custom_feeds::owner_id.eq_any(active));
    Ok(on!(connection, |c| public.select(custom_feeds::id).load(c))?)
}

pub fn owned_by(connection: &mut Connection, owners: &[i64]) -> Result<Vec<i64>> {
    in_chunks(owners, |owners| {
        let owned = custom_feeds::table.filter(custom_feeds::owner_id.eq_any(owners));
        Ok(on!(connection, |c| owned.order(custom_feeds::id).select(custom_feeds::id).load(c))?)
    })
}

/// Those of every active user but this one.
pub fn served_for_others(connection: &mut Connection, user: Option<i64>) -> Result<Vec<i64>> {
    let others = users::table.filter(users::active).filter(users::id.ne(user.unwrap_or_default())).select(users::id);
    let owned = custom_feeds::table.filter(custom_feeds::owner_id.eq_any(others));
    Ok(on!(connection, |c| owned.order(custom_feeds::id).select(custom_feeds::id).load(c))?)
}

/// By the ids of the feeds that exist.
pub fn owners(connection: &mut Connection, ids: &[i64]) -> Result<HashMap<i64, i64>> {
    let pairs = in_chunks(ids, |ids| {
        let found = custom_feeds::table.filter(custom_feeds::id.eq_any(ids));
        Ok(on!(connection, |c| found.select((custom_feeds::id, custom_feeds::owner_id)).load::<(i64, i64)>(c))?)
    })?;
    Ok(pairs.into_iter().collect())
}

pub fn count(connection: &mut Connection) -> Result<i64> {
    Ok(on!(connection, |c| custom_feeds::table.count().get_result(c))?)
}

pub fn save_doubt(connection: &mut Connection, id: i64, doubt: Doubt) -> Result<()> {
    connection.execute(diesel::update(custom_feeds::table.find(id)).set(custom_feeds::doubt.eq(doubt.as_str())))
}

/// With `None`, all. It is no edit of their records.
pub fn reissue(connection: &mut Connection, ids: Option<&[i64]>, stamp: i64) -> Result<()> {
    let stamp = custom_feeds::reissued_at.eq(stamp);
    let Some(ids) = ids else { return connection.execute(diesel::update(custom_feeds::table).set(stamp)) };
    ids.chunks(IN_LIST).try_for_each(|ids| {
        connection.execute(diesel::update(custom_feeds::table.filter(custom_feeds::id.eq_any(ids))).set(stamp))
    })
}
