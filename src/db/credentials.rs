//! Passwords, sessions, API tokens and one-time links. All are stored as hashes.

use std::collections::HashMap;

use super::prelude::*;
use super::schema::{api_tokens, one_time_links, passwords, sessions, sso_identities, users};
use super::{Connection, ids, on};
use crate::domain::user::TokenTerms;
use crate::error::Result;

pub fn password_hash(connection: &mut Connection, user_id: i64) -> Result<Option<String>> {
    Ok(on!(connection, |c| passwords::table.find(user_id).select(passwords::hash).get_result(c).optional())?)
}

pub fn users_with_passwords(connection: &mut Connection) -> Result<Vec<i64>> {
    Ok(on!(connection, |c| passwords::table.select(passwords::user_id).load(c))?)
}

/// Whether any of them has a password, or has signed in with a company account.
pub fn any_can_sign_in(connection: &mut Connection, user_ids: &[i64]) -> Result<bool> {
    use diesel::dsl::exists;
    let found = super::records::in_chunks(user_ids, |ids| {
        let by_password = passwords::table.filter(passwords::user_id.eq_any(ids)).select(passwords::user_id);
        let by_account =
            sso_identities::table.filter(sso_identities::user_id.eq_any(ids)).select(sso_identities::user_id);
        Ok(on!(connection, |c| diesel::select(exists(by_password).or(exists(by_account))).load::<bool>(c))?)
    })?;
    Ok(found.contains(&true))
}

pub fn set_password_hash(connection: &mut Connection, user_id: i64, hash: &str) -> Result<()> {
    let hash = passwords::hash.eq(hash);
    let row = (passwords::user_id.eq(user_id), hash);
    let insert = diesel::insert_into(passwords::table).values(row);
    connection.execute(insert.on_conflict(passwords::user_id).do_update().set(hash))
}

pub fn set_password_known_to(connection: &mut Connection, user_id: i64, other: Option<i64>) -> Result<()> {
    connection.execute(diesel::update(passwords::table.find(user_id)).set(passwords::known_to.eq(other)))
}

/// The users whose passwords this one has chosen.
pub fn passwords_known_to(connection: &mut Connection, other: i64) -> Result<Vec<i64>> {
    let known = passwords::table.filter(passwords::known_to.eq(other)).select(passwords::user_id);
    Ok(on!(connection, |c| known.order(passwords::user_id).load(c))?)
}

/// False if they had none.
pub fn remove_password(connection: &mut Connection, user_id: i64) -> Result<bool> {
    Ok(on!(connection, |c| diesel::delete(passwords::table.find(user_id)).execute(c))? > 0)
}

pub fn remove_all_passwords_and_tokens(connection: &mut Connection) -> Result<()> {
    connection.execute(diesel::delete(passwords::table))?;
    connection.execute(diesel::delete(api_tokens::table))
}

pub fn add_session(connection: &mut Connection, hash: &str, user_id: i64, expires_at: i64) -> Result<()> {
    let row = (sessions::token_hash.eq(hash), sessions::user_id.eq(user_id), sessions::expires_at.eq(expires_at));
    connection.execute(diesel::insert_into(sessions::table).values(row))
}

pub fn session_user(connection: &mut Connection, hash: &str, now: i64) -> Result<Option<i64>> {
    let live = sessions::table.find(hash).filter(sessions::expires_at.gt(now)).select(sessions::user_id);
    Ok(on!(connection, |c| live.get_result(c).optional())?)
}

pub fn end_session(connection: &mut Connection, hash: &str) -> Result<()> {
    connection.execute(diesel::delete(sessions::table.find(hash)))
}

/// Ends a user's sessions, and the links that would let someone start one.
pub fn end_sessions(connection: &mut Connection, user_id: i64) -> Result<()> {
    connection.execute(diesel::delete(sessions::table.filter(sessions::user_id.eq(user_id))))?;
    drop_one_time_links(connection, user_id)
}

pub fn add_token(
    connection: &mut Connection,
    hash: &str,
    user_id: i64,
    name: &str,
    terms: TokenTerms,
    now: i64,
) -> Result<()> {
    let row = (
        api_tokens::read_only.eq(terms.is_read_only),
        api_tokens::expires_at.eq(terms.expires_at),
        api_tokens::id.eq(ids::next(connection, "api_tokens")?),
        api_tokens::token_hash.eq(hash),
        api_tokens::user_id.eq(user_id),
        api_tokens::name.eq(name),
        api_tokens::created_at.eq(now),
    );
    connection.execute(diesel::insert_into(api_tokens::table).values(row))
}

/// The token's id, its user's, and its terms.
pub fn find_token(connection: &mut Connection, hash: &str) -> Result<Option<(i64, i64, TokenTerms)>> {
    use api_tokens::{expires_at, id, read_only, token_hash, user_id};
    let token = api_tokens::table.filter(token_hash.eq(hash)).select((id, user_id, read_only, expires_at));
    let found: Option<(i64, i64, bool, Option<i64>)> = on!(connection, |c| token.get_result(c).optional())?;
    Ok(found.map(|(token, user, is_read_only, end)| (token, user, TokenTerms { is_read_only, expires_at: end })))
}

pub fn note_token_use(connection: &mut Connection, id: i64, at: i64) -> Result<()> {
    connection.execute(diesel::update(api_tokens::table.find(id)).set(api_tokens::last_used_at.eq(at)))
}

