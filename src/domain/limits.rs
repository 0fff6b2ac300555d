//! Sizes past which input is refused. `docs/limits.md` states the same figures.

use std::ops::RangeInclusive;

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

pub const BATCH_RECORDS: usize = 10_000;
pub const BATCH_BYTES: usize = 32 << 20;
pub const BODY_BYTES: usize = 2 << 20;
pub const PAGE_RECORDS: usize = 1_000;
/// A refused batch reports this many faults, then stops looking.
pub const REPORTED_ERRORS: usize = 100;
