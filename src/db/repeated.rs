//! An insert that runs for very many rows. Diesel would write out its SQL for each, to find it among those that are
//! prepared, and that takes as long as SQLite needs to store the row.

use std::marker::PhantomData;

use diesel::SqliteConnection;
use diesel::query_builder::{AstPass, QueryFragment, QueryId};
use diesel::query_dsl::methods::ExecuteDsl;
use diesel::result::QueryResult;
use diesel::sqlite::Sqlite;

/// The statement is found by the type `Name` instead, so all that use one `Name` must have the same SQL.
pub fn execute<Name: 'static>(
    connection: &mut SqliteConnection,
    insert: impl QueryFragment<Sqlite>,
) -> QueryResult<()> {
    ExecuteDsl::execute(Named(insert, PhantomData::<Name>), connection).map(drop)
}

struct Named<Insert, Name>(Insert, PhantomData<Name>);

impl<Insert: QueryFragment<Sqlite>, Name> QueryFragment<Sqlite> for Named<Insert, Name> {
    fn walk_ast<'b>(&'b self, out: AstPass<'_, 'b, Sqlite>) -> QueryResult<()> {
        self.0.walk_ast(out)
    }
}

impl<Insert, Name: 'static> QueryId for Named<Insert, Name> {
    type QueryId = Named<(), Name>;
}
