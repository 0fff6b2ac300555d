//! Sample data: 10,000 users, and activities of about 400 bytes as events, in no order of time or owner.

use std::hash::BuildHasher;
use std::ops::Range;

use chrono::{SecondsFormat, TimeDelta, Utc};
use serde_json::{Value, json};

use crate::installation::Installation;

pub const USERS: usize = 10_000;
/// Users 2 to 51 own 200 activities each, however many there are in all. The other users share the rest.
pub const SUBSCRIBERS: usize = 50;
pub const BATCH: usize = 10_000;

const WORDS: &str = "account agenda annual budget call client confirm contract crew deliver demo deposit design draft estimate \
    follow handover hire install invoice kickoff lighting load meeting monthly order pickup plan prepare project quote rehearsal \
    rental repair report return review rigging safety schedule service site sound stage stock supplier survey team test venue";

/// Installations that several groups use, each made when it is first needed.
#[derive(Default)]
pub struct Samples {
    small: Option<Installation>,
    large: Option<Installation>,
}

impl Samples {
    /// With 10,000 activities.
    pub fn small(&mut self) -> &mut Installation {
        self.small.get_or_insert_with(|| company("", 10_000))
    }

    /// With 1,000,000.
    pub fn large(&mut self) -> &mut Installation {
        self.large.get_or_insert_with(|| company("", 1_000_000))
    }

    pub fn both(&mut self) -> [&Installation; 2] {
        self.large();
        self.small();
        [&self.large, &self.small].map(|installation| installation.as_ref().unwrap())
    }
}

/// Activity `number` has the id `number + 1`.
pub fn company(settings: &str, activities: usize) -> Installation {
    let installation = Installation::new(settings);
    let user = |id| json!({"name": format!("Sample User {id}"), "email": format!("user{id}@example.com")});
    installation.api("PUT", "users", &(2..USERS + 2).map(user).collect::<Value>().to_string());
    for first in (0..activities).step_by(BATCH) {
        installation.api("PUT", "activities", &batch(first..first + BATCH, activities));
    }
    installation
}

pub fn batch(numbers: Range<usize>, in_all: usize) -> String {
    activities(numbers, in_all).collect::<Value>().to_string()
}

pub fn activities(numbers: Range<usize>, in_all: usize) -> impl Iterator<Item = Value> {
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let earliest = Utc::now().date_naive().and_time(Default::default()).and_utc() - TimeDelta::days(300);
    let spacing = in_all / (200 * SUBSCRIBERS);
    numbers.map(move |number| {
        let pick = |salt: usize, sides: usize| foldhash::quality::FixedState::default().hash_one((number, salt)) as usize % sides;
        let text = |salts: Range<usize>| salts.map(|salt| words[pick(salt, words.len())]).collect::<Vec<_>>().join(" ");
        let start = earliest + TimeDelta::minutes(15 * pick(0, 4 * 24 * 600) as i64);
        let [starts_at, ends_at] = [start, start + TimeDelta::hours(1)].map(|time| time.to_rfc3339_opts(SecondsFormat::Secs, true));
        let owner = match number % spacing {
            0 => number / spacing % SUBSCRIBERS,
            _ => SUBSCRIBERS + pick(1, USERS - SUBSCRIBERS),
        };
        json!({
            "external_id": format!("sample:{number}"), "subject": text(2..6), "location": text(6..8), "description": text(8..16),
            "owner_id": owner + 2, "starts_at": starts_at, "ends_at": ends_at,
        })
    })
}

/// The id of an activity that the subscriber with this position owns.
pub fn activity_of(subscriber: usize, in_all: usize) -> usize {
    subscriber * (in_all / (200 * SUBSCRIBERS)) + 1
}
