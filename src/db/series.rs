//! The zone and the rule of each series of activities.

use diesel::prelude::*;

use super::schema::{activities, series};
use super::{Connection, on};
use crate::domain::repeat::Repeat;
use crate::domain::series::Series;
use crate::domain::zone;
use crate::error::Result;

pub fn find(connection: &mut Connection, id: i64) -> Result<Option<Series>> {
    let row = series::table.find(id).select((series::timezone, series::repeat));
    let row: Option<(String, String)> = on!(connection, |c| row.get_result(c).optional())?;
    Ok(row.and_then(|(zone, repeat)| Some(Series { zone: zone::find(&zone)?, repeat: Repeat::parse(&repeat)? })))
}

pub fn save(connection: &mut Connection, id: i64, Series { zone, repeat }: Series) -> Result<()> {
    let columns = (series::timezone.eq(zone.name()), series::repeat.eq(repeat.as_str()));
    let insert = diesel::insert_into(series::table).values((series::id.eq(id), columns));
    connection.execute(insert.on_conflict(series::id).do_update().set(columns))
}

/// The ids of its activities that have a start, in the order of those.
pub fn members(connection: &mut Connection, id: i64) -> Result<Vec<i64>> {
    let members = activities::table.filter(activities::series_id.eq(id)).filter(activities::starts_at.is_not_null());
    Ok(on!(connection, |c| members.order((activities::starts_at, activities::id)).select(activities::id).load(c))?)
}
