//! Narrowing the calendar by person, workspace, category and text. It reads only what the viewer may.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use super::CalendarQuery;
use super::search::Matches;
use crate::db::records::Table;
use crate::db::{IN_LIST, answers};
use crate::domain::activity::Activity;
use crate::domain::booking::Booking;
use crate::domain::busy::Resource;
use crate::domain::feed::FeedKind;
use crate::domain::field::fold_case;
use crate::domain::person::Person;
use crate::error::Result;
use crate::service::busy::ClashFinder;
use crate::service::views::absences;

#[derive(Clone)]
pub(super) struct Filter<'a> {
    now: i64,
    wanted: &'a CalendarQuery,
    members: Option<HashSet<i64>>,
    search: Option<Rc<Matches>>,
}

impl<'a> Filter<'a> {
    pub fn new(survey: &mut ClashFinder<'_>, wanted: &'a CalendarQuery, now: i64) -> Result<Self> {
        let members = wanted.workspace.map(|id| survey.users(Some(id))).transpose()?;
        let (typed, settings) = (wanted.text.trim(), survey.viewer.settings);
        let search =
            (!typed.is_empty()).then(|| Matches::of(survey.connection, typed, |layer| wanted.shows(layer, settings)));
        Ok(Self {
            now,
            wanted,
            members: members.map(|members| members.into_iter().map(|(id, _)| id).collect()),
            search: search.transpose()?.map(Rc::new),
        })
    }

    pub fn without_workspace(&self) -> Self {
        Self { members: None, ..self.clone() }
    }

    pub fn reads_text(&self) -> bool {
        self.search.is_some() || !self.wanted.category.is_empty() || self.wanted.only_unanswered
    }

    pub fn names(&self, resource: Resource) -> bool {
        self.search.as_ref().is_some_and(|search| search.names(resource))
    }

    /// The sorted ids that the search finds on any date, if there is a search and the layer has an index.
    pub fn matches(&self, layer: FeedKind) -> Option<&[i64]> {
        self.search.as_ref()?.ids(layer)
    }

    /// Whether nothing of the layer can pass, so that it need not be read.
    pub fn rules_out(&self, layer: FeedKind) -> bool {
        self.matches(layer).is_some_and(<[i64]>::is_empty)
    }

    /// Those of `items` that the index does not rule out.
    pub fn keep_matches<T>(&self, layer: FeedKind, items: &mut Vec<T>, id: impl Fn(&T) -> i64) {
        if let Some(ids) = self.matches(layer) {
            items.retain(|item| ids.binary_search(&id(item)).is_ok());
        }
    }

    /// A nameless absence has no people, and so passes no filter that would name it.
    pub fn has_person(&self, people: impl Iterator<Item = i64> + Clone) -> bool {
        self.wanted.owner.is_none_or(|owner| people.clone().any(|id| id == owner))
            && self.members.as_ref().is_none_or(|members| people.clone().any(|id| members.contains(&id)))
    }

    /// Those of `items` whose records pass, in the same order. It loads none if nothing in them is asked for.
    pub fn keep<T>(
        &self,
        survey: &mut ClashFinder<'_>,
        layer: FeedKind,
        mut items: Vec<T>,
        id: impl Fn(&T) -> i64,
    ) -> Result<Vec<T>> {
        let is_by_workspace = self.members.is_some() && matches!(layer, FeedKind::Activities | FeedKind::Birthdays);
        self.keep_matches(layer, &mut items, &id);
        let CalendarQuery { owner, category, only_unanswered, .. } = self.wanted;
        let is_answered = self.matches(layer).is_some() && owner.is_none() && category.is_empty() && !only_unanswered;
        if (self.reads_text() && !is_answered) || is_by_workspace {
            let mut passed = HashSet::new();
            for ids in Vec::from_iter(BTreeSet::from_iter(items.iter().map(&id))).chunks(IN_LIST) {
                passed.extend(self.passing(survey, layer, ids)?);
            }
            items.retain(|item| passed.contains(&id(item)));
        }
        Ok(items)
    }

    fn passing(&self, survey: &mut ClashFinder<'_>, layer: FeedKind, ids: &[i64]) -> Result<Vec<i64>> {
        fn those<T: Table>(survey: &mut ClashFinder<'_>, ids: &[i64], passes: impl Fn(&T) -> bool) -> Result<Vec<i64>> {
            let mut passed = Vec::new();
            T::each(survey.connection, ids, &mut |one| passed.extend(passes(&one.data).then_some(one.id)))?;
            Ok(passed)
        }
        let unanswered = self.wanted.only_unanswered.then(|| unanswered(survey, layer, ids, self.now)).transpose()?;
        let ids = unanswered.as_deref().unwrap_or(ids);
        match layer {
            FeedKind::Activities => those(survey, ids, |activity: &Activity| {
                self.has_person(activity.crew_ids.iter().copied().chain([activity.owner_id]))
                    && self.has_category(activity.category.as_deref())
            }),
            FeedKind::Bookings => {
                those(survey, ids, |booking: &Booking| self.has_category(booking.category.as_deref()))
            }
            _ if !self.has_category(None) => Ok(Vec::new()),
            FeedKind::Birthdays => those(survey, ids, |person: &Person| {
                self.wanted.workspace.is_none_or(|workspace| person.workspace_ids.contains(&workspace))
                    && self.is_in(&format!("{}'s birthday", person.name))
            }),
            FeedKind::Availability => {
                let seen = absences::sightings(survey.connection, survey.viewer.actor, survey.viewer.settings, ids)?;
                Ok(seen.iter().filter(|one| self.is_in(&one.summary)).map(|one| one.id).collect())
            }
        }
    }

    fn has_category(&self, category: Option<&str>) -> bool {
        self.wanted.category.is_empty() || category.map(fold_case) == Some(fold_case(&self.wanted.category))
    }

    fn is_in(&self, text: &str) -> bool {
        self.search.as_ref().is_none_or(|search| search.is_in(text))
    }
}

fn unanswered(survey: &mut ClashFinder<'_>, layer: FeedKind, ids: &[i64], now: i64) -> Result<Vec<i64>> {
    let ids = if layer == FeedKind::Activities { ids } else { &[] };
    let mut waiting = Vec::new();
    for ids in Activity::chunks(survey.connection, ids)? {
        let (given, mut jobs) = (answers::of(survey.connection, ids)?, Activity::with_ids(survey.connection, ids)?);
        jobs.retain(|job| {
            job.data.is_ahead(now, survey.zone) && given.get(&job.id).map_or(0, Vec::len) < job.data.crew_ids.len()
        });
        waiting.extend(jobs.iter().map(|job| job.id));
    }
    Ok(waiting)
}
