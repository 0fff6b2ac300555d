//! Which link someone is shown of a feed, and under which title.

use std::collections::HashMap;

use crate::db::browse::names;
use crate::db::records::custom_feeds;
use crate::db::{Connection, resets};
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::link::{Holder, LinkKey};
use crate::domain::link_options::LinkOptions;
use crate::domain::record::Kind;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;

/// It answers for the feeds that it was loaded with.
pub(super) struct Viewer {
    actor: Actor,
    /// Of the custom feeds.
    owners: HashMap<i64, i64>,
    holder: Option<Holder>,
}

impl Viewer {
    pub fn load(connection: &mut Connection, actor: Actor, feeds: &[FeedName]) -> Result<Self> {
        let owners = custom_feeds::owners(connection, &Vec::from_iter(feeds.iter().filter_map(|feed| feed.custom())))?;
        let mut viewer = Self { actor, owners, holder: None };
        if let Some(user_id) = actor.user_id.filter(|_| feeds.iter().any(|feed| !viewer.owns(*feed))) {
            viewer.holder =
                Some(Holder { user_id, version: resets::counter(connection, ResetScope::Holder(user_id))? });
        }
        Ok(viewer)
    }

    fn owns(&self, feed: FeedName) -> bool {
        let owner = feed.user().or_else(|| self.owners.get(&feed.custom()?).copied());
        owner.is_some_and(|owner| self.actor.is(owner))
    }

    pub fn is_shown(&self, feed: FeedName) -> bool {
        feed.is_shown_to(self.actor) || self.owns(feed)
    }

    /// Of a feed that is not their own, a user gets a copy. A listing site's link is the site's: if it ended with an
    /// administrator, the site would sell nights twice.
    pub fn link(&self, feed: FeedName, options: LinkOptions) -> LinkKey {
        LinkKey { feed, options, holder: self.holder.filter(|_| !self.owns(feed) && feed.source().is_none()) }
    }
}

pub struct Titles {
    users: HashMap<i64, String>,
    spaces: HashMap<i64, String>,
    workspaces: HashMap<i64, String>,
    custom: HashMap<i64, String>,
}

impl Titles {
    pub fn load(connection: &mut Connection, feeds: &[FeedName]) -> Result<Self> {
        let mut named =
            |kind, id: fn(FeedName) -> Option<i64>| names::of(connection, kind, feeds.iter().copied().filter_map(id));
        Ok(Self {
            users: named(Kind::Users, FeedName::user)?,
            spaces: named(Kind::Spaces, FeedName::space)?,
            workspaces: named(Kind::Workspaces, FeedName::workspace)?,
            custom: named(Kind::CustomFeeds, FeedName::custom)?,
        })
    }

    pub fn users(&self) -> Vec<i64> {
        self.users.keys().copied().collect()
    }

    /// The name of the feed's user, or else its own.
    pub fn whose(&self, feed: FeedName) -> String {
        feed.user().and_then(|id| self.users.get(&id).cloned()).unwrap_or_else(|| format!("“{}”", self.in_words(feed)))
    }

    pub fn in_words(&self, feed: FeedName) -> String {
        feed.in_words(|kind, id| {
            let names = match kind {
                Kind::Users => &self.users,
                Kind::Spaces => &self.spaces,
                Kind::Workspaces => &self.workspaces,
                _ => &self.custom,
            };
            names.get(&id).cloned()
        })
    }

    /// The calendar's name in apps.
    pub fn of(&self, app: &App, feed: FeedName) -> String {
        let named = [
            (feed.custom(), &self.custom),
            (feed.workspace(), &self.workspaces),
            (feed.space(), &self.spaces),
            (feed.user(), &self.users),
        ];
        let subject = named.into_iter().find_map(|(id, names)| names.get(&id?));
        feed.title(&app.config.name, subject.map_or("", String::as_str))
    }
}
