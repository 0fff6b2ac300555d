//! The queue, and who wants no mail about changes.

use super::model::{About, Kind, Mail, State};
use crate::db::prelude::*;
use crate::db::schema::{mail_cursor, mail_opt_outs, mails};
use crate::db::{Connection, IN_LIST, ids, on};
use crate::domain::json;
use crate::error::Result;

const WAITING: &str = State::NAMES[State::Waiting as usize];

type Row = (i64, String, i64, String, String, String, i64, i64, i64, Option<String>, bool);

fn mail((id, kind, user_id, address, about, state, created_at, due_at, attempts, error, _): Row) -> Result<Mail> {
    let (kind, state) = (Kind::from_stored(&kind)?, State::from_stored(&state)?);
    let about = serde_json::from_str(&about).unwrap_or(About::Nothing);
    Ok(Mail { id, kind, user_id, address, about, state, created_at, due_at, attempts, error })
}

pub fn add(
    connection: &mut Connection,
    kind: Kind,
    (user_id, address): (i64, &str),
    about: &About,
    now: i64,
) -> Result<()> {
    let row = (
        mails::id.eq(ids::next(connection, "mails")?),
        mails::kind.eq(kind.as_str()),
        mails::user_id.eq(user_id),
        mails::address.eq(address),
        mails::about.eq(json::to_stored(about)),
        mails::state.eq(WAITING),
        mails::created_at.eq(now),
        mails::due_at.eq(now + kind.delay()),
        mails::attempts.eq(0),
    );
    connection.execute(diesel::insert_into(mails::table).values(row))
}

/// Each user and kind for which mail waits, and when the first of it is due. The oldest come first.
pub fn waiting(connection: &mut Connection) -> Result<Vec<(i64, String, i64)>> {
    use diesel::dsl::min;
    let groups = mails::table.filter(mails::state.eq(WAITING)).group_by((mails::user_id, mails::kind));
    let columns = (mails::user_id, mails::kind, min(mails::due_at).assume_not_null());
    Ok(on!(connection, |c| groups.select(columns).order(min(mails::id)).load(c))?)
}

pub fn first_waiting(connection: &mut Connection, user_id: i64, kind: &str) -> Result<Option<Mail>> {
    let own = mails::table.filter(mails::user_id.eq(user_id)).filter(mails::kind.eq(kind));
    let waiting = own.filter(mails::state.eq(WAITING)).order((mails::due_at, mails::id));
    on!(connection, |c| waiting.first::<Row>(c).optional())?.map(mail).transpose()
}

pub fn has_due(connection: &mut Connection, now: i64) -> Result<bool> {
    let due = mails::table.filter(mails::state.eq(WAITING)).filter(mails::due_at.le(now));
    Ok(on!(connection, |c| diesel::select(diesel::dsl::exists(due)).get_result(c))?)
}

/// The waiting ones that go out together with `first`, and itself, oldest first.
pub fn bundle(connection: &mut Connection, first: &Mail) -> Result<Vec<Mail>> {
    let own = mails::table.filter(mails::user_id.eq(first.user_id)).filter(mails::kind.eq(first.kind.as_str()));
    let waiting = own.filter(mails::state.eq(WAITING)).filter(mails::address.eq(&first.address));
    let rows = on!(connection, |c| waiting.order(mails::id).limit(IN_LIST as i64).load::<Row>(c))?;
    rows.into_iter().map(mail).collect()
}

/// The users for whom such a mail waits, or was sent after `since`.
pub fn served(connection: &mut Connection, kind: Kind, since: i64) -> Result<Vec<i64>> {
    let sent = mails::state.eq(State::Sent.as_str()).and(mails::due_at.gt(since));
    let served = mails::table.filter(mails::kind.eq(kind.as_str())).filter(mails::state.eq(WAITING).or(sent));
    Ok(on!(connection, |c| served.select(mails::user_id).load(c))?)
}

/// Newest first.
pub fn page(connection: &mut Connection, only: Option<State>, offset: i64, limit: i64) -> Result<Vec<Mail>> {
    let rows = on!(connection, |c| {
        let query =
            only.iter().fold(mails::table.into_boxed(), |query, state| query.filter(mails::state.eq(state.as_str())));
        query.order(mails::id.desc()).offset(offset).limit(limit).load::<Row>(c)
    })?;
    rows.into_iter().map(mail).collect()
}

pub fn count(connection: &mut Connection, state: State) -> Result<i64> {
    Ok(on!(connection, |c| mails::table.filter(mails::state.eq(state.as_str())).count().get_result(c))?)
}

/// Of the mails that wait because of their own mailbox, or of those that wait for another reason, the last one.
pub fn put_off(connection: &mut Connection, is_mailbox_error: bool) -> Result<Option<Mail>> {
    let tried = mails::table.filter(mails::state.eq(WAITING)).filter(mails::error.is_not_null());
    let latest = tried.filter(mails::is_mailbox_error.eq(is_mailbox_error)).order(mails::due_at.desc());
    on!(connection, |c| latest.first::<Row>(c).optional())?.map(mail).transpose()
}

