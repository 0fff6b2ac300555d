//! Pages of records, as the API lists them.

use super::collections::Collection;
use crate::db::Connection;
use crate::db::records::{Filter, StartRange};
use crate::domain::moment::{Moment, start_of_day};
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
    /// By start, both included. A date means that whole day in `APP_TIMEZONE`.
    pub from: Option<Moment>,
    pub to: Option<Moment>,
}

pub struct Page<T> {
    pub records: Vec<Record<T>>,
    /// The `after_id` of the next page, if there is one.
    pub next: Option<i64>,
}

pub fn page<T: Collection>(app: &App, actor: Actor, selection: &Selection, limit: usize) -> Result<Page<T>> {
    let external_id = selection.external_id.as_deref().map(|id| [id]);
    let filter = Filter {
        after_id: selection.after_id,
        owner_id: selection.owner_id,
        space_id: selection.space_id,
        source_id: selection.source_id,
        external_ids: external_id.as_ref().map(|ids| ids.as_slice()),
        starts: start_range(selection.from, selection.to, app.config.timezone),
        limit: Some(limit as i64 + 1),
        ..Filter::default()
    };
    let mut records = app.db.read(|connection| visible(connection, actor, filter))?;
    let has_more = records.len() > limit;
    records.truncate(limit);
    Ok(Page { next: records.last().filter(|_| has_more).map(|record| record.id), records })
}

/// What the actor may read of the records that match.
pub fn visible<T: Collection>(connection: &mut Connection, actor: Actor, filter: Filter<'_>) -> Result<Vec<Record<T>>> {
    let visible_to = actor.user_id.filter(|_| !actor.is_admin());
    let mut records = T::find(connection, &Filter { visible_to, ..filter })?;
    records.iter_mut().for_each(|record| record.data.redact(actor));
    Ok(records)
}

fn start_range(from: Option<Moment>, to: Option<Moment>, zone: Zone) -> Option<StartRange> {
    let day = |moment: Moment| Moment::Date(moment.day_in(zone)).seconds();
    let first = |moment| match moment {
        Moment::Date(date) => start_of_day(date, zone),
        Moment::Time(_) => moment.seconds(),
    };
    let last = |moment| match moment {
        Moment::Date(date) => start_of_day(date + chrono::Days::new(1), zone) - 1,
        Moment::Time(_) => moment.seconds(),
    };
    from.or(to).map(|_| StartRange {
        timed: (from.map_or(i64::MIN, first), to.map_or(i64::MAX, last)),
        all_day: (from.map_or(i64::MIN, day), to.map_or(i64::MAX, day)),
    })
}
