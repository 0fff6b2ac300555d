//! Passwords, API tokens, and the link that creates the first owner.

use crate::db::credentials;
use crate::db::records::users;
use crate::domain::audit::Action;
use crate::domain::field::{self};
use crate::domain::limits;
use crate::domain::moment::{DAY, Moment};
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::revocation::Revocation;
use crate::domain::user::{Actor, Role, TokenTerms, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::events::DomainEvent;
use crate::service::{App, Write, records};
use crate::signing::token;

const SETUP_LINK_LIFE: i64 = 7 * DAY;
/// Lets secret scanners, and people, recognise a token.
const TOKEN_PREFIX: &str = "calfeed_";

/// An argon2id hash. Making one is slow, so it is made before the transaction that stores it.
pub struct PasswordHash(String);

impl PasswordHash {
    pub fn new(app: &App, password: &str) -> Result<Self> {
        if !limits::PASSWORD.contains(&password.chars().count()) {
            let (fewest, most) = limits::PASSWORD.into_inner();
            return Err(Error::invalid("password", format!("Choose a password of {fewest} to {most} characters.")));
        }
        app.hasher.hash(password).map(Self).map_err(|error| Error::cannot("hash the password", error, ""))
    }
}

/// Also ends the user's sessions. The caller has checked that this is allowed.
pub fn set_password(write: &mut Write<'_>, user: &Record<User>, password: &PasswordHash) -> Result<()> {
    write.emit(DomainEvent::PasswordLinksEnded(user.id))?;
    credentials::set_password_hash(write.connection, user.id, &password.0)?;
    if !write.actor.is(user.id) {
        credentials::set_password_known_to(write.connection, user.id, None)?;
    }
    credentials::end_sessions(write.connection, user.id)?;
    write.revocations.push(Revocation::Password { user: user.id });
    write.audit(Action::PasswordSet, &user.named())
}

/// `expires` is a time, or the last day on which the token works.
pub fn token_terms(app: &App, is_read_only: bool, expires: Option<&str>, zone: Zone) -> Result<TokenTerms> {
    let end = expires.map(|text| Moment::parse(text, zone)).transpose();
    let expires_at = end.map_err(|message| Error::invalid("expires", message))?.map(|end| end.instant_after(zone));
    if expires_at.is_some_and(|end| end <= app.now()) {
        return Err(Error::invalid("expires", "This is in the past. Choose a later day, or none."));
    }
    Ok(TokenTerms { is_read_only, expires_at })
}

/// Returns the token, which cannot be shown again.
pub fn create_token(app: &App, actor: Actor, user_id: i64, name: &str, terms: TokenTerms) -> Result<String> {
    let name = name.trim();
    let named = if field::is_blank(name) {
        Err("Name the token after what will use it.".into())
    } else {
        field::check_text(name, limits::NAME)
    };
    named.map_err(|message| Error::invalid("name", message))?;
    app.write(actor, |write| {
        let user = records::load::<User>(write.connection, user_id)?.data;
        if !actor.is(user_id) && actor != Actor::SYSTEM {
            return Err(Error::forbidden("You can create tokens only for yourself."));
        }
        if !user.active {
            return Err(Error::conflict("deactivated", "This user is deactivated. Reactivate them first."));
        }
        let token = format!("{TOKEN_PREFIX}{}", token::generate());
        credentials::add_token(write.connection, &token::hash(&token), user_id, name, terms, write.now)?;
        let reach = if terms.is_read_only { ", read-only" } else { "" };
        // The zone in which its last day was given.
        let zone = user.timezone.filter(|_| actor.is(user_id)).unwrap_or(app.config.timezone);
        let end = terms
            .expires_at
            .map(|end| format!(", until {}", crate::domain::days::until(end, zone)))
            .unwrap_or_default();
        write.audit(Action::TokenCreated, &format!("\"{name}\" for {} (user {user_id}){reach}{end}", user.name))?;
        Ok(token)
    })
}

pub fn has_owner(app: &App) -> Result<bool> {
    Ok(app.db.read(users::first_owner)?.is_some())
}

/// A new link that creates the first owner, while there is none.
pub fn setup_link(app: &App) -> Result<Option<String>> {
    if has_owner(app)? {
        return Ok(None);
    }
    let token = token::generate();
    let expires_at = app.now() + SETUP_LINK_LIFE;
    app.db
        .write(|connection| credentials::add_one_time_link(connection, &token::hash(&token), None, None, expires_at))?;
    Ok(Some(format!("{}/setup?token={token}", app.config.url)))
}

pub fn check_setup_token(app: &App, token: &str) -> Result<()> {
    app.db.read(|connection| check_setup(connection, token, app.now()))
}

/// Every set-up link ends with the first owner, and there is an owner from then on.
fn check_setup(connection: &mut crate::db::Connection, token: &str, now: i64) -> Result<()> {
    if users::first_owner(connection)?.is_some() {
        return Err(Error::forbidden("Set-up is already done. Sign in instead."));
    }
    match credentials::find_one_time_link(connection, &token::hash(token), now)? {
        Some(None) => Ok(()),
        _ => Err(Error::forbidden("This set-up link is not valid. Restart calfeed and open the link that it prints.")),
    }
}

pub fn create_first_owner(app: &App, token: &str, name: &str, email: &str, password: &str) -> Result<Record<User>> {
    check_setup_token(app, token)?;
    if field::is_blank(email) {
        return Err(Error::invalid("email", "Give an email. You will sign in with it."));
    }
    let password = PasswordHash::new(app, password)?;
    let owner = User { name: name.into(), email: Some(email.into()), role: Role::Owner, ..User::default() };
    app.write(Actor::SYSTEM, |write| {
        check_setup(write.connection, token, write.now)?;
        let owner = records::create(write, Patch::whole(None, owner))?;
        set_password(write, &owner, &password)?;
        Ok(owner)
    })
}
