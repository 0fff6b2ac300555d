//! Users and workspaces from a company's directory, through SCIM 2.0.

mod api;
mod discovery;
mod groups;
mod leavers;
mod oversight;
mod pages;
mod patch;
mod path;
mod query;
mod resources;
mod schema;
mod store;
mod users;

use super::Feature;
use crate::db::Connection;
use crate::domain::choice::choice;
use crate::domain::user::{Actor, Role};
use crate::error::{Error, Result};
use crate::service::events::DomainEvent;
use crate::service::extension::{Button, Extension, MenuItem, MenuSection, Panel, Place, Probe};
use crate::service::findings::{Check, check};
use crate::service::{App, Write};
use crate::signing::token;

const ROOT: &str = "/scim/v2";
const HOME: &str = "/admin/directory";
const SHORTEST_TOKEN: usize = 32;

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    api: api::routes,
    jobs: &[leavers::PRUNING],
    ..Feature::of(|values| {
        let token = values.parse("SCIM_TOKEN", "", |text| match text.trim() {
            "" => Ok(None),
            text if text.len() >= SHORTEST_TOKEN && text.bytes().all(|byte| byte.is_ascii_graphic()) => {
                Ok(Some(text.into()))
            }
            _ => Err(format!(
                "Give {SHORTEST_TOKEN} or more plain characters; `calfeed key generate --show` prints some."
            )),
        })?;
        Ok(Box::new(Directory { token }))
    })
};

choice!(DirectoryAction {
    Linked = "directory_linked", "The directory took over";
    Deactivated = "directory_deactivated", "The directory deactivated a user";
    Deleted = "directory_deleted", "The directory deleted";
    Succeeded = "directory_succeeded", "Someone new has a leaver's name in the directory";
    Overruled = "directory_overruled", "Did not follow the directory";
});

struct Directory {
    token: Option<String>,
}

impl Directory {
    fn token(&self) -> Result<&str> {
        self.token
            .as_deref()
            .ok_or_else(|| Error::NotFound("No directory is set up. The server needs SCIM_TOKEN.".into()))
    }

    fn admit(&self, sent: &str) -> Result<()> {
        if token::same(&token::hash(sent), &token::hash(self.token()?)) {
            return Ok(());
        }
        Err(Error::Unauthenticated("Send the server's SCIM_TOKEN as `Authorization: Bearer TOKEN`.".into()))
    }
}

impl Extension for Directory {
    fn menu(&self) -> &'static [MenuItem] {
        if self.token.is_some() {
            const {
                &[MenuItem::new(MenuSection::Administration, "Directory", &[HOME])
                    .saying("Leavers, and users whom it does not manage.")]
            }
        } else {
            &[]
        }
    }

    fn panels(&self, app: &App, actor: Actor, place: Place<'_>) -> Result<Vec<Panel>> {
        if let Place::User(user) = place
            && self.token.is_some()
            && !user.data.active
            && let Some(name) =
                app.db.read(|connection| store::entry(connection, user.id))?.and_then(|it| it.returning_as)
        {
            let text = format!(
                "The directory wants to reactivate this user as {name}, who would get their records, leave included. \
                 Press Reactivate only if that is the same person."
            );
            let button = Button::new("This is someone new", format!("/admin/users/{}/successor", user.id));
            let buttons = Vec::from_iter(actor.manages(user.data.role).then_some(button));
            return Ok(vec![Panel::new("Is this the same person?", text, buttons)]);
        }
        let (user, text) = match place {
            Place::User(user) => (
                user,
                "The directory manages this user. Its next change overrides an email or a reactivation made here.",
            ),
            Place::Profile(user) if user.data.role != Role::Owner => {
                (user, "Your company's directory sets your email.")
            }
            _ => return Ok(Vec::new()),
        };
        let is_managed = self.token.is_some() && app.db.read(|connection| self.keeps_email(connection, user.id))?;
        Ok(Vec::from_iter(is_managed.then(|| Panel::new("Directory", text, Vec::new()))))
    }

    fn keeps_email(&self, connection: &mut Connection, user_id: i64) -> Result<bool> {
        Ok(self.token.is_some() && store::entry(connection, user_id)?.is_some_and(|entry| entry.is_listed()))
    }

    /// Okta and Authentik give the id that they sign someone in by as the `externalId`.
    fn user_with_account(&self, connection: &mut Connection, account: &str) -> Result<Option<i64>> {
        if self.token.is_some() { leavers::user_with_id(connection, account) } else { Ok(None) }
    }

    /// Whoever deactivates someone has the last word. If that is the directory, it says so afterwards.
    fn on_event(&self, write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
        match event {
            DomainEvent::UserDeactivated(user) if !write.is_dry_run() => {
                store::forget_deactivation(write.connection, user)
            }
            _ => Ok(()),
        }
    }

    fn checks(&self, app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        self.token.iter().map(|_| check("Directory", oversight::finding(app))).collect()
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        DirectoryAction::labels()
    }
}
