//! Exports and templates.

use std::io;

use actix_web::http::header;

use crate::domain::choice::one_of;
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::service::transfer::{self, ExportFormat};
use crate::web::pages::frame::Visit;
use crate::web::params::Params;
use crate::web::reply::Reply;

/// Without it, Excel does not read CSV as UTF-8.
const BOM: &str = "\u{feff}";
const CSV: &str = "text/csv; charset=utf-8";

pub fn kind(params: &Params) -> Result<Kind> {
    Kind::parse(params.text("kind")).ok_or_else(|| Error::invalid("kind", one_of(Kind::NAMES)))
}

pub fn template(visit: &Visit<'_>) -> Result<Reply> {
    let kind = kind(&visit.query)?;
    Ok(attachment(CSV, &format!("{kind}-template.csv"), [BOM, &transfer::template(kind)].concat().into()))
}

pub fn export(visit: &Visit<'_>) -> Result<Reply> {
    let kind = kind(&visit.query)?;
    let format = visit.query.get("format").map_or(Some(ExportFormat::Json), ExportFormat::parse);
    let format = format.ok_or_else(|| Error::invalid("format", one_of(ExportFormat::NAMES)))?;
    let (content_type, start) = if format == ExportFormat::Csv { (CSV, BOM) } else { ("application/json", "") };
    let mut body = Bounded(start.into());
    let too_large = |_| {
        let size = limits::DOWNLOAD_BYTES >> 20;
        Error::TooLarge(format!("This export is larger than {size} MB. Use the command calfeed export, or the API."))
    };
    transfer::export(&visit.app, visit.actor, kind, format, &mut body, &too_large)?;
    Ok(attachment(content_type, &format!("{kind}-{}.{format}", visit.today()), body.0))
}

fn attachment(content_type: &str, name: &str, body: Vec<u8>) -> Reply {
    Reply::ok(content_type, body).header(header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\""))
}

struct Bounded(Vec<u8>);

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > limits::DOWNLOAD_BYTES {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