#[derive(Queryable)]
pub struct Token {
    pub id: i64,
    pub name: String,
    pub created_at: i64,
    pub last_used_at: Option<i64>,
    pub is_read_only: bool,
    pub expires_at: Option<i64>,
}

/// Newest first.
pub fn tokens_of(connection: &mut Connection, user_id: i64, offset: i64, limit: i64) -> Result<Vec<Token>> {
    let own = api_tokens::table.filter(api_tokens::user_id.eq(user_id)).order(api_tokens::id.desc());
    let columns = (
        api_tokens::id,
        api_tokens::name,
        api_tokens::created_at,
        api_tokens::last_used_at,
        api_tokens::read_only,
        api_tokens::expires_at,
    );
    Ok(on!(connection, |c| own.select(columns).offset(offset).limit(limit).load(c))?)
}

/// Returns its name, if that user had it.
pub fn revoke_token(connection: &mut Connection, id: i64, user_id: i64) -> Result<Option<String>> {
    let token = api_tokens::table.find(id).filter(api_tokens::user_id.eq(user_id));
    let name = on!(connection, |c| token.select(api_tokens::name).get_result(c).optional())?;
    connection.execute(diesel::delete(token))?;
    Ok(name)
}

/// Returns their names.
pub fn revoke_tokens(connection: &mut Connection, user_id: i64) -> Result<Vec<String>> {
    let tokens = tokens_of(connection, user_id, 0, i64::MAX)?;
    connection.execute(diesel::delete(api_tokens::table.filter(api_tokens::user_id.eq(user_id))))?;
    Ok(tokens.into_iter().map(|token| token.name).collect())
}

/// A link that sets this user's password or, without a user, creates the first owner.
pub fn add_one_time_link(
    connection: &mut Connection,
    hash: &str,
    user_id: Option<i64>,
    issuer_id: Option<i64>,
    expires_at: i64,
) -> Result<()> {
    use one_time_links::dsl as link;
    let row = (
        link::token_hash.eq(hash),
        link::user_id.eq(user_id),
        link::issuer_id.eq(issuer_id),
        link::expires_at.eq(expires_at),
    );
    connection.execute(diesel::insert_into(one_time_links::table).values(row))
}

/// The user of a live link, as given to [`add_one_time_link`].
pub fn find_one_time_link(connection: &mut Connection, hash: &str, now: i64) -> Result<Option<Option<i64>>> {
    let live = one_time_links::table.find(hash).filter(one_time_links::expires_at.gt(now));
    Ok(on!(connection, |c| live.select(one_time_links::user_id).get_result(c).optional())?)
}

pub fn one_time_link_issuer(connection: &mut Connection, hash: &str) -> Result<Option<i64>> {
    let issuer = one_time_links::table.find(hash).select(one_time_links::issuer_id);
    Ok(on!(connection, |c| issuer.get_result::<Option<i64>>(c).optional())?.flatten())
}

/// When the last live link of each of these users ends.
pub fn one_time_link_ends(connection: &mut Connection, user_ids: &[i64], now: i64) -> Result<HashMap<i64, i64>> {
    use one_time_links::{expires_at, user_id};
    let live = one_time_links::table.filter(user_id.eq_any(user_ids)).filter(expires_at.gt(now)).order(expires_at);
    Ok(on!(connection, |c| live.select((user_id.assume_not_null(), expires_at)).load::<(i64, i64)>(c))?
        .into_iter()
        .collect())
}

pub fn drop_one_time_link(connection: &mut Connection, hash: &str) -> Result<()> {
    connection.execute(diesel::delete(one_time_links::table.find(hash)))
}

pub fn drop_one_time_links(connection: &mut Connection, user_id: i64) -> Result<()> {
    connection.execute(diesel::delete(one_time_links::table.filter(one_time_links::user_id.eq(user_id))))
}

/// The names of the others who have a live link that this user made.
pub fn invited_by(connection: &mut Connection, issuer_id: i64, now: i64) -> Result<Vec<String>> {
    let issued = one_time_links::table.filter(one_time_links::issuer_id.eq(issuer_id));
    let live = issued.filter(one_time_links::expires_at.gt(now)).select(one_time_links::user_id);
    let invited = users::table.filter(users::id.nullable().eq_any(live)).filter(users::id.ne(issuer_id));
    Ok(on!(connection, |c| invited.select(users::name).order((users::name_key, users::id)).load(c))?)
}

pub fn drop_one_time_links_by(connection: &mut Connection, issuer_id: i64) -> Result<()> {
    connection.execute(diesel::delete(one_time_links::table.filter(one_time_links::issuer_id.eq(issuer_id))))
}

pub fn prune(connection: &mut Connection, now: i64) -> Result<()> {
    connection.execute(diesel::delete(sessions::table.filter(sessions::expires_at.le(now))))?;
    connection.execute(diesel::delete(one_time_links::table.filter(one_time_links::expires_at.le(now))))
}

pub fn token_name(connection: &mut Connection, hash: &str) -> Result<Option<String>> {
    let token = api_tokens::table.filter(api_tokens::token_hash.eq(hash));
    Ok(on!(connection, |c| token.select(api_tokens::name).get_result(c).optional())?)
}
