//! Where things go on the calendar page. Whatever has no room is counted, so a page has a bounded size.

use std::cmp::Reverse;
use std::ops::Range;

use chrono::{NaiveDate, Timelike};

use super::days::{Days, local};
use super::feed::FeedKind;
use super::moment::{DAY, Span};
use super::sorting::sort_by_key;
use super::zone::Zone;

/// The time grid counts in steps of this many minutes.
const STEP_MINUTES: u32 = 5;
pub const STEPS: u32 = 24 * 60 / STEP_MINUTES;
const STEPS_IN_HOUR: u32 = 60 / STEP_MINUTES;
const WORKING_HOURS: Range<u32> = 7..19;
/// Room for one line of text.
const SHORTEST: u32 = 6;

/// A record's place in time, which is all that the layout needs of it.
#[derive(Debug, Clone, Copy)]
pub struct Mark {
    pub layer: FeedKind,
    pub id: i64,
    pub span: Span,
    pub days: Days,
}

impl Mark {
    pub fn new(layer: FeedKind, id: i64, span: Span, zone: Zone) -> Self {
        Self { layer, id, span, days: span.days(zone) }
    }

    /// Long ones first, then by start.
    pub fn order(&self) -> impl Ord + use<> {
        (!self.is_long(), self.span.start, self.layer, self.id)
    }

    /// Whether it is drawn across days rather than against the clock.
    pub fn is_long(&self) -> bool {
        self.span.all_day || self.span.end - self.span.start >= DAY
    }
}

/// Up to seven days side by side, with bars across them.
pub struct Band {
    pub bars: Vec<Bar>,
    /// Each day, with how many of its marks had no room.
    pub days: Vec<(NaiveDate, usize)>,
}

pub struct Bar {
    pub mark: Mark,
    pub lane: usize,
    /// Columns, from 0, both included.
    pub first: usize,
    pub last: usize,
}

pub fn band<'a>(marks: impl Iterator<Item = &'a Mark>, days: Days, lanes: usize) -> Band {
    let column = |date: NaiveDate| (date - days.first).num_days() as usize;
    let mut inside: Vec<_> = marks.filter_map(|mark| Some((mark, mark.days.shared_with(days)?))).collect();
    sort_by_key(&mut inside, |(mark, shown)| (Reverse(shown.last - shown.first), !mark.is_long()));
    let mut band = Band { bars: Vec::new(), days: days.each().map(|date| (date, 0)).collect() };
    let mut taken = vec![0_u8; lanes];
    for (&mark, shown) in inside {
        let (first, last) = (column(shown.first), column(shown.last));
        let needed = (first..=last).fold(0, |bits, column| bits | 1 << column);
        match taken.iter().position(|bits| bits & needed == 0) {
            Some(lane) => {
                taken[lane] |= needed;
                band.bars.push(Bar { mark, lane, first, last });
            }
            None => band.days[first..=last].iter_mut().for_each(|(_, more)| *more += 1),
        }
    }
    // In reading order, for the keyboard.
    sort_by_key(&mut band.bars, |bar| (bar.first, bar.lane));
    band
}

/// One day against the clock.
pub struct Column {
    pub date: NaiveDate,
    pub blocks: Vec<Block>,
    pub more: usize,
}

pub struct Block {
    pub mark: Mark,
    /// In steps since midnight on the wall clock.
    pub top: u32,
    pub bottom: u32,
    pub lane: usize,
    /// How many lanes share the width at this time of day.
    pub lanes: usize,
}

