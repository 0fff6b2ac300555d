//! Sends a finished body without copying it: from memory as it is, and from a file piece by piece.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use actix_web::body::{BodySize, MessageBody};
use bytes::Bytes;
use tokio::task::JoinHandle;

use crate::feeds::Body;

const PIECE: usize = 128 << 10;

pub struct FeedBody {
    body: Option<Body>,
    sent: u64,
    reading: Option<JoinHandle<io::Result<Bytes>>>,
}

impl FeedBody {
    pub fn new(body: Option<Body>) -> Self {
        Self { body, sent: 0, reading: None }
    }

    /// For `HEAD`, where actix would read the whole body only to drop it.
    pub fn length_only(body: Option<Body>) -> Self {
        Self { sent: body.as_ref().map_or(0, Body::length), ..Self::new(body) }
    }
}

impl MessageBody for FeedBody {
    type Error = io::Error;

    /// With a stated length, a transfer that breaks off never looks complete.
    fn size(&self) -> BodySize {
        self.body.as_ref().map_or(BodySize::None, |body| BodySize::Sized(body.length()))
    }

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<io::Result<Bytes>>> {
        let Self { body, sent, reading } = self.get_mut();
        let Some(body) = body.as_ref().filter(|body| *sent < body.length()) else { return Poll::Ready(None) };
        let piece = if let Body::Memory(bytes) = body {
            bytes.clone()
        } else {
            let task = reading.get_or_insert_with(|| {
                let (body, offset) = (body.clone(), *sent);
                tokio::task::spawn_blocking(move || body.read(offset, PIECE))
            });
            let read = ready!(Pin::new(task).poll(context));
            *reading = None;
            read??
        };
        *sent += piece.len() as u64;
        Poll::Ready(Some(Ok(piece)))
    }
}
