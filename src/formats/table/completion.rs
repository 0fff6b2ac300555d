//! Fields that take more than one column's word.

use super::Cell;
use super::record::Cells;
use crate::domain::field::Value;
use crate::domain::record::Kind;
use crate::formats::spelling::words;
use crate::formats::{Notes, absence_kind};

impl Cells<'_> {
    pub fn complete_activity(&mut self, notes: &mut Notes) {
        if let Some(text) = self.text("show_time_as").filter(|_| self.text("time_status").is_none()) {
            // Outlook numbers them: elsewhere, tentative, busy, free, away.
            let status = match text {
                "3" => "free",
                "0" | "1" | "2" | "4" => "busy",
                _ => words::choice(text, &["busy", "free"]).unwrap_or(text),
            };
            self.set("time_status", status);
        }
        let is_sensitive =
            self.text("sensitivity").is_some_and(|text| words::choice(text, &["private", "confidential"]).is_some());
        if (self.flag("private") == Some(true) || is_sensitive) && !self.layout.options.include_private {
            notes.count(Notes::PRIVATE);
            self.set("subject", "Private");
            self.set("description", Value::Empty);
            self.set("location", Value::Empty);
        }
    }

    /// Leave systems say "Annual leave" or "Sick" where calfeed has a kind and a type.
    pub fn complete_absence(&mut self) {
        match (self.text("kind"), self.text("leave_type")) {
            (None, Some(reason)) => self.set("kind", absence_kind(reason).as_str()),
            (Some(kind), reason) if words::is_type_of_leave(kind) => {
                self.set("kind", "leave");
                if reason.is_none() {
                    self.set("leave_type", kind);
                }
            }
            _ => {}
        }
    }

    /// False for an address book's entry that has neither a name nor a birthday.
    pub fn complete_name(&mut self) -> bool {
        let is_split = ["first_name", "last_name"].iter().any(|role| self.cell(role).is_some());
        let whole = self.cell("name").map_or("", Cell::text);
        let part = |role| self.cell(role).map_or("", Cell::text);
        let (first, middle, last) = (part("first_name"), part("middle_name"), part("last_name"));
        // Beside only one of the parts, a column "Name" holds the other.
        let parts = match (self.cell("first_name"), self.cell("last_name")) {
            (Some(_), None) if !whole.contains(first) => [first, middle, whole],
            (None, Some(_)) if !whole.contains(last) => [whole, middle, last],
            _ if !is_split || !whole.is_empty() => return true,
            _ => [first, middle, last],
        };
        let name = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ");
        let is_wanted = !name.is_empty() || self.layout.options.kind == Kind::Users || self.row.has("birthdate");
        self.set("name", Value::Text(name));
        is_wanted
    }
}
