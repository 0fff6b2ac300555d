//! Pages of records, as the API lists them.

use super::collections::Collection;
use crate::db::Connection;
use crate::db::records::{Filter, Period, weights};
use crate::domain::moment::Moment;
use crate::domain::record::Record;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::service::App;

#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub after_id: Option<i64>,
    pub owner_id: Option<i64>,
    pub space_id: Option<i64>,
    pub source_id: Option<i64>,
    pub external_id: Option<String>,
    pub crew_id: Option<i64>,
    pub email: Option<String>,
    pub period: Option<Period>,
    pub updated_since: Option<i64>,
}

pub struct Page<T> {
    pub records: Vec<Record<T>>,
    /// The `after_id` of the next page, if there is one.
    pub next: Option<i64>,
}

/// It has fewer than `limit` if they are heavy.
pub fn page<T: Collection>(app: &App, actor: Actor, selection: &Selection, limit: usize) -> Result<Page<T>> {
    let external_id = selection.external_id.as_deref().map(|id| [id]);
    let filter = Filter {
        after_id: selection.after_id,
        owner_id: selection.owner_id,
        space_id: selection.space_id,
        source_id: selection.source_id,
        external_ids: external_id.as_ref().map(|ids| ids.as_slice()),
        crew_id: selection.crew_id,
        email: selection.email.as_deref(),
        period: selection.period,
        updated_since: selection.updated_since,
        visible_to: actor.staff_id(),
        limit: Some(limit as i64 + 1),
        ..Filter::default()
    };
    app.db.read(|connection| {
        let found = T::weigh(connection, &filter)?;
        let chunks = weights::split(&found[..found.len().min(limit)], |one| one.bytes);
        let ids = Vec::from_iter(chunks.into_iter().take(1).flatten().map(|one| one.id));
        let mut records = T::with_ids(connection, &ids)?;
        records.iter_mut().for_each(|record| record.data.redact(actor));
        Ok(Page { next: ids.last().copied().filter(|_| found.len() > ids.len()), records })
    })
}

/// What the actor may read of the records that match.
pub fn visible<T: Collection>(connection: &mut Connection, actor: Actor, filter: Filter<'_>) -> Result<Vec<Record<T>>> {
    let visible_to = actor.staff_id();
    let mut records = T::find(connection, &Filter { visible_to, ..filter })?;
    records.iter_mut().for_each(|record| record.data.redact(actor));
    Ok(records)
}

/// All that the actor may read, in the order of their ids, a chunk at a time.
pub fn each_visible<T: Collection>(
    connection: &mut Connection,
    actor: Actor,
    take: &mut dyn FnMut(Record<T>) -> Result<()>,
) -> Result<()> {
    T::each_found(connection, Filter { visible_to: actor.staff_id(), ..Filter::default() }, &mut |mut record| {
        record.data.redact(actor);
        take(record)
    })
}

/// A date means that whole day in `zone`. What starts at the time `to` is in the period, but does not overlap it.
pub fn period(from: Option<Moment>, to: Option<Moment>, by_overlap: bool, zone: Zone) -> Option<Period> {
    let day = |seconds| Moment::Date(Moment::from_seconds(seconds, false).day_in(zone)).seconds();
    let first = from.map(|from| from.first_instant(zone));
    let last = to.map(|to| to.instant_after(zone) - i64::from(to.is_date() || (by_overlap && Some(to) != from)));
    first.or(last).map(|_| Period {
        timed: (first.unwrap_or(i64::MIN), last.unwrap_or(i64::MAX)),
        all_day: (first.map_or(i64::MIN, day), last.map_or(i64::MAX, day)),
        by_overlap,
    })
}
