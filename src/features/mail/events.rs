//! Who is told of what. Nobody is told of their own doing.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::model::{About, Kind, State};
use super::{confirmation, store};
use crate::db::Connection;
use crate::db::records::{Table, users};
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::feed::ResetScope;
use crate::domain::record::Record;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};
use crate::service::events::DomainEvent;
use crate::service::views::subscriptions;
use crate::service::{Write, deciders};

pub fn hear(write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
    match event {
        DomainEvent::Absence { id, before, after } => of_absence(write, id, before.map(|it| &it.data), after),
        DomainEvent::Declined { activity: Record { id, data: job, .. }, user_id, is_withdrawal } => {
            let about = About::Answer { id: *id, terms: job.terms(), user_id, is_withdrawal };
            tell(write, [job.owner_id], Kind::Refusal, &about)
        }
        // Or their next try would make a new one.
        DomainEvent::PasswordLinksEnded(user) => store::discard(
            write.connection,
            user,
            &[Kind::Invitation, Kind::Password],
            &[State::Waiting, State::Failed],
        ),
        DomainEvent::Reset(scopes) => of_reset(write, scopes),
        DomainEvent::EmailTyped(user) => match confirmation::ask(write, user) {
            // The address is saved all the same, and their profile offers the mail again.
            Err(Error::Throttled { .. }) => Ok(()),
            asked => asked.map(drop),
        },
        DomainEvent::UserDeactivated(_)
        | DomainEvent::DeletingSpace(_)
        | DomainEvent::ImportUndone { .. }
        | DomainEvent::Restored(..) => Ok(()),
        DomainEvent::Alert { headline, text, path } => {
            let about = About::Alert { headline: headline.into(), text: text.into(), path: path.into() };
            let administrators = users::administrators(write.connection)?;
            tell_all(write, &Vec::from_iter(administrators.iter().map(|user| user.id)), Kind::Alert, &about)
        }
        DomainEvent::Question { text, path } => {
            let owners =
                users::administrators(write.connection)?.into_iter().filter(|user| user.data.role == Role::Owner);
            let about = About::Question { text: text.into(), path: path.into() };
            tell(write, owners.map(|owner| owner.id), Kind::Question, &about)
        }
    }
}

fn tell(write: &mut Write<'_>, users: impl IntoIterator<Item = i64>, kind: Kind, about: &About) -> Result<()> {
    let others = Vec::from_iter(users.into_iter().filter(|id| !write.actor.is(*id)));
    tell_all(write, &others, kind, about)
}

fn tell_all(write: &mut Write<'_>, users: &[i64], kind: Kind, about: &About) -> Result<()> {
    queue(write.connection, users, kind, std::slice::from_ref(about), write.now).map(drop)
}

/// Returns how many of the users can be mailed.
pub fn queue(connection: &mut Connection, users: &[i64], kind: Kind, abouts: &[About], now: i64) -> Result<usize> {
    let mut count = 0;
    for user in User::with_ids(connection, users)?.iter().filter(|user| user.data.active) {
        if let Some(address) = user.data.confirmed_email() {
            abouts.iter().try_for_each(|about| store::add(connection, kind, (user.id, address), about, now))?;
            count += 1;
        }
    }
    Ok(count)
}

fn of_absence(write: &mut Write<'_>, id: i64, before: Option<&Absence>, after: Option<&Record<Absence>>) -> Result<()> {
    let is_ahead = |leave: &Absence| !leave.span().has_ended(write.now, write.app.config.timezone);
    let stays = |was: &Absence| {
        after.is_some_and(|it| (it.data.user_id, it.data.kind, it.data.span()) == (was.user_id, was.kind, was.span()))
    };
    if let Some(was) =
        before.filter(|was| was.kind == AbsenceKind::Leave && was.status.is_open() && is_ahead(was) && !stays(was))
    {
        let was_requested = was.status == AbsenceStatus::Requested;
        let about = About::FormerLeave { id, reason: was.reason().into(), span: was.span(), was_requested };
        tell(write, [was.user_id], Kind::LeaveDecision, &about)?;
    }
    let Some(Record { data: leave, origin, .. }) = after else { return Ok(()) };
    let is_same = before.is_some_and(|before| before.status == leave.status && before.has_terms_of(leave));
    if leave.kind != AbsenceKind::Leave || is_same {
        return Ok(());
    }
    if leave.status == AbsenceStatus::Requested {
        // What another system keeps is decided there.
        let deciders =
            if origin.keeper().is_none() { deciders::of(write.connection, leave.user_id)? } else { BTreeSet::new() };
        return tell(write, deciders, Kind::LeaveRequest, &About::Absence(id));
    }
    let is_decided = before.is_some_and(|before| before.status != leave.status);
    tell(write, is_decided.then_some(leave.user_id), Kind::LeaveDecision, &About::Absence(id))
}

/// Only of their own links: who has a copy is not known.
fn of_reset(write: &mut Write<'_>, scopes: &[ResetScope]) -> Result<()> {
    let user = |scope: &ResetScope| if let ResetScope::User(user) = scope { Some(*user) } else { scope.feed()?.user() };
    let is_wide = scopes.iter().any(|scope| matches!(scope, ResetScope::Kind(_) | ResetScope::Installation));
    let whose = (!is_wide).then(|| Vec::from_iter(scopes.iter().filter_map(user)));
    if whose.as_ref().is_some_and(Vec::is_empty) {
        return Ok(());
    }
    let (scopes, mut ending) = (HashSet::<_>::from_iter(scopes), BTreeMap::<i64, Vec<String>>::new());
    for key in subscriptions::working(write.app, write.connection, whose.as_deref())? {
        let ends = key.holder.is_none() && key.feed.reset_scopes(false).iter().any(|scope| scopes.contains(scope));
        if let Some(user) = key.feed.user().filter(|_| ends) {
            ending.entry(user).or_default().push(key.feed.to_string());
        }
    }
    ending.into_iter().try_for_each(|(user, feeds)| tell(write, [user], Kind::Reset, &About::Feeds(feeds)))
}
