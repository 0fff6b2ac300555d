//! The page for a request that did not work. It keeps what was typed, and sends it again where that can help.

use askama::Template;

use super::changes::SHOWN;
use super::form::{Form, field_label};
use super::idempotency::{FORM_KEY, REPLACES};
use super::request::Request;
use super::shell::{Shell, page};
use crate::domain::absence::AbsenceKind;
use crate::domain::custom_feed::Show;
use crate::domain::record::Kind;
use crate::domain::settings::Privacy;
use crate::domain::visibility;
use crate::error::{Error, Result};
use crate::signing::token;
use crate::web::params::Params;
use crate::web::reply::{Reply, status_of};

/// The field in which the sign-in form carries another form that waits for it.
pub const UNSENT: &str = "unsent";
const AUTHOR: &str = "author";
/// What `partials/csrf.html` adds to each form.
pub(super) const MARKS: [&str; 3] = ["csrf", FORM_KEY, AUTHOR];
const WITHOUT_PASSWORD: [&str; 2] = ["/subscribe/", "/job/"];
/// Other fields that nobody types.
const UNTYPED: &[&str] = &[
    SHOWN,
    REPLACES,
    "shown_zone",
    "chosen",
    "next",
    "version",
    "revision",
    "ask",
    "job",
    "feed",
    "copy",
    "terms",
    "was",
    "ends",
    "confirm",
    "person",
    "kept",
    "draft",
    "save",
    "looks_only",
];

#[derive(Template)]
#[template(path = "pages/error.html")]
struct ErrorPage {
    shell: Shell,
    message: String,
    /// The record that a conflict is about.
    record: Option<String>,
    /// Labels and text.
    typed: Vec<(String, String)>,
    /// Where the form went.
    action: String,
    /// The fields of a button that sends it again.
    again: Option<Params>,
    is_repeat: bool,
    sign_in: Option<Form>,
    /// The start is a sign-in, which is no help to someone without a password.
    leads_to_start: bool,
}

/// A choice in the words that its form had for it, where those are not its name.
fn as_chosen(name: &str, value: &str) -> String {
    let label = match name {
        "kind" => Kind::parse(value).map(Kind::plural),
        "privacy" if value == "full" => Some(visibility::EVERYTHING.into()),
        _ if name == "privacy" || AbsenceKind::parse(name).is_some() => {
            Privacy::parse(value).map(|level| level.label().into())
        }
        _ if name.ends_with("_show") => Show::parse(value).map(|show| show.label().into()),
        _ => None,
    };
    label.unwrap_or_else(|| if value == "true" { "Yes" } else { value }.into())
}

fn in_words(error: &Error) -> String {
    let Error::Invalid(faults) = error else { return error.to_string() };
    Vec::from_iter(faults.iter().map(|fault| format!("{}: {}", field_label(&fault.field), fault.message))).join("\n")
}

/// A form that was not carried out.
pub struct Unsent<'a> {
    request: &'a Request,
    action: String,
    fields: Params,
}

impl<'a> Unsent<'a> {
    /// The request's own form, or the one that its sign-in form carries.
    pub fn of(request: &'a Request) -> Self {
        match request.form.get(UNSENT).and_then(|fields| Params::parse(fields.as_bytes()).ok()) {
            Some(fields) => Self { request, action: request.next_or("/").into(), fields },
            None => Self { request, action: request.target(), fields: request.form.clone() },
        }
    }

    /// With a form to sign in, after which it can be sent again.
    pub fn after_sign_in_ended(&self, error: &Error) -> Result<Reply> {
        let mut values = Params::default().with("next", &self.action);
        if self.request.form.has(UNSENT) {
            values = values.taking("email", &self.request.form);
        }
        // A secret is left out, but not that there was one.
        let carried =
            self.fields.pairs().map(|(name, value)| (name, if self.is_secret(name, value) { "-" } else { value }));
        let values = values.with(UNSENT, carried.collect::<Params>().encode());
        let sign_in = self.request.can_send_forms().then(|| Form::with_values(values));
        let content = self.content(self.request.shell("Sign in again")?, in_words(error));
        Ok(page(&ErrorPage { sign_in, ..content })?.for_error(error))
    }

    /// For a user who has just signed in again.
    pub fn after_signing_in(&self) -> Result<Reply> {
        let again = self.again();
        let message = match again {
            Some(_) => "You are signed in again. Nothing was saved yet.",
            None => "You are signed in, and nothing was saved. Open the form and fill it in again.",
        };
        page(&ErrorPage { again, ..self.content(self.shell_with_own_key("Not saved yet")?, message.into()) })
    }

