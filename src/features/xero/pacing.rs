//! Keeping within Xero's limits for each minute and each day.

use std::collections::VecDeque;

use crate::domain::moment::DAY;

const SHORTEST_INTERVAL: i64 = 15 * 60;
/// A minute and a second, in milliseconds, in case Xero's clock runs differently.
const WINDOW: i64 = 61_000;
const DAILY_LIMIT: i64 = 5_000;
const FREE_DAILY_LIMIT: i64 = 1_000;

pub(super) struct Pacing {
    per_minute: usize,
    /// When the latest calls ended, in milliseconds, those of earlier syncs included.
    recent: VecDeque<i64>,
    /// Of this sync.
    pub calls: i64,
    most_left_today: Option<i64>,
}

impl Pacing {
    /// `stored` is what [`Self::to_stored`] gave after the last sync.
    pub fn new(per_minute: usize, stored: &str, now: i64) -> Self {
        let stored: Vec<i64> = serde_json::from_str(stored).unwrap_or_default();
        // Another node's clock may be ahead.
        let recent = stored.into_iter().map(|time| time.min(now)).collect();
        Self { per_minute, recent, calls: 0, most_left_today: None }
    }

    pub fn to_stored(&self) -> String {
        serde_json::json!(self.recent).to_string()
    }

    /// The earliest time for the next call, in milliseconds.
    pub fn next_call_at(&self) -> i64 {
        self.recent.len().checked_sub(self.per_minute).map_or(0, |oldest| self.recent[oldest] + WINDOW)
    }

    pub fn note_call(&mut self, now: i64, left_today: Option<i64>) {
        self.recent.push_back(now);
        self.recent.retain(|time| time + WINDOW > now);
        self.calls += 1;
        self.most_left_today = self.most_left_today.max(left_today);
    }

    /// Seconds from the start of this sync to the next, so that syncs like it use three quarters of the daily
    /// limit at most. The rest is left for retries and "Sync now".
    pub fn interval(&self) -> i64 {
        // Xero says only what is left. Little means the free tier or a day of heavy use; either calls for fewer syncs.
        let is_scarce = self.most_left_today.is_some_and(|left| left <= FREE_DAILY_LIMIT);
        let budget = if is_scarce { FREE_DAILY_LIMIT } else { DAILY_LIMIT } * 3 / 4;
        let syncs_a_day = (budget / self.calls.max(1)).max(1);
        ((DAY + syncs_a_day - 1) / syncs_a_day).max(SHORTEST_INTERVAL)
    }
}
