//! The nearest activities and bookings that a search finds before and after the days in view.

use super::filter::Filter;
use super::{CalendarQuery, Rows};
use crate::db::browse::spans::{self, Among};
use crate::db::search::Index;
use crate::domain::feed::FeedKind;
use crate::domain::layout::Mark;
use crate::domain::moment::{DAY, Span};
use crate::domain::sorting::sort_by_key;
use crate::error::Result;
use crate::service::busy::ClashFinder;

/// How far it looks, and how many it lists on each side.
const REACH: i64 = 366 * DAY;
const LISTED: usize = 10;
/// Up to so many matches are looked up by id. Of more, the nearest so many on each side are found by date.
const CANDIDATES: usize = 2_000;
/// Matches that the other filters are asked about at a time.
const AT_ONCE: usize = 100;

pub(super) fn find(survey: &mut ClashFinder<'_>, wanted: &CalendarQuery, filter: &Filter<'_>) -> Result<Vec<Mark>> {
    let days = wanted.drawn();
    let (start, end) = days.instants(wanted.zone);
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for (rows, index) in [(Rows::People, Index::Activities), (Rows::Spaces, Index::Bookings)] {
        let layer = rows.layer();
        let Some(ids) = filter.matches(layer).filter(|_| wanted.rows.is_none_or(|own| own == rows)) else { continue };
        let mut ids = ids.to_vec();
        if let Some(owner) = wanted.owner.filter(|_| layer == FeedKind::Activities && ids.len() > CANDIDATES) {
            let mut own = index.held_by(survey.connection, &[owner])?;
            own.sort_unstable();
            ids.retain(|id| own.binary_search(id).is_ok());
        }
        let few = (ids.len() <= CANDIDATES).then(|| spans::among(survey.connection, index, Among::Ids(&ids)));
        let few = few.transpose()?;
        for (found, near, far) in [(&mut before, start + DAY, start - REACH), (&mut after, end - DAY, end + REACH)] {
            let nearest = |spans: &[(i64, Span)]| {
                let within = spans.iter().filter(|(_, span)| (near.min(far)..=near.max(far)).contains(&span.start));
                let mut marks = Vec::from_iter(within.map(|(id, span)| Mark::new(layer, *id, *span, wanted.zone)));
                marks.retain(|mark| if far < near { mark.days.last < days.first } else { mark.days.first > days.last });
                sort_by_key(&mut marks, |mark| (mark.span.start.abs_diff(near), mark.id));
                marks
            };
            let (mut passed, mut tried) = (Vec::new(), 0);
            for window in if few.is_some() { vec![(near, far)] } else { widening(near, far) } {
                let marks = match &few {
                    Some(spans) => nearest(spans),
                    None => {
                        let mut spans = spans::among(survey.connection, index, Among::Starting(window))?;
                        spans.retain(|(id, _)| ids.binary_search(id).is_ok());
                        nearest(&spans)
                    }
                };
                for marks in marks.chunks(AT_ONCE) {
                    if passed.len() < LISTED && tried < CANDIDATES {
                        tried += marks.len();
                        passed.extend(filter.keep(survey, layer, marks.to_vec(), |mark| mark.id)?);
                    }
                }
                if passed.len() >= LISTED || tried >= CANDIDATES {
                    break;
                }
            }
            found.extend(passed);
            sort_by_key(found, |mark| mark.span.start.abs_diff(near));
            found.truncate(LISTED);
        }
    }
    before.append(&mut after);
    sort_by_key(&mut before, |mark| mark.span.start);
    Ok(before)
}

/// First and last seconds of stretches from `near` to `far`, each twice as long as the last.
fn widening(near: i64, far: i64) -> Vec<(i64, i64)> {
    let (reach, mut done, mut windows) = ((far - near).abs(), 0, Vec::new());
    while done <= reach {
        let next = (2 * done + 2 * DAY).min(reach + 1);
        windows.push(if near < far { (near + done, near + next - 1) } else { (near - next + 1, near - done) });
        done = next;
    }
    windows
}
