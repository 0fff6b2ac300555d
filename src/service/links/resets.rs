//! Killing links by raising a counter.

use crate::db;
use crate::domain::audit::Action;
use crate::domain::feed::ResetScope;
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::{Write, links, records};

pub fn reset(write: &mut Write<'_>, scope: ResetScope) -> Result<()> {
    let actor = write.actor;
    let detail = match scope {
        ResetScope::Feed(feed) => {
            links::check_shown(write.connection, &write.settings, actor, feed)?;
            format!("The feed {feed}")
        }
        ResetScope::User(id) => {
            let user = records::load::<User>(write.connection, id)?.data;
            if !actor.is(id) && !actor.manages(user.role) {
                return Err(Error::forbidden("You may not reset this user's links. Ask them or an owner."));
            }
            format!("All feeds of {} (user {id})", user.name)
        }
        ResetScope::Kind(kind) => actor.require_admin().map(|()| format!("All {kind} feeds"))?,
        ResetScope::ShownToAdmins => actor.require_admin().map(|()| "All feeds that administrators see".into())?,
        ResetScope::Installation => actor.require_admin().map(|()| "All feeds".into())?,
    };
    raise(write, scope)?;
    write.audit(Action::LinksReset, &detail)
}

pub fn raise(write: &mut Write<'_>, scope: ResetScope) -> Result<()> {
    write.touch([scope.topic()]);
    db::resets::raise(write.connection, scope, 1)
}
