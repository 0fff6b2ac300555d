//! A form that is sent twice acts once: the second request gets the first one's reply.

use actix_web::cookie::Cookie;
use actix_web::http::{StatusCode, header};
use serde::{Deserialize, Serialize};

use super::changes::SHOWN;
use super::cookies;
use super::form::BUSY;
use super::refusal::{MARKS, Unsent};
use super::request::Request;
use crate::error::{Error, Result};
use crate::service::submissions::{self, PreviousSubmission, Submission};
use crate::web::params::Params;
use crate::web::reply::Reply;

/// The field with the random key that each page gives its forms.
pub const FORM_KEY: &str = "once";
/// The name of a button that changes nothing. Its form is not remembered, so it need not wait for other writes.
pub const LOOKS_ONLY: &str = "looks_only";
/// The field of a form whose values replace those that it sent before, so that someone can go back to those.
pub const REPLACES: &str = "replaces";
/// A shorter one is not ours, and could be guessed.
const KEY_LENGTH: usize = 32;
/// Only a page that changes nothing is larger.
const MOST_KEPT_BYTES: usize = 1 << 20;

const WORKED: &str = "This form was sent before and worked, so nothing was done again.";
const OUTDATED: &str = "This form was sent before and worked, so nothing was done again. \
    Its answer is not shown again, since a token or link in it may no longer work.";
const UNFINISHED: &str = "This form was sent before, and has not been answered yet. Nothing was done again. \
    Reload in a moment to see the result, or check whether it was saved.";

/// A handler's reply, and the `shown` of its form if it saved that.
pub type Handled = (Reply, Option<String>);

#[derive(Serialize, Deserialize)]
struct Outcome {
    user_id: Option<i64>,
    status: u16,
    headers: Vec<(String, String)>,
    body: String,
    saved: Option<String>,
    /// Of the time when a page was made. After any revocation, what that shows as live may not be.
    revocation_mark: Option<String>,
}

/// Runs `handle`, unless this form has been sent with these values before.
pub fn run(request: &mut Request, handle: impl FnOnce(&Request) -> Result<Handled>) -> Result<Reply> {
    let Some(submission) = submission(request) else { return Ok(handle(request)?.0) };
    let app = &*request.app.clone();
    let previous = loop {
        match submission.earlier::<Outcome>(app)? {
            PreviousSubmission::Done(outcome) if outcome.user_id == user_id(request) => {
                let is_current =
                    outcome.body.is_empty() || outcome.revocation_mark == Some(submissions::revocation_mark(app)?);
                return if is_current { Ok(outcome.into_reply()) } else { repeated(request, OUTDATED) };
            }
            PreviousSubmission::Done(_) | PreviousSubmission::Forgotten => return repeated(request, WORKED),
            PreviousSubmission::Unfinished => return repeated(request, UNFINISHED),
            PreviousSubmission::Never(_) if request.user.is_none() && request.strangers_forms.check().is_err() => {
                return Ok(handle(request)?.0);
            }
            PreviousSubmission::Never(previous) => match submission.claim(app) {
                Ok(true) => break previous,
                Ok(false) => {}
                Err(Error::Unavailable(_)) => {
                    return Unsent::of(request).page("Not saved yet", &Error::Unavailable(BUSY.into()), false);
                }
                Err(other) => return Err(other),
            },
        }
    };
    // Someone who saves, corrects the same page and saves again has seen their own first save.
    if let Some(saved) = previous.and_then(|outcome| outcome.saved) {
        request.form = std::mem::take(&mut request.form).with(SHOWN, saved);
    }
    let handled = handle(request);
    let noted = match handled.as_ref().ok().and_then(|handled| Outcome::of(request, handled)) {
        Some(outcome) => submission.finish(app, &outcome, outcome.saved.is_some() || request.form.has(REPLACES)),
        None => submission.release(app),
    };
    // What was done stays done, so its user is told of that and not of this.
    noted.unwrap_or_else(|error| error.log("cannot remember a form's outcome"));
    Ok(handled?.0)
}

/// For a form that the guard refuses, perhaps because its own first sending changed the session, as setting a password
/// does. Only a redirect is given again: a page may hold what its reader no longer may see.
pub fn earlier_reply(request: &Request) -> Result<Option<Reply>> {
    let Some(submission) = submission(request) else { return Ok(None) };
    match submission.earlier::<Outcome>(&request.app)? {
        PreviousSubmission::Never(_) => Ok(None),
        PreviousSubmission::Unfinished => repeated(request, UNFINISHED).map(Some),
        PreviousSubmission::Done(mut outcome) if outcome.body.is_empty() => {
            // From another site, this could otherwise plant its sender's session in someone else's browser.
            let session = request.sent_token().unwrap_or_default();
            let is_first_sender = request.check_csrf().is_ok() || outcome.take_session().as_deref() == Some(session);
            if is_first_sender { Ok(Some(outcome.into_reply())) } else { repeated(request, WORKED).map(Some) }
        }
        PreviousSubmission::Done(_) | PreviousSubmission::Forgotten => repeated(request, WORKED).map(Some),
    }
}

fn repeated(request: &Request, message: &str) -> Result<Reply> {
    Unsent::of(request).page("Sent before", &Error::conflict("sent_before", message), true)
}

fn submission(request: &Request) -> Option<Submission> {
    let key = request.form.get(FORM_KEY).filter(|key| key.len() >= KEY_LENGTH && !request.form.has(LOOKS_ONLY))?;
    let file = request.upload.as_ref().map(|file| file.digest.as_str()).unwrap_or_default();
    // It is the same form after its user has signed in again.
    let values: Params = request.form.pairs().filter(|(name, _)| !MARKS.contains(name)).collect();
    Some(Submission::new(key, &request.target(), &format!("{file}:{}", values.encode())))
}

fn user_id(request: &Request) -> Option<i64> {
    request.user.as_ref().map(|user| user.id)
}

impl Outcome {
    /// `None` for a refusal, which has changed nothing.
    fn of(request: &Request, (reply, saved): &Handled) -> Option<Self> {
        let (status, headers, body) = reply.parts();
        let body = str::from_utf8(body).ok().filter(|body| status.as_u16() < 400 && body.len() <= MOST_KEPT_BYTES)?;
        let headers = headers.iter().map(|(name, value)| (name.to_string(), value.clone())).collect();
        Some(Self {
            user_id: user_id(request),
            status: status.as_u16(),
            headers,
            body: body.into(),
            saved: saved.clone(),
            // Without one, the page is not shown again.
            revocation_mark: (!body.is_empty()).then(|| submissions::revocation_mark(&request.app).ok()).flatten(),
        })
    }

    /// Takes out the header that sets the session cookie, and returns its value.
    fn take_session(&mut self) -> Option<String> {
        let session = |(name, value): &(String, String)| {
            let cookie = Cookie::parse_encoded(value.as_str()).ok().filter(|_| name == header::SET_COOKIE.as_str())?;
            (cookie.name() == cookies::SESSION).then(|| cookie.value().to_owned())
        };
        let at = self.headers.iter().position(|header| session(header).is_some())?;
        session(&self.headers.remove(at))
    }

    fn into_reply(self) -> Reply {
        let reply = Reply::of_body(StatusCode::from_u16(self.status).unwrap_or_default(), self.body);
        let headers = self.headers.into_iter().filter_map(|(name, value)| Some((name.parse().ok()?, value)));
        headers.fold(reply, |reply, (name, value)| reply.header(name, value))
    }
}
