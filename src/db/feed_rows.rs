//! The rows of a preset, streamed by start and then id, so that no feed has to fit in memory.

use diesel::sql_types::{BigInt, Nullable, Text};

use super::feed_sources::{IndexRange, Window, held_absences, held_activities, held_bookings, held_people};
use super::fixed_sql::fixed;
use super::prelude::*;
use super::records;
use super::schema::{absences, activities, bookings, people, spaces, users};
use super::{Connection, stream};
use crate::domain::absence::Absence;
use crate::domain::activity::{Activity, ActivityStatus, TimeStatus};
use crate::domain::booking::{Booking, Space};
use crate::domain::moment::Moment;
use crate::domain::person::Person;
use crate::domain::record::{Provenance, Record, View};
use crate::domain::scope::{BirthdayFilter, OwnerFilter};
use crate::error::Result;

/// No more of an activity than its event needs, because the big feeds are of these and each column costs time.
pub struct ActivityRow {
    pub id: i64,
    pub created_at: i64,
    /// In the view that was asked for.
    pub stamp: i64,
    /// What is not published is left empty.
    pub activity: Activity,
    pub owner_name: String,
    pub owner_email: Option<String>,
}

impl ActivityRow {
    /// About how many bytes it takes.
    pub fn weight(&self) -> usize {
        let Activity { subject, description, location, url, .. } = &self.activity;
        let texts = [description.as_ref(), location.as_ref(), url.as_ref(), Some(subject)];
        size_of::<Self>() + texts.into_iter().flatten().map(String::len).sum::<usize>()
    }
}

/// Worded as SQLite's index of owners is, which holds every column here but a long description. A column that is
/// read here and missing there costs a user's feed a page of the table for each event.
const DESCRIPTION_BY_OWNER: &str = "COALESCE(\
    CASE WHEN length(activities.description) > 250 THEN NULL ELSE COALESCE(activities.description, '') END, \
    activities.description)";

type Texts = (String, Option<String>, Option<String>, Option<String>, Option<String>, Option<String>);
type Times = (bool, Option<i64>, Option<i64>);
type ActivityColumns = ((i64, i64, i64), Texts, Times, (String, String), (i64, String, Option<String>));

pub fn activities(
    connection: &mut Connection,
    whose: OwnerFilter,
    window: Window,
    view: View,
    visit: &mut dyn FnMut(ActivityRow) -> Result<()>,
) -> Result<()> {
    use activities::{all_day, created_at, ends_at, id, location, starts_at, status, subject, time_status};
    let stamp = match view {
        View::Full => "activities.stamp_full",
        View::Brief => "activities.stamp_brief",
        View::Busy => "activities.stamp_busy",
    };
    let description = match whose {
        OwnerFilter::OwnedBy(_) => connection.dialect(DESCRIPTION_BY_OWNER, "activities.description"),
        OwnerFilter::Everyone | OwnerFilter::OwnedOrCrewedBy(_) => "activities.description",
    };
    window.stretches().iter().try_for_each(|&stretch| {
        let description = fixed::<Nullable<Text>>(description, &[]);
        let rows = activities::table.inner_join(users::table).select((
            (id, created_at, fixed::<BigInt>(stamp, &[])),
            (subject, description, location, activities::via, activities::category, activities::url),
            (all_day, starts_at, ends_at),
            (status, time_status),
            (activities::owner_id, users::name, users::email),
        ));
        stream!(
            connection,
            {
                let held = held_activities!(rows, whose, window, stretch);
                match stretch {
                    IndexRange::Recent => held.order((starts_at, id)),
                    // Sorting these few beats reading the whole index of starts for its order.
                    IndexRange::LongRunning | IndexRange::YearLong => held.order((starts_at + 0, id)),
                }
            },
            |columns = ActivityColumns| visit(activity_row(columns)?)
        )
    })
}

fn activity_row(((id, created_at, stamp), texts, times, states, owner): ActivityColumns) -> Result<ActivityRow> {
    let ((subject, description, location, via, category, url), (all_day, start, end), (status, time_status)) =
        (texts, times, states);
    let [starts_at, ends_at] = [start, end].map(|time| time.map(|seconds| Moment::from_seconds(seconds, all_day)));
    let activity = Activity {
        subject,
        description: description.filter(|text| !text.is_empty()),
        location,
        starts_at,
        ends_at,
        status: ActivityStatus::from_stored(&status)?,
        time_status: TimeStatus::from_stored(&time_status)?,
        category,
        url,
        provenance: Provenance { via, ..Provenance::default() },
        owner_id: owner.0,
        crew_ids: Vec::new(),
        series_id: None,
    };
    Ok(ActivityRow { id, created_at, stamp, activity, owner_name: owner.1, owner_email: owner.2 })
}

/// Without their workspaces.
pub fn people(
    connection: &mut Connection,
    circle: BirthdayFilter,
    visit: &mut dyn FnMut(&Record<Person>) -> Result<()>,
) -> Result<()> {
    use records::people::{ROW, Row, record};
    stream!(
        connection,
        held_people!(people::table.select(ROW), circle).order((people::first_event, people::id)),
        |row = Row| visit(&record(row)?)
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
        |(row, name, address) = (Row, String, Option<String>)| visit(&record(row)?, &Space { name, address, ..Space::default() })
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
        |(row, name) = (Row, String)| visit(record(row)?, name)
    )
}
