//! Checks of the work that nobody watches: hook deliveries and the Xero sync.

use super::{Finding, failed, good, warning};
use crate::domain::days::local;
use crate::error::Result;
use crate::features::{hooks, xero};
use crate::service::App;

/// A delivery that is this many seconds late is not merely waiting its turn.
const STUCK: i64 = 5 * 60;

pub fn hooks(app: &App) -> Result<Finding> {
    let backlog = hooks::backlog(app)?;
    let counts = format!("Subscriptions: {}. Deliveries pending: {}.", backlog.subscriptions, backlog.pending);
    Ok(match backlog.overdue(app.now()) {
        ..STUCK => good(counts),
        late => failed(format!(
            "{counts} The oldest is {} minutes late. See that a server runs with the current key, and read its log.",
            late / 60
        )),
    })
}

pub fn xero(app: &App) -> Result<Finding> {
    let status = xero::status(app)?;
    let last = status.last_success_at.map_or("No sync has succeeded yet.".into(), |at| {
        let at = local(at, app.config.timezone);
        format!("The last good sync was on {}.", at.format("%-d %b %Y at %H:%M %Z"))
    });
    let error = status.last_error.as_ref().map_or(String::new(), |error| format!(" The last try failed: {error}"));
    let trouble = format!("{last}{error} Open the Xero page, or run `calfeed xero sync`.");
    Ok(match status {
        xero::Status { is_connected: false, .. } => good("Not connected."),
        xero::Status { is_stale: true, .. } => failed(format!("Leave is more than a day out of date. {trouble}")),
        xero::Status { last_error: Some(_), .. } => warning(trouble),
        _ => good(last),
    })
}
