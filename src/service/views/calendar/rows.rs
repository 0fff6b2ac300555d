//! The calendar with a row for each person or each space.

use std::collections::HashMap;

use super::filter::Filter;
use super::{CalendarQuery, Scale, Sheet};
use crate::db::browse::engagements::{self, ClaimQuery};
use crate::db::browse::names;
use crate::domain::busy::Resource;
use crate::domain::choice::choice;
use crate::domain::feed::FeedKind;
use crate::domain::layout::{self, Listing, Mark};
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

pub(super) fn sheet(
    survey: &mut ClashFinder<'_>,
    wanted: &CalendarQuery,
    filter: &Filter<'_>,
    rows: Rows,
) -> Result<Sheet> {
    let (days, viewer, layer) = (wanted.days(), survey.viewer, rows.layer());
    let sought = ClaimQuery::all_in(days.anywhere());
    let mut claims = match rows {
        _ if !wanted.shows(layer, viewer.settings) || filter.rules_out(layer) => Vec::new(),
        Rows::People => engagements::activities(survey.connection, sought)?,
        Rows::Spaces => engagements::bookings(survey.connection, sought)?,
    };
    claims.retain(|(claim, _)| claim.span.days(wanted.zone).shared_with(days).is_some());
    let mut marks: HashMap<i64, Vec<Mark>> = HashMap::new();
    for (claim, _) in filter.without_workspace().keep(survey, layer, claims, |(claim, _)| claim.id)? {
        marks.entry(claim.resource.id()).or_default().push(Mark::new(layer, claim.id, claim.span, wanted.zone));
    }

    // Someone who has left keeps a row while work is on them. A search leaves the rows in which it finds something.
    let mut all = match rows {
        Rows::People => survey.users(wanted.workspace)?,
        Rows::Spaces => engagements::spaces(survey.connection)?.into_iter().map(|(id, _)| (id, true)).collect(),
    };
    all.retain(|(id, is_active)| {
        let stands_empty = *is_active && (!filter.reads_text() || filter.names(rows.resource(*id)));
        (rows == Rows::Spaces || wanted.owner.is_none_or(|owner| owner == *id))
            && (stands_empty || marks.contains_key(id))
    });
    let ids = Vec::from_iter(all.iter().skip(wanted.offset).take(rows.on_a_page()).map(|(id, _)| *id));

    // Whatever is searched for, they show why someone cannot take it.
    if rows == Rows::People && wanted.shows(FeedKind::Availability, viewer.settings) {
        for outline in absences::outlines(survey.connection, viewer.actor, viewer.settings, days, wanted.zone)? {
            let Some(user) = outline.user_id else { continue };
            marks.entry(user).or_default().push(Mark::new(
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
    let row = |id: &i64| {
        let mut own = marks.remove(id).unwrap_or_default();
        sort_by_key(&mut own, Mark::order);
        let days = days.each().map(|date| layout::listing(&own, date, 0, most)).collect();
        Row { resource: rows.resource(*id), name: names.remove(id).unwrap_or_default(), days }
    };
    Ok(Sheet {
        rows: ids.iter().map(row).collect(),
        has_next_page: all.len() > wanted.offset + ids.len(),
        ..Sheet::default()
    })
}
