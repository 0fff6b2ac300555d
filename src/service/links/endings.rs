//! How many subscriptions a change ends. It is found by comparing, so no way of ending one can be overlooked.

use std::collections::HashSet;

use super::resets;
use crate::db::dry_run;
use crate::domain::feed::{FeedKind, FeedName, ResetScope};
use crate::domain::topic::Topic;
use crate::error::{Error, Result};
use crate::service::views::subscriptions;
use crate::service::{App, Write};

/// The code of the conflict when a change would end more than its maker has agreed to.
pub const UNAGREED: &str = "ends_subscriptions";
/// Past this many, looking at every subscription is quicker than naming their users.
const MOST_NAMED_USERS: usize = 1_000;
/// Custom feeds are counted after the kinds.
const CUSTOM: usize = FeedKind::ALL.len();

#[derive(Debug, Clone, Copy, Default)]
pub struct Ended {
    pub count: usize,
    /// A user lost their rights, and `keep_links` would spare the own links that they had obtained.
    pub can_be_kept: bool,
    by_kind: [usize; CUSTOM + 1],
}

impl Ended {
    /// "3 subscriptions"
    pub fn in_words(self) -> String {
        format!("{} subscription{}", self.count, if self.count == 1 { "" } else { "s" })
    }

    /// "2 to activities, 1 to birthdays"
    pub fn kinds(self) -> String {
        let counted = FeedKind::ALL
            .iter()
            .map(|kind| kind.label())
            .chain(["custom feeds"])
            .zip(self.by_kind)
            .filter(|(_, count)| *count > 0);
        counted.map(|(kind, count)| format!("{count} to {}", kind.to_lowercase())).collect::<Vec<_>>().join(", ")
    }

    pub fn require_at_most(self, agreed: usize) -> Result<()> {
        if self.count <= agreed {
            return Ok(());
        }
        Err(Error::conflict(UNAGREED, format!("This ends {}. Nothing was saved yet.", self.in_words())))
    }
}

impl Write<'_> {
    /// The subscriptions that worked before this transaction and do not in it. A dry run must ask this last.
    pub fn ended(&mut self) -> Result<Ended> {
        // Whether a feed is served depends on no other topics.
        let user = |topic: &Topic| if let Topic::User(id) = topic { Some(*id) } else { None };
        let users: Vec<i64> = self.touched.iter().filter_map(user).collect();
        let whose = match users.len() {
            _ if self.touched.contains(&Topic::Everything) || self.touched.contains(&Topic::Holders) => None,
            0 => return Ok(Ended::default()),
            1..=MOST_NAMED_USERS => Some(users.as_slice()),
            _ => None,
        };
        let after: HashSet<_> = subscriptions::working(self.app, self.connection, whose)?.into_iter().collect();
        let before = if self.is_dry_run() {
            dry_run::undo(self.connection)?;
            subscriptions::working(self.app, self.connection, whose)?
        } else {
            // Another connection sees the database as it was, since this transaction holds every other write back.
            self.app.db.read(|connection| subscriptions::working(self.app, connection, whose))?
        };
        let mut ended = self.ended;
        for key in before.iter().filter(|key| !after.contains(key)) {
            ended.count += 1;
            ended.by_kind[key.feed.kinds().first().map_or(CUSTOM, |kind| *kind as usize)] += 1;
        }
        Ok(ended)
    }
}

/// For a page that asks first: the working subscriptions to the feeds that `ends` picks.
pub fn at_stake(app: &App, ends: impl Fn(FeedName) -> bool) -> Result<usize> {
    Ok(subscriptions::live(app)?.into_iter().filter(|key| ends(key.feed)).count())
}

/// The custom feeds that a reset ends, beside the feeds whose `v` counts it.
pub fn custom_feeds_under(app: &App, scope: ResetScope) -> Result<HashSet<FeedName>> {
    Ok(app.db.read(|connection| resets::custom_feeds_under(connection, scope))?.into_iter().collect())
}
