//! A followed calendar: what was asked for, and how fetching it goes.

use serde::{Deserialize, Serialize};

use super::holds::Hold;
use super::layout::Layout;
use super::sites::Uptake;
use super::sites::ledger::Ledger;
use crate::domain::choice::choice;
use crate::domain::moment::DAY;
use crate::service::intake::Choices;

pub const MOST_FOR_STAFF: i64 = 10;
pub const MOST_IN_ALL: i64 = 10_000;
pub const EVERY_MINUTES: std::ops::RangeInclusive<i64> = 1..=7 * 24 * 60;
/// A source that has failed for this many seconds is brought to people's notice.
pub const STALE_AFTER: i64 = DAY;

choice!(
    /// What a source's events become.
    Destination {
        Activities = "activities", "Activities";
        Bookings = "bookings", "Bookings";
        Absences = "absences", "Absences";
        Holidays = "holidays", "Public holidays";
    }
);

choice!(Detail {
    Full = "full", crate::domain::visibility::EVERYTHING;
    Busy = "busy", crate::domain::visibility::BUSY_ONLY;
});

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Source {
    pub id: i64,
    /// Rises with each edit.
    pub version: i64,
    pub created_at: i64,
    pub updated_at: i64,
    pub terms: SourceSettings,
    pub schedule: Schedule,
    pub progress: Progress,
}

/// What people decide. The address itself is a sealed secret.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct SourceSettings {
    pub external_id: Option<String>,
    pub name: String,
    pub host: String,
    pub into: Destination,
    pub owner_id: i64,
    pub space_id: Option<i64>,
    /// Whose holidays it holds, in order. If it is empty, they are everyone's.
    pub workspace_ids: Vec<i64>,
    pub privacy: Detail,
    /// Given to each of its events, in place of their own.
    pub category: Option<String>,
    pub skip_titles: Vec<String>,
    /// Unless it is empty, only titles that contain one of these are kept.
    pub only_words: Vec<String>,
    pub skip_words: Vec<String>,
    pub choices: Choices,
    pub every_minutes: i64,
    pub paused: bool,
    /// It is its owner's own calendar rather than the organisation's.
    pub personal: bool,
    /// The user who gave the address. Their role decides which networks it may be in.
    pub addressed_by: i64,
}

impl SourceSettings {
    /// What its titles are compared with.
    pub fn filters(&self) -> [&[String]; 3] {
        [&self.skip_titles, &self.only_words, &self.skip_words]
    }
}

/// What decides when it is fetched.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Schedule {
    pub next_fetch_at: i64,
    /// Its hook has been called since the last fetch began.
    pub is_called: bool,
    /// Calls cause no fetch before this time.
    pub callable_at: i64,
    /// Counts the fetches that have begun.
    pub fetches: i64,
    pub failing_since: Option<i64>,
    /// It fails until somebody has looked at its columns, or at the bookings that are held.
    pub needs_answer: bool,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    /// Of the latest fetch whose calendar was looked at.
    #[serde(rename = "turn")]
    pub fetch_number: i64,
    /// Rises whenever a fetch may have changed the records or what is remembered of them.
    #[serde(rename = "edition")]
    pub generation: i64,
    pub last_success_at: Option<i64>,
    pub last_error: Option<String>,
    /// In a row.
    pub failures: u32,
    pub hold: Option<Hold>,
    pub known: Option<LastAnswer>,
    pub counts: Counts,
    /// The provider said that it will call the hook.
    pub is_live: bool,
    /// As it was last read. `None` takes any.
    pub layout: Option<Layout>,
    /// The one that the table last showed, for when its dates no longer do.
    pub date_order: Option<String>,
    /// Its rows or titles have said whose they are, so its records do not all belong to its owner or its space.
    pub names_holders: bool,
    /// The first few events or rows that could not be read, in words.
    pub unreadable: Vec<String>,
    /// Some name in it needed an answer.
    pub has_questions: bool,
    /// No calendar has been taken from its address yet, but from an earlier one.
    pub is_readdressed: bool,
    pub ledger: Ledger,
    pub uptake: Uptake,
    /// Records that were kept from a like source. Those that its first calendar lacks become ordinary ones again.
    pub borrowed: Vec<i64>,
}

impl Progress {
    /// The next fetch reads its calendar even if that is unchanged, and one that is under way no longer counts.
    pub fn forget_last_answer(&mut self) {
        (self.known, self.generation) = (None, self.generation + 1);
    }
}

/// How to tell that the calendar is still the one that the records were made from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LastAnswer {
    pub validators: Validators,
    pub digest: String,
    /// The day from which its repeats were worked out. On any other it is read again.
    pub read_on: chrono::NaiveDate,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

/// Of the last calendar that was applied.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Counts {
    pub events: usize,
    /// The terms leave them out.
    pub skipped: usize,
    /// They came from this installation.
    pub echoes: usize,
    /// Another source brings them.
    pub duplicates: usize,
    pub unreadable: usize,
}

choice!(Health {
    Working = "working", "Working";
    Waiting = "waiting", "Not fetched yet";
    Failing = "failing", "Failing";
    Held = "held", "Held";
    Paused = "paused", "Paused";
});

impl Source {
    /// The space whose nights it accounts for, if it is or was a listing site.
    pub fn ledger_space(&self) -> Option<i64> {
        self.terms.space_id.filter(|_| self.is_site() || self.progress.ledger != Default::default())
    }

    /// As the audit log and commands name it.
    pub fn named(&self) -> String {
        format!("{} (followed calendar {})", self.terms.name, self.id)
    }

    pub fn health(&self) -> Health {
        match &self.progress {
            _ if self.terms.paused => Health::Paused,
            Progress { hold: Some(_), failures: 0, .. } => Health::Held,
            Progress { last_error: Some(_), .. } => Health::Failing,
            Progress { last_success_at: None, .. } => Health::Waiting,
            _ => Health::Working,
        }
    }

    pub fn is_stale(&self, now: i64) -> bool {
        let Schedule { needs_answer, failing_since, .. } = self.schedule;
        !self.terms.paused && (needs_answer || failing_since.is_some_and(|since| since <= now - STALE_AFTER))
    }

    /// Whether it has columns or names to say something about.
    pub fn has_questions(&self) -> bool {
        let is_table = self.progress.layout.as_ref().is_some_and(|layout| !layout.is_empty());
        is_table || self.progress.has_questions || (self.schedule.needs_answer && self.progress.hold.is_none())
    }
}
