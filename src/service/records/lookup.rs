//! Finding records by what programs call them: `external:VALUE`, or a user's email.

use std::collections::HashMap;

use crate::db::records::{Filter, Table, followed, in_chunks, users};
use crate::domain::field::{check_text, fold_case};
use crate::domain::history::TRACKED;
use crate::domain::limits;
use crate::domain::record::{Kind, with_kind};
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;
use crate::service::history::trash;

const EXTERNAL: &str = "external:";

/// What an id can be of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Referent {
    Record(Kind),
    Source,
}

impl Referent {
    /// Whether `text` is one of the two other ways to name it.
    pub fn is_named_by(self, text: &str) -> bool {
        text.starts_with(EXTERNAL) || (self == Self::Record(Kind::Users) && text.contains('@'))
    }

    pub fn unknown(self, name: &str) -> String {
        let noun = if let Self::Record(kind) = self { kind.label() } else { "followed calendar" };
        let (what, value) = name.strip_prefix(EXTERNAL).map_or(("email", name), |value| ("external_id", value));
        let shown = String::from_iter(value.chars().take(limits::EMAIL));
        let them = if self == Self::Record(Kind::Users) { "them" } else { "it" };
        format!("No {noun} has the {what} {shown:?}. Create {them} first, or correct the {what}.")
    }
}

/// The ids of those of `names` that mean a record which the actor may read.
pub fn ids(app: &App, actor: Actor, referent: Referent, names: &[&str]) -> Result<HashMap<String, i64>> {
    let usable = names.iter().filter(|name| check_text(name, limits::EXTERNAL_ID + EXTERNAL.len()).is_ok());
    let values = Vec::from_iter(usable.clone().filter_map(|name| name.strip_prefix(EXTERNAL)));
    let emails = Vec::from_iter(usable.copied().filter(|name| !name.starts_with(EXTERNAL)));
    app.db.read(|connection| {
        let found = match referent {
            Referent::Record(kind) => in_chunks(&values, |values| {
                let filter = Filter { external_ids: Some(values), visible_to: actor.staff_id(), ..Filter::default() };
                let found = with_kind!(kind, T => T::weigh(connection, &filter))?;
                Ok(found.into_iter().map(|it| (it.id, it.external_id)).collect())
            })?,
            Referent::Source => {
                let (mut found, known) =
                    (followed::with_external_ids(connection, &values)?, app.sources(connection, actor)?);
                found.retain(|(id, _)| known.iter().any(|(other, _)| other == id));
                found
            }
        };
        let holders = users::with_emails(connection, &emails)?.into_iter();
        let holders: HashMap<_, _> = holders.filter_map(|user| Some((fold_case(&user.data.email?), user.id))).collect();
        let by_email = emails.iter().filter_map(|email| Some((email.to_string(), *holders.get(&fold_case(email))?)));
        Ok(found
            .into_iter()
            .filter_map(|(id, value)| Some((format!("{EXTERNAL}{}", value?), id)))
            .chain(by_email)
            .collect())
    })
}

/// If no record has this name, a deleted one that had it counts.
pub fn id(app: &App, actor: Actor, referent: Referent, name: &str) -> Result<Option<i64>> {
    match (ids(app, actor, referent, &[name])?.remove(name), referent, name.strip_prefix(EXTERNAL)) {
        (None, Referent::Record(kind), Some(value)) if TRACKED.contains(&kind) && !value.contains('\0') => {
            app.db.read(|connection| trash::id_of(connection, actor, kind, value))
        }
        (found, ..) => Ok(found),
    }
}
