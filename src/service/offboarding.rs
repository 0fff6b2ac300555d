//! Everything that happens when someone leaves, in one transaction.

use super::batch::{Batch, Target};
use super::views::subscriptions;
use super::{App, Write, records};
use crate::db::Connection;
use crate::db::browse::lists;
use crate::domain::activity::Activity;
use crate::domain::audit::Action;
use crate::domain::days::local;
use crate::domain::feed::ResetScope;
use crate::domain::field::Object;
use crate::domain::moment::Moment;
use crate::domain::record::{Record, Source};
use crate::domain::user::{Actor, User};
use crate::error::{Error, Result};

/// What deactivating a user would do.
pub struct Consequences {
    pub activities: usize,
    pub own_subscriptions: usize,
    /// Those of others that end as well, if the user is an administrator.
    pub shown_subscriptions: Option<usize>,
}

pub fn consequences(app: &App, user: &Record<User>) -> Result<Consequences> {
    let live = subscriptions::live(app)?;
    let (own, others): (Vec<_>, Vec<_>) = live.into_iter().partition(|feed| feed.user() == Some(user.id));
    let shown = others.iter().filter(|feed| feed.reset_scopes().contains(&ResetScope::ShownToAdmins));
    Ok(Consequences {
        activities: app.db.read(|connection| ahead_of(app, connection, user.id))?.len(),
        own_subscriptions: own.len(),
        shown_subscriptions: Actor::of(user).is_admin().then(|| shown.count()),
    })
}

pub fn deactivate(app: &App, actor: Actor, user_id: i64, heir_id: Option<i64>, keep_links: bool) -> Result<()> {
    app.write(actor, |write| {
        write.keep_links = keep_links;
        records::delete::<User>(write, &[user_id])?;
        heir_id.map_or(Ok(()), |heir_id| hand_over(app, write, user_id, heir_id))
    })
}

fn hand_over(app: &App, write: &mut Write<'_>, user_id: i64, heir_id: i64) -> Result<()> {
    let heir = records::load::<User>(write.connection, heir_id).ok().filter(|heir| heir.data.active);
    let heir = heir.ok_or_else(|| Error::invalid("successor", "Choose another user, who is active."))?;
    let ids = ahead_of(app, write.connection, user_id)?;
    let input = Object::from_iter([("owner_id".into(), heir_id.into())]);
    let mut batch = Batch::<Activity>::begin(write, Source::Typed)?;
    for ids in ids.chunks(1_000) {
        batch.save(write, &Vec::from_iter(ids.iter().map(|id| (Target::Existing(*id), &input))), &|_| ())?;
    }
    batch.finish(write)?;
    write.audit(Action::HandedOver, &format!("{} of user {user_id} to {} (user {heir_id})", ids.len(), heir.data.name))
}

fn ahead_of(app: &App, connection: &mut Connection, user_id: i64) -> Result<Vec<i64>> {
    let today = Moment::Date(local(app.now(), app.config.timezone).date_naive());
    lists::ahead_of(connection, user_id, app.now(), today.seconds())
}
