//! What imports and followed calendars both do between reading rows and matching them: find whom and what they name.
//!
//! A row from either takes the same way. `formats` reads it, this module resolves its names, `domain::matching` pairs
//! it with what the same origin gave last time, and one batch writes the differences. A source's records are written
//! whole, and a file's are merged with what was changed here.

mod aliases;
mod choices;
mod directory;
mod references;
mod titles;
mod user_names;

pub use aliases::OWN_ID;
pub use choices::{Choices, Questions};
pub use directory::{Directory, key};
pub use references::{CHOOSE_SPACE, Defaults, References};
pub use user_names::Answers;
