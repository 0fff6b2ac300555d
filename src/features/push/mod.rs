//! Keeping a calendar in people's Google and Microsoft accounts equal to one of their feeds.

mod api;
mod calendar;
mod client;
mod desired_state;
mod entry;
mod job;
mod managing;
mod model;
mod nearest;
mod out_of_office;
mod pages;
mod plan;
mod probe;
mod push_run;
mod reconciler;
mod rules;
mod settings;
mod status;
mod store;
mod views;

use parking_lot::Mutex;

use super::Feature;
use crate::db::Connection;
use crate::domain::choice::choice;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::jobs::Pause;
use crate::service::events::DomainEvent;
use crate::service::extension::{About, Delivery, Extension, MenuItem, MenuSection, Notice, Probe};
use crate::service::findings::Check;
use crate::service::metrics::Metrics;
use crate::service::{App, Write};
use client::Service;
use model::{Halt, Provider};
use pages::{ADMIN_HOME, HOME};
use settings::{Google, Microsoft};
use views::Selection;

const PAUSE: Pause = Pause {
    name: "push",
    label: "Pushing to Google and Outlook",
    on_resuming: "Each calendar is made equal to its feed as it is here.",
    is_needed: |connection, _| {
        let any = Selection { page: Some((0, 1)), ..Selection::default() };
        Ok(!store::pushes::find(connection, any)?.is_empty() || !store::rules::all(connection)?.is_empty())
    },
    // The calendars have moved on since the backup.
    resume: store::pushes::make_all_due_for_repair,
};

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    api: api::routes,
    jobs: job::JOBS,
    ..Feature::of(|values| {
        let services = [Microsoft::load(values)?.map(Service::new), Google::load(values)?.map(Service::new)];
        Ok(Box::new(Pushing { services: services.into_iter().flatten().collect(), ..Pushing::default() }))
    })
};

choice!(PushAction {
    Started = "push_started", "Started a pushed calendar";
    Ended = "push_ended", "Ended a pushed calendar";
    Abandoned = "push_abandoned", "Could not remove a pushed calendar";
    RuleAdded = "push_switched_on", "Switched push on";
    RuleRemoved = "push_switched_off", "Switched push off";
});

#[derive(Default)]
struct Pushing {
    /// Those that are configured.
    services: Vec<Service>,
    /// One for small feeds and one for large, so that pushing holds two of the database's connections to read them.
    readers: [Mutex<()>; 2],
}

impl Pushing {
    fn is_configured(&self) -> bool {
        !self.services.is_empty()
    }

    fn providers(&self) -> Vec<Provider> {
        self.services.iter().map(|service| service.provider).collect()
    }

    fn service(&self, provider: Provider) -> Option<&Service> {
        self.services.iter().find(|service| service.provider == provider)
    }

    /// What keeps all of a provider's calendars from changing.
    fn halt(&self, provider: Provider, is_paused: bool) -> Option<Halt> {
        if self.service(provider).is_none() { Some(Halt::Unset) } else { is_paused.then_some(Halt::Paused) }
    }

    fn require(&self, provider: Provider) -> Result<()> {
        let settings = match provider {
            Provider::Microsoft => "MICROSOFT_TENANT_ID, MICROSOFT_CLIENT_ID and MICROSOFT_CLIENT_SECRET",
            Provider::Google => "GOOGLE_SERVICE_ACCOUNT_FILE",
        };
        let missing =
            || Error::invalid("provider", format!("This provider is not set up. The server needs {settings}."));
        self.service(provider).map(drop).ok_or_else(missing)
    }
}

impl Extension for Pushing {
    fn menu(&self) -> &'static [MenuItem] {
        const MENU: &[MenuItem] = &[
            MenuItem::new(MenuSection::Settings, "Pushed calendars", &[HOME])
                .saying("Your calendar in your Microsoft or Google account."),
            MenuItem::new(MenuSection::Administration, "Push for everyone", &[ADMIN_HOME])
                .saying("Every user's calendar in their work account."),
        ];
        if self.is_configured() { MENU } else { &[] }
    }

    fn banner(&self, app: &App, actor: Actor) -> Result<Option<(&'static str, &'static str)>> {
        if self.is_configured() { status::banner(app, actor) } else { Ok(None) }
    }

    fn asides(&self, app: &App, actor: Actor, about: About) -> Result<Vec<Notice>> {
        if self.is_configured() { views::asides(app, actor, about) } else { Ok(Vec::new()) }
    }

    fn on_event(&self, write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
        match event {
            DomainEvent::UserDeactivated(user) if !write.is_dry_run() => managing::end_all_of(write, user),
            _ => Ok(()),
        }
    }

    fn deliveries(&self, connection: &mut Connection, user_id: Option<i64>) -> Result<Vec<Delivery>> {
        if self.is_configured() { views::deliveries(self, connection, user_id) } else { Ok(Vec::new()) }
    }

    fn describe_api(&self, document: &mut serde_json::Value) {
        api::describe(document);
    }

    fn checks(&self, app: &App, probe: Option<Probe<'_>>) -> Vec<Check> {
        let own = status::finding(app).transpose().map(|finding| PAUSE.check(app, "Push", finding));
        own.into_iter().chain(probe.into_iter().flat_map(|probe| probe::checks(app, probe.mailbox))).collect()
    }

    fn metrics(&self, app: &App, metrics: &Metrics) -> Result<()> {
        if self.is_configured() { status::metrics(app, metrics) } else { Ok(()) }
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        PushAction::labels()
    }
}
