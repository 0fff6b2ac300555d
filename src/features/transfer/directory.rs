//! The users, workspaces and spaces that a file may name by id, email or name.

use std::collections::HashMap;

use super::aliases::Aliases;
use super::export::each_visible;
use crate::domain::field::{Fields, Value, fold_case};
use crate::domain::record::{Kind, with_kind};
use crate::domain::user::User;
use crate::error::Result;
use crate::formats::{excerpt, lists};
use crate::service::Write;

pub struct NamedRecord {
    pub name: String,
    pub has_email: bool,
}

pub struct Directory {
    kind: Kind,
    entries: HashMap<i64, NamedRecord>,
    emails: HashMap<String, i64>,
    /// Each name's ids, in order.
    names: HashMap<String, Vec<i64>>,
    /// "Hall, 1 High Street", as feeds give a space.
    places: HashMap<String, Vec<i64>>,
    pub aliases: Aliases,
}

impl Directory {
    /// Holds what the writer may read.
    pub fn load(write: &mut Write<'_>, kind: Kind) -> Result<Self> {
        let (entries, emails, names, places) = Default::default();
        let mut directory =
            Self { kind, entries, emails, names, places, aliases: Aliases::load(write.connection, kind)? };
        with_kind!(kind, T => each_visible::<T>(write.connection, write.actor, &mut |record| {
            let (id, mut data) = (record.id, record.data);
            let values: HashMap<_, _> = data.fields().iter().map(|field| (field.name, field.slot.get())).collect();
            let text = |field| match values.get(field) { Some(Value::Text(text)) => Some(text.as_str()), _ => None };
            let name = text("name").unwrap_or_default();
            let is_active = values.get("active") != Some(&Value::Flag(false));
            directory.names.entry(key(name)).or_default().push(id);
            directory.emails.extend(text("email").map(|email| (fold_case(email), id)));
            if let Some(address) = text("address") {
                directory.places.entry(key(&format!("{name}, {address}"))).or_default().push(id);
            }

            directory.entries.insert(id, NamedRecord { name: User::mark(name.to_owned(), is_active), has_email: text("email").is_some() });
            Ok(())
        }))?;
        Ok(directory)
    }

    pub fn entry(&self, id: i64) -> Option<&NamedRecord> {
        self.entries.get(&id)
    }

    pub fn only(&self) -> Option<i64> {
        self.entries.keys().next().copied().filter(|_| self.entries.len() == 1)
    }

    pub fn with_email(&self, email: &str) -> Option<i64> {
        self.emails.get(&fold_case(email)).copied()
    }

    pub fn named(&self, name: &str) -> &[i64] {
        let name = key(name);
        self.names.get(&name).or(self.places.get(&name)).map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, text: &str) -> Result<i64, String> {
        let id = text.trim().trim_end_matches(".0").parse().ok().map(|id| self.aliases.current_id(id));
        self.search(text, id.filter(|id| self.entries.contains_key(id)))
    }

    /// For a calendar, in which a location "2" is a room's name and never an id.
    pub fn find_by_name(&self, text: &str) -> Result<i64, String> {
        self.search(text, None)
    }

    fn search(&self, text: &str, id: Option<i64>) -> Result<i64, String> {
        let found = self.search_present(text, id);
        match (&found, id) {
            (Ok(found), None) => self.aliases.note(key(text), *found),
            (Err(_), None) if self.named(text).is_empty() => {
                if let Some((id, entry)) =
                    self.aliases.once_called(&key(text)).and_then(|id| Some((id, self.entry(id)?)))
                {
                    self.aliases.followed.borrow_mut().insert(format!("{} is now {}", text.trim(), entry.name));
                    return Ok(id);
                }
            }
            _ => {}
        }
        found
    }

    fn search_present(&self, text: &str, id: Option<i64>) -> Result<i64, String> {
        let (text, noun) = (text.trim(), self.kind.label());
        // Also "Ana Silva <ana@example.com>".
        let email = text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')).map_or(text, |(_, email)| email);
        if let Some(id) = self.with_email(email.trim_start_matches("mailto:")) {
            return Ok(id);
        }

        let ways = if self.kind == Kind::Users { "id or email" } else { "id" };
        match (id, self.named(text)) {
            (Some(id), []) | (None, &[id]) => Ok(id),
            (Some(id), named) if named == [id] => Ok(id),
            (Some(_), _) => {
                Err(format!("This is one {noun}'s id and another's name. Give ids, in a column named {noun}_id."))
            }
            (None, []) => {
                Err(format!("There is no {noun} \"{}\". Add or import it first, or correct this.", excerpt(text)))
            }
            (None, named) => {
                Err(format!("{} {} are called \"{}\". Give the {ways} instead.", named.len(), self.kind, excerpt(text)))
            }
        }
    }

    pub fn find_all(&self, items: &[String]) -> Result<Value, String> {
        items.iter().map(|item| self.find(item)).collect::<Result<_, _>>().map(Value::Ids)
    }

    /// One name may hold a comma.
    pub fn find_listed(&self, text: &str) -> Result<Value, String> {
        self.find_all(&if self.named(text).is_empty() { lists::split(text) } else { vec![text.to_owned()] })
    }
}

pub fn key(name: &str) -> String {
    fold_case(&name.split_whitespace().collect::<Vec<_>>().join(" "))
}
