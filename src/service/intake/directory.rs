//! The users, workspaces and spaces that a file may name by id, email or name.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::aliases::Aliases;
use super::user_names::{Answers, UserNames};
use crate::db::Connection;
use crate::domain::field::{Fields, Value, fold_case};
use crate::domain::record::{Kind, with_kind};
use crate::domain::user::{Actor, User};
use crate::error::{Error, Result};
use crate::formats::{IGNORE, excerpt, lists};
use crate::service::records::listing::each_visible;

const MOST_ASKED: usize = 200;

pub struct NamedRecord {
    /// As pages show it.
    pub name: String,
    plain_name: String,
    pub email: Option<String>,
}

/// The user whom a name means. `None` leaves that name out.
type Meanings = HashMap<String, Option<i64>>;

pub struct Directory {
    kind: Kind,
    entries: HashMap<i64, NamedRecord>,
    emails: HashMap<String, i64>,
    /// Each name's ids, in order.
    names: HashMap<String, Vec<i64>>,
    /// "Hall, 1 High Street", as feeds give a space.
    places: HashMap<String, Vec<i64>>,
    user_names: UserNames,
    /// As in [`Answers`].
    answers: [Meanings; 3],
    pub(super) aliases: Aliases,
    /// The users' names that needed an answer, each with the one that it got or else with what is wrong.
    pub(super) asked: RefCell<BTreeMap<String, Result<Option<i64>, String>>>,
    /// For the summary: what each name was taken for that is not quite its user's.
    pub(super) guessed: RefCell<BTreeSet<String>>,
}

impl Directory {
    /// Holds what the actor may read.
    pub fn load(connection: &mut Connection, actor: Actor, kind: Kind) -> Result<Self> {
        let (entries, emails, names, places, user_names, answers, asked, guessed) = Default::default();
        let aliases = Aliases::load(connection, kind)?;
        let mut directory = Self { kind, entries, emails, names, places, user_names, answers, aliases, asked, guessed };
        with_kind!(kind, T => each_visible::<T>(connection, actor, &mut |mut record| {
            directory.add(record.id, &record.data.fields().iter().map(|field| (field.name, field.slot.get())).collect());
            Ok(())
        }))?;
        Ok(directory)
    }

    fn add(&mut self, id: i64, values: &HashMap<&str, Value>) {
        let text = |field| if let Value::Text(text) = values.get(field)? { Some(text.as_str()) } else { None };
        let (name, is_active) = (text("name").unwrap_or_default(), values.get("active") != Some(&Value::Flag(false)));
        self.names.entry(key(name)).or_default().push(id);
        self.emails.extend(text("email").map(|email| (fold_case(email), id)));
        if let Some(address) = text("address") {
            self.places.entry(key(&format!("{name}, {address}"))).or_default().push(id);
        }
        if self.kind == Kind::Users {
            self.user_names.add(id, name);
        }
        let (plain_name, email) = (name.to_owned(), text("email").map(str::to_owned));
        self.entries.insert(id, NamedRecord { name: User::mark(name.to_owned(), is_active), plain_name, email });
    }

    pub fn learn(&mut self, answers: Answers<'_>) -> Result<()> {
        let read = |answer: &String| self.read_answer(answer).map(|(name, user)| (key(name), user));
        let given = answers
            .given
            .iter()
            .map(read)
            .collect::<Result<_, String>>()
            .map_err(|remedy| Error::invalid("name", remedy))?;
        let [earlier, elsewhere] =
            [answers.earlier, answers.elsewhere].map(|list| list.iter().flat_map(read).collect());
        self.answers = [given, earlier, elsewhere];
        Ok(())
    }

