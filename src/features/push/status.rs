//! How pushing is going: the banner, `doctor` and the metrics.

use std::sync::atomic::Ordering;

use super::model::{Cause, Push, State};
use super::views::{self, IN_USE, Selection};
use super::{ADMIN_HOME, HOME, Pushing};
use crate::domain::moment::DAY;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;
use crate::service::findings::{Finding, failed, good, warning};
use crate::service::metrics::Metrics;

/// A daily pass that is this late is not merely waiting its turn.
const OVERDUE: i64 = 60 * 60;

fn all(app: &App) -> Result<Vec<Push>> {
    views::list(app, Actor::SYSTEM, Selection { states: IN_USE, ..Selection::default() })
}

fn has(push: &Push, cause: Cause) -> bool {
    push.trouble.as_ref().is_some_and(|trouble| trouble.cause == cause)
}

/// Whether a calendar that people rely on has stood still for a day.
fn is_stale(push: &Push, now: i64) -> bool {
    let is_standing = push.has_calendar() && !has(push, Cause::Refused) && !has(push, Cause::TooLarge);
    is_standing && push.failing_since.is_some_and(|since| since <= now - DAY)
}

pub fn banner(app: &App, actor: Actor) -> Result<Option<(&'static str, &'static str)>> {
    let now = app.now();
    let failing = Selection { user_id: actor.user_id, failing_since: Some(now - DAY), ..Selection::default() };
    let is_stale = views::list(app, actor, failing)?.iter().any(|push| is_stale(push, now));
    Ok(is_stale.then_some(("A calendar that is pushed to you has not been updated for more than a day.", HOME)))
}

/// `None` if there is nothing to push with, and nothing to push.
pub fn finding(app: &App) -> Result<Option<Finding>> {
    let (pushing, all, now) = (app.extension::<Pushing>(), all(app)?, app.now());
    let see = format!("See {}{ADMIN_HOME}", app.config.url);
    let active = || all.iter().filter(|push| push.state == State::Active);
    if let Some(push) = active().find(|push| pushing.service(push.provider).is_none()) {
        let remedy = "Give them again, and switch the calendars off before you remove the settings.";
        let name = push.provider.label();
        return Ok(Some(warning(format!("Calendars in {name} stand still, since its settings are missing. {remedy}"))));
    }
    if !pushing.is_configured() {
        return Ok(None);
    }
    // Deleting the calendar is its user's choice, and no fault.
    let troubled = || all.iter().filter(|push| push.state != State::Stopped);
    let causes = Cause::ALL.iter().filter_map(|cause| {
        let first = troubled().find(|push| has(push, *cause))?;
        let (count, text) = (troubled().filter(|push| has(push, *cause)).count(), &first.trouble.as_ref()?.text);
        Some(format!("{}: {count}. For user {}: {text}", cause.label(), first.user_id))
    });
    let causes = Vec::from_iter(causes).join(" ");
    let is_working = |push: &&Push| push.trouble.is_none();
    let is_barred = |push: &Push| {
        has(push, Cause::Credentials)
            || (has(push, Cause::Permission) && !active().filter(is_working).any(|it| it.provider == push.provider))
    };
    let count = format!("Calendars kept: {} of {}.", active().filter(is_working).count(), active().count());
    let is_overdue = |push: &Push| push.repair_at.max(push.updated_at) + OVERDUE < now && push.repair_at > 0;
    Ok(Some(if troubled().any(|push| is_barred(push) || is_stale(push, now)) {
        failed(format!("{count} {causes} {see}"))
    } else if !causes.is_empty() {
        warning(format!("{count} {causes} {see}"))
    } else if active().any(is_overdue) {
        warning(format!("{count} A daily pass is over an hour late. See that a server runs with these settings."))
    } else {
        good(count)
    }))
}

pub fn metrics(app: &App, metrics: &Metrics) -> Result<()> {
    let (all, now) = (all(app)?, app.now());
    let count = |is: &dyn Fn(&Push) -> bool| all.iter().filter(|push| is(push)).count() as i64;
    let states = IN_USE.iter().map(|state| (state.as_str(), count(&|push| push.state == *state)));
    metrics.gauges("pushes", "Calendars in Google and Microsoft accounts.", "state", states);
    let causes = Cause::ALL.iter().map(|cause| (cause.as_str(), count(&|push| has(push, *cause))));
    metrics.gauges("pushes_failing", "Those with an error.", "cause", causes);
    metrics.gauge("pushes_stale", "Those that have stood still for a day.", count(&|push| is_stale(push, now)));
    metrics.gauge("push_paused", "1 from a restore until pushing is resumed.", views::is_paused(app)?);
    let services = app.extension::<Pushing>().services.iter();
    let calls = services.map(|service| (service.provider.to_string(), service.calls.load(Ordering::Relaxed)));
    metrics.counters("push_calls_total", "Calls to the providers; each part of a batch is one.", "provider", calls);
    Ok(())
}
