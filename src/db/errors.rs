//! The engines' errors, as one line with a remedy.

use std::fmt::Display;
use std::path::Path;

use diesel::result::{DatabaseErrorKind, Error as DieselError};

use crate::error::{Cause, Error, ErrorDetail};

const BUSY: &str = "The database is busy with a long write, such as an import. Try again shortly.";

/// By libpq's words for the fault.
const TLS_REMEDIES: [(&str, &str); 4] = [
    (
        "certificate verify failed",
        "Set sslrootcert in DATABASE_URL to the authority that signed the server's certificate, and check that neither has expired.",
    ),
    (
        "root certificate file",
        "Set sslrootcert in DATABASE_URL to the authority's certificate, in a file that calfeed may read.",
    ),
    ("does not match host name", "In DATABASE_URL, call the server by a name that its certificate has."),
    ("server does not support SSL", "Switch on `ssl` in PostgreSQL."),
];

impl From<DieselError> for Error {
    fn from(error: DieselError) -> Self {
        let cause = first_line(&error);
        let message = match &error {
            _ if is_busy(&error) => BUSY.to_owned(),
            _ if ["disk is full", "No space left", "disk I/O error"].iter().any(|sign| cause.contains(sign)) => {
                format!(
                    "The database cannot write to its disk ({cause}). Nothing was saved. Free some space and try again."
                )
            }
            _ if cause.contains("readonly database") || cause.contains("read-only transaction") => format!(
                "The database is read-only ({cause}). Nothing was saved. Let calfeed write to it, then restart calfeed."
            ),
            _ if is_damage(&cause) => return damaged(&cause),
            _ if is_outage(&error) => format!("The database did not answer ({cause}). Check it, then try again."),
            _ => {
                let message = if is_constraint(&error) {
                    format!("The database refused the change ({cause}). Nothing was saved.")
                } else {
                    format!("The database gave an unexpected error ({cause}). Run `calfeed doctor`.")
                };
                return Self::Failed(ErrorDetail::new(message, error));
            }
        };
        Self::Unavailable(ErrorDetail::new(message, error))
    }
}

fn is_constraint(error: &DieselError) -> bool {
    use DatabaseErrorKind::{CheckViolation, ForeignKeyViolation, NotNullViolation, UniqueViolation};
    matches!(
        error,
        DieselError::DatabaseError(UniqueViolation | ForeignKeyViolation | NotNullViolation | CheckViolation, _)
    )
}

fn is_outage(error: &DieselError) -> bool {
    use DatabaseErrorKind::{ClosedConnection, ReadOnlyTransaction, UnableToSendCommand};
    match error {
        DieselError::BrokenTransactionManager
        | DieselError::DatabaseError(ClosedConnection | ReadOnlyTransaction | UnableToSendCommand, _) => true,
        DieselError::RollbackErrorOnCommit { rollback_error, .. } => is_outage(rollback_error),
        DieselError::DatabaseError(_, about) => match about.sqlstate() {
            // PostgreSQL's classes: connection, deadlock, resources, shutdown or cancellation, system error.
            // 25P03 ends a write that has been silent for too long.
            Some(state) => {
                ["08", "40", "53", "57", "58", "25P03"].iter().any(|class| state.to_string().starts_with(class))
            }
            None => ["unable to open database", "out of memory"].iter().any(|sign| about.message().contains(sign)),
        },
        _ => false,
    }
}

pub fn is_busy(error: &DieselError) -> bool {
    let text = error.to_string();
    text.contains("database is locked") || text.contains("lock timeout")
}

pub fn says_busy(error: &Error) -> bool {
    matches!(error, Error::Unavailable(trouble) if trouble.to_string() == BUSY)
}

pub fn busy() -> Error {
    Error::Unavailable(BUSY.into())
}

fn is_damage(cause: &str) -> bool {
    ["disk image is malformed", "file is not a database"].iter().any(|sign| cause.contains(sign))
}

pub fn damaged(cause: &str) -> Error {
    let message = format!("The database's file is damaged ({cause}). Restore a backup into a new database.");
    Error::Unavailable(message.into())
}

pub fn cannot_open_sqlite(path: &Path, cause: Cause) -> Error {
    if is_damage(&cause.to_string()) {
        return damaged(&format!("{}: {}", path.display(), first_line(&cause)));
    }
    let remedy = "Use a folder that exists and that calfeed may write to, or change DATABASE_URL.";
    Error::Unavailable(ErrorDetail::cannot(format!("open the database {}", path.display()), cause, remedy))
}

pub fn cannot_reach_postgres(url: &str, error: &dyn Display) -> Error {
    let cause = first_line(error);
    if cause.contains("SSL support is not compiled in")
        || (cause.contains("no encryption") && !cfg!(feature = "pg-tls"))
    {
        return lacks_tls();
    }
    // libpq quotes the parts of an address that it cannot read, and a password may be among them.
    let is_readable = url::Url::parse(url).is_ok_and(|url| url.fragment().is_none() && !url.path().contains('@'));
    let is_safe = is_readable && url.matches('@').count() <= 1 && !cause.contains("URI") && !cause.contains("percent");
    let cause = if is_safe {
        cause.as_str()
    } else {
        "the address is unreadable or wrong; percent-encode any symbol in the password"
    };
    let remedy = TLS_REMEDIES.iter().find(|(sign, _)| cause.contains(sign));
    let remedy = remedy.map_or("Check that it runs and that DATABASE_URL is right.", |(_, remedy)| remedy);
    Error::Unavailable(ErrorDetail::cannot("connect to PostgreSQL", cause, remedy))
}

pub fn lacks_tls() -> Error {
    Error::failed("DATABASE_URL needs TLS, which this build lacks. Install calfeed with `--features pg-tls`.")
}

pub fn silent() -> Error {
    Error::Unavailable("The database has stopped answering. Try again shortly.".into())
}

pub fn first_line(error: &dyn Display) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_end_matches('.').to_owned()
}
