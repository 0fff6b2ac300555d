//! Email: invitations, passwords, subscribe pages, leave, and changes to work that is about to begin.
//!
//! 1. `events` stores who is owed what, in the transaction of the write. Changes to activities can be many, so `news`
//!    reads those from the history a minute later.
//! 2. `job` bundles the rows of one user and kind, and `compose` makes the text from the database as it is then.
//! 3. `client` hands it to a mail server or to Graph. A failure's `Fault` says whether all mail waits or only this one,
//!    and whether it may have arrived.

mod client;
mod compose;
mod confirmation;
mod events;
mod job;
mod model;
mod news;
mod pages;
mod panels;
mod requests;
mod settings;
mod status;
mod store;
mod work;

use parking_lot::Mutex;

use super::Feature;
use crate::domain::choice::choice;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::jobs::{Deadline, Pause};
use crate::service::events::DomainEvent;
use crate::service::extension::{Extension, MenuItem, MenuSection, Panel, Place, Probe, SignInOptions};
use crate::service::findings::{Check, check, good};
use crate::service::metrics::Metrics;
use crate::service::{App, Write};
use client::Session;
use settings::Settings;

const HOME: &str = "/admin/mail";
const PAUSE: Pause = Pause {
    name: "mail",
    label: "Mail",
    on_resuming: "What has been queued since the restore is sent.",
    // Also when the command has no `MAIL_URL`, since the server that starts afterwards may.
    is_needed: |_, _| Ok(true),
    resume: |_| Ok(()),
};

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    jobs: &[job::JOB, news::JOB],
    ..Feature::of(|values| Ok(Box::new(Mailing { settings: Settings::load(values)?, session: Mutex::default() })))
};

choice!(MailAction {
    Queued = "mail_queued", "Queued mail for users";
    PasswordAsked = "password_asked", "Asked for a password link";
    Discarded = "mail_discarded", "Discarded failed mail";
});

struct Mailing {
    settings: Option<Settings>,
    /// Kept open while more mail is due.
    session: Mutex<Option<(Session, Deadline)>>,
}

fn settings(app: &App) -> Result<&Settings> {
    let missing = || Error::NotFound("This server sends no mail. Ask an administrator.".into());
    app.extension::<Mailing>().settings.as_ref().ok_or_else(missing)
}

impl Extension for Mailing {
    fn menu(&self) -> &'static [MenuItem] {
        if self.settings.is_some() {
            const { &[MenuItem::new(MenuSection::Administration, "Mail", &[HOME]).saying("What waits, failed or was sent.")] }
        } else {
            &[]
        }
    }

    fn panels(&self, app: &App, actor: Actor, place: Place<'_>) -> Result<Vec<Panel>> {
        if self.settings.is_some() { panels::at(app, actor, place) } else { Ok(Vec::new()) }
    }

    fn on_event(&self, write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
        if self.settings.is_some() { events::hear(write, event) } else { Ok(()) }
    }

    fn add_sign_in_options(&self, sign_in_options: &mut SignInOptions) {
        sign_in_options.forgotten_password = self.settings.as_ref().map(|_| pages::FORGOTTEN);
    }

    fn checks(&self, app: &App, probe: Option<Probe<'_>>) -> Vec<Check> {
        let Some(settings) = &self.settings else { return Vec::new() };
        let answer = probe.map(|_| match Session::open(app, settings) {
            Ok(_) => Ok(good("It takes calfeed's connection. Nothing was sent.")),
            Err(failure) => Err(Error::Unfetched(failure.text)),
        });
        let own = PAUSE.check(app, "Mail", status::finding(app, settings));
        [own].into_iter().chain(answer.map(|answer| check("Mail server", answer))).collect()
    }

    fn metrics(&self, app: &App, metrics: &Metrics) -> Result<()> {
        if self.settings.is_some() { status::metrics(app, metrics) } else { Ok(()) }
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        MailAction::labels()
    }
}
