//! Reads a request's body within a size and a time.

use std::io::{self, Read, Seek, Write};
use std::time::Duration;

use actix_web::http::header;
use actix_web::{HttpRequest, web};
use futures_util::StreamExt;
use tempfile::SpooledTempFile;

use crate::domain::limits;
use crate::error::{Error, Result};

const TIME_LIMIT: Duration = Duration::from_secs(120);

/// A large one waits on disk, so that only as many are in memory as are being worked on.
pub struct Body(SpooledTempFile);

impl Body {
    pub async fn receive(request: &HttpRequest, mut payload: web::Payload, limit: usize) -> Result<Self> {
        let too_large = || {
            let size = if limit >= 1 << 20 { format!("{} MB", limit >> 20) } else { format!("{} KB", limit >> 10) };
            Error::TooLarge(format!("The request is larger than {size}. Send less at a time."))
        };
        let incomplete = || Error::Malformed("The request did not arrive whole. Send it again.".into());
        let declared =
            request.headers().get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
        if declared.is_some_and(|length| length > limit as u64) {
            return Err(too_large());
        }
        let receive = async {
            let (mut body, mut size) = (SpooledTempFile::new(limits::BODY_BYTES), 0);
            while let Some(chunk) = payload.next().await {
                let chunk = chunk.map_err(|_| incomplete())?;
                size += chunk.len();
                if size > limit {
                    return Err(too_large());
                }
                body.write_all(&chunk).map_err(cannot_keep)?;
            }
            Ok(Self(body))
        };
        tokio::time::timeout(TIME_LIMIT, receive).await.unwrap_or_else(|_| Err(incomplete()))
    }

    pub fn is_large(&self) -> bool {
        self.0.is_rolled()
    }

    pub fn bytes(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.0.rewind().and_then(|()| self.0.read_to_end(&mut bytes)).map_err(cannot_keep)?;
        Ok(bytes)
    }
}

/// For a `limit` that never makes a body large.
pub async fn read(request: &HttpRequest, payload: web::Payload, limit: usize) -> Result<Vec<u8>> {
    Body::receive(request, payload, limit).await?.bytes()
}

pub fn cannot_keep(error: io::Error) -> Error {
    Error::no_temporary_room("the request", error)
}
