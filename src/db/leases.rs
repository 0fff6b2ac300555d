//! Which process runs a job.

use diesel::prelude::*;

use super::schema::leases;
use super::{Connection, on};
use crate::error::Result;

/// The holder of a job's lease, and when it runs out.
pub fn holder(connection: &mut Connection, job: &str) -> Result<Option<(String, i64)>> {
    let lease = leases::table.find(job).select((leases::holder, leases::expires_at));
    Ok(on!(connection, |c| lease.get_result(c).optional())?)
}

/// Takes or renews the lease until `expires_at`; false while another holder has it.
pub fn take(connection: &mut Connection, job: &str, holder: &str, now: i64, expires_at: i64) -> Result<bool> {
    let held = (leases::holder.eq(holder), leases::expires_at.eq(expires_at));
    let free = leases::table.find(job).filter(leases::holder.eq(holder).or(leases::expires_at.le(now)));
    let first = (leases::job.eq(job), held);
    Ok(on!(connection, |c| diesel::update(free).set(held).execute(c)? == 1
        || diesel::insert_into(leases::table).values(first).on_conflict_do_nothing().execute(c)? == 1))
}

pub fn release(connection: &mut Connection, job: &str, holder: &str) -> Result<()> {
    connection.execute(diesel::delete(leases::table.find(job).filter(leases::holder.eq(holder))))
}