pub fn column(marks: &[Mark], date: NaiveDate, zone: Zone, lanes: usize, most: usize) -> Column {
    let timed = marks.iter().filter(|mark| !mark.is_long() && mark.days.contains(date));
    let mut wanted: Vec<Block> = timed
        .map(|&mark| {
            let top = step_on(date, mark.span.start, zone).min(STEPS - SHORTEST);
            Block { mark, top, bottom: step_on(date, mark.span.end, zone).max(top + SHORTEST), lane: 0, lanes: 1 }
        })
        .collect();
    sort_by_key(&mut wanted, |block| (block.top, Reverse(block.bottom)));
    let mut column = Column { date, blocks: Vec::new(), more: 0 };
    let (mut free_from, mut cluster) = (vec![0; lanes], 0);
    for block in wanted {
        if free_from.iter().all(|free| *free <= block.top) {
            cluster = column.blocks.len();
        }
        match free_from.iter().position(|free| *free <= block.top).filter(|_| column.blocks.len() < most) {
            Some(lane) => {
                free_from[lane] = block.bottom;
                column.blocks.push(Block { lane, ..block });
                let overlapping = &mut column.blocks[cluster..];
                let width = overlapping[0].lanes.max(lane + 1);
                overlapping.iter_mut().for_each(|block| block.lanes = width);
            }
            None => column.more += 1,
        }
    }
    column
}

/// Where an instant stands in a day's column; its top or bottom edge if it is on another day.
pub fn step_on(date: NaiveDate, seconds: i64, zone: Zone) -> u32 {
    let time = local(seconds, zone);
    match time.date_naive().cmp(&date) {
        std::cmp::Ordering::Less => 0,
        std::cmp::Ordering::Equal => (time.hour() * 60 + time.minute()) / STEP_MINUTES,
        std::cmp::Ordering::Greater => STEPS,
    }
}

/// The hours that a day with rows shows: the working day, and whatever lies outside it.
pub fn hours<'a>(marks: impl Iterator<Item = &'a Mark>, date: NaiveDate, zone: Zone) -> Range<u32> {
    marks.filter(|mark| !mark.is_long()).fold(WORKING_HOURS, |hours, mark| {
        let [start, end] = [mark.span.start, mark.span.end].map(|seconds| step_on(date, seconds, zone));
        hours.start.min(start / STEPS_IN_HOUR)..hours.end.max(end.div_ceil(STEPS_IN_HOUR))
    })
}

/// A mark along one row's day, in steps since midnight.
pub struct Strip {
    pub mark: Mark,
    pub start: u32,
    pub end: u32,
    pub lane: usize,
}

/// In the order of `marks`, which a phone and the keyboard follow. In a lane neither the strips nor their labels overlap.
/// A label takes a fifth of the width, as `rows.css` has it.
pub fn strips(marks: &[Mark], date: NaiveDate, zone: Zone, hours: &Range<u32>) -> Vec<Strip> {
    let (first, last) = (hours.start * STEPS_IN_HOUR, hours.end * STEPS_IN_HOUR);
    let label = (last - first).div_ceil(5);
    let mut free_from = Vec::new();
    let strip = |&mark: &Mark| {
        let step = |seconds, whole| if mark.span.all_day { whole } else { step_on(date, seconds, zone) };
        let start = step(mark.span.start, first).clamp(first, last - 1);
        let end = step(mark.span.end, last).clamp(start + 1, last);
        let lane = free_from.iter().position(|free| *free <= start.min(last - label)).unwrap_or(free_from.len());
        free_from.resize(free_from.len().max(lane + 1), 0);
        free_from[lane] = end.max(start + label);
        Strip { mark, start, end, lane }
    };
    marks.iter().map(strip).collect()
}

/// One day as a list.
pub struct Listing {
    pub date: NaiveDate,
    pub marks: Vec<Mark>,
    pub more: usize,
}

/// It has room for `most`, and beyond those for what is left of `spare`, which the lists of a page share.
pub fn listing(marks: &[Mark], date: NaiveDate, offset: usize, most: usize, spare: &mut usize) -> Listing {
    let mut on_day = marks.iter().filter(|mark| mark.days.contains(date)).skip(offset);
    let marks = Vec::from_iter(on_day.by_ref().take(most + *spare).copied());
    *spare -= marks.len().saturating_sub(most);
    Listing { date, marks, more: on_day.count() }
}
