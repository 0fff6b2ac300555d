//! The full-text index of activities and bookings: FTS5 on SQLite, and GIN on PostgreSQL.
//!
//! It holds only what every user may read, so no match gives anything away. Names of users and spaces are not in it,
//! so a rename writes nothing here. Backups leave it out, and [`fill_if_empty`] makes it again.

use std::fmt::Write;

use diesel::connection::SimpleConnection;
use diesel::sql_types::{BigInt, Text};

use super::prelude::*;
use super::records::in_chunks;
use super::schema::{activities, bookings, crew};
use super::{Connection, IN_LIST, on};
use crate::domain::activity::Activity;
use crate::domain::booking::Booking;
use crate::domain::search::tokenize;
use crate::error::Result;

/// Bytes of words in one statement.
const BATCH_BYTES: usize = 1 << 20;
/// Records that are read at a time to fill the index. Each may have a long description.
const FILL_ROWS: i64 = 250;

/// Title, category, place or renter, and description.
pub type Texts<'a> = [Option<&'a str>; 4];

pub fn activity_texts(activity: &Activity) -> Texts<'_> {
    let Activity { subject, category, location, description, .. } = activity;
    [Some(subject), category.as_deref(), location.as_deref(), description.as_deref()]
}

/// Staff may not read the notes, nor the renter's email and phone.
pub fn booking_texts(booking: &Booking) -> Texts<'_> {
    [booking.title.as_deref(), booking.category.as_deref(), booking.renter_name.as_deref(), None]
}

#[derive(Clone, Copy, PartialEq)]
pub enum Index {
    Activities,
    Bookings,
}

#[derive(QueryableByName)]
struct Match {
    #[diesel(sql_type = BigInt)]
    id: i64,
}

