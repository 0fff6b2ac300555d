//! When an app last fetched each link.

use std::collections::HashMap;

use diesel::upsert::excluded;

use super::prelude::*;
use super::schema::fetches;
use super::{Connection, IN_LIST, on};
use crate::domain::calendar_app::CalendarApp;
use crate::domain::link::LinkKey;
use crate::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub struct Fetch {
    pub at: i64,
    pub app: CalendarApp,
    /// With the key, this tells whether the link that was fetched still works.
    pub link_version: i64,
    pub key_fingerprint: String,
    /// What the app was given has every write up to this one.
    pub revision: i64,
    /// Whether its user has put away the notice that this link was reset.
    pub is_dismissed: bool,
}

impl Fetch {
    pub fn or_later(self, other: Self) -> Self {
        if other.follows(&self) { other } else { self }
    }

    /// A fetch stays noted for a while after it was saved, and must not then take back a dismissal.
    fn follows(&self, known: &Self) -> bool {
        let is_same = (self.app, self.link_version, &self.key_fingerprint, self.revision)
            == (known.app, known.link_version, &known.key_fingerprint, known.revision);
        self.at > known.at || (self.at == known.at && !is_same)
    }
}

macro_rules! load {
    ($connection:expr, $query:expr) => {{
        use fetches::{app, dismissed_at, feed, fetched_at, key_fingerprint, link_version, revision};
        let columns = (feed, link_version, key_fingerprint, fetched_at, app, dismissed_at, revision);
        by_key(on!($connection, |c| $query.select(columns).load(c))?)
    }};
}

/// At most [`IN_LIST`] of them. Keeps a later fetch that another node has saved.
pub fn save(connection: &mut Connection, noted: &[(LinkKey, Fetch)]) -> Result<()> {
    use diesel::query_dsl::methods::FilterDsl;
    use fetches::{app, dismissed_at, expires_at, feed, fetched_at, key_fingerprint, link_version, revision, user_id};
    let saved = saved_under(connection, &Vec::from_iter(noted.iter().map(|(key, _)| key.to_string())))?;
    let is_news = |(key, fetch): &&(LinkKey, Fetch)| saved.get(key).is_none_or(|saved| fetch.follows(saved));
    let rows = noted.iter().filter(is_news).map(|(key, fetch)| {
        (
            feed.eq(key.to_string()),
            user_id.eq(key.feed.user()),
            link_version.eq(fetch.link_version),
            key_fingerprint.eq(&fetch.key_fingerprint),
            fetched_at.eq(fetch.at),
            revision.eq(fetch.revision),
            app.eq(fetch.app.as_str()),
            expires_at.eq(key.options.expires),
        )
    });
    let rows = Vec::from_iter(rows);
    if rows.is_empty() {
        return Ok(());
    }
    let newer = (
        link_version.eq(excluded(link_version)),
        key_fingerprint.eq(excluded(key_fingerprint)),
        fetched_at.eq(excluded(fetched_at)),
        app.eq(excluded(app)),
        revision.eq(excluded(revision)),
        dismissed_at.eq(None::<i64>),
    );
    let upsert = diesel::insert_into(fetches::table).values(rows).on_conflict(feed).do_update().set(newer);
    match connection {
        // Nobody else can have written since the rows were read.
        Connection::Sqlite(c) => upsert.execute_batch(c),
        Connection::Postgres(c) => {
            let differs = link_version.ne(excluded(link_version)).or(key_fingerprint.ne(excluded(key_fingerprint)));
            let is_another = fetched_at.ne(excluded(fetched_at)).or(app.ne(excluded(app))).or(differs);
            let is_another = is_another.or(revision.ne(excluded(revision)));
            FilterDsl::filter(upsert, fetched_at.le(excluded(fetched_at)).and(is_another)).execute(c)
        }
    }?;
    Ok(())
}

fn saved_under(connection: &mut Connection, names: &[String]) -> Result<HashMap<LinkKey, Fetch>> {
    load!(connection, fetches::table.filter(fetches::feed.eq_any(names)))
}

pub fn prune(connection: &mut Connection, expired_before: i64, fetched_before: i64) -> Result<()> {
    let is_old = fetches::expires_at.lt(expired_before).or(fetches::fetched_at.lt(fetched_before));
    connection.execute(diesel::delete(fetches::table.filter(is_old)))
}

/// Holds until the feed is next fetched.
pub fn dismiss(connection: &mut Connection, key: LinkKey, now: i64) -> Result<()> {
    let row = fetches::table.find(key.to_string());
    connection.execute(diesel::update(row).set(fetches::dismissed_at.eq(now)))
}

/// In one query, those of the organisation's feeds and at least those of `users`; with `None`, all.
pub fn around(connection: &mut Connection, users: Option<&[i64]>) -> Result<HashMap<LinkKey, Fetch>> {
    match users.filter(|users| users.len() <= IN_LIST) {
        Some(users) => {
            let query = fetches::table.filter(fetches::user_id.eq_any(users).or(fetches::user_id.is_null()));
            load!(connection, query)
        }
        None => load!(connection, fetches::table),
    }
}

/// Those of administrators' copies.
pub fn of_copies(connection: &mut Connection) -> Result<HashMap<LinkKey, Fetch>> {
    load!(connection, fetches::table.filter(fetches::feed.like("%holder=%")))
}

type Row = (String, i64, String, i64, String, Option<i64>, i64);

fn by_key(rows: Vec<Row>) -> Result<HashMap<LinkKey, Fetch>> {
    let mut found = HashMap::new();
    for (link, link_version, key_fingerprint, at, app, dismissed_at, revision) in rows {
        let (app, is_dismissed) = (CalendarApp::from_stored(&app)?, dismissed_at.is_some());
        found.extend(LinkKey::parse(&link).zip(Some(Fetch {
            at,
            app,
            link_version,
            key_fingerprint,
            revision,
            is_dismissed,
        })));
    }
    Ok(found)
}
