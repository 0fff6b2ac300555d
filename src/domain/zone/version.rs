//! The name of a release of the IANA time zone database.

use std::fmt;

use chrono::{Datelike, NaiveDate};

/// Like `2026f`. Later releases are greater.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    year: i32,
    /// After `z` comes `za`.
    letters: String,
}

impl Version {
    /// Takes a packager's suffix too, as in `2026f-rearguard`.
    pub fn parse(text: &str) -> Option<Self> {
        let (year, rest) = text.trim().split_at_checked(4)?;
        let letters: String = rest.chars().take_while(char::is_ascii_lowercase).collect();
        Some(Self { year: year.parse().ok()?, letters }).filter(|version| !version.letters.is_empty())
    }

    /// The data holds no date, so this goes by the name, at two months for each letter: `b` is April at the latest.
    pub fn is_over_a_year_old(&self, today: NaiveDate) -> bool {
        let month = self.letters.bytes().map(|letter| 2 * u32::from(letter - b'a' + 1)).sum::<u32>().min(12);
        (today.year(), today.month()) > (self.year + 1, month)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.year, self.letters)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn releases_are_ordered_and_other_text_is_none() {
        let versions = ["2025b", "2025z-rearguard", "2025za", "2026a\n"].map(|text| Version::parse(text).unwrap());
        assert!(versions.is_sorted_by(|earlier, later| earlier < later));
        assert_eq!(["", "unknown", "2026", "202é"].map(Version::parse), [None, None, None, None]);
    }

    #[test]
    fn a_release_is_old_a_year_after_the_month_of_its_letter() {
        for (name, last_good, first_old) in
            [("2025b", "2026-04-30", "2026-05-01"), ("2026g", "2027-12-31", "2028-01-01")]
        {
            let is_old = |day: &str| Version::parse(name).unwrap().is_over_a_year_old(day.parse().unwrap());
            assert_eq!([last_good, first_old].map(is_old), [false, true], "{name}");
        }
    }
}
