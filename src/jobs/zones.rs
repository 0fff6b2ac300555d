//! Following the system's updates of the time zone rules.

use std::sync::Arc;
use std::time::Duration;

use super::{Health, Stop};
use crate::domain::zone::rules;
use crate::service::App;

const LOOK_EVERY: Duration = Duration::from_secs(5);

pub fn follow(app: &Arc<App>, stop: &Stop) {
    let (tzdata, mut health) = (&app.config.tzdata, Health::of("following the system's time zone rules"));
    let mut seen = tzdata.newer_version();
    while stop.sleep(LOOK_EVERY) {
        let newer = tzdata.newer_version();
        // Only at the second sight, so that the package manager has finished replacing the files.
        if newer.is_some() && newer == seen {
            let taken = tzdata.adopt_if_newer();
            health.note(
                taken.inspect(
                    |()| tracing::info!(version = %rules::source().version, "now using newer time zone rules"),
                ),
            );
        }
        seen = newer;
    }
}
