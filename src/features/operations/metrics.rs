//! Figures for Prometheus, in its text format. Every label has a fixed set of values.

use std::fmt::{Display, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use crate::error::Result;
use crate::features::hooks::model::Outcome;
use crate::features::{hooks, xero};
use crate::service::App;

/// All that a poll can be answered with.
const STATUSES: [u16; 7] = [200, 304, 403, 404, 405, 500, 503];
const HOUR: i64 = 60 * 60;

/// One worker's polls, by whether they had to wait and by status. No other worker writes near it in memory.
#[derive(Default)]
#[repr(align(128))]
pub struct PollCounter([[AtomicU64; STATUSES.len()]; 2]);

impl PollCounter {
    pub fn count(&self, status: u16, has_waited: bool) {
        if let Some(index) = STATUSES.iter().position(|known| *known == status) {
            self.0[usize::from(has_waited)][index].fetch_add(1, Ordering::Relaxed);
        }
    }
}

#[derive(Default)]
pub struct Polls(Mutex<Vec<Arc<PollCounter>>>);

impl Polls {
    pub fn counter_for_worker(&self) -> Arc<PollCounter> {
        let counter = Arc::<PollCounter>::default();
        self.0.lock().push(Arc::clone(&counter));
        counter
    }

    fn total(&self, has_waited: bool, index: usize) -> u64 {
        self.0.lock().iter().map(|counter| counter.0[usize::from(has_waited)][index].load(Ordering::Relaxed)).sum()
    }
}

/// Works without the database too: that is when it is needed most.
pub fn render(app: &App, polls: &Polls) -> String {
    let mut page = Page::default();
    page.family("build_info", "gauge", "The release that is running.");
    page.sample(format_args!("{{version=\"{}\"}}", env!("CARGO_PKG_VERSION")), 1);
    of_feeds(&mut page, app, polls);
    let (in_use, idle, limit) = app.db.connections();
    page.family("database_connections", "gauge", "Open connections of the pool.");
    page.sample("{state=\"in_use\"}", in_use);
    page.sample("{state=\"idle\"}", idle);
    page.gauge("database_connections_limit", "The size of the pool.", limit);
    page.gauge(
        "key_current",
        "1 while this server has the installation's key.",
        u8::from(app.current_keyring().is_ok()),
    );
    let is_up = of_installation(&mut page, app).is_ok();
    page.gauge("database_up", "1 if the database answered this scrape.", u8::from(is_up));
    page.text
}

fn of_feeds(page: &mut Page, app: &App, polls: &Polls) {
    page.family("polls_total", "counter", "Requests for a feed.");
    for (index, status) in STATUSES.iter().enumerate() {
        page.sample(format_args!("{{status=\"{status}\"}}"), polls.total(false, index) + polls.total(true, index));
    }
    let served = |has_waited| polls.total(has_waited, 0) + polls.total(has_waited, 1);
    page.family("feed_cache_hits_total", "counter", "Polls that got a 200 or a 304 straight from the cache.");
    page.sample("", served(false));
    page.family("feed_cache_misses_total", "counter", "Polls that got one after waiting, as for a build.");
    page.sample("", served(true));

    let builds = *app.feeds.build_times.lock();
    page.family("feed_build_seconds", "histogram", "Time to build a feed.");
    for (bound, count) in builds.buckets() {
        let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".into() };
        page.sample(format_args!("_bucket{{le=\"{bound}\"}}"), count);
    }
    page.sample("_sum", builds.total.as_secs_f64());
    page.sample("_count", builds.count());
}

/// These are the same on every node.
fn of_installation(page: &mut Page, app: &App) -> Result<()> {
    let (backlog, sync, now) = (hooks::backlog(app)?, xero::status(app)?, app.now());
    let log = app.db.read(|connection| crate::features::hooks::store::recent_log(connection, i64::MAX))?;
    page.gauge("hook_subscriptions", "Consumers waiting for a change.", backlog.subscriptions);
    page.gauge("hook_deliveries_pending", "Deliveries under way or waiting for a retry.", backlog.pending);
    page.gauge("hook_overdue_seconds", "How late the oldest of those is.", backlog.overdue(now));
    page.family("hook_outcomes_last_hour", "gauge", "What became of deliveries and registrations.");
    for outcome in Outcome::ALL {
        let count = log.iter().filter(|entry| entry.outcome == *outcome && entry.at > now - HOUR).count();
        page.sample(format_args!("{{outcome=\"{outcome}\"}}"), count);
    }
    page.gauge("xero_connected", "1 while Xero is connected.", u8::from(sync.is_connected));
    page.gauge("xero_sync_failing", "1 if the last sync failed.", u8::from(sync.last_error.is_some()));
    let last_success = sync.last_success_at.unwrap_or(0);
    page.gauge("xero_last_success_timestamp_seconds", "When a sync last succeeded, or 0.", last_success);
    Ok(())
}

#[derive(Default)]
struct Page {
    text: String,
    family: &'static str,
}

impl Page {
    fn family(&mut self, name: &'static str, kind: &str, help: &str) {
        self.family = name;
        let _ = writeln!(self.text, "# HELP calfeed_{name} {help}\n# TYPE calfeed_{name} {kind}");
    }

    /// `suffix` follows the family's name: labels, or a histogram's `_sum`.
    fn sample(&mut self, suffix: impl Display, value: impl Display) {
        let _ = writeln!(self.text, "calfeed_{}{suffix} {value}", self.family);
    }

    fn gauge(&mut self, name: &'static str, help: &str, value: impl Display) {
        self.family(name, "gauge", help);
        self.sample("", value);
    }
}
