//! Following other processes, saving usage, and pruning.

use std::sync::Arc;
use std::time::Duration;

use super::{Health, Stop};
use crate::service::App;
use crate::service::upkeep::{self, Lease, Watcher};

const WATCH_EVERY: Duration = Duration::from_millis(100);
const SAVE_USAGE_EVERY: Duration = Duration::from_secs(10);
const PRUNE_EVERY: i64 = 60 * 60;

pub fn watch(app: &Arc<App>, stop: &Stop) {
    let (watcher, mut health) = (Watcher::new(app), Health::of("watching the database"));
    loop {
        health.note(watcher.check(app));
        if !stop.sleep(WATCH_EVERY) {
            return;
        }
    }
}

pub fn save_usage(app: &Arc<App>, stop: &Stop) {
    let (mut health, mut goes_on) = (Health::of("saving last fetches"), true);
    while goes_on {
        goes_on = stop.sleep(SAVE_USAGE_EVERY);
        health.note(upkeep::flush_usage(app));
    }
}

pub fn prune(app: &Arc<App>, stop: &Stop) {
    let (mut health, mut next) = (Health::of("pruning"), 0);
    while stop.sleep(Duration::from_secs(1)) {
        if app.now() >= next {
            next = app.now() + PRUNE_EVERY;
            // The lease is left to run out, so that all nodes together prune about once an hour.
            let is_ours = Lease::new("prune").hold(app, PRUNE_EVERY - 60);
            health.note(is_ours.and_then(|is_ours| if is_ours { upkeep::prune(app) } else { Ok(()) }));
        }
    }
}
