//! Sizes past which input is refused. `docs/limits.md` states those that someone may have to plan for.

use std::ops::RangeInclusive;
use std::time::Duration;

// Text, in characters. Names and external ids are indexed, and PostgreSQL's index rows end at 2,704 bytes.
pub const NAME: usize = 255;
pub const EMAIL: usize = 254;
pub const EXTERNAL_ID: usize = 512;
pub const LINE: usize = 2_000;
pub const PROSE: usize = 100_000;
pub const PASSWORD: RangeInclusive<usize> = 8..=1_024;

pub const YEARS: RangeInclusive<i32> = 1900..=2999;
/// Leaves room for later ids below 2^53, where JSON readers start to round.
pub const ID: RangeInclusive<i64> = 1..=999_999_999_999_999;
pub const IDS_IN_LIST: usize = 20_000;
pub const LINES_IN_LIST: usize = 100;

/// All that a request may wait, for a thread and for earlier writes.
pub const WAIT: Duration = Duration::from_secs(30);

pub const BATCH_RECORDS: usize = 10_000;
pub const BATCH_BYTES: usize = 32 << 20;
pub const BODY_BYTES: usize = 2 << 20;
pub const PAGE_RECORDS: usize = 1_000;
/// A page ends once it has so many.
pub const PAGE_BYTES: u64 = 8 << 20;
/// Of text and ids, in all the records that one form makes or changes by repeating.
pub const SERIES_BYTES: usize = 16 << 20;
/// Of one kind, in one search for clashes or for who is free. An activity counts once for each of its crew.
pub const COMPARED_RECORDS: usize = 500_000;
/// A refused batch reports this many faults, then stops looking.
pub const REPORTED_ERRORS: usize = 100;

// Imports. A page's import makes other writers wait while its visitor does, so it takes less than the command.
pub const IMPORT_BYTES: u64 = 1 << 30;
pub const IMPORT_RECORDS: usize = 2_000_000;
pub const UPLOAD_BYTES: u64 = 64 << 20;
pub const UPLOAD_SECONDS: i64 = 60 * 60;
pub const UPLOADS_OF_A_USER: usize = 3;
pub const UPLOAD_RECORDS: usize = 200_000;
pub const DOWNLOAD_BYTES: u64 = 128 << 20;
/// Calendars, address books and a workbook's shared text are held in memory; tables are streamed.
pub const HELD_BYTES: u64 = 200 << 20;
pub const ROW_BYTES: usize = 4 << 20;
pub const COLUMNS: usize = 16_384;
/// Repetitions that are worked out, those before the range included: for one event, and for a whole calendar.
pub const SERIES_STEPS: usize = 200_000;
pub const CALENDAR_STEPS: usize = 10_000_000;

// Custom feeds.
pub const PARTS: usize = 20;
pub const IDS_IN_FILTER: usize = 1_000;
pub const PREFIX: usize = 100;
pub const CUSTOM_FEEDS_OF_STAFF: i64 = 100;
pub const CUSTOM_FEEDS: i64 = 10_000;
