//! What a write touches and a feed depends on. Topics may overstate: only a feed's bytes decide
//! whether it changed.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Topic {
    /// Every feed depends on it: settings, wide resets, the first owner.
    Everything,
    /// The name or email of any user, which colleagues' feeds show. [`Self::User`] tells whose.
    Directory,
    /// One user's name, role, state and resets.
    User(i64),
    Activities,
    /// The activities that a user owns.
    Owned(i64),
    /// The activities that a user is crew on.
    Crew(i64),
    /// People and workspaces.
    Birthdays,
    Bookings,
    Space(i64),
    Absences,
    Away(i64),
    /// A custom feed's own record.
    Custom(i64),
    /// Whose copies of links work. No feed depends on it.
    Holders,
}

impl Topic {
    pub fn parse(name: &str) -> Option<Self> {
        let (word, id) = name.split_once('/').unwrap_or((name, ""));
        Some(match (word, id.parse().ok()) {
            ("everything", None) => Self::Everything,
            ("directory", None) => Self::Directory,
            ("user", Some(id)) => Self::User(id),
            ("activities", None) => Self::Activities,
            ("activities", Some(id)) => Self::Owned(id),
            ("crew", Some(id)) => Self::Crew(id),
            ("birthdays", None) => Self::Birthdays,
            ("bookings", None) => Self::Bookings,
            ("bookings", Some(id)) => Self::Space(id),
            ("absences", None) => Self::Absences,
            ("absences", Some(id)) => Self::Away(id),
            ("custom", Some(id)) => Self::Custom(id),
            ("holders", None) => Self::Holders,
            _ => return None,
        })
    }
}

impl fmt::Display for Topic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Everything => out.write_str("everything"),
            Self::Directory => out.write_str("directory"),
            Self::User(id) => write!(out, "user/{id}"),
            Self::Activities => out.write_str("activities"),
            Self::Owned(id) => write!(out, "activities/{id}"),
            Self::Crew(id) => write!(out, "crew/{id}"),
            Self::Birthdays => out.write_str("birthdays"),
            Self::Bookings => out.write_str("bookings"),
            Self::Space(id) => write!(out, "bookings/{id}"),
            Self::Absences => out.write_str("absences"),
            Self::Away(id) => write!(out, "absences/{id}"),
            Self::Custom(id) => write!(out, "custom/{id}"),
            Self::Holders => out.write_str("holders"),
        }
    }
}
