//! The calendar as days side by side, and as a list.

use chrono::Datelike;

use super::filter::Filter;
use super::{CalendarQuery, Scale, Sheet};
use crate::db::Connection;
use crate::db::browse::engagements::{self, ClaimQuery};
use crate::db::browse::spans;
use crate::domain::birthdate::month_day;
use crate::domain::days::Days;
use crate::domain::feed::FeedKind;
use crate::domain::layout::{self, Mark};
use crate::domain::moment::{Moment, Span};
use crate::domain::sorting::sort_by_key;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::busy::ClashFinder;
use crate::service::views::absences;

/// Entries on one page of a day's list.
pub const LISTED_IN_DAY: usize = 100;
/// Bars above one another, and blocks side by side, in the day view.
pub const MOST_LANES: usize = 8;

/// Lanes of bars, lanes of blocks, blocks in a day, and entries in a day's list.
fn room(scale: Scale) -> (usize, usize, usize, usize) {
    match scale {
        Scale::Day => (MOST_LANES, MOST_LANES, 150, LISTED_IN_DAY),
        Scale::Week => (5, 3, 42, 24),
        Scale::Month => (4, 0, 0, 5),
    }
}

pub(super) fn sheet(survey: &mut ClashFinder<'_>, wanted: &CalendarQuery, filter: &Filter<'_>) -> Result<Sheet> {
    let (days, (bar_lanes, lanes, blocks, listed)) = (wanted.days(), room(wanted.scale));
    let marks = marks(survey, wanted, filter)?;
    let (bands, columns): (Vec<_>, Vec<_>) = if wanted.lists_all {
        Default::default()
    } else if wanted.scale == Scale::Month {
        let weeks = wanted.drawn().each().step_by(7).map(|date| wanted.week_start.week_of(date));
        (weeks.map(|week| layout::band(marks.iter(), week, bar_lanes)).collect(), Vec::new())
    } else {
        let band = layout::band(marks.iter().filter(|mark| mark.is_long()), days, bar_lanes);
        (vec![band], days.each().map(|date| layout::column(&marks, date, wanted.zone, lanes, blocks)).collect())
    };
    let mut spare = wanted.spare_room();
    let agenda = days.each().map(|date| layout::listing(&marks, date, wanted.offset, listed, &mut spare));
    let agenda = Vec::from_iter(agenda);
    let has_next_page = agenda.iter().any(|day| day.more > 0);
    Ok(Sheet { bands, columns, agenda, has_next_page, ..Sheet::default() })
}

fn marks(survey: &mut ClashFinder<'_>, wanted: &CalendarQuery, filter: &Filter<'_>) -> Result<Vec<Mark>> {
    let (mut marks, days, viewer) = (Vec::new(), wanted.drawn(), survey.viewer);
    for &layer in
        FeedKind::ALL.iter().filter(|layer| wanted.shows(**layer, viewer.settings) && !filter.rules_out(**layer))
    {
        let connection = &mut *survey.connection;
        let mut spans: Vec<(i64, Span)> = match layer {
            FeedKind::Activities => spans::activities(connection, wanted.owner, days.anywhere())?,
            FeedKind::Birthdays => birthdays(connection, viewer.actor, days)?,
            FeedKind::Bookings => {
                let mut spans = Vec::new();
                engagements::bookings(connection, ClaimQuery::all_in(days.anywhere()), &mut |claim, _| {
                    spans.push((claim.id, claim.span));
                    Ok(())
                })?;
                spans
            }
            FeedKind::Availability => absences::outlines(connection, viewer.actor, viewer.settings, days, wanted.zone)?
                .iter()
                .filter(|outline| filter.has_person(outline.user_id.into_iter()))
                .map(|outline| (outline.id, outline.span))
                .collect(),
        };
        spans.retain(|(_, span)| span.days(wanted.zone).shared_with(days).is_some());
        let spans = filter.keep(survey, layer, spans, |(id, _)| *id)?;
        marks.extend(spans.into_iter().map(|(id, span)| Mark::new(layer, id, span, wanted.zone)));
    }
    sort_by_key(&mut marks, Mark::order);
    Ok(marks)
}

fn birthdays(connection: &mut Connection, actor: Actor, days: Days) -> Result<Vec<(i64, Span)>> {
    // 29 February may be kept on the 28th.
    let month_days: Vec<i32> = days.each().map(|date| month_day(date).cast_signed()).chain([229]).collect();
    let kept =
        spans::birthdays(connection, actor.staff_id(), &month_days)?.into_iter().filter_map(|(id, birthdate)| {
            let date = birthdate.next_from(days.first);
            birthdate.year().is_none_or(|born| born <= date.year()).then(|| (id, Span::new(Moment::Date(date), None)))
        });
    Ok(kept.collect())
}
