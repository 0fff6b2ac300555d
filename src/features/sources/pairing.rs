//! Which record each event of a calendar is, and so what a fetch changes.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::hash::Hash;

use serde::{Deserialize, Serialize};

use super::events::Followed;
use super::model::FEW_REMOVALS;
use super::reading::{Calendar, Incoming, Present};
use crate::domain::moment::DAY;
use crate::domain::record::Record;
use crate::signing::token;

/// When a whole series is moved, an occurrence is known again up to this many seconds from where it was.
const LONGEST_SHIFT: i64 = 31 * DAY;

/// The prints of an event's UID and of which occurrence it is. A UID may give away what an event is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key(pub u64, pub u64);

/// What each record was in the last calendar, by its id. It is apart from the records, which a new UID must not change.
pub type Memory = BTreeMap<i64, Key>;

pub fn print(text: &str) -> u64 {
    let digest = token::digest(text);
    u64::from_le_bytes(std::array::from_fn(|index| digest[index]))
}

pub struct Plan<T> {
    pub created: Vec<(Key, T)>,
    pub updated: Vec<(i64, T)>,
    pub unchanged: usize,
    /// Records that have not ended and that the calendar no longer has, soonest first.
    pub lost: Vec<i64>,
    /// Records of events that are still there, but that the source's terms leave out.
    pub unwanted: Vec<i64>,
    /// The losses look like the provider's mistake.
    pub is_suspect: bool,
    /// Without the records that are yet to be created.
    pub memory: Memory,
}

impl<T> Plan<T> {
    pub fn changes_records(&self) -> bool {
        self.created.len() + self.updated.len() + self.lost.len() + self.unwanted.len() > 0
    }
}

pub fn plan<T: Followed>(
    calendar: Calendar<T>,
    mut records: Vec<Record<T>>,
    was: &Memory,
    present: Present,
) -> Plan<T> {
    let Calendar { mut events, flawed, has_future, .. } = calendar;
    let is_coming = |record: &Record<T>| !present.has_ended(record.data.period());
    let coming = records.iter().filter(|record| is_coming(record)).count();
    records.sort_by_key(|record| (record.data.period().start, record.id));
    events.sort_by_key(|event| event.data.period().start);

    // An event that cannot be read keeps its old copy. A series with a flaw only gains what comes after its last.
    let flawed_key = |record: &Record<T>| was.get(&record.id).filter(|key| flawed.contains_key(&key.0)).copied();
    let (mut memory, mut last_kept) = (Memory::new(), HashMap::new());
    records.retain(|record| {
        let Some(key) = flawed_key(record) else { return true };
        memory.insert(record.id, key);
        last_kept.insert(key.0, record.data.period().start);
        false
    });
    let kept: HashSet<Key> = memory.values().copied().collect();
    events.retain(|Incoming { key, data, .. }| {
        last_kept.get(&key.0).is_none_or(|last| data.period().start > *last && !kept.contains(key))
    });

    let partners = Pairs::find(&events, &records, was, present);
    let is_paired: HashSet<usize> = partners.iter().flatten().copied().collect();
    let lost = records.iter().enumerate().filter(|(at, record)| !is_paired.contains(at) && is_coming(record));
    let lost: Vec<i64> = lost.map(|(_, record)| record.id).collect();
    let is_suspect = (!lost.is_empty() && !has_future) || (lost.len() > FEW_REMOVALS && lost.len() * 2 > coming);
    let (created, updated, unwanted) = Default::default();
    let mut plan = Plan { created, updated, unchanged: memory.len(), lost, unwanted, is_suspect, memory };
    for (Incoming { key, data, is_wanted }, partner) in events.into_iter().zip(partners) {
        match (partner.map(|at| &records[at]), is_wanted) {
            (None, false) => {}
            (None, true) => plan.created.push((key, data)),
            (Some(record), false) => plan.unwanted.push(record.id),
            (Some(record), true) => {
                plan.memory.insert(record.id, key);
                if record.data == data { plan.unchanged += 1 } else { plan.updated.push((record.id, data)) }
            }
        }
    }
    plan
}

/// Both lists are in the order of their starts.
struct Pairs<'a, T> {
    events: &'a [Incoming<T>],
    records: &'a [Record<T>],
    was: &'a Memory,
    /// For each event, the place of its record.
    partners: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl<'a, T: Followed> Pairs<'a, T> {
    fn find(events: &'a [Incoming<T>], records: &'a [Record<T>], was: &'a Memory, now: Present) -> Vec<Option<usize>> {
        let (partners, is_taken) = (vec![None; events.len()], vec![false; records.len()]);
        let mut pairs = Self { events, records, was, partners, is_taken };
        let looks = |data: &'a T| {
            let span = data.period();
            (span.start, span.end, span.all_day, data.title())
        };
        // Looks come before the UID alone, since some providers number their events anew in each answer.
        pairs.by(i64::MAX, |key, data| Some((key?, looks(data))));
        pairs.by(i64::MAX, |_, data| Some(looks(data)));
        pairs.by(i64::MAX, |key, _| key);
        // Moving a series renames every occurrence. One that has ended is never made one to come.
        pairs.by(LONGEST_SHIFT, |key, data| Some((key?.0, now.has_ended(data.period()))));
        pairs.partners
    }

    /// Pairs, in order, what is still single, has the same `sign`, and starts at most `reach` apart.
    fn by<S: Hash + Eq>(&mut self, reach: i64, sign: impl Fn(Option<Key>, &'a T) -> Option<S>) {
        let (events, records) = (self.events, self.records);
        let mut single: HashMap<S, VecDeque<usize>> = HashMap::new();
        for (at, record) in records.iter().enumerate().filter(|(at, _)| !self.is_taken[*at]) {
            if let Some(sign) = sign(self.was.get(&record.id).copied(), &record.data) {
                single.entry(sign).or_default().push_back(at);
            }
        }
        // Of two events that look the same, the one that is wanted gets the record.
        for is_wanted in [true, false] {
            let open = events.iter().zip(&mut self.partners);
            for (event, partner) in open.filter(|(event, partner)| event.is_wanted == is_wanted && partner.is_none()) {
                let Some(queue) = sign(Some(event.key), &event.data).and_then(|sign| single.get_mut(&sign)) else {
                    continue;
                };
                let lead = |at: &usize| event.data.period().start - records[*at].data.period().start;
                while queue.pop_front_if(|at| lead(at) > reach).is_some() {}
                *partner = queue.pop_front_if(|at| -lead(at) <= reach);
                partner.iter().for_each(|at| self.is_taken[*at] = true);
            }
        }
    }
}
