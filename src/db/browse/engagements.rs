//! Who and what is engaged when. Each takes a window of seconds and may answer a little more.
//! Claims are visited as they arrive, since there is one for each activity and each of its crew.

use std::collections::HashMap;

use diesel::dsl::sql;
use diesel::sql_types::{BigInt, Bool};

use super::live_statuses;
use crate::db::prelude::*;
use crate::db::records::absences::put_to;
use crate::db::records::in_chunks;
use crate::db::schema::{absences, activities, bookings, crew, members, spaces, users};
use crate::db::{Connection, IN_LIST, on, stream};
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::activity::{ActivityStatus, TimeStatus};
use crate::domain::booking::BookingStatus;
use crate::domain::busy::{Claim, Resource};
use crate::domain::leave::Leave;
use crate::domain::moment::{DAY, Moment, Span};
use crate::domain::record::Kind;
use crate::domain::settings::Privacy;
use crate::domain::zone::{self, Zone};
use crate::error::Result;

/// Over a longer window, a few users' work is found sooner through them than through the time.
const SHORT_WINDOW: i64 = 45 * DAY;

#[derive(Clone, Copy)]
pub struct ClaimQuery<'a> {
    /// Users or spaces. `None` is all of them.
    pub ids: Option<&'a [i64]>,
    pub window: (i64, i64),
    pub limit: i64,
}

impl<'a> ClaimQuery<'a> {
    pub fn all_in(window: (i64, i64)) -> Self {
        Self { ids: None, window, limit: i64::MAX }
    }

    /// A list that is too long for a query narrows nothing.
    fn few(self) -> Option<&'a [i64]> {
        self.ids.filter(|ids| ids.len() <= IN_LIST)
    }
}

/// Gets a claim, and one more thing about it.
type Visit<'a> = dyn FnMut(Claim, bool) -> Result<()> + 'a;

/// Each activity once for each of its workers, and whether it takes their time.
pub fn activities(connection: &mut Connection, sought: ClaimQuery<'_>, visit: &mut Visit<'_>) -> Result<()> {
    use activities::{all_day, ends_at, id, owner_id, starts_at, status, time_status};
    type Row = (i64, i64, bool, i64, Option<i64>, String, String);
    let ((from, to), worker) = (sought.window, || sql::<BigInt>("COALESCE(crew.user_id, activities.owner_id)"));
    let mut take = |(activity, user, is_date, start, end, state, shown_as): Row| {
        let moment = |seconds| Moment::from_seconds(seconds, is_date);
        let span = Span::new(moment(start), end.map(moment));
        let claim = Claim { resource: Resource::User(user), kind: Kind::Activities, id: activity, span };
        visit(claim, ActivityStatus::from_stored(&state)?.takes_time(TimeStatus::from_stored(&shown_as)?))
    };
    for began_earlier in [false, true] {
        stream!(
            connection,
            {
                let columns = (id, worker(), all_day, starts_at.assume_not_null(), ends_at, status, time_status);
                let joined = activities::table.left_join(crew::table.on(crew::activity_id.eq(id)));
                let mut query = joined.select(columns).limit(sought.limit).into_boxed::<Engine>();
                if let Some(users) = sought.few() {
                    query = query.filter(worker().eq_any(users));
                    if to - from > SHORT_WINDOW {
                        let own = diesel::alias!(crew as own);
                        let crewed =
                            own.filter(own.field(crew::user_id).eq_any(users)).select(own.field(crew::activity_id));
                        query = query.filter(owner_id.eq_any(users).or(id.eq_any(crewed)));
                    }
                }
                if began_earlier {
                    // As in `spans::activities`.
                    let long = query.filter(sql::<Bool>("ends_at - starts_at >= 86400"));
                    long.filter(ends_at.ge(from - DAY)).filter((starts_at + 0).lt(from - DAY))
                } else {
                    query.filter(starts_at.between(from - DAY, to))
                }
            },
            |row = Row| take(row)
        )?;
    }
    Ok(())
}

/// Approved ones with their ids, and without their text.
pub fn absences(
    connection: &mut Connection,
    sought: ClaimQuery<'_>,
    visit: &mut dyn FnMut(i64, Absence) -> Result<()>,
) -> Result<()> {
    use absences::{all_day, ends_at, id, kind, privacy, starts_at, status, until, user_id};
    type Row = (i64, i64, String, bool, i64, Option<i64>, Option<String>);
    let mut take = |(absence, user, sort, is_date, start, end, level): Row| {
        let data = Absence {
            user_id: user,
            kind: AbsenceKind::from_stored(&sort)?,
            starts_at: Moment::from_seconds(start, is_date),
            ends_at: end.map(|end| Moment::from_seconds(end, is_date)),
            privacy: level.as_deref().map(Privacy::from_stored).transpose()?,
            ..Absence::default()
        };
        visit(absence, data)
    };
    stream!(
        connection,
        {
            let approved = absences::table.filter(status.eq(AbsenceStatus::Approved.as_str()));
            let near = approved.filter(until.gt(sought.window.0)).filter(starts_at.lt(sought.window.1));
            let mut query = near.into_boxed::<Engine>();
            if let Some(users) = sought.few() {
                query = query.filter(user_id.eq_any(users));
            }
            query.select((id, user_id, kind, all_day, starts_at, ends_at, privacy)).limit(sought.limit)
        },
        |row = Row| take(row)
    )
}

