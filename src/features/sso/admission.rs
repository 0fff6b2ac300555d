//! Who gets in: a known account, a user with the same sign-in name or confirmed address, or a newcomer from an allowed domain.

use std::net::IpAddr;

use super::claims::Names;
use super::client::{Assertion, CALLBACK, Provider};
use super::oidc_state::OidcState;
use super::{SsoAction, store};
use crate::db::records::users;
use crate::db::{audit, credentials};
use crate::domain::field::{check_text, is_blank};
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::user::{Actor, Role, User};
use crate::error::{Error, Result};
use crate::service::accounts::throttle::{self, Bucket};
use crate::service::accounts::{self, emails};
use crate::service::findings::{Finding, good, warning};
use crate::service::{App, Write, records};

const WINDOW: i64 = 5 * 60;
/// Only failures count, since a whole office may share one address.
const FAILURES_OF_AN_ADDRESS: i64 = 100;

pub struct Admitted {
    pub user: Record<User>,
    pub is_first_time: bool,
}

pub fn admit(app: &App, provider: &Provider, oidc_state: &OidcState, code: &str, address: IpAddr) -> Result<Admitted> {
    let buckets = [Bucket::new(app, &format!("sso {}", throttle::source(address)), FAILURES_OF_AN_ADDRESS)];
    app.db.read(|connection| throttle::check(connection, &buckets, app.now()))?;
    let admitted = provider.redeem(app, oidc_state, code).and_then(|assertion| find_or_link(app, provider, &assertion));
    if let Err(error) = &admitted {
        app.db.write(|connection| {
            throttle::spend(connection, &buckets, app.now(), WINDOW)?;
            audit::add(connection, app.now(), None, SsoAction::Refused, &format!("From {address}: {error}"))
        })?;
    }
    admitted
}

fn find_or_link(app: &App, provider: &Provider, assertion: &Assertion) -> Result<Admitted> {
    check_text(&assertion.subject, limits::NAME).map_err(|_| refusal("the provider's id of the account is unfit"))?;
    let known = app.db.read(|connection| {
        let link = store::link_of(connection, provider.issuer(), &assertion.subject)?;
        let firm = link.filter(|link| !link.is_replaceable);
        firm.map(|link| records::load::<User>(connection, link.user_id)).transpose()
    })?;
    match known {
        Some(user) => Ok(Admitted { user: active(user)?, is_first_time: false }),
        None => app.write(Actor::SYSTEM, |write| link(write, provider, assertion)),
    }
}

fn link(write: &mut Write<'_>, provider: &Provider, Assertion { subject, claims }: &Assertion) -> Result<Admitted> {
    let (settings, issuer) = (&provider.settings, provider.issuer());
    let linked = store::link_of(write.connection, issuer, subject)?;
    let linked = linked.map(|link| records::load::<User>(write.connection, link.user_id)).transpose()?;
    // They have been reactivated, or another tab was quicker.
    if let Some(user) = linked.clone().filter(|user| user.data.active) {
        return store::link(write.connection, issuer, subject, user.id)
            .map(|()| Admitted { user, is_first_time: false });
    }
    let names = settings.dialect.names(claims, &settings.domains).map_err(|reason| refusal(&reason))?;
    let address = &names.email;
    let user = match (find(write, provider, subject, &names)?, linked) {
        (Some(user), _) => active(user)?,
        // A leaver's account can pass to the user who was added in their place, but makes no new one.
        (None, Some(leaver)) => active(leaver)?,
        (None, None) if settings.domains.is_empty() => {
            return Err(refusal(&format!("no user has the address {address}")));
        }
        (None, None) => {
            let name = claims["name"].as_str().filter(|name| !is_blank(name)).unwrap_or(address);
            let name = name.chars().filter(|letter| !letter.is_control()).take(limits::NAME).collect();
            let user = User { name, email: Some(address.clone()), ..User::default() };
            let sign_in_name = names.sign_in_name.as_ref().and_then(|name| user.as_sign_in_name(name));
            records::create(write, Patch::whole(None, User { sign_in_name, ..user }))?
        }
    };
    if let Some(other) = store::subject_of(write.connection, issuer, user.id)?
        && store::link_of(write.connection, issuer, &other)?.is_some_and(|link| !link.is_replaceable)
    {
        return Err(refusal(&format!("the user with the address {address} is linked to another company account")));
    }
    store::link(write.connection, issuer, subject, user.id)?;
    write.audit(SsoAction::Linked, &format!("{} as {address}", user.named()))?;
    Ok(Admitted { user, is_first_time: true })
}

