//! Why a call came to nothing. No message holds a secret, or any of Xero's own text.

use crate::error::{Error, wait_in_words};

#[derive(Debug, Clone, thiserror::Error)]
pub enum Failure {
    /// The access token is no longer good.
    #[error("Xero does not accept the connection's token. Reconnect.")]
    Expired,
    #[error("Xero's limit on calls is used up, and it asks for a pause of {}.", wait_in_words(*.seconds))]
    Throttled { seconds: i64 },
    /// The same call may well work in a moment.
    #[error("{0}")]
    Passing(String),
    /// Nothing will work until an administrator connects again.
    #[error("{0}")]
    Refused(String),
    /// This one answer is of no use; others may be.
    #[error("{0}")]
    Unreadable(String),
    /// The server is stopping, or the sync is no longer this process's to run.
    #[error("The sync was cut short, because the connection changed or another process took over. Sync again.")]
    Interrupted,
    /// On our side: the database, above all.
    #[error(transparent)]
    Local(#[from] Error),
}

impl Failure {
    /// `what` is like "the employees".
    pub(super) fn unreadable(what: &str, cause: &str) -> Self {
        Self::Unreadable(format!("Xero's answer for {what} could not be used: {cause}."))
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Local(error) => error,
            Failure::Expired | Failure::Refused(_) => Self::conflict("xero_refused", failure.to_string()),
            _ => Self::conflict("xero_failed", failure.to_string()),
        }
    }
}
