//! When records are, without their text. Each takes a window of seconds and may answer a little more.

use diesel::dsl::sql;
use diesel::sql_types::{Bool, Nullable, Text};

use super::{live_statuses, works_on};
use crate::db::prelude::*;
use crate::db::records::people::visible_to;
use crate::db::schema::{absences, activities, bookings, crew, people, users};
use crate::db::search::Index;
use crate::db::{Connection, on, records};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::birthdate::Birthdate;
use crate::domain::moment::{DAY, Moment, Span};
use crate::error::Result;

/// With `user`, only those that they own or are crew on.
pub fn activities(connection: &mut Connection, user: Option<i64>, (from, to): (i64, i64)) -> Result<Vec<(i64, Span)>> {
    use activities::{all_day, ends_at, id, starts_at};
    let rows: Vec<(i64, bool, i64, Option<i64>)> = on!(connection, |c| {
        let owned = || {
            let query = activities::table.select((id, all_day, starts_at.assume_not_null(), ends_at)).into_boxed();
            if let Some(user) = user { query.filter(works_on!(user)) } else { query }
        };
        // Worded as the index of long activities is, and with `+ 0` so that the index of starts is not used instead.
        let is_long = sql::<Bool>("ends_at - starts_at >= 86400");
        let earlier = owned().filter(is_long).filter(ends_at.ge(from - DAY)).filter((starts_at + 0).lt(from - DAY));
        [earlier.load(c)?, owned().filter(starts_at.between(from - DAY, to)).load(c)?].concat()
    });
    Ok(with_spans(rows))
}

/// What a user owns or is crew on, and that starts or ends after this time. It goes by the indexes of users, not of times.
pub fn work_of(connection: &mut Connection, user: i64, since: i64) -> Result<Vec<(i64, Span)>> {
    use activities::{all_day, ends_at, id, owner_id, starts_at};
    let crewed = crew::table.filter(crew::user_id.eq(user)).select(crew::activity_id);
    let recent = activities::table.filter(starts_at.is_not_null().and(starts_at.ge(since).or(ends_at.ge(since))));
    let recent = recent.select((id, all_day, starts_at.assume_not_null(), ends_at));
    let (owned, crewed) =
        (recent.filter(owner_id.eq(user)), recent.filter(id.eq_any(crewed)).filter(owner_id.ne(user)));
    Ok(with_spans(on!(connection, |c| [owned.load(c)?, crewed.load(c)?].concat())))
}

pub enum Among<'a> {
    Ids(&'a [i64]),
    Starting((i64, i64)),
}

/// Scheduled activities, or live bookings.
pub fn among(connection: &mut Connection, of: Index, among: Among<'_>) -> Result<Vec<(i64, Span)>> {
    if of == Index::Bookings {
        use bookings::{all_day, id, starts_at, status, until};
        let rows: Vec<(i64, bool, i64, i64)> = on!(connection, |c| {
            let live = bookings::table.filter(status.eq_any(live_statuses()));
            let live = live.select((id, all_day, starts_at, until)).into_boxed();
            match among {
                Among::Ids(ids) => live.filter(id.eq_any(ids)),
                Among::Starting((from, to)) => live.filter(until.gt(from)).filter(starts_at.between(from, to)),
            }
            .load(c)
        })?;
        let span = |(booking, is_date, start, end)| (booking, Span { start, end, all_day: is_date });
        return Ok(rows.into_iter().map(span).collect());
    }
    use activities::{all_day, ends_at, id, starts_at};
    Ok(with_spans(on!(connection, |c| {
        let all = activities::table.select((id, all_day, starts_at.assume_not_null(), ends_at)).into_boxed();
        match among {
            // With `+ 0`, so that the index of starts is not used.
            Among::Ids(ids) => all.filter(id.eq_any(ids)).filter((starts_at + 0).is_not_null()),
            Among::Starting((from, to)) => all.filter(starts_at.between(from, to)),
        }
        .load(c)
    })?))
}

fn with_spans(rows: Vec<(i64, bool, i64, Option<i64>)>) -> Vec<(i64, Span)> {
    let span = |is_date, start, end: Option<i64>| {
        Span::new(Moment::from_seconds(start, is_date), end.map(|end| Moment::from_seconds(end, is_date)))
    };
    rows.into_iter().map(|(activity, is_date, start, end)| (activity, span(is_date, start, end))).collect()
}

/// Approved and requested absences without their type and note, by their user's name and then by start.
pub fn absences(connection: &mut Connection, (from, to): (i64, i64)) -> Result<Vec<(i64, Absence)>> {
    use absences::{all_day, ends_at, id, kind, privacy, source_id, starts_at, status, until, user_id, via};
    let open = [AbsenceStatus::Approved, AbsenceStatus::Requested].map(AbsenceStatus::as_str);
    let no_text = || sql::<Nullable<Text>>("NULL");
    let query = absences::table
        .inner_join(users::table)
        .filter(status.eq_any(open))
        .filter(until.gt(from))
        .filter(starts_at.lt(to))
        .order((users::name_key, user_id, starts_at, id))
        .select((
            id,
            (
                user_id,
                kind,
                no_text(),
                no_text(),
                all_day,
                starts_at,
                ends_at,
                until,
                status,
                privacy,
                source_id,
                via,
                absences::is_private,
                absences::was_requested,
                no_text(),
                no_text(),
            ),
        ));
    let rows: Vec<(i64, records::absences::Columns)> = on!(connection, |c| query.load(c))?;
    rows.into_iter().map(|(absence, columns)| Ok((absence, columns.try_into()?))).collect()
}

/// People born on any of these days, as [`Birthdate::month_day`] counts them.
pub fn birthdays(connection: &mut Connection, staff: Option<i64>, days: &[i32]) -> Result<Vec<(i64, Birthdate)>> {
    let rows: Vec<(i64, Option<String>)> = on!(connection, |c| {
        let mut query = people::table.filter(people::month_day.eq_any(days)).into_boxed();
        if let Some(user) = staff {
            query = query.filter(visible_to!(user));
        }
        query.select((people::id, people::birthdate)).load(c)
    })?;
    Ok(rows.into_iter().filter_map(|(id, date)| Some((id, Birthdate::parse(&date?).ok()?))).collect())
}
