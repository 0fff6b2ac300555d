//! What a request or a form asks of a source, and whether that is valid.

use std::collections::BTreeSet;

use super::address::Address;
use super::events::with_destination;
use super::layout::Layout;
use super::model::{Destination, Detail, EVERY_MINUTES, SourceSettings};
use super::rights;
use crate::db::records::Table;
use crate::db::{Connection, holidays};
use crate::domain::booking::Space;
use crate::domain::field::{Fields, REQUIRED, Slot, Value};
use crate::domain::holiday::MOST_CALENDARS;
use crate::domain::limits;
use crate::domain::person::Workspace;
use crate::domain::record::Kind;
use crate::domain::user::{Actor, Role, User};
use crate::error::{Error, FieldError, Result};
use crate::formats::{Columns, DateOrder};
use crate::service::intake::Directory;

pub const DEFAULT_MINUTES: i64 = 15;

/// `None` leaves a field as it is, or gives a new source the default.
#[derive(Clone, Default)]
pub struct Changes {
    pub external_id: Option<Option<String>>,
    pub name: Option<String>,
    pub address: Option<Address>,
    pub into: Option<Destination>,
    pub owner_id: Option<i64>,
    pub space_id: Option<Option<i64>>,
    pub workspace_ids: Option<Vec<i64>>,
    pub privacy: Option<Detail>,
    pub category: Option<Option<String>>,
    /// `Some(None)` clears them, except for someone who was given that in their place.
    pub skip_titles: Option<Option<Vec<String>>>,
    pub only_words: Option<Option<Vec<String>>>,
    pub skip_words: Option<Option<Vec<String>>>,
    /// How a table is read.
    pub columns: Option<Vec<String>>,
    pub names: Option<Vec<String>>,
    pub skip_sheets: Option<Vec<String>>,
    pub date_order: Option<Option<DateOrder>>,
    /// The columns that somebody has just looked at.
    pub accepted_layout: Option<Layout>,
    /// A new source is a listing site, which is expected to read its link.
    pub is_site: bool,
    pub every_minutes: Option<i64>,
    pub paused: Option<bool>,
    /// About values that could not be read.
    pub faults: Vec<FieldError>,
}

impl Changes {
    /// Keeps why a value could not be read.
    pub fn read<T>(&mut self, field: &str, value: Result<T, String>) -> Option<T> {
        value.map_err(|message| self.faults.push(FieldError::new(field, message))).ok()
    }

    /// The terms that this actor would give a source, or every reason why they cannot.
    pub fn terms(
        &self,
        connection: &mut Connection,
        actor: Actor,
        before: Option<&SourceSettings>,
    ) -> Result<SourceSettings> {
        let caller = actor.user_id.unwrap_or_default();
        let fresh = || SourceSettings { owner_id: caller, every_minutes: DEFAULT_MINUTES, ..SourceSettings::default() };
        let mut terms = before.cloned().unwrap_or_else(fresh);
        terms.into = self.into.unwrap_or(terms.into);
        terms.owner_id = self.owner_id.unwrap_or(terms.owner_id);
        terms.space_id = self.space_id.unwrap_or(terms.space_id);
        if let Some(ids) = &self.workspace_ids {
            terms.workspace_ids = Vec::from_iter(BTreeSet::from_iter(ids.iter().copied()));
        }
        terms.every_minutes = self.every_minutes.unwrap_or(terms.every_minutes);
        terms.paused = self.paused.unwrap_or(terms.paused);
        if let Some(address) = &self.address {
            (terms.host, terms.addressed_by) = (address.host(), caller);
        }
        if !rights::may_change(actor, &terms) {
            return Err(Error::forbidden(
                "You can follow calendars only into your own activities. Ask an administrator for anything else.",
            ));
        }
        let owner = User::get(connection, terms.owner_id)?.map(|owner| owner.data);
        let is_of_staff = terms.into == Destination::Activities && owner.iter().any(|owner| owner.role == Role::Staff);
        let hidden_at_first = (before.is_none() && is_of_staff).then_some(Detail::Busy);
        terms.privacy = self.privacy.or(hidden_at_first).unwrap_or(terms.privacy);
        terms.personal = rights::is_personal(actor, before, &terms, is_of_staff, self.address.is_some());

        let mut faults = self.faults.clone();
        let is_hidden = before.is_some_and(|before| rights::hides_titles(actor, before));
        let lists = [&self.skip_titles, &self.only_words, &self.skip_words].map(|given| match given {
            Some(None) if is_hidden => None,
            given => given.as_ref().map(|texts| texts.as_deref().unwrap_or_default()),
        });
        let found = [
            self.put_texts(&mut terms, lists),
            self.put_choices(connection, actor, &mut terms)?,
            self.check(before, &terms, owner.as_ref(), connection)?,
        ]
        .concat();
        faults.extend(found.into_iter().filter(|fault| self.faults.iter().all(|known| known.field != fault.field)));
        if !faults.is_empty() {
            return Err(Error::Invalid(faults));
        }
        let gives_titles = lists.iter().flatten().any(|texts| !texts.is_empty());
        before.map_or(Ok(()), |before| rights::check_change(actor, before, &terms, gives_titles)).map(|()| terms)
    }

