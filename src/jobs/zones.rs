//! Following the system's updates of the time zone rules.

use std::sync::Arc;
use std::time::Duration;

use super::Shift;
use crate::domain::zone::rules;
use crate::service::App;

const LOOK_EVERY: Duration = Duration::from_secs(5);

pub fn follow(app: &Arc<App>, shift: &Shift) {
    let tzdata = &app.config.tzdata;
    let mut seen = tzdata.newer_version();
    while shift.sleep(LOOK_EVERY) {
        let newer = tzdata.newer_version();
        // Only at the second sight, so that the package manager has finished replacing the files.
        if newer.is_some() && newer == seen {
            let taken = tzdata.adopt_if_newer();
            shift.note(
                taken.inspect(
                    |()| tracing::info!(version = %rules::source().version, "now using newer time zone rules"),
                ),
            );
        }
        seen = newer;
    }
}