    /// With a button that sends it again, if it is this user's own.
    pub(super) fn page(&self, title: &str, error: &Error, is_repeat: bool) -> Result<Reply> {
        let shell = if is_repeat { self.request.shell(title) } else { self.shell_with_own_key(title) };
        let content = self.content(shell?, in_words(error));
        Ok(page(&ErrorPage { again: self.again(), is_repeat, ..content })?.for_error(error))
    }

    /// So that the button and the form that it stands for together act once.
    fn shell_with_own_key(&self, title: &str) -> Result<Shell> {
        let mut shell = self.request.shell(title)?;
        if self.is_by_user() {
            [shell.form_key, shell.author] = [FORM_KEY, AUTHOR].map(|name| self.fields.text(name).into());
        }
        Ok(shell)
    }

    /// Another site can make a browser post anything, but not with the mark that this user's pages carry.
    pub(super) fn is_by_user(&self) -> bool {
        let mark = self.request.author_mark(self.fields.text(FORM_KEY));
        mark.is_some_and(|mark| token::same(&mark, self.fields.text(AUTHOR)))
    }

    /// A form that held a secret or a file cannot be put on a page.
    fn again(&self) -> Option<Params> {
        let is_whole =
            self.request.upload.is_none() && !self.fields.pairs().any(|(name, value)| self.is_secret(name, value));
        (is_whole && self.is_by_user()).then(|| self.fields.pairs().filter(|(name, _)| !MARKS.contains(name)).collect())
    }

    /// A field is a secret by its name. An activity's link is none: every colleague reads it.
    fn is_secret(&self, name: &str, value: &str) -> bool {
        let is_link = name == "url" && self.action.starts_with("/activities/");
        !value.is_empty()
            && !is_link
            && ["password", "secret", "token", "url"].iter().any(|ending| name.ends_with(ending))
    }

    fn content(&self, shell: Shell, message: String) -> ErrorPage {
        let mut typed: Vec<(String, String)> = Vec::new();
        let is_typed = |&(name, value): &(&str, &str)| {
            !(value.trim().is_empty()
                || MARKS.contains(&name)
                || UNTYPED.contains(&name)
                || name.starts_with("part_") && name.ends_with("_only")
                || self.is_secret(name, value))
        };
        for (name, value) in self.fields.pairs().filter(is_typed).filter(|(_, value)| *value != "false") {
            // A time joins its date, and the choices of a list each other.
            let label = field_label(name.strip_suffix("_time").unwrap_or(name));
            match typed.last_mut().filter(|(last, _)| *last == label) {
                Some((_, text)) => *text += &format!("{}{value}", if name.ends_with("_time") { " " } else { ", " }),
                None => typed.push((label, as_chosen(name, value))),
            }
        }
        let action = self.action.clone();
        let leads_to_start =
            self.request.user.is_some() || !WITHOUT_PASSWORD.iter().any(|start| action.starts_with(start));
        ErrorPage {
            shell,
            message,
            record: None,
            typed,
            action,
            again: None,
            is_repeat: false,
            sign_in: None,
            leads_to_start,
        }
    }
}

pub(super) fn error_page(request: &Request, error: &Error) -> Reply {
    let (title, mut message) = match error {
        Error::NotFound(message) => ("Not found", message.clone()),
        Error::Forbidden(message) | Error::Unauthenticated(message) => ("Not allowed", message.clone()),
        // The cause may name the database's host, which is not for strangers.
        Error::Unavailable(_) | Error::Failed(_) if request.user.is_none() => {
            ("Unavailable", "This did not work just now. Try again shortly; the server's log has the cause.".into())
        }
        _ => ("That did not work", in_words(error)),
    };
    // A failure of the server's own may have come after the saving.
    let is_servers = status_of(error).is_server_error();
    if !request.is_get && !is_servers && !message.contains("Nothing was") {
        message.insert_str(0, "Nothing was saved. ");
    }
    let with_menu = if is_servers { None } else { request.shell(title).ok() };
    let shell = with_menu.unwrap_or_else(|| request.bare_shell(title.into()));
    let id = request.id().ok().filter(|_| matches!(error, Error::Conflict { .. }));
    let record = id.and_then(|id| Some(format!("{}/{id}", request.path.split_once(&format!("/{id}/"))?.0)));
    page(&ErrorPage { record, ..Unsent::of(request).content(shell, message.clone()) })
        .unwrap_or_else(|_| Reply::text(message))
        .for_error(error)
}
