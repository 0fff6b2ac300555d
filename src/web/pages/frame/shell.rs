//! What surrounds a page's content, and rendering.

use askama::Template;
use chrono::Datelike;

use super::navigation::{self, Section};
use super::request::Request;
use crate::domain::days::local;
use crate::domain::moment::Span;
use crate::domain::settings::Settings;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::extension::{About, Aside};

use crate::service::settings;
use crate::web::reply::{Reply, status_of};

/// Every page's template has one as `shell`.
pub struct Shell {
    pub title: String,
    pub app_name: String,
    /// Goes before every path in a template.
    pub base: String,
    /// Of this page, without the base.
    pub path: String,
    pub csrf: String,
    pub asset_version: String,
    pub notice: Option<String>,
    /// `None` for a visitor who is not signed in.
    pub user_name: Option<String>,
    pub is_admin: bool,
    /// Each warning, and the path that explains it.
    pub banners: Vec<(&'static str, &'static str)>,
    /// For `partials/asides.html`.
    pub asides: Vec<Aside>,
    pub settings: Settings,
    pub menu: Vec<Section>,
    pub zone: Zone,
    pub now: i64,
}

impl Request {
    pub fn shell(&self, title: impl Into<String>) -> Result<Shell> {
        let mut shell = self.bare_shell(title.into());
        if let Some(user) = &self.user {
            let actor = Actor::of(user);
            shell.settings = settings::current(&self.app)?;
            shell.menu = navigation::sections(&self.app, actor, &shell.settings, &self.path);
            (shell.user_name, shell.is_admin) = (Some(user.data.name.clone()), actor.is_admin());
            for extension in &self.app.extensions {
                shell.banners.extend(extension.banner(&self.app, actor)?);
            }
        }
        Ok(shell)
    }

    /// With what features have to say about the page's subject.
    pub fn shell_about(&self, title: impl Into<String>, about: Option<About>) -> Result<Shell> {
        let mut shell = self.shell(title)?;
        if let Some((user, about)) = self.user.as_ref().zip(about) {
            for extension in &self.app.extensions {
                shell.asides.extend(extension.asides(&self.app, Actor::of(user), about)?);
            }
        }
        Ok(shell)
    }

    fn bare_shell(&self, title: String) -> Shell {
        Shell {
            title,
            app_name: self.app.config.name.clone(),
            base: self.app.config.url.path().to_owned(),
            path: self.path.clone(),
            csrf: self.csrf_token(),
            asset_version: self.asset_version.clone(),
            notice: self.notice.clone(),
            user_name: None,
            is_admin: false,
            banners: Vec::new(),
            asides: Vec::new(),
            settings: Settings::default(),
            menu: Vec::new(),
            zone: self.zone(),
            now: self.app.now(),
        }
    }
}

impl Shell {
    /// "15 Jun, 09:00" in the visitor's zone, with the year if it is another.
    pub fn when(&self, seconds: &i64) -> String {
        let [time, now] = [*seconds, self.now].map(|seconds| local(seconds, self.zone));
        time.format(if time.year() == now.year() { "%-d %b, %H:%M" } else { "%-d %b %Y, %H:%M" }).to_string()
    }

    pub fn during(&self, span: Span) -> String {
        span.in_words(self.zone)
    }

    /// "5 minutes ago"
    pub fn ago(&self, seconds: &i64) -> String {
        let elapsed = self.now - seconds;
        match [(86_400, "day"), (3_600, "hour"), (60, "minute")].into_iter().find(|(length, _)| elapsed >= *length) {
            Some((length, unit)) if elapsed < 2 * length => format!("1 {unit} ago"),
            Some((length, unit)) => format!("{} {unit}s ago", elapsed / length),
            None => "just now".into(),
        }
    }
}

pub fn page(template: &impl Template) -> Result<Reply> {
    let html = template.render().map_err(|error| Error::cannot("render the page", error, ""))?;
    Ok(Reply::ok("text/html; charset=utf-8", html))
}

#[derive(Template)]
#[template(path = "pages/error.html")]
struct ErrorPage {
    shell: Shell,
    message: String,
    /// The record that a conflict is about.
    record: Option<String>,
}

pub(super) fn error_page(request: &Request, error: &Error) -> Reply {
    let (title, message) = match error {
        Error::NotFound(message) => ("Not found", message.clone()),
        Error::Forbidden(message) | Error::Unauthenticated(message) => ("Not allowed", message.clone()),
        // The cause may name the database's host, which is not for strangers.
        Error::Unavailable(_) | Error::Failed(_) if request.user.is_none() => {
            ("Unavailable", "This did not work just now. Try again shortly; the server's log has the cause.".into())
        }
        _ => ("That did not work", error.to_string()),
    };
    let with_menu = if status_of(error).is_server_error() { None } else { request.shell(title).ok() };
    let shell = with_menu.unwrap_or_else(|| request.bare_shell(title.into()));
    let id = request.id().ok().filter(|_| matches!(error, Error::Conflict { .. }));
    let record = id.and_then(|id| Some(format!("{}/{id}", request.path.split_once(&format!("/{id}/"))?.0)));
    page(&ErrorPage { shell, message: message.clone(), record })
        .unwrap_or_else(|_| Reply::text(message))
        .for_error(error)
}
