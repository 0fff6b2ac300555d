//! Each administrator's sign-in at Xero, while it is under way.

use diesel::prelude::*;

use crate::db::schema::xero_authorisations as table;
use crate::db::{Connection, on};
use crate::error::Result;

/// Its encrypted secrets.
pub fn find(connection: &mut Connection, user_id: i64, now: i64) -> Result<Option<String>> {
    let live = table::table.find(user_id).filter(table::expires_at.gt(now)).select(table::secrets);
    Ok(on!(connection, |c| live.get_result(c).optional())?)
}

/// In place of that user's last.
pub fn save(connection: &mut Connection, user_id: i64, secrets: &str, expires_at: i64) -> Result<()> {
    let row = (table::user_id.eq(user_id), table::secrets.eq(secrets), table::expires_at.eq(expires_at));
    on!(connection, |c| {
        diesel::delete(table::table.find(user_id)).execute(c)?;
        diesel::insert_into(table::table).values(row).execute(c)
    })?;
    Ok(())
}

/// Removes those that end by this time.
pub fn prune(connection: &mut Connection, until: i64) -> Result<()> {
    on!(connection, |c| diesel::delete(table::table.filter(table::expires_at.le(until))).execute(c))?;
    Ok(())
}

pub fn clear(connection: &mut Connection) -> Result<()> {
    prune(connection, i64::MAX)
}
