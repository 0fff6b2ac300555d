//! A page request as handlers see it.

use std::net::IpAddr;

use std::sync::Arc;

use actix_web::HttpRequest;
use actix_web::http::{Method, StatusCode, header};
use chrono::NaiveDate;
use governor::DefaultDirectRateLimiter;

use super::cookies::{self, cookie};
use super::upload::Upload;
use crate::domain::days::{WeekStart, local};
use crate::domain::moment::DAY;
use crate::domain::record::Record;
use crate::domain::user::User;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::accounts::identity;
use crate::service::accounts::sign_in::{self, SESSION_LIFE, Session};
use crate::signing::token;
use crate::web::client_address::client_address;
use crate::web::params::Params;
use crate::web::reply::Reply;
use crate::web::state::State;

/// Begins a notice that is no good news.
pub(super) const WARNING: char = '\u{1}';
/// Parts a notice from a warning that goes with it.
pub(super) const CAUTION: char = '\u{2}';
/// Ends the revision that a notice begins with, if it offers Undo.
pub(super) const UNDO: char = '\u{3}';

/// The parameter that holds the query of the calendar which a visitor came from.
pub const PLACE: &str = "place";

/// `target`, with the query of a calendar if there is one.
pub(super) fn with_place(target: &str, place: &str) -> String {
    if place.is_empty() {
        return target.into();
    }
    let joiner = if target.contains('?') { '&' } else { '?' };
    format!("{target}{joiner}{}", Params::default().with(PLACE, place).encode())
}

#[derive(Clone)]
pub struct Request {
    pub app: Arc<App>,
    /// Without the path of `APP_URL`, like every path that handlers deal in.
    pub path: String,
    pub query: Params,
    /// As it was sent, for checking a signature.
    pub raw_query: String,
    pub form: Params,
    pub upload: Option<Upload>,
    pub user: Option<Record<User>>,
    pub address: IpAddr,
    pub device_mark: Option<String>,
    pub calendar_view: Option<String>,
    pub(super) notice: Option<String>,
    pub(super) asset_version: String,
    pub(super) strangers_forms: Arc<DefaultDirectRateLimiter>,
    id: Option<i64>,
    token: String,
    is_token_new: bool,
    pub(super) is_get: bool,
    pub is_head: bool,
    pub user_agent: String,
    /// The browser says that one of our own pages made the request.
    is_from_here: bool,
}

impl Request {
    pub(super) fn new(state: &State, http: &HttpRequest) -> Self {
        let sent = |name| http.cookie(name).map(|cookie| cookie.value().to_owned()).filter(|value| !value.is_empty());
        let token = sent(cookies::SESSION);
        Self {
            app: Arc::clone(&state.app),
            path: http.path().to_owned(),
            query: Params::default(),
            raw_query: http.query_string().to_owned(),
            form: Params::default(),
            upload: None,
            user: None,
            address: client_address(http, &state.app.config.trusted_proxies),
            device_mark: sent(cookies::DEVICE),
            calendar_view: sent(cookies::CALENDAR_VIEW),
            notice: sent(cookies::NOTICE),
            asset_version: state.assets.version.clone(),
            strangers_forms: Arc::clone(&state.strangers_forms),
            is_from_here: http.headers().get("sec-fetch-site").is_some_and(|site| site == "same-origin"),
            id: http.match_info().get("id").and_then(|id| id.parse().ok()),
            is_token_new: token.is_none(),
            is_get: http.method().is_safe(),
            is_head: http.method() == Method::HEAD,
            user_agent: http
                .headers()
                .get(header::USER_AGENT)
                .and_then(|it| it.to_str().ok())
                .unwrap_or_default()
                .into(),
            token: token.unwrap_or_else(token::generate),
        }
    }

    /// The `{id}` in the route's path.
    pub fn id(&self) -> Result<i64> {
        self.id.ok_or_else(|| Error::NotFound("There is no such record. Check the link.".into()))
    }

    /// The path and the query.
    pub fn target(&self) -> String {
        if self.raw_query.is_empty() { self.path.clone() } else { format!("{}?{}", self.path, self.raw_query) }
    }

    /// `target`, from where the visitor can still get back to their place on the calendar.
    pub fn with_place(&self, target: &str) -> String {
        with_place(target, self.query.text(PLACE))
    }

    /// The zone in which this visitor reads and types times.
    pub fn zone(&self) -> Zone {
        self.user.as_ref().and_then(|user| user.data.timezone).unwrap_or(self.app.config.timezone)
    }

    pub fn week_start(&self) -> WeekStart {
        self.user.as_ref().map(|user| user.data.week_start).unwrap_or_default()
    }

