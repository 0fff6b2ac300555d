use std::path::Path;

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Text;

/// An empty database that goes when it is dropped.
pub struct Database {
    pub url: String,
    /// The server's address and this database's name.
    postgres: Option<(String, String)>,
}

#[derive(QueryableByName)]
struct Cell {
    #[diesel(sql_type = Text)]
    value: String,
}

impl Database {
    /// Of the engine that this run tests.
    pub fn new(folder: &Path) -> Self {
        if std::env::var_os("CALFEED_TEST_POSTGRES").is_some() { Self::postgres() } else { Self::sqlite(folder) }
    }

    pub fn sqlite(folder: &Path) -> Self {
        Self { url: format!("sqlite://{}", folder.join("calfeed.db").display()), postgres: None }
    }

    pub fn postgres() -> Self {
        let server = std::env::var("CALFEED_TEST_POSTGRES").expect("CALFEED_TEST_POSTGRES names a PostgreSQL server");
        let name = format!("calfeed_test_{:x}", getrandom::u64().unwrap());
        PgConnection::establish(&server).unwrap().batch_execute(&format!("CREATE DATABASE {name}")).unwrap();
        let mut url = url::Url::parse(&server).unwrap();
        url.set_path(&name);
        Self { url: url.into(), postgres: Some((server, name)) }
    }

    pub fn is_postgres(&self) -> bool {
        self.postgres.is_some()
    }

    /// Changes the database behind the server's back.
    pub fn execute(&self, sql: &str) {
        match self.sqlite_connection() {
            Some(mut connection) => connection.batch_execute(sql).unwrap(),
            None => PgConnection::establish(&self.url).unwrap().batch_execute(sql).unwrap(),
        }
    }

    /// Makes other writes wait, as a long import does, until the result is dropped.
    pub fn hold_write_lock(&self) -> Box<dyn SimpleConnection> {
        let mut connection: Box<dyn SimpleConnection> = match self.sqlite_connection() {
            Some(connection) => Box::new(connection),
            None => Box::new(PgConnection::establish(&self.url).unwrap()),
        };
        connection.batch_execute("BEGIN; UPDATE installation SET revision = revision").unwrap();
        connection
    }

    /// Runs a query that selects one text column named `value`.
    pub fn values(&self, sql: &str) -> Vec<String> {
        let query = diesel::sql_query(sql);
        let cells: Vec<Cell> = match self.sqlite_connection() {
            Some(mut connection) => query.load(&mut connection).unwrap(),
            None => query.load(&mut PgConnection::establish(&self.url).unwrap()).unwrap(),
        };
        cells.into_iter().map(|cell| cell.value).collect()
    }

    pub fn number(&self, expression: &str, from: &str) -> i64 {
        self.values(&format!("SELECT CAST(COALESCE({expression}, 0) AS TEXT) AS value FROM {from}"))[0].parse().unwrap()
    }

    fn sqlite_connection(&self) -> Option<SqliteConnection> {
        let mut connection = SqliteConnection::establish(self.url.strip_prefix("sqlite://")?).unwrap();
        connection.batch_execute("PRAGMA busy_timeout = 30000").unwrap();
        Some(connection)
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Some((server, name)) = &self.postgres
            && let Ok(mut connection) = PgConnection::establish(server)
        {
            let _ = connection.batch_execute(&format!("DROP DATABASE {name} WITH (FORCE)"));
        }
    }
}
