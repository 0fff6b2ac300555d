//! How much a reader sees, from the least to the most.
//!
//! Links, custom feeds, absences and followed calendars each offer some of these steps, under their own names in the API.

pub const NOTHING: &str = "Nothing";
/// That the time is taken.
pub const BUSY_ONLY: &str = "Busy only";
/// Who is absent, but not why.
pub const NAMES_ONLY: &str = "Names only";
/// With places and categories.
pub const TITLES_ONLY: &str = "Titles only";
/// With the crew too.
pub const TITLES_AND_NOTES: &str = "Titles and notes";
pub const EVERYTHING: &str = "Everything";
