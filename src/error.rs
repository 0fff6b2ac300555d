//! What can go wrong, worded for the person who has to put it right.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, thiserror::Error)]
pub enum Error {
    #[error("{}", list(.0))]
    Invalid(Vec<FieldError>),
    /// The request could not be read at all.
    #[error("{0}")]
    Malformed(String),
    #[error("{0}")]
    Unauthenticated(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    NotFound(String),
    /// A cursor from before what is still known.
    #[error("{0}")]
    Gone(String),
    /// `code` is part of the API and never changes.
    #[error("{message}")]
    Conflict { code: &'static str, message: String },
    #[error("{0}")]
    TooLarge(String),
    #[error("Too many attempts. Wait {}, then try again.", wait_in_words(*.seconds))]
    Throttled { seconds: i64 },
    /// Another server did not give what it was asked for.
    #[error("{0}")]
    Unfetched(String),
    /// Trying again later may work.
    #[error(transparent)]
    Unavailable(ErrorDetail),
    /// The installation needs attention: a setting, a file, the disk.
    #[error(transparent)]
    Failed(ErrorDetail),
}

/// A message for people, and the error behind it for the log.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct ErrorDetail(String, #[source] Option<Arc<dyn std::error::Error + Send + Sync>>);

pub type Cause = Box<dyn std::error::Error + Send + Sync>;

impl ErrorDetail {
    pub fn new(message: String, cause: impl Into<Cause>) -> Self {
        Self(message, Some(cause.into().into()))
    }

    /// Reads "Cannot {action}: {cause}. {remedy}".
    pub fn cannot(action: impl fmt::Display, cause: impl Into<Cause>, remedy: &str) -> Self {
        let cause = cause.into();
        Self::new(format!("Cannot {action}: {cause}. {remedy}").trim_end().to_owned(), cause)
    }
}

impl<T: Into<String>> From<T> for ErrorDetail {
    fn from(message: T) -> Self {
        Self(message.into(), None)
    }
}

impl Error {
    pub fn failed(message: impl Into<ErrorDetail>) -> Self {
        Self::Failed(message.into())
    }

    pub fn cannot(action: impl fmt::Display, cause: impl Into<Cause>, remedy: &str) -> Self {
        Self::Failed(ErrorDetail::cannot(action, cause, remedy))
    }

    /// `what` could not be written to the temporary folder, or read back.
    pub fn no_temporary_room(what: &str, cause: impl Into<Cause>) -> Self {
        Self::Unavailable(ErrorDetail::cannot(
            format!("keep {what} in the temporary folder"),
            cause,
            "Make room there, or set TMPDIR.",
        ))
    }

    /// Logs the error with its cause, if it is the server's rather than the caller's.
    pub fn log(&self, event: &str) {
        if let Self::Unavailable(ErrorDetail(error, cause)) | Self::Failed(ErrorDetail(error, cause)) = self {
            tracing::error!(%error, cause = cause.as_ref().map(tracing::field::debug), "{event}");
        }
    }

    pub fn invalid(field: &str, message: impl Into<String>) -> Self {
        Self::Invalid(vec![FieldError::new(field, message)])
    }

    /// For a batch of one.
    pub fn without_positions(self) -> Self {
        let Self::Invalid(errors) = self else { return self };
        Self::Invalid(errors.into_iter().map(|error| FieldError { index: None, ..error }).collect())
    }

    pub fn conflict(code: &'static str, message: impl Into<String>) -> Self {
        Self::Conflict { code, message: message.into() }
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::Forbidden(message.into())
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct FieldError {
    /// The record's position in a batch, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<usize>,
    pub field: String,
    pub message: String,
    /// A new record needs this field, and was given none.
    #[serde(skip)]
    pub is_absent: bool,
}

impl FieldError {
    /// For a place that has no fields to show them beside.
    pub fn join(faults: Vec<Self>) -> String {
        Vec::from_iter(faults.into_iter().map(|fault| fault.message)).join(" ")
    }

    pub fn new(field: &str, message: impl Into<String>) -> Self {
        Self { index: None, field: field.to_owned(), message: message.into(), is_absent: false }
    }
}

impl fmt::Display for FieldError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(index) = self.index {
            write!(out, "record {index}, ")?;
        }
        write!(out, "{}: {}", self.field, self.message)
    }
}

fn list(errors: &[FieldError]) -> String {
    errors.iter().map(FieldError::to_string).collect::<Vec<_>>().join("\n")
}

/// A wait, rounded up so that it is over by then.
pub fn wait_in_words(seconds: i64) -> String {
    match (seconds + 59) / 60 {
        ..=1 => "a minute".into(),
        60 => "an hour".into(),
        minutes @ ..120 => format!("{minutes} minutes"),
        minutes => format!("{} hours", (minutes + 59) / 60),
    }
}
