//! What the user says about a table's columns, and what was found in it for them to choose from.

use std::cell::OnceCell;

use super::column::Column;
use super::names;
use crate::domain::choice::one_of;
use crate::domain::field::fold_case;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::formats::excerpt;

/// In place of a role.
pub const IGNORE: &str = "ignore";

#[derive(Default)]
pub struct Columns {
    /// A column's title, or `#3` for the third, and its role.
    chosen: Vec<(String, &'static str)>,
    /// Choices that do not fit are passed over: they were made for an earlier file.
    is_lenient: bool,
    found: OnceCell<Vec<FoundColumn>>,
}

#[derive(Clone)]
pub struct FoundColumn {
    /// How a choice names it.
    pub key: String,
    pub title: String,
    pub example: String,
    pub role: Option<&'static str>,
    /// What the user said.
    pub choice: Option<&'static str>,
    /// The file is refused until it has a role or is left out.
    pub needs_choice: bool,
}

impl FoundColumn {
    pub fn is_chosen_as(&self, role: &str) -> bool {
        self.choice == Some(role)
    }
}

impl Columns {
    /// From choices such as `Kick-off=start_time`.
    pub fn parse<'a>(choices: impl Iterator<Item = &'a str>, kind: Kind, is_lenient: bool) -> Result<Self> {
        let read = |choice: &str| {
            let (title, name) = choice.rsplit_once('=').filter(|(title, _)| !title.trim().is_empty())?;
            let role =
                if name.trim() == IGNORE { IGNORE } else { Column::new(0, name.trim(), kind, names::of(kind))?.role };
            Some((fold_case(title), role))
        };
        let mut chosen = Vec::new();
        for choice in choices {
            match read(choice) {
                None if !is_lenient => {
                    let roles = one_of(&[Self::roles(kind), vec![IGNORE]].concat());
                    return Err(Error::invalid(
                        "column",
                        format!("Write \"{}\" as HEADER=field. {roles}", excerpt(choice)),
                    ));
                }
                read => chosen.extend(read),
            }
        }
        Ok(Self { chosen, is_lenient, found: OnceCell::new() })
    }

    pub fn roles(kind: Kind) -> Vec<&'static str> {
        names::of(kind).iter().copied().flatten().map(|(role, _)| *role).collect()
    }

    /// Empty until a table has been opened.
    pub fn found(&self) -> &[FoundColumn] {
        self.found.get().map_or(&[], Vec::as_slice)
    }

    pub(super) fn set_found(&self, found: Vec<FoundColumn>) {
        self.found.get_or_init(|| found);
    }

    pub(super) fn role(&self, index: usize, title: &str) -> Option<&'static str> {
        self.chosen.iter().rfind(|(key, _)| is_named(key, index, title)).map(|(_, role)| *role)
    }

    /// A calendar or an address book has no titles at all.
    pub fn check_titles(&self, titles: &[String]) -> Result<()> {
        let is_missing = |key: &str| !titles.iter().enumerate().any(|(index, title)| is_named(key, index, title));
        match self.chosen.iter().find(|(key, _)| !self.is_lenient && is_missing(key)) {
            Some((key, _)) => Err(Error::invalid(
                "column",
                format!("This file has no column \"{}\". Give its title as the file has it.", excerpt(key)),
            )),
            None => Ok(()),
        }
    }
}

fn is_named(key: &str, index: usize, title: &str) -> bool {
    key == fold_case(title) || key.strip_prefix('#').is_some_and(|number| number.parse() == Ok(index + 1))
}
