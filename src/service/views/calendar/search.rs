//! What a search finds. The dates in view, other dates and the unscheduled all ask here.

use crate::db::Connection;
use crate::db::browse::names;
use crate::db::search::Index;
use crate::domain::busy::Resource;
use crate::domain::feed::FeedKind;
use crate::domain::search::{has_term, terms};
use crate::error::Result;

pub(super) struct Matches {
    terms: Vec<String>,
    activities: Found,
    bookings: Found,
}

/// Both lists are sorted.
#[derive(Default)]
struct Found {
    records: Vec<i64>,
    /// The users or spaces whose names have every word.
    holders: Vec<i64>,
}

impl Matches {
    /// Only the indexes of the layers that are `shown` are read. Text without a word finds nothing.
    pub fn of(connection: &mut Connection, typed: &str, shown: impl Fn(FeedKind) -> bool) -> Result<Self> {
        let terms = terms(typed);
        let mut find = |layer, index| {
            if terms.is_empty() || !shown(layer) { Ok(Found::default()) } else { Found::of(connection, index, &terms) }
        };
        let activities = find(FeedKind::Activities, Index::Activities)?;
        let bookings = find(FeedKind::Bookings, Index::Bookings)?;
        Ok(Self { terms, activities, bookings })
    }

    /// Sorted. `None` for birthdays and absences, which have no index: what they say depends on who reads them.
    pub fn ids(&self, layer: FeedKind) -> Option<&[i64]> {
        match layer {
            FeedKind::Activities => Some(&self.activities.records),
            FeedKind::Bookings => Some(&self.bookings.records),
            FeedKind::Birthdays | FeedKind::Availability => None,
        }
    }

    /// The same rule for a text that is at hand.
    pub fn is_in(&self, text: &str) -> bool {
        !self.terms.is_empty() && self.terms.iter().all(|term| has_term(text, term))
    }

    pub fn names(&self, resource: Resource) -> bool {
        let found = if matches!(resource, Resource::User(_)) { &self.activities } else { &self.bookings };
        found.holders.binary_search(&resource.id()).is_ok()
    }
}

impl Found {
    fn of(connection: &mut Connection, index: Index, terms: &[String]) -> Result<Self> {
        let near = names::holding_any(connection, index, terms)?;
        let named_by = |term: &str| Vec::from_iter(near.iter().filter(|one| has_term(&one.1, term)).map(|one| one.0));
        let (plain, naming): (Vec<_>, Vec<_>) =
            terms.iter().map(|term| (term.as_str(), named_by(term))).partition(|(_, named)| named.is_empty());

        // The words that name nobody take one query together. Each of the others may be in the text or in a name.
        let plain = Vec::from_iter(plain.iter().map(|(term, _)| *term));
        let mut records = (!plain.is_empty()).then(|| index.matching(connection, &plain)).transpose()?;
        for (term, named) in &naming {
            if records.as_ref().is_some_and(Vec::is_empty) {
                break;
            }
            let mut ids = index.matching(connection, &[term])?;
            ids.extend(index.held_by(connection, named)?);
            ids.sort_unstable();
            match &mut records {
                Some(records) => records.retain(|id| ids.binary_search(id).is_ok()),
                None => records = Some(ids),
            }
        }
        let mut records = records.unwrap_or_default();
        records.sort_unstable();
        records.dedup();
        let holders = near.iter().filter(|one| terms.iter().all(|term| has_term(&one.1, term)));
        Ok(Self { records, holders: holders.map(|one| one.0).collect() })
    }
}