    pub fn today(&self) -> NaiveDate {
        local(self.app.now(), self.zone()).date_naive()
    }

    /// The session cookie, if the browser sent one.
    pub fn sent_token(&self) -> Option<&str> {
        (!self.is_token_new).then_some(&self.token)
    }

    pub fn csrf_token(&self) -> String {
        token::hash(&format!("csrf:{}", self.token))
    }

    /// Shows whose form had this key, also after their session has ended.
    pub(super) fn author_mark(&self, form_key: &str) -> Option<String> {
        let user = self.user.as_ref()?;
        Some(hex::encode(&self.app.keyring().current().derive(&format!("author:{}:{form_key}", user.id))[..16]))
    }

    /// Whether the browser has, or will be given, the cookie that this page's forms need.
    /// A form posted from another site arrives without the cookie, and must not replace it.
    pub(super) fn can_send_forms(&self) -> bool {
        !self.is_token_new || self.is_get || self.is_from_here
    }

    /// This request as the session that it has just started would have made it.
    pub fn within(&self, session: &Session) -> Result<Self> {
        let user = identity::of_session(&self.app, &session.token)?.map(|(user, _)| user);
        Ok(Self { user, token: session.token.clone(), is_token_new: false, ..self.clone() })
    }

    pub(super) fn check_csrf(&self) -> Result<()> {
        if token::same(self.form.text("csrf"), &self.csrf_token()) {
            return Ok(());
        }
        let cookies = if self.is_token_new {
            format!(" Cookies must be on, and the address must be {}.", self.app.config.url)
        } else {
            String::new()
        };
        Err(Error::forbidden(format!("This form is out of date. Go back, reload the page and try again.{cookies}")))
    }

    pub fn redirect(&self, target: &str) -> Reply {
        Reply::empty(StatusCode::SEE_OTHER).header(header::LOCATION, format!("{}{target}", self.app.config.url.path()))
    }

    /// Redirects, and has the next page say what was done.
    pub fn done(&self, target: &str, notice: &str) -> Reply {
        // Encoded, each byte may take three, and browsers keep 4 kB.
        let notice: String =
            notice.char_indices().take_while(|(at, _)| *at < 1_200).map(|(_, letter)| letter).collect();
        self.with_cookie(self.redirect(target), cookies::NOTICE, &notice, 60)
    }

    /// The same for what was not done.
    pub fn not_done(&self, target: &str, warning: &str) -> Reply {
        self.done(target, &format!("{WARNING}{warning}"))
    }

    /// The form's or the query's `next`, if it stays on this site.
    pub fn next_or<'a>(&'a self, default: &'a str) -> &'a str {
        let is_local = |next: &&str| {
            next.starts_with('/')
                && !next.starts_with("//")
                && next.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
        };
        self.form.get("next").or(self.query.get("next")).filter(is_local).unwrap_or(default)
    }

    pub fn with_session(&self, reply: Reply, session: &Session) -> Reply {
        let reply = self.with_cookie(reply, cookies::SESSION, &session.token, SESSION_LIFE);
        self.with_cookie(reply, cookies::DEVICE, &session.device_mark, 365 * DAY)
    }

    /// [`Self::done`] for a user who has just chosen their password, which signs them in.
    pub fn done_as(&self, user: &Record<User>, target: &str, notice: &str) -> Result<Reply> {
        Ok(self.with_session(self.done(target, notice), &sign_in::start_session(&self.app, user, self.address)?))
    }

    /// For a redirect to another site, after which [`Self::csrf_token`] must still be the same.
    pub fn with_same_token(&self, reply: Reply) -> Reply {
        if self.is_token_new { self.with_cookie(reply, cookies::SESSION, &self.token, SESSION_LIFE) } else { reply }
    }

    pub fn without_session(&self, reply: Reply) -> Reply {
        self.with_cookie(reply, cookies::SESSION, "", 0)
    }

    pub fn with_calendar_view(&self, reply: Reply, view: &str) -> Reply {
        self.with_cookie(reply, cookies::CALENDAR_VIEW, view, 365 * DAY)
    }

    /// A page has shown the notice, and its forms need the token.
    pub(super) fn settle_cookies(&self, mut reply: Reply) -> Reply {
        if reply.is_page() && self.notice.is_some() {
            reply = self.with_cookie(reply, cookies::NOTICE, "", 0);
        }
        if reply.is_page() && self.is_token_new && self.can_send_forms() {
            reply = self.with_cookie(reply, cookies::SESSION, &self.token, SESSION_LIFE);
        }
        reply
    }

    fn with_cookie(&self, reply: Reply, name: &'static str, value: &str, seconds: i64) -> Reply {
        reply.cookie(&cookie(&self.app.config.url, name, value, seconds))
    }
}
