//! The calendar with a row for each person or each space.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::filter::Filter;
use super::{CalendarQuery, Scale, Sheet};
use crate::db::browse::engagements::{self, ClaimQuery};
use crate::db::browse::{names, spans};
use crate::domain::busy::{Claim, Resource};
use crate::domain::choice::choice;
use crate::domain::feed::FeedKind;
use crate::domain::layout::{self, Listing, Mark};
use crate::domain::moment::Span;
use crate::domain::record::Kind;
use crate::domain::sorting::sort_by_key;
use crate::error::Result;
use crate::service::busy::ClashFinder;
use crate::service::views::absences;

choice!(Rows {
    People = "people", "People";
    Spaces = "spaces", "Spaces";
});

/// Entries in one row's day: in a week, and in the day view.
const IN_CELL: usize = 12;
const IN_DAY: usize = 48;

impl Rows {
    /// A space has more in its week than a person has.
    pub fn on_a_page(self) -> usize {
        if self == Self::People { 100 } else { 20 }
    }

    pub fn layer(self) -> FeedKind {
        if self == Self::People { FeedKind::Activities } else { FeedKind::Bookings }
    }

    fn resource(self, id: i64) -> Resource {
        if self == Self::People { Resource::User(id) } else { Resource::Space(id) }
    }
}

pub struct Row {
    pub resource: Resource,
    pub name: String,
    pub days: Vec<Listing>,
}

/// A record in one row.
struct Entry {
    row: i64,
    id: i64,
    span: Span,
}

pub(super) fn sheet(
    survey: &mut ClashFinder<'_>,
    wanted: &CalendarQuery,
    filter: &Filter<'_>,
    rows: Rows,
) -> Result<Sheet> {
    let (days, viewer, layer) = (wanted.days(), survey.viewer, rows.layer());
    let mut passing = None;
    if filter.reads_text() {
        let mut ids = BTreeSet::new();
        if !filter.rules_out(layer) {
            each_entry(survey, wanted, rows, None, &mut |entry| _ = ids.insert(entry.id))?;
        }
        let kept = filter.without_workspace().keep(survey, layer, Vec::from_iter(ids), |id| *id)?;
        passing = Some(HashSet::<i64>::from_iter(kept));
    }
    let passes = |entry: &Entry| passing.as_ref().is_none_or(|passing| passing.contains(&entry.id));

    // Someone who has left keeps a row while work is on them. A search leaves the rows in which it finds something.
    let mut all = match rows {
        Rows::People => survey.users(wanted.workspace)?,
        Rows::Spaces => engagements::spaces(survey.connection)?.into_iter().map(|(id, _)| (id, true)).collect(),
    };
    all.retain(|(id, _)| rows == Rows::Spaces || wanted.owner.is_none_or(|owner| owner == *id));
    let stands_empty =
        |(id, is_active): &(i64, bool)| *is_active && (!filter.reads_text() || filter.names(rows.resource(*id)));
    let (others, mut filled) =
        (Vec::from_iter(all.iter().filter(|row| !stands_empty(row)).map(|row| row.0)), HashSet::new());
    each_entry(survey, wanted, rows, Some(&others), &mut |entry| filled.extend(passes(&entry).then_some(entry.row)))?;
    all.retain(|row| stands_empty(row) || filled.contains(&row.0));
    let ids = Vec::from_iter(all.iter().skip(wanted.offset).take(rows.on_a_page()).map(|(id, _)| *id));

    // A record may stand in every row, so each row has only its id.
    let (mut marks, mut in_rows) = (HashMap::new(), HashMap::<i64, Vec<i64>>::new());
    each_entry(survey, wanted, rows, Some(&ids), &mut |entry| {
        if passes(&entry) {
            marks.entry(entry.id).or_insert_with(|| Mark::new(layer, entry.id, entry.span, wanted.zone));
            in_rows.entry(entry.row).or_default().push(entry.id);
        }
    })?;

    let mut away = HashMap::<i64, Vec<Mark>>::new();
    // Whatever is searched for, they show why someone cannot take it.
    if rows == Rows::People && wanted.shows(FeedKind::Availability, viewer.settings) {
        for outline in absences::outlines(survey.connection, viewer.actor, viewer.settings, days, wanted.zone)? {
            let Some(user) = outline.user_id else { continue };
            away.entry(user).or_default().push(Mark::new(
                FeedKind::Availability,
                outline.id,
                outline.span,
                wanted.zone,
            ));
        }
    }
    let kind = if rows == Rows::People { Kind::Users } else { Kind::Spaces };
    let mut names = names::of(survey.connection, kind, ids.iter().copied())?;
    let most = if wanted.scale == Scale::Day { IN_DAY } else { IN_CELL };
    let mut spare = wanted.spare_room();
    let row = |id: &i64| {
        let mut own = Vec::from_iter(in_rows.remove(id).into_iter().flatten().map(|record| marks[&record]));
        own.extend(away.remove(id).into_iter().flatten());
        sort_by_key(&mut own, Mark::order);
        let days = days.each().map(|date| layout::listing(&own, date, 0, most, &mut spare)).collect();
        Row { resource: rows.resource(*id), name: names.remove(id).unwrap_or_default(), days }
    };
    Ok(Sheet {
        rows: ids.iter().map(row).collect(),
        has_next_page: all.len() > wanted.offset + ids.len(),
        ..Sheet::default()
    })
}

/// What lies in the days in view, in these rows or in any. Of a long list it visits others' too.
fn each_entry(
    survey: &mut ClashFinder<'_>,
    wanted: &CalendarQuery,
    rows: Rows,
    ids: Option<&[i64]>,
    visit: &mut dyn FnMut(Entry),
) -> Result<()> {
    if ids.is_some_and(<[i64]>::is_empty) || !wanted.shows(rows.layer(), survey.viewer.settings) {
        return Ok(());
    }
    let days = wanted.days();
    let mut visit = |entry: Entry| {
        if entry.span.days(wanted.zone).shared_with(days).is_some() {
            visit(entry);
        }
    };
    // The filter by person leaves one row, so what they own cannot stand with its crew.
    if let (Rows::People, Some(row)) = (rows, wanted.owner) {
        let work = spans::activities(survey.connection, Some(row), days.anywhere())?;
        work.into_iter().for_each(|(id, span)| visit(Entry { row, id, span }));
        return Ok(());
    }
    let sought = ClaimQuery { ids, ..ClaimQuery::all_in(days.anywhere()) };
    let take = &mut |claim: Claim, _| {
        visit(Entry { row: claim.resource.id(), id: claim.id, span: claim.span });
        Ok(())
    };
    match rows {
        Rows::People => engagements::activities(survey.connection, sought, take),
        Rows::Spaces => engagements::bookings(survey.connection, sought, take),
    }
}