/// Leave that waits for a decision, by start. With `reader`, only their own and that which is put to them as a lead.
pub fn requests(connection: &mut Connection, sought: ClaimQuery<'_>, reader: Option<i64>) -> Result<Vec<Claim>> {
    use absences::{all_day, id, starts_at, status, until, user_id};
    let rows: Vec<(i64, i64, bool, i64, i64)> = on!(connection, |c| {
        let waiting = absences::table.filter(status.eq(AbsenceStatus::Requested.as_str()));
        let mut query = waiting.filter(until.gt(sought.window.0)).filter(starts_at.lt(sought.window.1)).into_boxed();
        if let Some(users) = sought.few() {
            query = query.filter(user_id.eq_any(users));
        }
        if let Some(reader) = reader {
            query = query.filter(user_id.eq(reader).or(put_to!(reader)));
        }
        query.select((id, user_id, all_day, starts_at, until)).order((starts_at, id)).limit(sought.limit).load(c)
    })?;
    let claims = rows.into_iter().map(|(absence, user, is_date, start, end)| {
        let span = Span { start, end, all_day: is_date };
        Claim { resource: Resource::User(user), kind: Kind::Absences, id: absence, span }
    });
    Ok(claims.collect())
}

/// The names of those of these users who are deactivated.
pub fn deactivated(connection: &mut Connection, ids: &[i64]) -> Result<Vec<String>> {
    in_chunks(ids, |ids| {
        let gone = users::table.filter(users::id.eq_any(ids)).filter(users::active.eq(false));
        Ok(on!(connection, |c| gone.select(users::name).order(users::id).load(c))?)
    })
}

/// These users' requested and approved leave, with its ids.
pub fn leave(connection: &mut Connection, users: &[i64], (from, to): (i64, i64)) -> Result<Vec<(i64, Leave)>> {
    use absences::{all_day, id, kind, leave_type, starts_at, status, until, user_id};
    type Row = (i64, i64, Option<String>, bool, i64, i64, String);
    let [approved, requested] = [AbsenceStatus::Approved, AbsenceStatus::Requested].map(AbsenceStatus::as_str);
    let rows: Vec<Row> = in_chunks(users, |users| {
        let open = absences::table.filter(kind.eq(AbsenceKind::Leave.as_str()));
        let open = open.filter(status.eq_any([approved, requested])).filter(user_id.eq_any(users));
        let near = open.filter(until.gt(from)).filter(starts_at.lt(to)).order(id);
        Ok(on!(connection, |c| near.select((id, user_id, leave_type, all_day, starts_at, until, status)).load(c))?)
    })?;
    let all = rows.into_iter().map(|(absence, user, sort, is_date, start, end, state)| {
        let span = Span { start, end, all_day: is_date };
        (absence, Leave { user_id: user, leave_type: sort, span, is_approved: state == approved })
    });
    Ok(all.collect())
}

/// Live ones, and whether each is firm.
pub fn bookings(connection: &mut Connection, sought: ClaimQuery<'_>, visit: &mut Visit<'_>) -> Result<()> {
    use bookings::{all_day, id, space_id, starts_at, status, until};
    type Row = (i64, i64, bool, i64, i64, String);
    let mut take = |(booking, space, is_date, start, end, state): Row| {
        let span = Span { start, end, all_day: is_date };
        let claim = Claim { resource: Resource::Space(space), kind: Kind::Bookings, id: booking, span };
        visit(claim, BookingStatus::from_stored(&state)?.is_firm())
    };
    stream!(
        connection,
        {
            let live = bookings::table.filter(status.eq_any(live_statuses()));
            let near = live.filter(until.gt(sought.window.0)).filter(starts_at.lt(sought.window.1));
            let mut query = near.into_boxed::<Engine>();
            if let Some(spaces) = sought.few() {
                query = query.filter(space_id.eq_any(spaces));
            }
            query.select((id, space_id, all_day, starts_at, until, status)).limit(sought.limit)
        },
        |row = Row| take(row)
    )
}

/// Of those of these users who have chosen one.
pub fn zones(connection: &mut Connection, ids: &[i64]) -> Result<HashMap<i64, Zone>> {
    let rows: Vec<(i64, Option<String>)> = in_chunks(ids, |ids| {
        let chosen = users::table.filter(users::id.eq_any(ids)).filter(users::timezone.is_not_null());
        Ok(on!(connection, |c| chosen.select((users::id, users::timezone)).load(c))?)
    })?;
    Ok(rows.into_iter().filter_map(|(id, name)| Some((id, zone::find(&name?)?))).collect())
}

/// Everyone, or a workspace's members, by name; and whether each is active.
pub fn users(connection: &mut Connection, workspace: Option<i64>) -> Result<Vec<(i64, bool)>> {
    Ok(on!(connection, |c| {
        let mut query =
            users::table.select((users::id, users::active)).order((users::name_key, users::id)).into_boxed();
        if let Some(workspace) = workspace {
            let own = members::table.filter(members::workspace_id.eq(workspace)).select(members::user_id);
            query = query.filter(users::id.eq_any(own));
        }
        query.load(c)
    })?)
}

/// By name, and whether each is exclusive.
pub fn spaces(connection: &mut Connection) -> Result<Vec<(i64, bool)>> {
    let all = spaces::table.select((spaces::id, spaces::exclusive)).order((spaces::name_key, spaces::id));
    Ok(on!(connection, |c| all.load(c))?)
}