    fn put_texts(&self, terms: &mut SourceSettings, lists: [Option<&[String]>; 3]) -> Vec<FieldError> {
        let name = self.name.as_deref().map(|name| Value::from(name.trim()));
        let category = self.category.as_ref().map(|name| Value::from(name.as_deref().unwrap_or_default().trim()));
        let lines = |texts: Option<&[String]>| {
            texts.map(|texts| Value::Lines(texts.iter().map(|text| text.trim().to_owned()).collect()))
        };
        let choices = &mut terms.choices;
        let fields = [
            ("name", Slot::Text(&mut terms.name, limits::NAME), name),
            ("category", Slot::MaybeText(&mut terms.category, limits::NAME), category),
            ("skip_titles", Slot::Lines(&mut terms.skip_titles), lines(lists[0])),
            ("only_words", Slot::Lines(&mut terms.only_words), lines(lists[1])),
            ("skip_words", Slot::Lines(&mut terms.skip_words), lines(lists[2])),
            ("columns", Slot::Lines(&mut choices.columns), lines(self.columns.as_deref())),
            ("names", Slot::Lines(&mut choices.names), lines(self.names.as_deref())),
            ("skip_sheets", Slot::Lines(&mut choices.skipped_sheets), self.skip_sheets.clone().map(Value::Lines)),
            (
                "external_id",
                Slot::MaybeText(&mut terms.external_id, limits::EXTERNAL_ID),
                self.external_id.clone().map(Value::from),
            ),
        ];
        let put = |(field, mut slot, value): (&str, Slot<'_>, Option<Value>)| {
            slot.put(value?).err().map(|message| FieldError::new(field, message))
        };
        fields.into_iter().filter_map(put).collect()
    }

    fn put_choices(
        &self,
        connection: &mut Connection,
        actor: Actor,
        terms: &mut SourceSettings,
    ) -> Result<Vec<FieldError>> {
        let (choices, mut faults) = (&mut terms.choices, Vec::new());
        choices.date_order = self.date_order.unwrap_or(choices.date_order);
        if let Err(Error::Invalid(errors)) =
            Columns::parse(&[], &choices.columns, with_destination!(terms.into, T => T::KIND))
        {
            faults.extend(errors.into_iter().map(|error| FieldError::new("columns", error.message)));
        }
        if self.names.is_some() && !choices.names.is_empty() {
            let users = Directory::load(connection, actor, Kind::Users)?;
            match choices.names.iter().map(|answer| users.answer_to_keep(answer)).collect() {
                Ok(names) => choices.names = names,
                Err(message) => faults.push(FieldError::new("names", message)),
            }
        }
        Ok(faults)
    }

    fn check(
        &self,
        before: Option<&SourceSettings>,
        terms: &SourceSettings,
        owner: Option<&User>,
        connection: &mut Connection,
    ) -> Result<Vec<FieldError>> {
        let (is_new, is_of_bookings) = (before.is_none(), terms.into == Destination::Bookings);
        let has_new_owner = before.is_none_or(|before| before.owner_id != terms.owner_id);
        let space = terms.space_id.map(|id| Space::get(connection, id)).transpose()?;
        let (least, most) = EVERY_MINUTES.into_inner();
        let is_of_holidays = terms.into == Destination::Holidays;
        let is_full = is_new && is_of_holidays && holidays::calendars(connection)?.len() >= MOST_CALENDARS;
        // One that has been deleted since may stay, or the holidays would become everyone's.
        let is_added = |id: &i64| before.is_none_or(|before| !before.workspace_ids.contains(id));
        let added = Vec::from_iter(terms.workspace_ids.iter().copied().filter(is_added));
        let is_unknown = Workspace::with_ids(connection, &added)?.len() < added.len();
        let rules = [
            ("into", is_full, &*format!("{MOST_CALENDARS} calendars of holidays are the most. Remove one first.")),
            ("workspace_ids", is_unknown, "There is no such team. Choose another."),
            ("workspace_ids", !is_of_holidays && !added.is_empty(), "Only holidays have teams. Leave it out."),
            (
                "privacy",
                is_of_holidays && terms.privacy == Detail::Busy,
                "Holidays keep their names. Choose titles and details.",
            ),
            ("category", is_of_holidays && terms.category.is_some(), "Holidays have no category. Leave it out."),
            ("name", is_new && self.name.is_none(), REQUIRED),
            ("url", is_new && self.address.is_none(), REQUIRED),
            ("into", is_new && self.into.is_none(), REQUIRED),
            (
                "into",
                before.is_some_and(|before| before.into != terms.into),
                "This cannot be changed. Remove the followed calendar, and add it again.",
            ),
            ("owner_id", owner.is_none(), "There is no such user. Choose another."),
            (
                "owner_id",
                has_new_owner && owner.is_some_and(|owner| !owner.active),
                "This user is deactivated. Choose another.",
            ),
            ("space_id", is_of_bookings && space.is_none(), "Bookings need a space. Choose one."),
            ("space_id", is_of_bookings && matches!(space, Some(None)), "There is no such space. Choose another."),
            ("space_id", !is_of_bookings && space.is_some(), "Only bookings have a space. Leave it out."),
            (
                "category",
                terms.into == Destination::Absences && terms.category.is_some(),
                "Absences have no category. Leave it out.",
            ),
            (
                "every_minutes",
                !EVERY_MINUTES.contains(&terms.every_minutes),
                &format!("Give a number of minutes from {least} to {most}."),
            ),
        ];
        Ok(rules.iter().filter(|rule| rule.1).map(|(field, _, message)| FieldError::new(field, *message)).collect())
    }
}