fn find(write: &mut Write<'_>, provider: &Provider, subject: &str, names: &Names) -> Result<Option<Record<User>>> {
    if !names.is_verified {
        return find_unverified(write, provider, subject, &names.email);
    }
    // An account that the directory knows as a leaver's is not their successor's, whatever its address.
    let own = write.app.user_with_account(write.connection, subject)?;
    if let Some(leaver) =
        own.map(|id| records::load::<User>(write.connection, id)).transpose()?.filter(|it| !it.data.active)
    {
        return Ok(Some(leaver));
    }
    if let Some(name) = &names.sign_in_name {
        let named = users::with_sign_in_name(write.connection, name)?;
        if let Some(user) = named.map_or_else(|| emails::holder(write.connection, name), |user| Ok(Some(user)))? {
            return Ok(Some(user));
        }
    }
    emails::holder(write.connection, &names.email)
}

/// The account's holder may have typed the address. So the directory's word counts first, and neither gives an owner.
fn find_unverified(
    write: &mut Write<'_>,
    provider: &Provider,
    subject: &str,
    address: &str,
) -> Result<Option<Record<User>>> {
    let (user, highest) = match write.app.user_with_account(write.connection, subject)? {
        Some(id) => (Some(records::load::<User>(write.connection, id)?), Role::Admin),
        None if provider.settings.trusts_emails => (emails::holder(write.connection, address)?, Role::Staff),
        None => {
            return Err(refusal(&format!(
                "the provider does not vouch for {address}. An administrator can connect its directory, have it send \
                 email_verified, or set OIDC_TRUST_EMAILS if users cannot change their address there"
            )));
        }
    };
    if user.as_ref().is_some_and(|user| user.data.role > highest) {
        return Err(refusal(&format!(
            "the provider does not vouch for {address}, and that user has a role. It must send email_verified, or the \
             user must be staff for their first sign-in"
        )));
    }
    Ok(user)
}

fn active(user: Record<User>) -> Result<Record<User>> {
    if user.data.active { Ok(user) } else { Err(refusal(&format!("{} is deactivated", user.named()))) }
}

fn refusal(reason: &str) -> Error {
    Error::forbidden(format!("Not signed in: {reason}. Use another account, or ask an administrator."))
}

/// False if the account with this `subject` is no longer theirs.
pub fn unlink(write: &mut Write<'_>, provider: &Provider, user_id: i64, subject: &str) -> Result<bool> {
    let user = accounts::managed(write, user_id)?;
    if store::subject_of(write.connection, provider.issuer(), user_id)?.as_deref() != Some(subject) {
        return Ok(false);
    }
    store::unlink(write.connection, provider.issuer(), subject)?;
    credentials::end_sessions(write.connection, user_id)?;
    write.audit(SsoAction::Unlinked, &user.named()).map(|()| true)
}

pub fn finding(app: &App, provider: &Provider) -> Result<Finding> {
    if let Some(trouble) = provider.trouble.lock().clone() {
        return Ok(warning(format!("The last sign-in on this server failed. {trouble}")));
    }
    if !app.db.read(users::any_owner_can_sign_in)? {
        return Ok(warning(
            "No owner has a password, for when the provider is down. Run `calfeed user password EMAIL`.",
        ));
    }
    Ok(good(format!("Through `{}`. Its redirect address is `{}{CALLBACK}`.", provider.issuer(), app.config.url)))
}
