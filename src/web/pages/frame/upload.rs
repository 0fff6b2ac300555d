//! Forms that carry a file. The body waits on disk, so that only as many are in memory as are being worked on.
//! multer parses it from there. actix-multipart would hold text fields in memory, and a preview sends its file as one.

use std::convert::Infallible;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::time::Duration;

use actix_web::http::header;
use actix_web::{HttpRequest, web};
use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};

use crate::domain::limits;
use crate::error::{Error, Result};
use crate::web::params::Params;

/// Room for a file that a preview hands back in base64, and for the other fields.
const BODY_BYTES: u64 = limits::UPLOAD_BYTES / 2 * 3;
const TIME_LIMIT: Duration = Duration::from_secs(600);
const MOST_FIELDS: usize = 50;

#[derive(Clone)]
pub struct Upload {
    pub name: String,
    pub content: Bytes,
}

/// A `multipart/form-data` body that has arrived.
pub struct Spooled {
    body: File,
    boundary: String,
}

/// `None` for any other kind of body.
pub fn boundary(http: &HttpRequest) -> Option<String> {
    multer::parse_boundary(http.headers().get(header::CONTENT_TYPE)?.to_str().ok()?).ok()
}

impl Spooled {
    pub async fn receive(mut payload: web::Payload, boundary: String) -> Result<Self> {
        let mut body = tempfile::tempfile().map_err(cannot_keep)?;
        let mut size = 0;
        let receive = async {
            // A browser shows no answer until it has sent everything, so some excess is read and dropped.
            while size < 4 * BODY_BYTES
                && let Some(chunk) = payload.next().await
            {
                let chunk = chunk.map_err(|_| incomplete())?;
                size += chunk.len() as u64;
                if size <= BODY_BYTES {
                    body.write_all(&chunk).map_err(cannot_keep)?;
                }
            }
            Ok(())
        };
        tokio::time::timeout(TIME_LIMIT, receive).await.unwrap_or_else(|_| Err(incomplete()))?;
        if size > BODY_BYTES { Err(too_large()) } else { Ok(Self { body, boundary }) }
    }

    /// The fields, and the file if one was chosen. This blocks.
    pub fn parse(mut self) -> Result<(Params, Option<Upload>)> {
        let mut body = Vec::new();
        self.body.rewind().and_then(|()| self.body.read_to_end(&mut body)).map_err(cannot_keep)?;
        let mut form = multer::Multipart::new(stream::iter([Ok::<_, Infallible>(body)]), self.boundary);
        let (mut fields, mut upload) = (Vec::new(), None);
        let read = async {
            for _ in 0..MOST_FIELDS {
                let Some(field) = form.next_field().await? else { return Ok(true) };
                let (name, file) = (field.name().unwrap_or_default().to_owned(), field.file_name().map(str::to_owned));
                let content = field.bytes().await?;
                match file {
                    Some(name) if name.is_empty() && content.is_empty() => {}
                    Some(name) => upload = Some(Upload { name, content }),
                    None => fields.push((name, String::from_utf8_lossy(&content).replace('\0', "\u{fffd}"))),
                }
            }
            Ok::<_, multer::Error>(false)
        };
        // The whole body is at hand, so this never has to wait.
        match read.now_or_never() {
            Some(Ok(true)) if upload.iter().any(|file| file.content.len() as u64 > limits::UPLOAD_BYTES) => {
                Err(too_large())
            }
            Some(Ok(true)) => Ok((fields.into_iter().collect(), upload)),
            _ => Err(incomplete()),
        }
    }
}

fn too_large() -> Error {
    let size = limits::UPLOAD_BYTES >> 20;
    Error::TooLarge(format!("The file is larger than {size} MB. Split it, or use the command calfeed import."))
}

fn incomplete() -> Error {
    Error::Malformed("The file did not arrive whole. Send it again.".into())
}

fn cannot_keep(error: io::Error) -> Error {
    Error::cannot("keep the upload in the temporary folder", error, "Make room there, or set TMPDIR.")
}
