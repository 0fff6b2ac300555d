//! What surrounds a page's content, and rendering.

use askama::Template;
use chrono::Datelike;

use super::labels;
use super::navigation::{self, Section};
use super::request::{CAUTION, PLACE, Request, UNDO, WARNING, with_place};
use crate::domain::days::{local, until};
use crate::domain::moment::Span;
use crate::domain::settings::Settings;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::extension::{About, Notice, Panel, Place, SignInOptions};

use crate::service::settings;
use crate::signing::token;
use crate::web::reply::Reply;

/// Every page's template has one as `shell`.
pub struct Shell {
    pub title: String,
    pub app_name: String,
    /// Goes before every path in a template.
    pub base: String,
    /// Of this page, without the base.
    pub path: String,
    /// The same with its query, such as a list's filter and page.
    pub target: String,
    /// The query of the calendar that this page is, or was reached from. Otherwise empty.
    pub place: String,
    pub csrf: String,
    /// New for each page. Its forms act once, and their outcome is encrypted under it.
    pub form_key: String,
    pub author: String,
    pub asset_version: String,
    pub notice: Option<String>,
    pub is_warning: bool,
    /// The revision that the notice is about, if it can be undone.
    pub undo: Option<i64>,
    /// What was done all the same, but needs a look.
    pub caution: Option<String>,
    /// `None` for a visitor who is not signed in.
    pub user_name: Option<String>,
    pub is_admin: bool,
    /// Each warning, and the path that explains it.
    pub banners: Vec<(&'static str, &'static str)>,
    /// For `partials/asides.html`.
    pub asides: Vec<Notice>,
    /// For `partials/panels.html`.
    pub panels: Vec<Panel>,
    pub sign_in_options: SignInOptions,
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
            shell.menu = navigation::sections(&self.app, actor, &shell.settings, &self.path)?;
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
            shell.asides = self.asides(Actor::of(user), about)?;
        }
        Ok(shell)
    }

    /// With what features offer there.
    pub fn shell_at(&self, title: impl Into<String>, place: Place<'_>) -> Result<Shell> {
        let mut shell = self.shell(title)?;
        if let Some(user) = &self.user {
            shell.panels = self.panels(Actor::of(user), place)?;
        }
        Ok(shell)
    }

    pub fn panels(&self, actor: Actor, place: Place<'_>) -> Result<Vec<Panel>> {
        let mut panels = Vec::new();
        for extension in &self.app.extensions {
            panels.extend(extension.panels(&self.app, actor, place)?);
        }
        Ok(panels)
    }

    pub fn asides(&self, actor: Actor, about: About) -> Result<Vec<Notice>> {
        let mut asides = Vec::new();
        for extension in &self.app.extensions {
            asides.extend(extension.asides(&self.app, actor, about)?);
        }
        Ok(asides)
    }

    pub(super) fn bare_shell(&self, title: String) -> Shell {
        let form_key = token::generate();
        let undo = self.notice.as_deref().and_then(|notice| notice.split_once(UNDO));
        let undo = undo.and_then(|(revision, rest)| Some((revision.parse().ok()?, rest)));
        let notice = undo.map(|(_, rest)| rest).or(self.notice.as_deref());
        let mut said = notice.iter().flat_map(|notice| notice.trim_start_matches(WARNING).splitn(2, CAUTION));
        Shell {
            title,
            app_name: self.app.config.name.clone(),
            base: self.app.config.url.path().to_owned(),
            path: self.path.clone(),
            target: self.target(),
            place: self.query.text(PLACE).into(),
            csrf: self.csrf_token(),
            author: self.author_mark(&form_key).unwrap_or_default(),
            form_key,
            asset_version: self.asset_version.clone(),
            notice: said.next().map(Into::into),
            caution: said.next().map(Into::into),
            is_warning: self.notice.iter().any(|notice| notice.starts_with(WARNING)),
            undo: undo.map(|(revision, _)| revision),
            user_name: None,
            is_admin: false,
            banners: Vec::new(),
            asides: Vec::new(),
            panels: Vec::new(),
            sign_in_options: self.app.sign_in_options(),
            settings: Settings::default(),
            menu: Vec::new(),
            zone: self.zone(),
            now: self.app.now(),
        }
    }
}

impl Shell {
    /// `query`, which is empty or begins with `?`, with the place on the calendar.
    pub fn with_place(&self, query: &str) -> String {
        with_place(query, &self.place)
    }

    /// "15 Jun, 09:00" in the visitor's zone, with the year if it is another.
    pub fn when(&self, seconds: &i64) -> String {
        let [time, now] = [*seconds, self.now].map(|seconds| local(seconds, self.zone));
        time.format(if time.year() == now.year() { "%-d %b, %H:%M" } else { "%-d %b %Y, %H:%M" }).to_string()
    }

    /// Of something that stops at `end`.
    pub fn until(&self, end: &i64) -> String {
        until(*end, self.zone)
    }

    pub fn during(&self, span: Span) -> String {
        span.in_words(self.zone)
    }

    /// "5 minutes ago"
    pub fn ago(&self, seconds: &i64) -> String {
        ago(self.now - seconds)
    }
}

pub fn ago(elapsed: i64) -> String {
    match [(86_400, "day"), (3_600, "hour"), (60, "minute")].into_iter().find(|(length, _)| elapsed >= *length) {
        Some((length, unit)) if elapsed < 2 * length => format!("1 {unit} ago"),
        Some((length, unit)) => format!("{} {unit}s ago", elapsed / length),
        None => "just now".into(),
    }
}

pub fn page(template: &impl Template) -> Result<Reply> {
    let html = template.render().map_err(|error| Error::cannot("render the page", error, ""))?;
    // On Back, browsers would put old values into a form that says it showed the new ones. Users' text has no `<`.
    Ok(Reply::ok("text/html; charset=utf-8", labels::fill_in(html).replace("<form ", "<form autocomplete=\"off\" ")))
}

/// For `live.js`. It is sent as text, since a page would use up the notice that waits for the user's next one.
pub fn part(template: &impl Template) -> Result<Reply> {
    let html = template.render().map_err(|error| Error::cannot("render the page", error, ""))?;
    Ok(Reply::ok("text/plain; charset=utf-8", html))
}
