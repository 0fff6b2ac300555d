//! What ends, and what is logged, when a user's name, email, role or state changes.

use crate::db::credentials;
use crate::domain::audit::Action;
use crate::domain::feed::ResetScope;
use crate::domain::field::fold_case;
use crate::domain::revocation::Revocation;
use crate::domain::user::User;
use crate::error::Result;
use crate::service::events::DomainEvent;
use crate::service::links::{departures, resets};
use crate::service::{Write, accounts};

/// `who` is [`crate::domain::record::Record::named`].
pub(super) fn change(write: &mut Write<'_>, id: i64, who: &str, before: &User, after: &User) -> Result<()> {
    if before.name != after.name {
        write.audit(Action::Renamed, &format!("{who} was {}", before.name))?;
    }
    let [was, is] = [before, after].map(|user| user.email.as_deref().unwrap_or("no email"));
    if was != is {
        write.audit(Action::EmailChanged, &format!("{who} from {was} to {is}"))?;
    }
    if was == is && (after.email_vouched, after.email_proven) > (before.email_vouched, before.email_proven) {
        write.audit(Action::EmailConfirmed, &format!("{is} of {who}"))?;
    }
    if before.role != after.role {
        write.audit(Action::RoleChanged, &format!("{who} from {} to {}", before.role, after.role))?;
    }
    // A password link may have gone to the wrong address, and one made for the old role must not give the new one.
    if fold_case(was) != fold_case(is) || before.role != after.role {
        end_password_link(write, id, who, after)?;
    }
    let loses_sign_in_name = before.sign_in_name.is_some() && before.sign_in_name != after.sign_in_name;
    if loses_sign_in_name || (before.email.is_some() && fold_case(was) != fold_case(is)) {
        write.revocations.push(Revocation::Email { user: id });
    }
    if (before.role, before.active) != (after.role, after.active) {
        write.revocations.push(Revocation::Rights { user: id, role: after.role.to_string(), active: after.active });
    }
    let is_deactivated = before.active && !after.active;
    if is_deactivated {
        credentials::end_sessions(write.connection, id)?;
        for name in credentials::revoke_tokens(write.connection, id)? {
            write.audit(Action::TokenRevoked, &format!("\"{name}\" of {who}, who was deactivated"))?;
        }
        write.audit(Action::Deactivated, who)?;
        write.emit(DomainEvent::UserDeactivated(id))?;
    } else if after.active && !before.active {
        write.audit(Action::Reactivated, who)?;
        if !write.is_dry_run() {
            end_password_link(write, id, who, after)?;
            if credentials::remove_password(write.connection, id)? {
                write.revocations.push(Revocation::Password { user: id });
                write.audit(Action::PasswordSet, &format!("{who} has none now, since they were reactivated"))?;
            }
        }
    }
    if is_deactivated || after.role < before.role {
        // Or the password links that they made for others would let them back in.
        write.ended_password_links.extend(credentials::invited_by(write.connection, id, write.now)?);
        credentials::drop_one_time_links_by(write.connection, id)?;
    }
    let steps_down = before.administers() && !after.administers();
    departures::follow(write, id, who, before, after)?;
    // Their custom feeds are not served while they are away, so that a handover can still keep those links.
    if is_deactivated {
        resets::raise(write, ResetScope::User(id))?;
    }
    // Kept, such a link would hold less without a word, or come back to life.
    if after.active && (steps_down || !before.active) {
        resets::raise_custom(write, ResetScope::User(id))?;
    }
    Ok(())
}

fn end_password_link(write: &mut Write<'_>, id: i64, who: &str, user: &User) -> Result<()> {
    if accounts::end_password_link(write, id, who)? {
        write.ended_password_links.push(user.name.clone());
    }
    Ok(())
}