impl Index {
    fn table(self) -> &'static str {
        match self {
            Self::Activities => "search_activities",
            Self::Bookings => "search_bookings",
        }
    }

    /// Adds these records, or replaces what it has of them.
    pub(super) fn put(self, connection: &mut Connection, records: &[(i64, Texts<'_>)]) -> Result<()> {
        let table = self.table();
        let sql = match connection {
            Connection::Sqlite(_) => format!(
                "INSERT OR REPLACE INTO {table} (rowid, words) SELECT CAST(key AS INTEGER), value FROM json_each($1)"
            ),
            Connection::Postgres(_) => format!(
                "INSERT INTO {table} SELECT key::bigint, value::tsvector FROM json_each_text($1::json) \
                 ON CONFLICT (id) DO UPDATE SET words = excluded.words"
            ),
        };
        // An object of words by id. No word has a character that JSON or a tsvector would escape.
        let mut batch = String::new();
        for (index, (id, texts)) in records.iter().enumerate() {
            batch.push(if batch.is_empty() { '{' } else { ',' });
            let _ = write!(batch, "\"{id}\":\"");
            for text in texts.iter().flatten() {
                tokenize(text, &mut |word| batch.extend([word, " "]));
            }
            batch.push('"');
            if batch.len() > BATCH_BYTES || index + 1 == records.len() {
                batch.push('}');
                on!(connection, |c| diesel::sql_query(&sql).bind::<Text, _>(&batch).execute(c))?;
                batch.clear();
            }
        }
        Ok(())
    }

    pub(super) fn remove(self, connection: &mut Connection, ids: &[i64]) -> Result<()> {
        for ids in ids.chunks(IN_LIST) {
            let list = Vec::from_iter(ids.iter().map(i64::to_string)).join(",");
            let sql = format!("DELETE FROM {} WHERE {} IN ({list})", self.table(), connection.dialect("rowid", "id"));
            on!(connection, |c| c.batch_execute(&sql))?;
        }
        Ok(())
    }

    /// The records in which each of `terms`, from [`crate::domain::search::terms`], begins a word. Call it in a transaction.
    pub fn matching(self, connection: &mut Connection, terms: &[&str]) -> Result<Vec<i64>> {
        let table = self.table();
        let all = |spell: fn(&&str) -> String, and| Vec::from_iter(terms.iter().map(spell)).join(and);
        let found: Vec<Match> = match connection {
            Connection::Sqlite(c) => diesel::sql_query(format!("SELECT rowid AS id FROM {table}($1)"))
                .bind::<Text, _>(all(|term| format!("\"{term}\"*"), " AND "))
                .load(c)?,
            Connection::Postgres(c) => {
                // The planner takes every prefix for a common one, and might read the whole table to find nothing.
                c.batch_execute("SET LOCAL enable_seqscan = off")?;
                let found = diesel::sql_query(format!("SELECT id FROM {table} WHERE words @@ $1::tsquery"))
                    .bind::<Text, _>(all(|term| format!("'{term}':*"), " & "))
                    .load(c)?;
                c.batch_execute("SET LOCAL enable_seqscan TO DEFAULT")?;
                found
            }
        };
        Ok(found.into_iter().map(|found| found.id).collect())
    }

    /// The activities that these users own or are crew on, or the bookings of these spaces. Some may come twice.
    pub fn held_by(self, connection: &mut Connection, holders: &[i64]) -> Result<Vec<i64>> {
        in_chunks(holders, |holders| {
            let owned = activities::table.filter(activities::owner_id.eq_any(holders)).select(activities::id);
            let crewed = crew::table.filter(crew::user_id.eq_any(holders)).select(crew::activity_id);
            let booked = bookings::table.filter(bookings::space_id.eq_any(holders)).select(bookings::id);
            Ok(on!(connection, |c| match self {
                Self::Activities => [owned.load(c)?, crewed.load(c)?].concat(),
                Self::Bookings => booked.load(c)?,
            }))
        })
    }

    fn is_empty(self, connection: &mut Connection) -> Result<bool> {
        let sql = format!("SELECT {} AS id FROM {} LIMIT 1", connection.dialect("rowid", "id"), self.table());
        Ok(on!(connection, |c| diesel::sql_query(&sql).load::<Match>(c))?.is_empty())
    }

    /// Not through `Table`, so that a record with a damaged field does not stop an upgrade.
    fn fill(self, connection: &mut Connection) -> Result<()> {
        type Row = (i64, Option<String>, Option<String>, Option<String>, Option<String>);
        let mut last = i64::MIN;
        loop {
            let rows: Vec<Row> = on!(connection, |c| match self {
                Self::Activities => {
                    use activities::{category, description, id, location, subject};
                    let page = activities::table.filter(id.gt(last)).order(id).limit(FILL_ROWS);
                    page.select((id, subject.nullable(), category, location, description)).load(c)
                }
                Self::Bookings => {
                    use bookings::{category, id, renter_name, title};
                    let page = bookings::table.filter(id.gt(last)).order(id).limit(FILL_ROWS);
                    let nothing = diesel::dsl::sql::<diesel::sql_types::Nullable<Text>>("NULL");
                    page.select((id, title, category, renter_name, nothing)).load(c)
                }
            })?;
            let Some(row) = rows.last() else { return Ok(()) };
            last = row.0;
            let texts = rows.iter().map(|row| (row.0, [&row.1, &row.2, &row.3, &row.4].map(Option::as_deref)));
            self.put(connection, &Vec::from_iter(texts))?;
        }
    }
}

/// After a migration or a restore.
pub fn fill_if_empty(connection: &mut Connection) -> Result<()> {
    for index in [Index::Activities, Index::Bookings] {
        if index.is_empty(connection)? {
            index.fill(connection)?;
        }
    }
    Ok(())
}

/// SQLite only marks deleted words, and may keep them for years. This rewrites its indexes without them.
pub fn purge(connection: &mut Connection) -> Result<()> {
    let Connection::Sqlite(c) = connection else { return Ok(()) };
    for table in [Index::Activities, Index::Bookings].map(Index::table) {
        c.batch_execute(&format!("INSERT INTO {table} ({table}) VALUES ('optimize')"))?;
    }
    Ok(())
}