/// After an attempt.
pub fn settle(
    connection: &mut Connection,
    ids: &[i64],
    state: State,
    due_at: i64,
    error: Option<&str>,
    is_mailbox_error: bool,
) -> Result<()> {
    let values = (
        mails::state.eq(state.as_str()),
        mails::due_at.eq(due_at),
        mails::error.eq(error),
        mails::is_mailbox_error.eq(is_mailbox_error),
        mails::attempts.eq(mails::attempts + 1),
    );
    connection.execute(diesel::update(mails::table.filter(mails::id.eq_any(ids))).set(values))
}

/// For a server that cannot be reached: these, and all that are due, share the one attempt.
pub fn put_off_due(connection: &mut Connection, ids: &[i64], now: i64, until: i64, error: &str) -> Result<()> {
    let due = mails::table.filter(mails::state.eq(WAITING)).filter(mails::due_at.le(now).or(mails::id.eq_any(ids)));
    let values = (
        mails::due_at.eq(until),
        mails::error.eq(error),
        mails::is_mailbox_error.eq(false),
        mails::attempts.eq(mails::attempts + 1),
    );
    connection.execute(diesel::update(due).set(values))
}

/// Makes those that have failed or been put off due, as if they were new. Returns how many.
/// A password mail keeps its age: only its user can ask for it anew.
pub fn revive(connection: &mut Connection, now: i64) -> Result<usize> {
    let troubled = mails::table.filter(mails::error.is_not_null());
    let renewable = troubled.filter(mails::kind.ne(Kind::Password.as_str()));
    connection.execute(diesel::update(renewable).set(mails::created_at.eq(now)))?;
    let recent = troubled.filter(mails::created_at.ge(now - Kind::Password.life()));
    let values = (mails::state.eq(WAITING), mails::due_at.eq(now), mails::attempts.eq(0));
    Ok(on!(connection, |c| diesel::update(recent).set(values).execute(c))?)
}

pub fn remove_failed(connection: &mut Connection) -> Result<usize> {
    Ok(on!(connection, |c| diesel::delete(mails::table.filter(mails::state.eq(State::Failed.as_str()))).execute(c))?)
}

pub fn discard(connection: &mut Connection, user_id: i64, kinds: &[Kind], states: &[State]) -> Result<()> {
    let own = mails::table.filter(mails::user_id.eq(user_id));
    let alike = own.filter(mails::kind.eq_any(kinds.iter().map(|kind| kind.as_str())));
    connection.execute(diesel::delete(alike.filter(mails::state.eq_any(states.iter().map(|state| state.as_str())))))
}

pub fn remove(connection: &mut Connection, ids: &[i64]) -> Result<()> {
    connection.execute(diesel::delete(mails::table.filter(mails::id.eq_any(ids))))
}

pub fn prune(connection: &mut Connection, before: i64) -> Result<()> {
    connection.execute(diesel::delete(mails::table.filter(mails::due_at.lt(before))))
}

pub fn wants_changes(connection: &mut Connection, user_id: i64) -> Result<bool> {
    Ok(on!(connection, |c| mail_opt_outs::table.find(user_id).count().get_result::<i64>(c))? == 0)
}

pub fn set_wants_changes(connection: &mut Connection, user_id: i64, wants: bool) -> Result<()> {
    if wants {
        return connection.execute(diesel::delete(mail_opt_outs::table.find(user_id)));
    }
    connection.execute(
        diesel::insert_into(mail_opt_outs::table).values(mail_opt_outs::user_id.eq(user_id)).on_conflict_do_nothing(),
    )
}

/// The users for whom this very mail was queued after `since`.
pub fn told(connection: &mut Connection, kind: Kind, abouts: &[About], since: i64) -> Result<Vec<i64>> {
    crate::db::records::in_chunks(abouts, |abouts| {
        let alike = mails::table
            .filter(mails::kind.eq(kind.as_str()))
            .filter(mails::about.eq_any(abouts.iter().map(json::to_stored)));
        Ok(on!(connection, |c| alike.filter(mails::created_at.gt(since)).select(mails::user_id).load(c))?)
    })
}

/// The revision up to which the history has been read. `None` until mail has first been set up.
pub fn cursor(connection: &mut Connection) -> Result<Option<i64>> {
    Ok(on!(connection, |c| mail_cursor::table.select(mail_cursor::revision).first(c).optional())?)
}

pub fn save_cursor(connection: &mut Connection, revision: i64) -> Result<()> {
    connection.execute(diesel::delete(mail_cursor::table))?;
    connection.execute(diesel::insert_into(mail_cursor::table).values(mail_cursor::revision.eq(revision)))
}

/// Of a reading whose mails are not all queued: the last user whose are, and the revision that it had reached.
pub fn progress(connection: &mut Connection) -> Result<Option<(i64, i64)>> {
    let told = mail_cursor::table.select((mail_cursor::told_user_id, mail_cursor::told_revision));
    let told: Option<(Option<i64>, Option<i64>)> = on!(connection, |c| told.first(c).optional())?;
    Ok(told.and_then(|(user, revision)| user.zip(revision)))
}

pub fn save_progress(connection: &mut Connection, (user, revision): (i64, i64)) -> Result<()> {
    let told = (mail_cursor::told_user_id.eq(user), mail_cursor::told_revision.eq(revision));
    connection.execute(diesel::update(mail_cursor::table).set(told))
}
