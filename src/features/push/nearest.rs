//! The events nearest to now that fit a calendar, in number and in text.

use super::entry::Entry;
use super::model::MOST_EVENTS;
use crate::domain::sorting::sort_by_key;

/// Of a calendar's titles, places and descriptions, which a run holds in memory.
const MOST_BYTES: usize = 64 << 20;

pub struct Nearest {
    now: i64,
    entries: Vec<Entry>,
    bytes: usize,
}

impl Nearest {
    pub fn to(now: i64) -> Self {
        Self { now, entries: Vec::new(), bytes: 0 }
    }

    pub fn add(&mut self, entry: Entry) {
        self.bytes += entry.text_bytes();
        self.entries.push(entry);
        // With some slack, so that they are not sorted for each one.
        if self.exceeds(5) {
            self.trim();
        }
    }

    pub fn into_entries(mut self) -> Vec<Entry> {
        if self.exceeds(4) {
            self.trim();
        }
        self.entries
    }

    fn exceeds(&self, quarters: usize) -> bool {
        self.entries.len() > MOST_EVENTS / 4 * quarters || self.bytes > MOST_BYTES / 4 * quarters
    }

    fn trim(&mut self) {
        sort_by_key(&mut self.entries, |entry| entry.distance(self.now));
        while self.exceeds(4) {
            self.bytes -= self.entries.pop().map_or(0, |farthest| farthest.text_bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::moment::Span;
    use crate::ical::Event;

    #[test]
    fn long_texts_leave_room_for_fewer_events_and_never_pile_up() {
        let mut nearest = Nearest::to(0);
        for start in (1..=200).rev() {
            let event = Event::new(Span { start, end: start + 1, all_day: false }, "");
            nearest.add(Entry { description: "x".repeat(1 << 20), ..Entry::of(start.to_string(), event).unwrap() });
            assert!(nearest.entries.len() <= 80);
        }
        assert!(nearest.into_entries().iter().map(|entry| entry.span.start).eq(1..=64));
    }
}
