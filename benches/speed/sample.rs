//! Sample data: 10,000 users, and activities of about 400 bytes as events, in no order of time or owner.

use std::hash::BuildHasher;
use std::ops::Range;

use chrono::{DateTime, SecondsFormat, TimeDelta, Utc};
use serde_json::{Value, json};

use crate::database;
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
    let mut installation = staff(settings, USERS);
    if activities > 0 {
        database::load(&mut installation, drafts(0..activities, activities));
    }
    installation
}

/// With this many users after the owner, and nothing else.
pub fn staff(settings: &str, users: usize) -> Installation {
    let installation = Installation::new(settings);
    let user = |id| json!({"name": format!("Sample User {id}"), "email": format!("user{id}@example.com")});
    for first in (0..users).step_by(BATCH) {
        let ids = first + 2..users.min(first + BATCH) + 2;
        installation.api("PUT", "users", &ids.map(user).collect::<Value>().to_string());
    }
    installation
}

pub fn batch(numbers: Range<usize>, in_all: usize) -> String {
    activities(numbers, in_all).collect::<Value>().to_string()
}

/// As the API takes them.
pub fn activities(numbers: Range<usize>, in_all: usize) -> impl Iterator<Item = Value> {
    drafts(numbers, in_all).map(|Activity { number, subject, description, location, owner_id, start, end }| {
        let [starts_at, ends_at] = [start, end].map(|time| time.to_rfc3339_opts(SecondsFormat::Secs, true));
        json!({
            "external_id": format!("sample:{number}"), "subject": subject, "location": location, "description": description,
            "owner_id": owner_id, "starts_at": starts_at, "ends_at": ends_at,
        })
    })
}

pub struct Activity {
    pub number: usize,
    pub subject: String,
    pub description: String,
    pub location: String,
    pub owner_id: usize,
    pub start: DateTime<Utc>,
    pub end: DateTime<Utc>,
}

pub fn drafts(numbers: Range<usize>, in_all: usize) -> impl Iterator<Item = Activity> {
    let words: Vec<&str> = WORDS.split_whitespace().collect();
    let earliest = Utc::now().date_naive().and_time(Default::default()).and_utc() - TimeDelta::days(300);
    let spacing = in_all / (200 * SUBSCRIBERS);
    numbers.map(move |number| {
        let word = |salt| words[pick(number, salt, words.len())];
        let text = |salts: Range<usize>| salts.map(word).collect::<Vec<_>>().join(" ");
        let start = earliest + TimeDelta::minutes(15 * pick(number, 0, 4 * 24 * 600) as i64);
        let owner = match number % spacing {
            0 => number / spacing % SUBSCRIBERS,
            _ => SUBSCRIBERS + pick(number, 1, USERS - SUBSCRIBERS),
        };
        let (subject, location, description) = (text(2..6), text(6..8), text(8..16));
        Activity {
            number,
            subject,
            description,
            location,
            owner_id: owner + 2,
            start,
            end: start + TimeDelta::hours(1),
        }
    })
}

/// A throw of a die with this many sides, the same in every run.
pub fn pick(number: usize, salt: usize, sides: usize) -> usize {
    foldhash::quality::FixedState::default().hash_one((number, salt)) as usize % sides
}

/// The id of an activity that the subscriber with this position owns.
pub fn activity_of(subscriber: usize, in_all: usize) -> usize {
    subscriber * (in_all / (200 * SUBSCRIBERS)) + 1
}
