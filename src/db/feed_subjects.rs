//! Whether the users, spaces and workspaces that feeds are about are still there, for many feeds at once.

use std::collections::HashSet;

use super::prelude::*;
use super::records::custom_feeds::each_selection;
use super::schema::{custom_feeds, members, spaces, users, workspaces};
use super::{Connection, IN_LIST, installation, on};
use crate::domain::feed::FeedName;
use crate::error::Result;

pub struct Subjects {
    active_users: HashSet<i64>,
    spaces: HashSet<i64>,
    /// Those whose owner is active, and that have lost no part.
    custom_feeds: HashSet<i64>,
    /// Workspace and user, for workspaces that are not archived.
    memberships: HashSet<(i64, i64)>,
}

impl Subjects {
    /// In a fixed number of queries.
    pub fn of(connection: &mut Connection, feeds: &[FeedName]) -> Result<Self> {
        macro_rules! found {
            ($query:expr, $column:expr, $id_of:expr, $row:ty) => {{
                let ids: HashSet<i64> = feeds.iter().copied().filter_map($id_of).collect();
                HashSet::from_iter(on!(connection, |c| match ids.len() {
                    0 => Ok(Vec::new()),
                    1..=IN_LIST => $query.filter($column.eq_any(&ids)).load::<$row>(c),
                    _ => $query.load::<$row>(c),
                })?)
            }};
        }
        let active = users::table.filter(users::active.eq(true)).select(users::id);
        let live = workspaces::table.filter(workspaces::archived.eq(false)).select(workspaces::id);
        let joined =
            members::table.filter(members::workspace_id.eq_any(live)).select((members::workspace_id, members::user_id));
        let owned = custom_feeds::table.filter(custom_feeds::owner_id.eq_any(active)).select(custom_feeds::id);
        let mut whole: HashSet<i64> = found!(owned, custom_feeds::id, FeedName::custom, i64);
        if !whole.is_empty() {
            let settings = installation::load(connection)?.settings;
            each_selection(connection, &Vec::from_iter(whole.drain()), &settings, &mut |id, selection| {
                whole.extend(selection.lost.is_none().then_some(id));
            })?;
        }
        Ok(Self {
            custom_feeds: whole,
            active_users: found!(active, users::id, FeedName::user, i64),
            spaces: found!(spaces::table.select(spaces::id), spaces::id, FeedName::space, i64),
            memberships: found!(joined, members::user_id, |feed| feed.workspace().and(feed.user()), (i64, i64)),
        })
    }

    /// `feed` must be among those that were loaded.
    pub fn allow(&self, feed: FeedName) -> bool {
        feed.user().is_none_or(|user| self.active_users.contains(&user))
            && feed.custom().is_none_or(|id| self.custom_feeds.contains(&id))
            && feed.space().is_none_or(|space| self.spaces.contains(&space))
            && feed.workspace().zip(feed.user()).is_none_or(|pair| self.memberships.contains(&pair))
    }
}
