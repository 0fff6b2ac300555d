//! Absences.

use super::table::{in_period, record_table};
use crate::db::local_times::{moment, zone_of};
use crate::db::prelude::*;
use crate::db::schema::absences;
use crate::db::{Connection, on};
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::moment::Moment;
use crate::domain::record::{Provenance, Record};
use crate::domain::settings::Privacy;
use crate::error::{Error, Result};

/// The condition for the leave that a user decides as a lead. What another system keeps is decided there.
macro_rules! put_to {
    ($lead:expr) => {{
        use $crate::db::schema::absences::{source, user_id, was_requested};
        let is_of_member = user_id.eq_any($crate::db::records::workspaces::led_by!($lead)).and(user_id.ne($lead));
        is_of_member.and(was_requested).and(source.eq_any($crate::domain::record::Origin::kept_here()))
    }};
}
pub(in crate::db) use put_to;

record_table! {
    Absence in absences {
        user_id: i64,
        kind: String,
        leave_type: Option<String>,
        note: Option<String>,
        all_day: bool,
        starts_at: i64,
        ends_at: Option<i64>,
        until: i64,
        status: String,
        privacy: Option<String>,
        source_id: Option<i64>,
        via: Option<String>,
        is_private: bool,
        was_requested: bool,
        start_zone: Option<String>,
        end_zone: Option<String>,
    }
    narrow |query, filter| {
        if let Some(user) = filter.owner_id.take() {
            query = query.filter(absences::user_id.eq(user));
        }
        if let Some(user) = filter.visible_to.take() {
            query = query.filter(absences::user_id.eq(user).or(put_to!(user)));
        }
        if let Some(source) = filter.source_id.take() {
            query = query.filter(absences::source_id.eq(source));
        }
        in_period!(query, absences, filter.period.take());
    }
    long note;
}

impl From<Absence> for Columns {
    fn from(absence: Absence) -> Self {
        Self {
            user_id: absence.user_id,
            kind: absence.kind.as_str().into(),
            all_day: absence.starts_at.is_date(),
            starts_at: absence.starts_at.seconds(),
            ends_at: absence.ends_at.map(Moment::seconds),
            start_zone: zone_of(Some(absence.starts_at)),
            end_zone: zone_of(absence.ends_at),
            until: absence.span().end,
            leave_type: absence.leave_type,
            note: absence.note,
            status: absence.status.as_str().into(),
            privacy: absence.privacy.map(|level| level.as_str().into()),
            source_id: absence.provenance.source_id,
            via: absence.provenance.via,
            is_private: absence.provenance.is_private,
            was_requested: absence.was_requested,
        }
    }
}

impl TryFrom<Columns> for Absence {
    type Error = Error;

    fn try_from(row: Columns) -> Result<Self> {
        Ok(Self {
            user_id: row.user_id,
            kind: AbsenceKind::from_stored(&row.kind)?,
            leave_type: row.leave_type,
            note: row.note,
            starts_at: moment(row.starts_at, row.all_day, row.start_zone.as_deref()),
            ends_at: row.ends_at.map(|end| moment(end, row.all_day, row.end_zone.as_deref())),
            status: AbsenceStatus::from_stored(&row.status)?,
            privacy: row.privacy.as_deref().map(Privacy::from_stored).transpose()?,
            was_requested: row.was_requested,
            provenance: Provenance { source_id: row.source_id, via: row.via, is_private: row.is_private },
        })
    }
}
