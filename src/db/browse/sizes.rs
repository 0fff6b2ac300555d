//! How many records a feed draws on, without building it.

use std::collections::HashMap;

use diesel::prelude::*;

use super::live_statuses;
use crate::db::records::people::{shared_with, visible_to};
use crate::db::schema::{absences, activities, bookings, crew, people};
use crate::db::{Connection, on};
use crate::domain::absence::AbsenceStatus;
use crate::domain::feed::FeedName;
use crate::error::Result;

/// Counts no further than about `most`. `sees_everyone` says that a birthday feed's user is an administrator.
pub fn of_feed(
    connection: &mut Connection,
    feed: FeedName,
    sees_everyone: bool,
    since: i64,
    most: i64,
) -> Result<usize> {
    macro_rules! count {
        ($query:expr) => {
            on!(connection, |c| $query.limit(most).load::<i64>(c))?.len()
        };
    }
    let recent = activities::table.filter(activities::starts_at.ge(since)).select(activities::id);
    let away = absences::table
        .filter(absences::status.eq(AbsenceStatus::Approved.as_str()))
        .filter(absences::until.gt(since))
        .select(absences::id);
    let booked = bookings::table
        .filter(bookings::status.eq_any(live_statuses()))
        .filter(bookings::until.gt(since))
        .select(bookings::id);
    let born = people::table.filter(people::first_event.is_not_null()).select(people::id);
    Ok(match feed {
        FeedName::Activities => count!(recent),
        FeedName::UserActivities(user) => count!(recent.filter(activities::owner_id.eq(user))),
        FeedName::Availability(user) => count!(away.filter(absences::user_id.eq(user))),
        FeedName::All(user) => {
            let crewed = crew::table.filter(crew::user_id.eq(user)).select(crew::activity_id);
            count!(recent.filter(activities::owner_id.eq(user)))
                + count!(recent.filter(activities::id.eq_any(crewed)).filter(activities::owner_id.ne(user)))
                + count!(away.filter(absences::user_id.eq(user)))
        }
        FeedName::Team(_) => count!(away),
        FeedName::Bookings => count!(booked),
        FeedName::SpaceBookings(space) => count!(booked.filter(bookings::space_id.eq(space))),
        FeedName::Birthdays(_) if sees_everyone => count!(born),
        FeedName::Birthdays(user) => count!(born.filter(visible_to!(user))),
        FeedName::WorkspaceBirthdays { workspace, .. } => {
            count!(born.filter(shared_with!(workspace)))
        }
    })
}

/// The activities that each of a page of users owns from `since` on.
pub fn owned_by(connection: &mut Connection, users: &[i64], since: i64) -> Result<HashMap<i64, i64>> {
    let owned = activities::table.filter(activities::owner_id.eq_any(users)).filter(activities::starts_at.ge(since));
    let counts = owned.group_by(activities::owner_id).select((activities::owner_id, diesel::dsl::count_star()));
    Ok(on!(connection, |c| counts.load::<(i64, i64)>(c))?.into_iter().collect())
}
