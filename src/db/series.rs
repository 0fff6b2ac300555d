//! The activities of a series, and what it gave each.

use std::collections::HashMap;

use diesel::prelude::*;

use super::records::in_chunks;
use super::schema::activities;
use super::schema::series_plans::dsl::{activity_id, plan, series_plans};
use super::{Connection, on};
use crate::domain::series::Plan;
use crate::error::Result;

pub fn members(connection: &mut Connection, series: i64) -> Result<Vec<i64>> {
    let members = activities::table.filter(activities::series_id.eq(series)).order(activities::id);
    Ok(on!(connection, |c| members.select(activities::id).load(c))?)
}

pub fn plans(connection: &mut Connection, ids: &[i64]) -> Result<HashMap<i64, Plan>> {
    let rows = in_chunks(ids, |ids| Ok(on!(connection, |c| series_plans.filter(activity_id.eq_any(ids)).load(c))?))?;
    Ok(rows.into_iter().filter_map(|(id, json): (i64, String)| Some((id, serde_json::from_str(&json).ok()?))).collect())
}

pub fn save_plan(connection: &mut Connection, id: i64, planned: &Plan) -> Result<()> {
    let json = plan.eq(serde_json::to_string(planned).expect("a plan is plain data"));
    let insert = diesel::insert_into(series_plans).values((activity_id.eq(id), json.clone()));
    connection.execute(insert.on_conflict(activity_id).do_update().set(json))
}
