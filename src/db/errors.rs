//! The engines' errors, as one line with a remedy.

use std::fmt::Display;
use std::path::Path;

use diesel::result::{DatabaseErrorKind, Error as DieselError};

use crate::error::Error;

impl From<DieselError> for Error {
    fn from(error: DieselError) -> Self {
        use DatabaseErrorKind::{CheckViolation, ForeignKeyViolation, NotNullViolation, UniqueViolation};
        let cause = first_line(&error);
        match &error {
            DieselError::DatabaseError(
                UniqueViolation | ForeignKeyViolation | NotNullViolation | CheckViolation,
                _,
            ) => Self::Failed(format!("The database refused the change ({cause}). Nothing was saved.")),
            _ if is_busy(&error) => busy(),
            _ if ["disk is full", "No space left", "disk I/O error"].iter().any(|sign| cause.contains(sign)) => {
                Self::Unavailable(format!(
                    "The database cannot write to its disk ({cause}). Nothing was saved. Free some space and try again."
                ))
            }
            _ if is_damage(&cause) => damaged(&cause),
            _ => Self::Unavailable(format!("The database did not answer ({cause}). Check it, then try again.")),
        }
    }
}

pub fn is_busy(error: &DieselError) -> bool {
    let text = error.to_string();
    text.contains("database is locked") || text.contains("lock timeout")
}

pub fn busy() -> Error {
    Error::Unavailable("The database is busy with a long write, such as an import. Try again shortly.".into())
}

fn is_damage(cause: &str) -> bool {
    ["disk image is malformed", "file is not a database"].iter().any(|sign| cause.contains(sign))
}

pub fn damaged(cause: &str) -> Error {
    Error::Unavailable(format!("The database's file is damaged ({cause}). Restore a backup into a new database."))
}

pub fn cannot_open_sqlite(path: &Path, cause: &dyn Display) -> Error {
    if is_damage(&cause.to_string()) {
        return damaged(&format!("{}: {}", path.display(), first_line(cause)));
    }
    Error::Unavailable(format!(
        "Cannot open the database {}: {}. Use a folder that exists and that calfeed may write to, or change DATABASE_URL.",
        path.display(),
        first_line(cause)
    ))
}

pub fn cannot_reach_postgres(url: &str, error: &dyn Display) -> Error {
    let cause = first_line(error);
    if cause.contains("SSL support is not compiled in")
        || (cause.contains("no encryption") && !cfg!(feature = "pg-tls"))
    {
        return Error::Failed(
            "DATABASE_URL needs TLS, which this build lacks. Install calfeed with `--features pg-tls`.".into(),
        );
    }
    // libpq quotes the parts of an address that it cannot read, and a password may be among them.
    let is_readable = url::Url::parse(url).is_ok_and(|url| url.fragment().is_none() && !url.path().contains('@'));
    let is_safe = is_readable && url.matches('@').count() <= 1 && !cause.contains("URI") && !cause.contains("percent");
    let cause =
        if is_safe { &cause } else { "the address is unreadable or wrong; percent-encode any symbol in the password" };
    Error::Unavailable(format!(
        "Cannot connect to PostgreSQL: {cause}. Check that it runs and that DATABASE_URL is right."
    ))
}

pub fn first_line(error: &dyn Display) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_end_matches('.').to_owned()
}
