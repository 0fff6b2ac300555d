//! Remembers the forms that were sent, so that sending one again, to any node, acts once.
//!
//! An outcome can hold a token. It is encrypted under the form's own key, which is never stored, and is erased after
//! minutes. That the form was sent is remembered for longer, so that a late reload does not act again either.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::App;
use super::secrets::{seal, unseal};
use crate::db::revocations;
use crate::db::submissions::{self, Sent};
use crate::domain::moment::DAY;
use crate::error::Result;
use crate::signing::token;

const OUTCOME_LIFE: i64 = 10 * 60;
pub(super) const MEMORY_LIFE: i64 = 7 * DAY;
const LOOK_EVERY: Duration = Duration::from_millis(25);

/// One form with one set of values.
pub struct Submission {
    form: String,
    content: String,
    key: [u8; 32],
}

pub enum PreviousSubmission<T> {
    /// These values have not been sent. It holds the outcome of other values of the same form, if there is one.
    Never(Option<T>),
    Done(T),
    /// Done so long ago that the outcome is gone.
    Forgotten,
    /// Still under way, or its server stopped.
    Unfinished,
}

impl Submission {
    /// The forms of one page share `form_key`, and `address` tells them apart.
    pub fn new(form_key: &str, address: &str, content: &str) -> Self {
        Self {
            form: token::hash(&format!("form:{form_key}:{address}")),
            content: token::hash(&format!("content:{form_key}:{content}")),
            key: token::digest(&format!("outcome:{form_key}")),
        }
    }

    /// What became of it before. It waits for a request of this form that is under way.
    pub fn earlier<T: DeserializeOwned>(&self, app: &App) -> Result<PreviousSubmission<T>> {
        let is_recent = |sent: &Sent| app.now() < sent.at + OUTCOME_LIFE;
        let all = loop {
            let all = app.db.read(|connection| submissions::of_form(connection, &self.form))?;
            if all.iter().all(|sent| sent.is_done || !is_recent(sent)) || !app.db.pause(LOOK_EVERY) {
                break all;
            }
        };
        let outcome = |sent: &Sent| {
            let sealed = sent.outcome.as_deref().filter(|_| is_recent(sent))?;
            serde_json::from_slice(&unseal(self.key, sealed)?).ok()
        };
        Ok(match all.iter().find(|sent| sent.content == self.content) {
            None => PreviousSubmission::Never(all.iter().find_map(outcome)),
            Some(sent) if sent.is_done => outcome(sent).map_or(PreviousSubmission::Forgotten, PreviousSubmission::Done),
            Some(_) => PreviousSubmission::Unfinished,
        })
    }

    /// False if another request has just claimed it.
    pub fn claim(&self, app: &App) -> Result<bool> {
        app.db.write(|connection| submissions::add(connection, self.id(), app.now()))
    }

    /// With `replaces_earlier`, the form's earlier values count as new again: someone can go back to them.
    pub fn finish(&self, app: &App, outcome: &impl Serialize, replaces_earlier: bool) -> Result<()> {
        let sealed = seal(self.key, &serde_json::to_vec(outcome).expect("an outcome is plain data"));
        app.db.write(|connection| {
            if replaces_earlier {
                submissions::remove_done(connection, &self.form)?;
            }
            submissions::finish(connection, self.id(), &sealed, app.now())
        })
    }

    /// For one that did nothing, and so may be tried again.
    pub fn release(&self, app: &App) -> Result<()> {
        app.db.write(|connection| submissions::remove(connection, self.id()))
    }

    fn id(&self) -> (&str, &str) {
        (&self.form, &self.content)
    }
}

/// Changes whenever a token, a password link, a link or anyone's rights end, by a revocation or by a new key.
pub fn revocation_mark(app: &App) -> Result<String> {
    let last = app.db.read(revocations::last)?.unwrap_or_default();
    Ok(hex::encode(app.keyring().current().derive(&format!("revocation:{last}"))))
}

pub fn erase_old_outcomes(app: &App) -> Result<()> {
    let until = app.now() - OUTCOME_LIFE;
    if app.db.read(|connection| submissions::has_outcomes(connection, until))? {
        app.db.write(|connection| submissions::erase_outcomes(connection, until))?;
    }
    Ok(())
}
