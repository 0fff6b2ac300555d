//! Following other calendars: fetching them, and keeping records equal to their events.
//!
//! 1. `job` fetches a source that is due, or whose hook was called.
//! 2. A 304, or the same hash without `DTSTAMP` as last time, ends the run.
//! 3. Otherwise `pairing` compares the calendar with a snapshot of the source's records, without a lock.
//! 4. One batch writes the differences, unless the source was edited or fetched again meanwhile: see `fetch_run`.
//! 5. Any other source that lists one of the same events is woken: see `duplicates`.

mod address;
mod api;
mod calls;
mod changes;
mod cli;
mod client;
mod duplicates;
mod echoes;
mod events;
mod fetch_run;
mod flaws;
mod holders;
mod holds;
mod holidays;
mod job;
mod layout;
mod managing;
mod model;
mod pages;
mod pairing;
mod reading;
mod records;
mod rights;
mod sites;
mod status;
mod store;
mod sync;
mod views;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use clap::Subcommand;
use parking_lot::RwLock;

use super::feature::{Feature, runner};
use crate::config;
use crate::db::{Connection, installation};
use crate::domain::choice::choice;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::jobs::Pause;
use crate::service::events::DomainEvent;
use crate::service::extension::{About, Extension, MenuItem, MenuSection, Notice, OnPoll, Panel, Place, Probe};
use crate::service::findings::Check;
use crate::service::links::poll::Answered;
use crate::service::metrics::Metrics;
use crate::service::{App, Write};
use client::Clients;
use echoes::MARK_HEADER;

const HOME: &str = "/sources";
const PAUSE: Pause = Pause {
    name: "sources",
    label: "Fetching followed calendars",
    on_resuming: "Each is fetched when it is due, unless it is paused itself.",
    is_needed: |connection, _| Ok(store::count(connection)? > 0),
    resume: |_| Ok(()),
};

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    api: api::routes,
    jobs: &[calls::JOB, job::JOB],
    commands: cli::Command::augment_subcommands,
    run: |matches| runner(matches, cli::Command::run),
    ..Feature::of(|values| {
        let allow_private = values.parse("SOURCES_ALLOW_PRIVATE", "false", config::flag)?;
        Ok(Box::new(Sources { allow_private, ..Sources::default() }))
    })
};

choice!(SourceAction {
    Added = "source_added", "Followed a calendar";
    Changed = "source_changed", "Changed a followed calendar";
    Removed = "source_removed", "Stopped following a calendar";
    Confirmed = "source_deletion_confirmed", "Confirmed held removals";
});

choice!(
    /// Of a fetch.
    Outcome {
        Changed = "changed", "Changed";
        Unchanged = "unchanged", "Unchanged";
        Held = "held", "Held";
        Failed = "failed", "Failed";
    }
);

#[derive(Default)]
struct Sources {
    allow_private: bool,
    clients: OnceLock<Clients>,
    calls: calls::Calls,
    reads: sites::polls::Reads,
    /// As the job last read it, so that telling it to a follower takes no query.
    own_mark: RwLock<Option<String>>,
    fetches: [AtomicU64; Outcome::ALL.len()],
}

impl Sources {
    fn clients(&self, app: &App) -> &Clients {
        self.clients.get_or_init(|| Clients::new(&app.config.network, self.allow_private))
    }

    fn count(&self, outcome: Outcome) {
        self.fetches[outcome as usize].fetch_add(1, Ordering::Relaxed);
    }
}

impl Extension for Sources {
    fn menu(&self) -> &'static [MenuItem] {
        const {
            &[MenuItem::new(MenuSection::Settings, "Followed calendars", &[HOME])
                .saying("Other calendars and spreadsheets, kept up to date here.")]
        }
    }

    fn banner(&self, app: &App, actor: Actor) -> Result<Option<(&'static str, &'static str)>> {
        Ok(status::banner(app, actor)?.map(|warning| (warning, "/sources?failing")))
    }

    fn panels(&self, app: &App, actor: Actor, place: Place<'_>) -> Result<Vec<Panel>> {
        if let Place::Space(id) = place { pages::sites::panels(app, actor, id) } else { Ok(Vec::new()) }
    }

    fn asides(&self, app: &App, actor: Actor, about: About) -> Result<Vec<Notice>> {
        app.db.read(|connection| views::asides(connection, actor, about))
    }

    fn on_event(&self, write: &mut Write<'_>, event: DomainEvent<'_>) -> Result<()> {
        managing::on_event(write, event)
    }

    fn sources(&self, connection: &mut Connection, actor: Actor) -> Result<Vec<(i64, String)>> {
        let owner_id = actor.user_id.filter(|_| !actor.is_admin());
        let found = store::find(connection, store::Selection { owner_id, ..Default::default() })?;
        let holidays = crate::db::holidays::calendars(connection)?.into_iter().map(|it| (it.source_id, it.name));
        let all = found.into_iter().map(|source| (source.id, source.terms.name)).chain(holidays);
        Ok(BTreeMap::from_iter(all).into_iter().collect())
    }

    fn describe_api(&self, document: &mut serde_json::Value) {
        api::describe(document);
    }

    fn checks(&self, app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        vec![PAUSE.check(app, "Followed calendars", status::finding(app))]
    }

    fn metrics(&self, app: &App, metrics: &Metrics) -> Result<()> {
        let fetches = Outcome::NAMES.iter().zip(&self.fetches);
        let fetches = fetches.map(|(name, count)| ((*name).to_owned(), count.load(Ordering::Relaxed)));
        metrics.counters("source_fetches_total", "Fetches of followed calendars.", "outcome", fetches);
        status::metrics(app, metrics)
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        SourceAction::labels()
    }

    fn on_poll<'a>(&'a self, app: &'a Arc<App>, poll: &'a Answered<'a>) -> Option<OnPoll<'a>> {
        let (site, wants_mark) = (sites::polls::site_of(poll), poll.headers.get(MARK_HEADER).is_some());
        if site.is_none() && !wants_mark {
            return None;
        }
        if let Some(mark) = site.is_none().then(|| self.own_mark.read().clone()).flatten() {
            return Some(OnPoll::Ready((MARK_HEADER, mark)));
        }
        Some(OnPoll::Pending(Box::pin(async move {
            if let Some(id) = site {
                sites::polls::note(app, id, poll).await;
            }
            // A follower may come before the job has first listed its tasks.
            let app = wants_mark.then(|| Arc::clone(app))?;
            Some((MARK_HEADER, tokio::task::spawn_blocking(move || app.db.read(installation::mark)).await.ok()?.ok()?))
        })))
    }
}
