//! The ids of the records on one page of a list, in the list's order.

use std::collections::HashSet;

use super::{Search, page_of, works_on};
use crate::db::prelude::*;
use crate::db::records::absences::put_to;
use crate::db::records::people::visible_to;
use crate::db::schema::{absences, activities, bookings, crew, custom_feeds, people, users};
use crate::db::{Connection, on};
use crate::domain::absence::{AbsenceKind, AbsenceStatus};
use crate::domain::activity::ActivityStatus;
use crate::domain::moment::DAY;
use crate::domain::record::Origin;
use crate::error::Result;

fn open_statuses() -> [&'static str; 3] {
    [ActivityStatus::Scheduled, ActivityStatus::Tentative, ActivityStatus::Held].map(ActivityStatus::as_str)
}

/// Newest first. `owner` also finds those that they are crew on. With `only_open`, without those that are completed or cancelled.
pub fn unscheduled(
    connection: &mut Connection,
    owner: Option<i64>,
    only_open: bool,
    page: Search<'_>,
) -> Result<Vec<i64>> {
    Ok(on!(connection, |c| {
        let mut query = activities::table.filter(activities::starts_at.is_null()).into_boxed();
        if let Some(owner) = owner {
            query = query.filter(works_on!(owner));
        }
        if only_open {
            query = query.filter(activities::status.eq_any(open_statuses()));
        }
        page_of!(query.select(activities::id).order(activities::id.desc()), page, c)
    })?)
}

/// The activities that a user owns or is crew on and that start or end after `since`, and open unscheduled ones.
pub fn work_of(connection: &mut Connection, user: i64, since: i64) -> Result<Vec<i64>> {
    use activities::{ends_at, id, owner_id, starts_at, status};
    let is_recent =
        starts_at.ge(since).or(ends_at.ge(since)).or(starts_at.is_null().and(status.eq_any(open_statuses())));
    let crewed = crew::table.filter(crew::user_id.eq(user)).select(crew::activity_id);
    let recent = || activities::table.filter(is_recent.clone()).select(id);
    let (owned, crewed) =
        (recent().filter(owner_id.eq(user)), recent().filter(id.eq_any(crewed)).filter(owner_id.ne(user)));
    Ok(on!(connection, |c| [owned.load(c)?, crewed.load(c)?].concat()))
}

/// The deactivated users with a custom feed, or with work or leave that is kept here and is not over.
pub fn leavers_with_work(connection: &mut Connection, now: i64) -> Result<HashSet<i64>> {
    use activities::{ends_at, id, owner_id, source, starts_at, status};
    let left = || users::table.filter(users::active.eq(false)).select(users::id);
    let here = || Vec::from_iter(Origin::kept_here());
    let today = now - now.rem_euclid(DAY);
    let is_open = starts_at.ge(today).or(ends_at.ge(today)).or(starts_at.is_null().and(status.eq_any(open_statuses())));
    let open = || activities::table.filter(is_open.clone()).filter(source.eq_any(here()));
    let owners = open().filter(owner_id.eq_any(left())).select(owner_id);
    let crews = crew::table.filter(crew::user_id.eq_any(left())).filter(crew::activity_id.eq_any(open().select(id)));
    let is_ahead = absences::status.eq(AbsenceStatus::Approved.as_str()).and(absences::starts_at.gt(now));
    let away = absences::table.filter(absences::user_id.eq_any(left())).filter(absences::source.eq_any(here()));
    let away = away.filter(is_ahead.or(absences::status.eq(AbsenceStatus::Requested.as_str())));
    let feeds = custom_feeds::table.filter(custom_feeds::owner_id.eq_any(left()));
    let found: [Vec<i64>; 4] = on!(connection, |c| [
        owners.distinct().load(c)?,
        crews.select(crew::user_id).distinct().load(c)?,
        away.select(absences::user_id).distinct().load(c)?,
        feeds.select(custom_feeds::owner_id).distinct().load(c)?,
    ]);
    Ok(found.into_iter().flatten().collect())
}

/// People by their next birthday, from the day `month_day` on.
pub fn birthdays(
    connection: &mut Connection,
    staff: Option<i64>,
    month_day: i32,
    page: Search<'_>,
) -> Result<Vec<i64>> {
    Ok(on!(connection, |c| {
        let mut query = people::table.filter(people::month_day.is_not_null()).into_boxed();
        if let Some(user) = staff {
            query = query.filter(visible_to!(user));
        }
        let order = (people::month_day.lt(month_day), people::month_day, people::name_key, people::id);
        page_of!(query.select(people::id).order(order), page, c)
    })?)
}

#[derive(Debug, Clone, Copy)]
pub enum TimeFilter {
    /// Not over at this time; soonest first.
    Coming(i64),
    /// Over by this time; latest first.
    Past(i64),
}

macro_rules! in_tense {
    ($query:expr, $table:ident, $tense:expr) => {
        match $tense {
            TimeFilter::Coming(now) => $query.filter($table::until.gt(now)).order(($table::starts_at, $table::id)),
            TimeFilter::Past(now) => $query.filter($table::until.le(now)).order(($table::starts_at.desc(), $table::id)),
        }
    };
}

pub fn bookings(
    connection: &mut Connection,
    space: Option<i64>,
    tense: TimeFilter,
    page: Search<'_>,
) -> Result<Vec<i64>> {
    Ok(on!(connection, |c| {
        let mut query = bookings::table.select(bookings::id).into_boxed();
        if let Some(space) = space {
            query = query.filter(bookings::space_id.eq(space));
        }
        page_of!(in_tense!(query, bookings, tense), page, c)
    })?)
}

#[derive(Debug, Clone, Copy)]
pub enum Absences {
    Of(i64, TimeFilter),
    Requested,
    /// Approved leave that is not over at this time.
    ApprovedLeave(i64),
    /// Declined or cancelled, latest first.
    ClosedLeave,
}

/// With `lead`, only those that this user decides.
pub fn absences(connection: &mut Connection, which: Absences, lead: Option<i64>, page: Search<'_>) -> Result<Vec<i64>> {
    let is_leave = absences::kind.eq(AbsenceKind::Leave.as_str());
    let has = |status: AbsenceStatus| absences::status.eq(status.as_str());
    Ok(on!(connection, |c| {
        let mut query = absences::table.select(absences::id).into_boxed();
        if let Some(lead) = lead {
            query = query.filter(put_to!(lead));
        }
        let (query, tense) = match which {
            Absences::Of(user, tense) => (query.filter(absences::user_id.eq(user)), tense),
            Absences::Requested => (query.filter(has(AbsenceStatus::Requested)), TimeFilter::Coming(i64::MIN)),
            Absences::ApprovedLeave(now) => {
                (query.filter(has(AbsenceStatus::Approved)).filter(is_leave), TimeFilter::Coming(now))
            }
            Absences::ClosedLeave => {
                let is_closed = has(AbsenceStatus::Declined).or(has(AbsenceStatus::Cancelled));
                (query.filter(is_closed).filter(is_leave), TimeFilter::Past(i64::MAX))
            }
        };
        page_of!(in_tense!(query, absences, tense), page, c)
    })?)
}
