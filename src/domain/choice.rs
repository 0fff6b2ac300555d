//! Enums that are spelled as one word in JSON, forms and the database.

use crate::error::Error;

pub trait Choice {
    fn names(&self) -> &'static [&'static str];
    fn name(&self) -> &'static str;
    /// Takes the value with this name; false if there is none.
    fn choose(&mut self, name: &str) -> bool;
}

/// Declares such an enum from `Variant = "name", "Label";` lines. The first is the default.
macro_rules! choice {
    ($(#[$meta:meta])* $type:ident { $($variant:ident = $name:literal, $label:expr;)+ }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
        pub enum $type {
            #[default]
            $($variant),+
        }

        // Not every enum needs every accessor.
        #[allow(dead_code)]
        impl $type {
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];
            pub const NAMES: &'static [&'static str] = &[$($name),+];

            pub fn parse(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)+
                    _ => None,
                }
            }

            /// Reads a name from the database. A guess at an unknown one could publish what was hidden.
            pub fn from_stored(name: &str) -> $crate::error::Result<Self> {
                Self::parse(name).ok_or_else(|| $crate::domain::choice::unknown_stored(name, Self::NAMES))
            }

            pub fn as_str(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            /// Each name with its label.
            pub fn labels() -> Vec<(&'static str, &'static str)> {
                vec![$(($name, $label)),+]
            }

            /// As people read it.
            pub fn label(self) -> &'static str {
                [$($label),+][self as usize]
            }
        }

        impl $crate::domain::choice::Choice for $type {
            fn names(&self) -> &'static [&'static str] {
                Self::NAMES
            }

            fn name(&self) -> &'static str {
                self.as_str()
            }

            fn choose(&mut self, name: &str) -> bool {
                Self::parse(name).map(|chosen| *self = chosen).is_some()
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(self.as_str())
            }
        }
    };
}
pub(crate) use choice;

pub fn unknown_stored(name: &str, names: &[&str]) -> Error {
    Error::failed(format!(
        "The database holds {name:?} where one of these belongs: {}. Correct it there, or restore a backup.",
        names.join(", ")
    ))
}

/// The message for a value that is none of `names`.
pub fn one_of(names: &[&str]) -> String {
    format!("Use one of: {}.", names.join(", "))
}
