//! Reads a request's body within a size and a time.

use std::time::Duration;

use actix_web::http::header;
use actix_web::{HttpRequest, web};
use bytes::Bytes;

use crate::error::{Error, Result};

const TIME_LIMIT: Duration = Duration::from_secs(120);

pub async fn read(request: &HttpRequest, payload: web::Payload, limit: usize) -> Result<Bytes> {
    let too_large = || {
        let size = if limit >= 1 << 20 { format!("{} MB", limit >> 20) } else { format!("{} KB", limit >> 10) };
        Error::TooLarge(format!("The request is larger than {size}. Send less at a time."))
    };
    let declared =
        request.headers().get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    if declared.is_some_and(|length| length > limit as u64) {
        return Err(too_large());
    }
    match tokio::time::timeout(TIME_LIMIT, payload.to_bytes_limited(limit)).await {
        Ok(Ok(Ok(body))) => Ok(body),
        Ok(Err(_)) => Err(too_large()),
        _ => Err(Error::Malformed("The request did not arrive whole. Send it again.".into())),
    }
}
