//! When each push is worked on. Each provider is a job of its own, so that one that hangs holds up no other.
//!
//! 1. A push runs when a write has touched its feed. An account has one run at a time.
//! 2. `desired_state` reads the feed's events and what was last sent from one snapshot. `plan` orders the differences,
//!    nearest first.
//! 3. `reconciler` sends them in batches. Each creation carries a tag (Google's id, or Microsoft's `transactionId`), by
//!    which a repair tells calfeed's events from others.

use super::model::{Provider, Push, State};
use super::store::pushes::{self, Selection};
use super::{PAUSE, Pushing, out_of_office, push_run, rules};
use crate::db::{Connection, installation};
use crate::domain::user::Actor;
use crate::error::Result;
use crate::jobs::{Concurrency, Due, Job, JobContext, Next, Schedule, Task};
use crate::service::App;
use crate::service::extension::{self, Extensions};

pub const JOBS: &[Job] = &[
    Job {
        is_enabled: |extensions| pushing(extensions).is_configured(),
        pause: Some(&PAUSE),
        ..Job::new("push rules", Schedule::OneNode(list_rules), apply_rules)
    },
    Job {
        is_enabled: |extensions| pushing(extensions).service(Provider::Microsoft).is_some(),
        ..of_provider("Outlook push", Schedule::OneNode(|_, connection| list(connection, Provider::Microsoft)))
    },
    Job {
        is_enabled: |extensions| pushing(extensions).service(Provider::Google).is_some(),
        ..of_provider("Google push", Schedule::OneNode(|_, connection| list(connection, Provider::Google)))
    },
];

const fn of_provider(name: &'static str, schedule: Schedule) -> Job {
    Job {
        pause: Some(&PAUSE),
        // A group is an account.
        concurrency: Concurrency { active: 8, total: 32, per_group: 1 },
        retry: push_run::AFTER_PASSING_TROUBLE,
        ..Job::new(name, schedule, push_run::run)
    }
}

fn pushing(extensions: &Extensions) -> &Pushing {
    extension::find(extensions)
}

/// Each is looked at when it is new to this process or has been changed. After that its runs say when.
fn list(connection: &mut Connection, provider: Provider) -> Result<Vec<Task>> {
    let task = |(push, version): (Push, i64)| Task {
        version,
        group: Some(push.user_id.to_string()),
        is_urgent: push.state == State::Ending,
        ..Task::new(push.id, Due::NOW)
    };
    let all = pushes::with_versions(connection, provider)?.into_iter();
    Ok(all.filter(|(push, _)| push.state != State::Declined).map(task).collect())
}

fn list_rules(_app: &App, connection: &mut Connection) -> Result<Vec<Task>> {
    let (settings, all) = (installation::load(connection)?.settings, pushes::find(connection, Selection::default())?);
    let is_in_line =
        rules::difference(connection, &settings, all.iter())?.is_empty() && out_of_office::is_in_line(&settings, &all);
    Ok(Vec::from_iter((!is_in_line).then(|| Task::new("", Due::NOW))))
}

fn apply_rules(context: &JobContext<'_>) -> Result<Next> {
    context
        .app
        .write(Actor::SYSTEM, |write| rules::apply(write).and_then(|_| out_of_office::apply(write)))
        .map(|_| Next::Scheduled)
}
