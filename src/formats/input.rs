//! The file itself: readers go through it more than once, so it always lies on disk.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use super::unreadable;
use crate::domain::limits;
use crate::error::{Error, Result};

pub(super) enum Format {
    Calendar,
    Contacts,
    Json,
    Delimited,
}

pub fn open(path: &Path) -> Result<File> {
    let failed = |error| Error::cannot(format!("read {}", path.display()), error, "Check the path.");
    let file = File::open(path).map_err(failed)?;
    match file.metadata().map_err(failed)? {
        about if about.is_dir() => Err(failed(io::ErrorKind::IsADirectory.into())),
        about if !about.is_file() => spool(file, limits::IMPORT_BYTES),
        about if about.len() > limits::IMPORT_BYTES => Err(too_large(limits::IMPORT_BYTES)),
        _ => Ok(file),
    }
}

/// Copies a stream of up to `most` bytes to a temporary file.
pub fn spool(stream: impl Read, most: u64) -> Result<File> {
    let mut file = tempfile::tempfile().map_err(io_error)?;
    if io::copy(&mut stream.take(most + 1), &mut file).map_err(io_error)? > most {
        return Err(too_large(most));
    }
    Ok(file)
}

/// The first bytes, by which containers are known.
pub(super) fn signature(file: &mut File) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    file.rewind().and_then(|()| file.take(4).read_to_end(&mut start)).map_err(io_error)?;
    Ok(start)
}

pub(super) fn format(start: &[u8]) -> Result<Format> {
    let start = start.to_ascii_lowercase();
    let text = start.trim_ascii_start();
    let text = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text).trim_ascii_start();
    // Such as a mail's headers. After a quote it could be the text of a cell.
    let follows_preamble = |wanted: &[u8]| {
        let unquoted = text.split(|byte| *byte == b'"').next().unwrap_or_default();
        unquoted.split(|byte| *byte == b'\n').any(|line| line.trim_ascii() == wanted)
    };
    let refusal = match text {
        [] => "This file is empty. Choose another.",
        [0x1f, 0x8b, ..] => "This file is compressed. Unpack it first.",
        [b'<', b'!' | b'?', ..] | [b'<', b'h', b't', b'm', b'l', ..] | [b'<', b't', b'a', b'b', b'l', b'e', ..] => {
            "This is a web page or XML. Download the file itself, or open it in a spreadsheet and save it as .xlsx or CSV."
        }
        _ if text.starts_with(b"begin:vcard") => return Ok(Format::Contacts),
        _ if text.starts_with(b"begin:v") => return Ok(Format::Calendar),
        [b'`', b'`', b'`', ..] | [b'/', b'/' | b'*', ..] => {
            "This file starts with a comment or a code fence. Remove it."
        }
        _ if text.iter().filter(|byte| matches!(byte, 0..=8)).count() > 4 || text.starts_with(b"%pdf") => {
            "This is not a file that calfeed reads. Use CSV, TSV, XLSX, XLS, ODS, JSON, iCalendar or vCard, with text in UTF-8."
        }
        [b'{', ..] => return Ok(Format::Json),
        // A title or a header may be in brackets too.
        [b'[', rest @ ..] if !rest.trim_ascii_start().first().is_some_and(u8::is_ascii_alphabetic) => {
            return Ok(Format::Json);
        }
        _ if follows_preamble(b"begin:vcalendar") => return Ok(Format::Calendar),
        _ if follows_preamble(b"begin:vcard") => return Ok(Format::Contacts),
        _ => return Ok(Format::Delimited),
    };
    Err(unreadable(refusal))
}

pub(super) fn too_large(most: u64) -> Error {
    Error::TooLarge(format!("This file is larger than {} MB. Split it into smaller ones.", most >> 20))
}

pub(super) fn io_error(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput | io::ErrorKind::UnexpectedEof => {
            unreadable(format!("This file is damaged ({error}). Save or export it again."))
        }
        _ => Error::cannot("read the file", error, "Check it, and the room in the temporary folder."),
    }
}
