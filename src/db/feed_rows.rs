//! The rows of each feed, streamed by start and then id, so that no feed has to fit in memory.

use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool};

use super::records;
use super::records::people::{shared_with, visible_to};
use super::schema::{absences, activities, bookings, people, spaces, users};
use super::{Connection, stream};
use crate::domain::absence::{Absence, AbsenceStatus};
use crate::domain::activity::Activity;
use crate::domain::booking::{Booking, Space};
use crate::domain::person::Person;
use crate::domain::record::Record;
use crate::error::Result;

#[derive(Clone, Copy)]
pub enum Whose {
    Everyone,
    OwnedBy(i64),
    OwnedOrCrewedBy(i64),
}

/// Takes an activity, and its owner's name and email.
type VisitActivity<'a> = dyn FnMut(&Record<Activity>, &str, Option<&str>) -> Result<()> + 'a;

/// Activities that start at `since` or later, without their crew.
pub fn activities(connection: &mut Connection, whose: Whose, since: i64, visit: &mut VisitActivity<'_>) -> Result<()> {
    use records::activities::{Row, record, row};
    stream!(
        connection,
        {
            let query = activities::table
                .inner_join(users::table)
                .filter(activities::starts_at.ge(since))
                .order((activities::starts_at, activities::id))
                .select((row(), users::name, users::email))
                .into_boxed();
            match whose {
                Whose::Everyone => query,
                Whose::OwnedBy(user) => query.filter(activities::owner_id.eq(user)),
                // With OR instead of a union, PostgreSQL reads the whole table.
                Whose::OwnedOrCrewedBy(user) => query.filter(
                    sql::<Bool>("activities.id IN (SELECT id FROM activities WHERE owner_id = ")
                        .bind::<BigInt, _>(user)
                        .sql(" AND starts_at >= ")
                        .bind::<BigInt, _>(since)
                        .sql(" UNION ALL SELECT activity_id FROM crew WHERE user_id = ")
                        .bind::<BigInt, _>(user)
                        .sql(")"),
                ),
            }
        },
        |(row, name, email) = (Row, String, Option<String>)| visit(&record(row), &name, email.as_deref())
    )
}

#[derive(Clone, Copy)]
pub enum Circle {
    Everyone,
    VisibleTo(i64),
    SharedWith(i64),
}

/// People with a birthdate, without their workspaces.
pub fn people(
    connection: &mut Connection,
    circle: Circle,
    visit: &mut dyn FnMut(&Record<Person>) -> Result<()>,
) -> Result<()> {
    use records::people::{Row, record, row};
    stream!(
        connection,
        {
            let query = people::table
                .filter(people::first_event.is_not_null())
                .order((people::first_event, people::id))
                .select(row())
                .into_boxed();
            match circle {
                Circle::Everyone => query,
                Circle::VisibleTo(user) => query.filter(visible_to!(user)),
                Circle::SharedWith(workspace) => query.filter(shared_with!(workspace)),
            }
        },
        |row = Row| visit(&record(row))
    )
}

/// Bookings that end after `since`, of one space or of all.
pub fn bookings(
    connection: &mut Connection,
    space_id: Option<i64>,
    since: i64,
    visit: &mut dyn FnMut(&Record<Booking>, &Space) -> Result<()>,
) -> Result<()> {
    use records::bookings::{Row, record, row};
    stream!(
        connection,
        {
            let query = bookings::table
                .inner_join(spaces::table)
                .filter(bookings::until.gt(since))
                .order((bookings::starts_at, bookings::id))
                .select((row(), spaces::name, spaces::address))
                .into_boxed();
            if let Some(space) = space_id { query.filter(bookings::space_id.eq(space)) } else { query }
        },
        |(row, name, address) = (Row, String, Option<String>)| visit(&record(row), &Space { name, address })
    )
}

/// Approved absences that end after `since`, of one user or of all, with the user's name.
pub fn absences(
    connection: &mut Connection,
    user_id: Option<i64>,
    since: i64,
    visit: &mut dyn FnMut(Record<Absence>, String) -> Result<()>,
) -> Result<()> {
    use records::absences::{Row, record, row};
    stream!(
        connection,
        {
            let query = absences::table
                .inner_join(users::table)
                .filter(absences::status.eq(AbsenceStatus::Approved.as_str()))
                .filter(absences::until.gt(since))
                .order((absences::starts_at, absences::id))
                .select((row(), users::name))
                .into_boxed();
            if let Some(user) = user_id { query.filter(absences::user_id.eq(user)) } else { query }
        },
        |(row, name) = (Row, String)| visit(record(row), name)
    )
}
