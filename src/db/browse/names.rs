//! Finding users, people, spaces, workspaces and custom feeds by name. Each answers ids and names, in the order of the names.

use std::collections::{BTreeSet, HashMap};

use diesel::dsl::sql;
use diesel::sql_types::{Nullable, Text};

use super::{Search, page_of};
use crate::db::prelude::*;
use crate::db::records::in_chunks;
use crate::db::records::people::{shared_with, visible_to};
use crate::db::records::workspaces::known_to;
use crate::db::schema::{custom_feeds, members, people, spaces, users, workspaces};
use crate::db::search::Index;
use crate::db::{Connection, on};
use crate::domain::field::name_key;
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::domain::user::User;
use crate::error::Result;

pub type Named = (i64, String);

macro_rules! by_name {
    ($table:ident) => {
        $table::table.select(($table::id, $table::name)).order(($table::name_key, $table::id)).into_boxed()
    };
}

macro_rules! holds {
    ($column:expr, $search:expr) => {
        $column.like(pattern($search.text)).escape('!')
    };
}

/// For `LIKE … ESCAPE '!'`.
fn pattern(text: &str) -> String {
    let text: String = name_key(text).chars().take(limits::NAME).collect();
    format!("%{}%", text.replace('!', "!!").replace('%', "!%").replace('_', "!_"))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Users {
    Active,
    Deactivated,
    MembersOf(i64),
}

/// Also finds users by their email.
pub fn users(connection: &mut Connection, search: Search<'_>, which: Users) -> Result<Vec<Named>> {
    Ok(on!(connection, |c| {
        let query = by_name!(users).filter(holds!(users::name_key, search).or(holds!(users::email_key, search)));
        let query = match which {
            Users::Active | Users::Deactivated => query.filter(users::active.eq(which == Users::Active)),
            Users::MembersOf(workspace) => query.filter(
                users::id.eq_any(members::table.filter(members::workspace_id.eq(workspace)).select(members::user_id)),
            ),
        };
        page_of!(query, search, c)
    })?)
}

pub fn people(
    connection: &mut Connection,
    search: Search<'_>,
    staff: Option<i64>,
    workspace: Option<i64>,
) -> Result<Vec<Named>> {
    Ok(on!(connection, |c| {
        let mut query = by_name!(people).filter(holds!(people::name_key, search));
        if let Some(user) = staff {
            query = query.filter(visible_to!(user));
        }
        if let Some(workspace) = workspace {
            query = query.filter(shared_with!(workspace));
        }
        page_of!(query, search, c)
    })?)
}

pub fn spaces(connection: &mut Connection, search: Search<'_>) -> Result<Vec<Named>> {
    Ok(on!(connection, |c| page_of!(by_name!(spaces).filter(holds!(spaces::name_key, search)), search, c))?)
}

pub fn workspaces(connection: &mut Connection, search: Search<'_>, member: Option<i64>) -> Result<Vec<Named>> {
    Ok(on!(connection, |c| {
        let mut query = by_name!(workspaces).filter(holds!(workspaces::name_key, search));
        if let Some(user) = member {
            query = query.filter(known_to!(user));
        }
        page_of!(query, search, c)
    })?)
}

pub fn custom_feeds(connection: &mut Connection, search: Search<'_>, owner: Option<i64>) -> Result<Vec<Named>> {
    Ok(on!(connection, |c| {
        let mut query = by_name!(custom_feeds).filter(holds!(custom_feeds::name_key, search));
        if let Some(owner) = owner {
            query = query.filter(custom_feeds::owner_id.eq(owner));
        }
        page_of!(query, search, c)
    })?)
}

/// By id, the users of activities or the spaces of bookings whose names hold any of these words of a search.
pub fn holding_any(connection: &mut Connection, of: Index, terms: &[String]) -> Result<Vec<Named>> {
    // A search spells the final sigma as any other.
    let patterns = terms.iter().map(|term| format!("%{}%", term.replace('σ', "_")));
    macro_rules! holders {
        ($table:ident, $concrete:ident) => {{
            let all = $table::table.select(($table::id, $table::name)).order($table::id).into_boxed();
            patterns.fold(all, |query, pattern| query.or_filter($table::name_key.like(pattern))).load($concrete)
        }};
    }
    Ok(on!(connection, |c| if of == Index::Activities { holders!(users, c) } else { holders!(spaces, c) })?)
}

/// The active records whose names have these keys: id, key and any email.
pub fn with_keys(
    connection: &mut Connection,
    kind: Kind,
    keys: &[String],
) -> Result<Vec<(i64, String, Option<String>)>> {
    let keys = Vec::from_iter(BTreeSet::from_iter(keys));
    in_chunks(&keys, |keys| {
        macro_rules! holders {
            ($table:ident, $email:expr) => {
                $table::table.filter($table::name_key.eq_any(keys.iter().copied())).select((
                    $table::id,
                    $table::name_key,
                    $email,
                ))
            };
        }
        let no_email = || sql::<Nullable<Text>>("NULL");
        Ok(on!(connection, |c| match kind {
            Kind::Users => holders!(users, users::email).filter(users::active).load(c),
            Kind::Spaces => holders!(spaces, no_email()).load(c),
            Kind::Workspaces => holders!(workspaces, no_email()).load(c),
            Kind::People | Kind::CustomFeeds | Kind::Activities | Kind::Bookings | Kind::Absences => Ok(Vec::new()),
        })?)
    })
}

/// The names of those `ids` that exist, if records of this kind have names. A deactivated user's says so.
pub fn of(connection: &mut Connection, kind: Kind, ids: impl IntoIterator<Item = i64>) -> Result<HashMap<i64, String>> {
    let mut ids = Vec::from_iter(ids);
    ids.sort_unstable();
    ids.dedup();
    let named = in_chunks(&ids, |ids| {
        Ok(on!(connection, |c| match kind {
            Kind::Users => {
                let named = users::table.filter(users::id.eq_any(ids)).select((users::id, users::name, users::active));
                let marked = |(id, name, active)| (id, User::mark(name, active));
                named.load(c).map(|rows: Vec<(i64, String, bool)>| rows.into_iter().map(marked).collect::<Vec<Named>>())
            }
            Kind::People => by_name!(people).filter(people::id.eq_any(ids)).load(c),
            Kind::Spaces => by_name!(spaces).filter(spaces::id.eq_any(ids)).load(c),
            Kind::CustomFeeds => by_name!(custom_feeds).filter(custom_feeds::id.eq_any(ids)).load(c),
            Kind::Workspaces => by_name!(workspaces).filter(workspaces::id.eq_any(ids)).load(c),
            Kind::Activities | Kind::Bookings | Kind::Absences => Ok(Vec::new()),
        })?)
    })?;
    Ok(named.into_iter().collect())
}
