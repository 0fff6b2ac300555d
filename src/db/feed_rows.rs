//! The rows of each feed, streamed by start and then id, so that no feed has to fit in memory.

use diesel::prelude::*;

use super::feed_sources::{Circle, Stretch, Whose, Window, held_absences, held_activities, held_bookings, held_people};
use super::records;
use super::schema::{absences, activities, bookings, people, spaces, users};
use super::{Connection, stream};
use crate::domain::absence::Absence;
use crate::domain::activity::Activity;
use crate::domain::booking::{Booking, Space};
use crate::domain::person::Person;
use crate::domain::record::Record;
use crate::error::Result;

/// Takes an activity, and its owner's name and email.
type VisitActivity<'a> = dyn FnMut(&Record<Activity>, &str, Option<&str>) -> Result<()> + 'a;

/// Without their crew.
pub fn activities(
    connection: &mut Connection,
    whose: Whose,
    window: Window,
    visit: &mut VisitActivity<'_>,
) -> Result<()> {
    use records::activities::{ROW, Row, record};
    window.stretches().iter().try_for_each(|&stretch| {
        stream!(
            &mut *connection,
            {
                let rows = activities::table.inner_join(users::table).select((ROW, users::name, users::email));
                let held = held_activities!(rows, whose, window, stretch);
                match stretch {
                    Stretch::Recent => held.order((activities::starts_at, activities::id)),
                    // Sorting these few beats reading the whole index of starts for its order.
                    Stretch::LongRunning => held.order((activities::starts_at + 0, activities::id)),
                }
            },
            |(row, name, email) = (Row, String, Option<String>)| visit(&record(row), &name, email.as_deref())
        )
    })
}

/// Without their workspaces.
pub fn people(
    connection: &mut Connection,
    circle: Circle,
    visit: &mut dyn FnMut(&Record<Person>) -> Result<()>,
) -> Result<()> {
    use records::people::{ROW, Row, record};
    stream!(
        connection,
        held_people!(people::table.select(ROW), circle).order((people::first_event, people::id)),
        |row = Row| visit(&record(row))
    )
}

pub fn bookings(
    connection: &mut Connection,
    space: Option<i64>,
    window: Window,
    visit: &mut dyn FnMut(&Record<Booking>, &Space) -> Result<()>,
) -> Result<()> {
    use records::bookings::{ROW, Row, record};
    stream!(
        connection,
        {
            let rows = bookings::table.inner_join(spaces::table).select((ROW, spaces::name, spaces::address));
            held_bookings!(rows, space, window).order((bookings::starts_at, bookings::id))
        },
        |(row, name, address) = (Row, String, Option<String>)| visit(&record(row), &Space { name, address })
    )
}

/// With their user's name.
pub fn absences(
    connection: &mut Connection,
    user: Option<i64>,
    window: Window,
    visit: &mut dyn FnMut(Record<Absence>, String) -> Result<()>,
) -> Result<()> {
    use records::absences::{ROW, Row, record};
    stream!(
        connection,
        {
            let rows = absences::table.inner_join(users::table).select((ROW, users::name));
            held_absences!(rows, user, window).order((absences::starts_at, absences::id))
        },
        |(row, name) = (Row, String)| visit(record(row), name)
    )
}