    fn read_answer<'a>(&self, answer: &'a str) -> Result<(&'a str, Option<i64>), String> {
        let written = || format!("Write \"{}\" as NAME=user or NAME={IGNORE}.", excerpt(answer));
        let (name, user) = answer.rsplit_once('=').ok_or_else(written)?;
        Ok((name.trim(), if user.trim() == IGNORE { None } else { Some(self.find(user)?) }))
    }

    /// With its user's id, which outlasts a new name or email.
    pub fn answer_to_keep(&self, answer: &str) -> Result<String, String> {
        self.read_answer(answer)
            .map(|(name, user)| format!("{name}={}", user.map_or(IGNORE.into(), |id| id.to_string())))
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

    /// The most readable text by which [`Self::find`] finds this record and no other.
    pub fn spelling(&self, id: i64) -> String {
        let spellings = self.entry(id).into_iter().flat_map(|NamedRecord { plain_name, email, .. }| {
            [Some(plain_name.clone()), email.as_ref().map(|email| format!("{plain_name} <{email}>"))]
        });
        let mut spellings = spellings.flatten().filter(|text| !crate::formats::words::is_nothing(text));
        spellings.find(|text| self.find_exactly(text, self.as_id(text)) == Ok(id)).unwrap_or_else(|| format!("#{id}"))
    }

    /// Whether it is a user's name or email, even if that of several. A number is not, since it may count anything.
    pub fn has_user(&self, text: &str) -> bool {
        self.with_email(address_in(text)).is_some()
            || (text.contains(char::is_alphabetic)
                && !(self.user_names.whole(text).is_empty() && self.user_names.shortened(text).is_empty()))
    }

    /// The same, or someone has said what it means.
    pub(super) fn is_known(&self, text: &str) -> bool {
        self.has_user(text) || self.answers.iter().any(|answers| answers.contains_key(&key(text)))
    }

    pub fn find(&self, text: &str) -> Result<i64, String> {
        self.search(text, self.as_id(text))
    }

    /// For a calendar, in which a location "2" is a room's name and never an id.
    pub fn find_by_name(&self, text: &str) -> Result<i64, String> {
        self.search(text, None)
    }

    /// As [`Self::find`], and by what people have answered. `None` if the name is to be left out.
    pub(super) fn find_user(&self, text: &str) -> Result<Option<i64>, String> {
        let [given, earlier, elsewhere] = &self.answers;
        let answer = |answers: &Meanings| (!answers.is_empty()).then(|| answers.get(&key(text)).copied()).flatten();
        let is_exact = || self.find_exactly(text, self.as_id(text)).is_ok();
        let answered = answer(given)
            .or_else(|| answer(earlier).filter(|_| !is_exact()))
            .or_else(|| answer(elsewhere).filter(|_| !self.has_user(text)));
        let found = answered.map_or_else(|| self.find(text).map(Some), Ok);
        let mut asked = self.asked.borrow_mut();
        if (answered.is_some() || found.is_err()) && asked.len() < MOST_ASKED {
            asked.entry(text.trim().to_owned()).or_insert_with(|| found.clone());
        }
        found
    }

    fn as_id(&self, text: &str) -> Option<i64> {
        let id = text.trim().trim_end_matches(".0").parse().ok().map(|id| self.aliases.current_id(id));
        id.filter(|id| self.entries.contains_key(id))
    }

    fn search(&self, text: &str, id: Option<i64>) -> Result<i64, String> {
        let found = self.find_exactly(text, id);
        match (&found, id) {
            (Ok(found), None) => self.aliases.note(key(text), *found),
            (Err(_), None) if self.named(text).is_empty() => return self.find_loosely(text).unwrap_or(found),
            _ => {}
        }
        found
    }

    fn find_exactly(&self, text: &str, id: Option<i64>) -> Result<i64, String> {
        let (text, noun) = (text.trim(), self.kind.label());
        if let Some(id) = self.with_email(address_in(text)) {
            return Ok(id);
        }
        let numbered = text.strip_prefix('#').and_then(|digits| self.as_id(digits));
        match (id, self.named(text)) {
            (Some(id), []) | (None, &[id]) => Ok(id),
            (Some(id), named) if named == [id] => Ok(id),
            (Some(_), _) => Err(format!(
                "This is one {noun}'s id and another's name. Give ids, in a column named {}_id.",
                self.kind.singular_name()
            )),
            (None, []) => numbered.ok_or_else(|| {
                format!("There is no {noun} \"{}\". Add or import it first, or correct this.", excerpt(text))
            }),
            (None, named) => Err(self.several(named, text)),
        }
    }

    /// By a name that it once had, or by another spelling of its name.
    fn find_loosely(&self, text: &str) -> Option<Result<i64, String>> {
        if let Some((id, entry)) = self.aliases.once_called(&key(text)).and_then(|id| Some((id, self.entry(id)?))) {
            self.aliases.followed.borrow_mut().insert(format!("{} is now {}", text.trim(), entry.name));
            return Some(Ok(id));
        }
        let whole = self.user_names.whole(text);
        match (whole.is_empty(), &if whole.is_empty() { self.user_names.shortened(text) } else { whole }[..]) {
            (_, []) => None,
            (is_short, &[id]) => {
                self.guessed
                    .borrow_mut()
                    .extend(is_short.then(|| format!("{} as {}", text.trim(), self.entries[&id].name)));
                Some(Ok(id))
            }
            (_, several) => Some(Err(self.several(several, text))),
        }
    }

    fn several(&self, ids: &[i64], text: &str) -> String {
        let ways = if self.kind == Kind::Users { "id or email" } else { "id" };
        format!("{} {} are called \"{}\". Give the {ways} instead.", ids.len(), self.kind, excerpt(text))
    }

    /// One name may hold a comma.
    pub(super) fn split(&self, text: &str) -> Vec<String> {
        let is_one =
            !self.named(text).is_empty() || (self.kind == Kind::Users && !text.contains('<') && self.is_known(text));
        let items = if is_one { Vec::new() } else { lists::split(text) };
        // "Lee, Kim" is one stranger rather than two.
        let is_stranger = self.kind == Kind::Users
            && !text.contains([';', '\n', '|', '[', '@'])
            && items.len() == 2
            && items.iter().all(|item| !item.contains(' ') && self.as_id(item).is_none())
            && !items.iter().all(|item| self.is_known(item));
        if is_one || is_stranger { vec![text.to_owned()] } else { items }
    }
}

/// Also of "Ana Silva <ana@example.com>".
fn address_in(text: &str) -> &str {
    let email = text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')).map_or(text, |(_, email)| email);
    email.trim_start_matches("mailto:")
}

pub fn key(name: &str) -> String {
    fold_case(&name.split_whitespace().collect::<Vec<_>>().join(" "))
}
