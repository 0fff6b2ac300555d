//! What a sync did.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::service::records::batch::Tally;

const LISTED_PROBLEMS: usize = 50;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    pub created: usize,
    pub updated: usize,
    pub unchanged: usize,
    pub removed: usize,
    /// Current employees whose leave waits for a link to a user.
    pub unmatched: usize,
    pub calls: i64,
    /// Records that could not be used, in plain words.
    pub problems: Vec<String>,
    pub unlisted_problems: usize,
}

impl Report {
    pub(super) fn add(&mut self, tally: Tally) {
        self.created += tally.created;
        self.updated += tally.updated;
        self.unchanged += tally.unchanged;
        self.removed += tally.deleted;
    }

    pub(super) fn problem(&mut self, problem: String) {
        if self.problems.len() == LISTED_PROBLEMS {
            self.unlisted_problems += 1;
        } else if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
    }

    /// `what` is like "a leave type".
    pub(super) fn unreadable(&mut self, what: &str, id: Option<&str>, cause: &str) {
        let id = id.map(|id| format!(" ({id})")).unwrap_or_default();
        self.problem(format!("Could not read {what}{id}: {cause}. Any earlier copy was kept."));
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { created, updated, removed, unchanged, .. } = self;
        write!(out, "{created} created, {updated} updated, {removed} removed, {unchanged} unchanged")
    }
}
