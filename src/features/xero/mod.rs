//! Leave from Xero Payroll: connecting, matching employees to users, and the sync.

use clap::Subcommand;

use super::feature::{Feature, runner};
use crate::db::Connection;
use crate::domain::choice::choice;
use crate::domain::feed::FeedKind;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::jobs::Pause;
use crate::service::App;
use crate::service::extension::{self, Extension, MenuItem, MenuSection, Probe};
use crate::service::findings::Check;
use crate::service::metrics::Metrics;

mod absences;
mod authorisation;
mod caller;
mod cli;
mod client;
mod connecting;
mod fetching;
mod job;
mod matching;
mod model;
mod pacing;
mod pages;
mod people;
mod report;
mod secrets;
mod settings;
mod status;
mod store;
mod sync;
mod sync_run;

pub use report::Report;
use settings::XeroConfig;
pub use status::{Overview, overview, status};
pub use sync::{request_sync, sync_now};

/// A copy that synced would use up the original's refresh token, and share its limits.
const PAUSE: Pause = Pause {
    name: "xero",
    label: "The Xero sync",
    on_resuming: "Leave is synced when it is due, which can end another server's connection to Xero.",
    is_needed: |connection, extensions| extension::find::<XeroConfig>(extensions).is_connected(connection),
    resume: |_| Ok(()),
};

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    jobs: &[job::JOB],
    commands: cli::Command::augment_subcommands,
    run: |matches| runner(matches, cli::Command::run),
    ..Feature::of(|values| Ok(Box::new(XeroConfig::load(values)?)))
};

choice!(XeroAction {
    Connected = "xero_connected", "Connected Xero";
    Disconnected = "xero_disconnected", "Disconnected Xero";
    Matched = "xero_matched", "Matched a Xero employee";
});

impl XeroConfig {
    fn is_connected(&self, connection: &mut Connection) -> Result<bool> {
        Ok(self.app.is_some() || store::connection::load(connection)?.is_some())
    }
}

fn offer(app: &App, connection: &mut Connection) -> Result<bool> {
    Ok(!app.extension::<XeroConfig>().is_connected(connection)?)
}

impl Extension for XeroConfig {
    fn menu(&self) -> &'static [MenuItem] {
        const {
            &[MenuItem::new(MenuSection::Administration, "Xero", &[pages::HOME])
                .needing(FeedKind::Availability)
                .saying("Approved leave from Xero Payroll.")
                .offered_by(offer)]
        }
    }

    fn banner(&self, app: &App, actor: Actor) -> Result<Option<(&'static str, &'static str)>> {
        let warning = "Leave has not been synced from Xero for more than a day, so calendars may be out of date.";
        Ok((actor.is_admin() && status::is_stale(app)?).then_some((warning, pages::HOME)))
    }

    fn checks(&self, app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        vec![PAUSE.check(app, "Xero", status(app).map(|status| status.finding(app.config.timezone)))]
    }

    fn metrics(&self, app: &App, metrics: &Metrics) -> Result<()> {
        let sync = status(app)?;
        metrics.gauge("xero_connected", "1 while Xero is connected.", sync.is_connected);
        metrics.gauge("xero_sync_failing", "1 if the last sync failed.", sync.last_error.is_some());
        metrics.gauge(
            "xero_last_success_timestamp_seconds",
            "When a sync last succeeded, or 0.",
            sync.last_success_at.unwrap_or(0),
        );
        Ok(())
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        XeroAction::labels()
    }
}
