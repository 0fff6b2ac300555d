//! Activities and their crew.

use diesel::dsl::sql;
use diesel::sql_types::Bool;

use super::Period;
use super::table::{in_period, record_table};
use crate::db::local_times::{moment, zone_of};
use crate::db::prelude::*;
use crate::db::schema::{activities, crew};
use crate::db::search::{Index, activity_texts};
use crate::db::{Connection, on};
use crate::domain::activity::{Activity, ActivityStatus, TimeStatus};
use crate::domain::field::fold_case;
use crate::domain::moment::{DAY, Moment};
use crate::domain::record::{Provenance, Record};
use crate::error::{Error, Result};

record_table! {
    Activity in activities {
        subject: String,
        description: Option<String>,
        location: Option<String>,
        owner_id: i64,
        all_day: bool,
        starts_at: Option<i64>,
        ends_at: Option<i64>,
        status: String,
        time_status: String,
        series_id: Option<i64>,
        source_id: Option<i64>,
        via: Option<String>,
        is_private: bool,
        category: Option<String>,
        category_key: Option<String>,
        start_zone: Option<String>,
        end_zone: Option<String>,
        url: Option<String>,
    }
    narrow |query, filter| {
        // Everyone reads them all.
        filter.visible_to = None;
        if let Some(owner) = filter.owner_id.take() {
            query = query.filter(activities::owner_id.eq(owner));
        }
        if let Some(source) = filter.source_id.take() {
            query = query.filter(activities::source_id.eq(source));
        }
        if let Some(user) = filter.crew_id.take() {
            let crewed = crew::table.filter(crew::user_id.eq(user)).select(crew::activity_id);
            query = query.filter(activities::id.eq_any(crewed));
        }
        if let Some(near) = filter.period.and_then(near) {
            query = query.filter(sql::<Bool>(&near));
        }
        in_period!(query, activities, filter.period.take());
    }
    long subject, description, location, url;
    list crew_ids in crew(activity_id, user_id)
    search activity_texts in Index::Activities
}

/// A condition that indexes serve, and that holds for all that overlap the period: as in `spans::activities`.
fn near(Period { timed, all_day, by_overlap }: Period) -> Option<String> {
    let (from, to) = (timed.0.min(all_day.0).checked_sub(DAY).filter(|_| by_overlap)?, timed.1.max(all_day.1));
    Some(format!(
        "activities.id IN (SELECT id FROM activities WHERE starts_at BETWEEN {from} AND {to} \
         UNION ALL SELECT id FROM activities WHERE ends_at - starts_at >= 86400 AND ends_at >= {from})"
    ))
}

impl From<Activity> for Columns {
    fn from(activity: Activity) -> Self {
        Self {
            subject: activity.subject,
            description: activity.description,
            location: activity.location,
            owner_id: activity.owner_id,
            all_day: activity.starts_at.or(activity.ends_at).is_some_and(Moment::is_date),
            starts_at: activity.starts_at.map(Moment::seconds),
            ends_at: activity.ends_at.map(Moment::seconds),
            start_zone: zone_of(activity.starts_at),
            end_zone: zone_of(activity.ends_at),
            status: activity.status.as_str().into(),
            time_status: activity.time_status.as_str().into(),
            series_id: activity.series_id,
            source_id: activity.provenance.source_id,
            via: activity.provenance.via,
            is_private: activity.provenance.is_private,
            category_key: activity.category.as_deref().map(fold_case),
            category: activity.category,
            url: activity.url,
        }
    }
}

impl TryFrom<Columns> for Activity {
    type Error = Error;

    fn try_from(row: Columns) -> Result<Self> {
        Ok(Self {
            subject: row.subject,
            description: row.description,
            location: row.location,
            owner_id: row.owner_id,
            crew_ids: Vec::new(),
            starts_at: row.starts_at.map(|start| moment(start, row.all_day, row.start_zone.as_deref())),
            ends_at: row.ends_at.map(|end| moment(end, row.all_day, row.end_zone.as_deref())),
            status: ActivityStatus::from_stored(&row.status)?,
            time_status: TimeStatus::from_stored(&row.time_status)?,
            series_id: row.series_id,
            category: row.category,
            url: row.url,
            provenance: Provenance { source_id: row.source_id, via: row.via, is_private: row.is_private },
        })
    }
}

/// `Stamps::advance` of the full view for all of an owner's activities, of which there may be very many.
pub fn restamp_owned(connection: &mut Connection, owner_id: i64, now: i64) -> Result<()> {
    use activities::stamp_full;
    let next = stamp_full.eq(diesel::dsl::case_when(stamp_full.ge(now), stamp_full + 1).otherwise(now));
    connection.execute(diesel::update(activities::table.filter(activities::owner_id.eq(owner_id))).set(next))
}
