//! The audit log.

use super::prelude::*;
use super::schema::{audit_log, users};
use super::{Connection, ids, on};
use crate::domain::audit::Action;
use crate::domain::choice::Choice;
use crate::error::Result;

/// Keeps the actor's name as it is now, so that no rename rewrites the log.
pub fn add(
    connection: &mut Connection,
    now: i64,
    actor_id: Option<i64>,
    action: impl Choice,
    detail: &str,
) -> Result<()> {
    let row = (
        audit_log::id.eq(ids::next(connection, "audit_log")?),
        audit_log::happened_at.eq(now),
        audit_log::actor_id.eq(actor_id),
        audit_log::actor_name
            .eq(users::table.filter(users::id.nullable().eq(actor_id)).select(users::name).single_value()),
        audit_log::action.eq(action.name()),
        audit_log::detail.eq(detail),
    );
    connection.execute(diesel::insert_into(audit_log::table).values(row))
}

#[derive(Queryable)]
pub struct AuditLine {
    pub at: i64,
    /// The id and the name at the time. `None` for the command line, the server itself and strangers.
    pub actor: Option<(i64, String)>,
    pub action: String,
    pub detail: String,
}

#[derive(Clone, Copy)]
pub struct AuditFilter<'a> {
    pub action: Option<&'a str>,
    /// Who did it, or whom it names.
    pub user_id: Option<i64>,
    pub since: Option<i64>,
    pub before: Option<i64>,
}

pub fn newest(connection: &mut Connection, filter: AuditFilter<'_>, offset: i64, limit: i64) -> Result<Vec<AuditLine>> {
    use audit_log::{action, actor_id, actor_name, detail, happened_at};
    let actor = (actor_id.assume_not_null(), actor_name.assume_not_null()).nullable();
    Ok(on!(connection, |c| {
        let mut query = audit_log::table.select((happened_at, actor, action, detail)).into_boxed();
        if let Some(only) = filter.action {
            query = query.filter(action.eq(only));
        }
        if let Some(user) = filter.user_id {
            // As `Record::named` spells a user, and as a list of leads does.
            let ending = |end: &str| detail.like(format!("%user {user}{end}"));
            let is_lead = action.eq(Action::LeadsChanged.as_str()).and(ending(",%").or(ending(" %")).or(ending("")));
            query = query.filter(actor_id.assume_not_null().eq(user).or(ending(")%")).or(is_lead));
        }
        if let Some(since) = filter.since {
            query = query.filter(happened_at.ge(since));
        }
        if let Some(before) = filter.before {
            query = query.filter(happened_at.lt(before));
        }
        query.order(audit_log::id.desc()).offset(offset).limit(limit).load(c)
    })?)
}

pub fn prune(connection: &mut Connection, before: i64) -> Result<()> {
    connection.execute(diesel::delete(audit_log::table.filter(audit_log::happened_at.lt(before))))
}

/// Replaces each line that has this text, which holds no `%` or `_`.
pub fn redact(connection: &mut Connection, text: &str, with: &str) -> Result<()> {
    let lines = audit_log::table.filter(audit_log::detail.like(format!("%{text}%")));
    connection.execute(diesel::update(lines).set(audit_log::detail.eq(with)))
}
