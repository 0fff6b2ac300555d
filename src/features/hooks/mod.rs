//! iCal Hooks: registering consumers, and telling them of changes.

mod address;
mod changes;
mod delivery;
mod model;
mod pages;
mod registration;
mod status;
mod store;

use std::sync::Arc;

use super::Feature;
use crate::config;
use crate::db::Connection;
use crate::domain::choice::choice;
use crate::error::Result;
use crate::jobs::Pause;
use crate::service::App;
use crate::service::extension::{Extension, MenuItem, MenuSection, OnPoll, Probe};
use crate::service::findings::Check;
use crate::service::links::poll::Answered;
use crate::service::metrics::Metrics;
use delivery::Caller;
use registration::{Receipt, Registrar};

const HEADER: &str = "x-icalhooks-url";
const STATUS_HEADER: &str = "x-icalhooks-status";
const PAUSE: Pause = Pause {
    name: "hooks",
    label: "Calling hooks",
    on_resuming: "Each waiting program is told if its feed has changed.",
    // A restore raises every stamp, so they would all be called at once.
    is_needed: |connection, _| Ok(store::count(connection, None)? > 0),
    resume: |_| Ok(()),
};

pub const FEATURE: Feature = Feature {
    pages: pages::ROUTES,
    jobs: &[registration::JOB, changes::JOB, delivery::JOB],
    ..Feature::of(|values| {
        let allow_private = values.parse("HOOKS_ALLOW_PRIVATE", "false", config::flag)?;
        Ok(Box::new(Hooks { allow_private, registrar: Registrar::default(), caller: Caller::default() }))
    })
};

choice!(HookAction {
    Removed = "hook_removed", "Removed a hook";
});

struct Hooks {
    allow_private: bool,
    registrar: Registrar,
    caller: Caller,
}

fn offer(_app: &App, connection: &mut Connection) -> Result<bool> {
    Ok(store::newest(connection, 0, 1)?.is_empty() && store::recent_log(connection, 1)?.is_empty())
}

impl Extension for Hooks {
    fn menu(&self) -> &'static [MenuItem] {
        const {
            &[MenuItem::new(MenuSection::Administration, "Hooks", &["/admin/hooks"])
                .saying("Programs that are called when a link changes.")
                .offered_by(offer)]
        }
    }

    fn checks(&self, app: &App, _probe: Option<Probe<'_>>) -> Vec<Check> {
        vec![PAUSE.check(app, "Hooks", status::finding(app))]
    }

    fn metrics(&self, app: &App, metrics: &Metrics) -> Result<()> {
        status::metrics(app, metrics)
    }

    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        HookAction::labels()
    }

    fn on_poll<'a>(&'a self, app: &'a Arc<App>, poll: &'a Answered<'a>) -> Option<OnPoll<'a>> {
        let address = poll.headers.get(HEADER)?;
        let (mark, header) = (self.registrar.mark(poll, address), |it: Receipt| (STATUS_HEADER, it.to_string()));
        Some(match self.registrar.receipt(mark, app.now()) {
            Some(receipt) => OnPoll::Ready(header(receipt)),
            None => OnPoll::Pending(Box::pin(async move {
                Some(header(registration::register(app, poll, address, mark).await))
            })),
        })
    }
}
