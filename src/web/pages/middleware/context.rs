//! The request of a user who is signed in, and the way in which every page writes.

use std::cell::Cell;
use std::ops::Deref;

use actix_web::http::StatusCode;
use askama::Template;

use super::idempotency::Handled;
use super::request::{CAUTION, Request, UNDO};
use super::shell::{Shell, page};
use crate::domain::record::Record;
use crate::domain::user::{Actor, User};
use crate::domain::words::first_few;
use crate::error::{Error, Result};
use crate::service::Write;
use crate::service::links::endings::{Ended, UNAGREED};
use crate::web::reply::Reply;

pub struct PageContext<'a> {
    request: &'a Request,
    pub user: &'a Record<User>,
    pub actor: Actor,
    /// What its write ended, or would have.
    ended: Cell<Ended>,
    /// Whose password links it ended.
    uninvited: Cell<Option<String>>,
    /// What that write clashes with, if it watched for that.
    caution: Cell<Option<String>>,
    /// The revision by which that write can be undone.
    undo: Cell<Option<i64>>,
    /// The fingerprints of the form as it was sent, once it has been compared with what is stored.
    pub(super) saved: Cell<Option<String>>,
}

#[derive(Template)]
#[template(path = "pages/ends_subscriptions.html")]
struct EndsPage<'a> {
    shell: Shell,
    action: String,
    fields: Vec<(&'a str, &'a str)>,
    ended: Ended,
}

impl<'a> PageContext<'a> {
    /// Runs a page's handler, and asks first if its write would end more subscriptions than its form said.
    pub(super) fn answer(
        request: &'a Request,
        user: &'a Record<User>,
        actor: Actor,
        handle: fn(&PageContext<'_>) -> Result<Reply>,
    ) -> Result<Handled> {
        let (ended, uninvited, caution, undo, saved) = Default::default();
        let context = Self { request, user, actor, ended, uninvited, caution, undo, saved };
        let reply = match handle(&context) {
            Err(Error::Conflict { code: UNAGREED, .. }) => {
                let ended = context.ended.get();
                let fields = context.form.pairs().filter(|(name, _)| *name != "ends").collect();
                let shell = context.shell(format!("End {}?", ended.in_words()))?;
                Ok(page(&EndsPage { shell, action: context.target(), fields, ended })?.status(StatusCode::CONFLICT))
            }
            reply => reply,
        };
        Ok((reply?, context.saved.take()))
    }

    /// How many subscriptions the form said that it would end.
    pub fn agreed_endings(&self) -> usize {
        self.form.text("ends").parse().unwrap_or(0)
    }

    /// `App::write` as this user, with times read in their zone.
    pub fn write<T>(&self, change: impl FnOnce(&mut Write<'_>) -> Result<T>) -> Result<T> {
        self.app.write(self.actor, |write| {
            (write.zone, write.keep_links) = (self.zone(), self.form.has("keep_links"));
            let value = change(write)?;
            if write.watches_clashes {
                self.caution.set(write.clashes()?.in_brief(self.zone()));
            }
            self.offer_undo(write.history.undoable());
            self.uninvited.set(first_few(&write.ended_password_links));
            self.ended.set(write.ended()?);
            self.ended.get().require_at_most(self.agreed_endings()).map(|()| value)
        })
    }

    /// Needed only after a write that did not go through [`Self::write`].
    pub fn offer_undo(&self, revision: Option<i64>) {
        self.undo.set(revision);
    }

    /// [`Request::done`], with Undo, the subscriptions that the write ended and the clashes that it made.
    pub fn done(&self, target: &str, notice: &str) -> Reply {
        let undo = self.undo.get().map(|revision| format!("{revision}{UNDO}"));
        let (ended, mut notice) = (self.ended.get(), undo.unwrap_or_default() + notice);
        if ended.count > 0 {
            notice += &format!(" That ended {}.", ended.in_words());
        }
        if let Some(names) = self.uninvited.take() {
            notice += &format!(
                " Invitations or password links that no longer work, and must be made again: those of {names}."
            );
        }
        notice.extend(self.caution.take().map(|caution| format!("{CAUTION}{caution}")));
        self.request.done(target, &notice)
    }
}

impl Deref for PageContext<'_> {
    type Target = Request;

    fn deref(&self) -> &Request {
        self.request
    }
}
