//! When each feed was last fetched.

use std::collections::HashMap;

use diesel::prelude::*;

use super::schema::fetches;
use super::{Connection, IN_LIST, on};
use crate::domain::calendar_app::CalendarApp;
use crate::domain::feed::FeedName;
use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub struct Fetch {
    pub at: i64,
    pub app: CalendarApp,
    /// With the key, this tells whether the link that was fetched still works.
    pub link_version: i64,
    pub key_fingerprint: String,
}

/// Keeps a later fetch that another node has saved.
pub fn save(connection: &mut Connection, feed: FeedName, fetch: &Fetch) -> Result<()> {
    let name = feed.to_string();
    let values = (
        fetches::link_version.eq(fetch.link_version),
        fetches::key_fingerprint.eq(&fetch.key_fingerprint),
        fetches::fetched_at.eq(fetch.at),
        fetches::app.eq(fetch.app.as_str()),
    );
    let older = fetches::table.find(&name).filter(fetches::fetched_at.le(fetch.at));
    if on!(connection, |c| diesel::update(older).set(values).execute(c))? == 0 {
        let row = (fetches::feed.eq(&name), fetches::user_id.eq(feed.user()), values);
        on!(connection, |c| diesel::insert_into(fetches::table).values(row).on_conflict_do_nothing().execute(c))?;
    }
    Ok(())
}

pub fn latest(connection: &mut Connection, feeds: &[FeedName]) -> Result<HashMap<FeedName, Fetch>> {
    let mut found = HashMap::new();
    for feeds in feeds.chunks(IN_LIST) {
        let query = fetches::table.filter(fetches::feed.eq_any(feeds.iter().map(FeedName::to_string)));
        found.extend(on!(connection, |c| query.load(c))?.into_iter().filter_map(fetch));
    }
    Ok(found)
}

pub fn all(connection: &mut Connection) -> Result<Vec<(FeedName, Fetch)>> {
    Ok(on!(connection, |c| fetches::table.load(c))?.into_iter().filter_map(fetch).collect())
}

fn fetch(row: (String, Option<i64>, i64, String, i64, String, Option<i64>)) -> Option<(FeedName, Fetch)> {
    let (feed, _, link_version, key_fingerprint, at, app, _) = row;
    let app = CalendarApp::parse(&app).unwrap_or_default();
    Some((FeedName::parse(&feed)?, Fetch { at, app, link_version, key_fingerprint }))
}
