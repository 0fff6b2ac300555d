//! Names of time zones.

use super::{clock, tokens};
use crate::domain::zone::{self, Zone};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Named {
    Iana(Zone),
    /// Seconds east of UTC.
    Fixed(i64),
}

/// `Europe/Berlin` in any letter case, also after a prefix such as `/mozilla.org/20050126_1/`.
pub fn of_place(name: &str) -> Option<Zone> {
    let mut tails = [0].into_iter().chain(name.match_indices('/').map(|(at, _)| at + 1)).map(|at| &name[at..]);
    tails.find_map(|tail| if tail.contains('/') { iana(tail) } else { None })
}

fn iana(name: &str) -> Option<Zone> {
    zone::find(&name.replace(' ', "_"))
}

/// `UTC`, `+02:00` or `GMT-5`.
fn of_offset(name: &str) -> Option<Named> {
    let name = super::words::plain(name);
    let tokens = tokens::split(&name)?;
    clock::offset(&tokens, true).filter(|(used, _)| *used == tokens.len()).map(|(_, offset)| Named::Fixed(offset))
}

/// A name that can mean only one zone. `EST` and `IST` are not: people write them all year, or in several countries.
pub fn certain(name: &str) -> Option<Named> {
    of_place(name).map(Named::Iana).or_else(|| of_offset(name))
}

/// Any IANA name, a Windows name, or the places that Outlook lists for one.
pub fn by_name(name: &str) -> Option<Named> {
    let name = name.trim();
    let name = name.strip_prefix("tzone://Microsoft/").unwrap_or(name);
    // Without the "(UTC+01:00)", from which calcard would guess a zone that has no summer time.
    let places = name.strip_prefix('(').and_then(|rest| rest.split_once(')')).map_or(name, |(_, places)| places.trim());
    // Only the name is calcard's: its rules are not kept up.
    let windows = || match places.parse() {
        Ok(calcard::common::timezone::Tz::Tz(zone)) if !places.starts_with('(') => zone::find(zone.name()),
        _ if places == "Dublin, Edinburgh, Lisbon, London" => zone::find("Europe/London"),
        _ if places == "Coordinated Universal Time" => Some(Zone::UTC),
        _ => None,
    };
    // Other programs list the cities of a zone, or give only its offset in brackets.
    let city = || {
        let (first, _) = places.split_once(',')?;
        ["Europe", "America", "Asia", "Africa", "Australia", "Pacific"]
            .iter()
            .find_map(|area| iana(&format!("{area}/{first}")))
    };
    let bracketed = || of_offset(name.strip_prefix('(')?.strip_suffix(')')?);
    certain(name).or_else(|| iana(name).or_else(windows).or_else(city).map(Named::Iana)).or_else(bracketed)
}

/// Splits `… 09:00 Europe/Berlin`, `…+02:00[Europe/Berlin]` and JavaScript's `… GMT+0200 (Central European Time)`.
pub fn split_suffix(text: &str) -> (&str, Option<Named>) {
    if let Some((rest, _)) = text.split_once(" (").filter(|(rest, _)| rest.contains("GMT+") || rest.contains("GMT-")) {
        return (rest, None);
    }
    let suffix = text.trim_end_matches([']', ')']).rsplit_once([' ', '[', '(']);
    let zone = suffix.filter(|(_, name)| name.starts_with(char::is_alphabetic)).and_then(|(_, name)| of_place(name));
    suffix.zip(zone).map_or((text, None), |((rest, _), zone)| (rest.trim_end(), Some(Named::Iana(zone))))
}
