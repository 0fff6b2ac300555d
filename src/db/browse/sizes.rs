//! How many records feeds draw on, without building them.

use std::collections::HashMap;

use diesel::sql_types::BigInt;

use crate::db::feed_sources::{ACTIVITY_END, Window};
use crate::db::fixed_sql::fixed;
use crate::db::prelude::*;
use crate::db::schema::users;
use crate::db::{Connection, on};
use crate::domain::custom_feed::PartKind;
use crate::domain::moment::DAY;
use crate::domain::scope::Scope;
use crate::error::Result;

/// A crew's index knows no dates, so only a user's newest jobs are looked at: this many for each that may be counted.
const LOOKED_AT_FOR_EACH: i64 = 5;

/// For the all-in-one feeds of a page of users together. `scopes` are those of any one of them.
/// Each part is counted no further than `most`, so the cost does not grow with their work.
pub fn of_all_in_one(
    connection: &mut Connection,
    ids: &[i64],
    scopes: &[Scope],
    window: Window,
    most: i64,
) -> Result<HashMap<i64, i64>> {
    let has = |kind| scopes.iter().any(|scope| scope.records.kind() == kind);
    let (Window { since, now, .. }, mut size) = (window, fixed::<BigInt>("0", &[]));
    let [begin, end] = [" + (SELECT COUNT(*) FROM (SELECT 1 FROM ", " LIMIT ?) AS counted)"];
    if has(PartKind::Activities) {
        size = size
            .then(begin, &[])
            .then("activities WHERE owner_id = users.id AND starts_at >= ?", &[since])
            .then(end, &[most])
            .then(begin, &[])
            .then(
                "(SELECT activity_id FROM crew WHERE user_id = users.id ORDER BY activity_id DESC LIMIT ?) AS newest \
                 CROSS JOIN activities WHERE activities.id = activity_id AND owner_id <> users.id AND starts_at + 0 >= ?",
                &[LOOKED_AT_FOR_EACH * most, since],
            )
            .then(end, &[most])
            .then(begin, &[])
            // Those that began earlier and are not over, worded as their index is.
            .then(
                "activities WHERE ends_at - starts_at >= 31449600 AND ends_at >= ? AND starts_at + 0 < ? AND \
                 (owner_id + 0 = users.id OR EXISTS (SELECT 1 FROM crew WHERE activity_id = activities.id AND user_id = users.id)) AND ",
                &[now - DAY, since],
            )
            .then(ACTIVITY_END, &[])
            .then(" > ?", &[now])
            .then(end, &[most]);
    }
    if has(PartKind::Absences) {
        size = size
            .then(begin, &[])
            .then("absences WHERE user_id = users.id AND status || '' = 'approved' AND until > ?", &[since])
            .then(end, &[most]);
    }
    let sizes = users::table.filter(users::id.eq_any(ids)).select((users::id, size));
    Ok(on!(connection, |c| sizes.load::<(i64, i64)>(c))?.into_iter().collect())
}
