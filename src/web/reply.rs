//! A response that, unlike actix's own, can be made off the async worker.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

use actix_web::HttpResponse;
use actix_web::body::SizedStream;
use actix_web::cookie::Cookie;
use actix_web::http::StatusCode;
use actix_web::http::header::{self, HeaderName};
use bytes::Bytes;
use futures_util::stream;
use serde::Serialize;
use tempfile::{SpooledData, SpooledTempFile};

use crate::error::{Error, Result};

/// `Retry-After` of a 503.
pub const RETRY_SECONDS: i64 = 30;

pub struct Reply {
    status: StatusCode,
    headers: Vec<(HeaderName, String)>,
    body: Bytes,
    /// In place of `body`, with its length.
    file: Option<(File, u64)>,
}

impl Reply {
    pub fn empty(status: StatusCode) -> Self {
        Self::of_body(status, Bytes::new())
    }

    pub fn of_body(status: StatusCode, body: impl Into<Bytes>) -> Self {
        Self { status, headers: Vec::new(), body: body.into(), file: None }
    }

    pub fn ok(content_type: &str, body: impl Into<Bytes>) -> Self {
        Self::of_body(StatusCode::OK, body).header(header::CONTENT_TYPE, content_type)
    }

    pub fn text(body: impl Into<Bytes>) -> Self {
        Self::ok("text/plain; charset=utf-8", body)
    }

    pub fn json(value: &serde_json::Value) -> Self {
        Self::ok("application/json", value.to_string())
    }

    /// Sends what has been written to `body`.
    pub fn spooled(content_type: &str, body: SpooledBody) -> Result<Self> {
        let mut spool = body.spool.into_inner().map_err(|error| no_room(error.into_error()))?;
        spool.rewind().map_err(no_room)?;
        Ok(match spool.into_inner() {
            SpooledData::InMemory(bytes) => Self::ok(content_type, bytes.into_inner()),
            SpooledData::OnDisk(file) => Self::ok(content_type, "").with_file(file, body.length),
        })
    }

    /// A file to save. `name` must need no quoting.
    pub fn download(content_type: &str, name: &str, body: impl Into<Bytes>) -> Self {
        Self::ok(content_type, body).header(header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\""))
    }

    /// With a byte order mark, without which Excel does not read it as UTF-8.
    pub fn csv(name: &str, lines: impl Into<Vec<u8>>) -> Self {
        let mut body = lines.into();
        body.splice(..0, "\u{feff}".bytes());
        Self::download("text/csv; charset=utf-8", name, body)
    }

    /// Sends the rest of `file`, which is `length` bytes, in place of the body.
    pub fn with_file(self, file: File, length: u64) -> Self {
        Self { file: Some((file, length)), ..self }
    }

    pub fn status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub fn header(mut self, name: HeaderName, value: impl Into<String>) -> Self {
        self.headers.push((name, value.into()));
        self
    }

    pub fn cookie(self, cookie: &Cookie<'_>) -> Self {
        self.header(header::SET_COOKIE, cookie.encoded().to_string())
    }

    /// Its status, headers and body.
    pub fn parts(&self) -> (StatusCode, &[(HeaderName, String)], &[u8]) {
        (self.status, &self.headers, &self.body)
    }

    pub fn is_page(&self) -> bool {
        self.headers.iter().any(|(name, value)| name == header::CONTENT_TYPE && value.starts_with("text/html"))
    }

    /// Gives the reply the status of `error`, and logs the error if it is the server's.
    pub fn for_error(self, error: &Error) -> Self {
        let reply = self.status(status_of(error));
        error.log("request failed");
        match error {
            Error::Throttled { seconds } => reply.header(header::RETRY_AFTER, seconds.to_string()),
            Error::Unavailable(_) => reply.header(header::RETRY_AFTER, RETRY_SECONDS.to_string()),
            _ => reply,
        }
    }
}

/// An answer that is written piece by piece. A long one goes to a temporary file, so that neither its making nor a slow
/// reader holds it in memory.
pub struct SpooledBody {
    spool: BufWriter<SpooledTempFile>,
    length: u64,
}

impl SpooledBody {
    const IN_MEMORY: usize = 1 << 20;

    pub fn beginning_with(text: &str) -> Result<Self> {
        let mut body = Self { spool: BufWriter::new(SpooledTempFile::new(Self::IN_MEMORY)), length: 0 };
        body.push(text).map(|()| body)
    }

    pub fn push(&mut self, text: &str) -> Result<()> {
        self.write_all(text.as_bytes()).map_err(no_room)
    }

    /// As JSON, after a comma unless it is the first of its array.
    pub fn push_item(&mut self, place: usize, item: &impl Serialize) -> Result<()> {
        self.push(if place == 0 { "" } else { "," })?;
        serde_json::to_writer(self, item).map_err(|error| no_room(error.into()))
    }

    pub fn length(&self) -> u64 {
        self.length
    }
}

impl Write for SpooledBody {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.spool.write(bytes).inspect(|count| self.length += *count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.spool.flush()
    }
}

fn no_room(error: io::Error) -> Error {
    Error::no_temporary_room("the answer", error)
}

impl From<Reply> for HttpResponse {
    fn from(reply: Reply) -> Self {
        let mut response = Self::build(reply.status);
        for header in reply.headers {
            response.append_header(header);
        }
        match reply.file {
            Some((file, length)) => response.body(SizedStream::new(length, stream::try_unfold(file, next_piece))),
            None => response.body(reply.body),
        }
    }
}

async fn next_piece(file: File) -> io::Result<Option<(Bytes, File)>> {
    const PIECE: usize = 128 << 10;
    let read = move || {
        let mut piece = Vec::with_capacity(PIECE);
        let length = (&file).take(PIECE as u64).read_to_end(&mut piece)?;
        Ok((length > 0).then(|| (piece.into(), file)))
    };
    tokio::task::spawn_blocking(read).await?
}

pub fn status_of(error: &Error) -> StatusCode {
    status_and_code(error).0
}

/// The codes are part of the API and never change.
pub fn status_and_code(error: &Error) -> (StatusCode, &'static str) {
    match error {
        Error::Malformed(_) => (StatusCode::BAD_REQUEST, "malformed"),
        Error::Unauthenticated(_) => (StatusCode::UNAUTHORIZED, "unauthenticated"),
        Error::Forbidden(_) => (StatusCode::FORBIDDEN, "forbidden"),
        Error::NotFound(_) => (StatusCode::NOT_FOUND, "not_found"),
        Error::Conflict { code, .. } => (StatusCode::CONFLICT, code),
        Error::Gone(_) => (StatusCode::GONE, "cursor_expired"),
        Error::TooLarge(_) => (StatusCode::PAYLOAD_TOO_LARGE, "too_large"),
        Error::Invalid(_) => (StatusCode::UNPROCESSABLE_ENTITY, "invalid"),
        Error::Throttled { .. } => (StatusCode::TOO_MANY_REQUESTS, "throttled"),
        Error::Unfetched(_) => (StatusCode::BAD_GATEWAY, "fetch_failed"),
        Error::Failed(_) => (StatusCode::INTERNAL_SERVER_ERROR, "failed"),
        Error::Unavailable(_) => (StatusCode::SERVICE_UNAVAILABLE, "unavailable"),
    }
}
