//! Exports and templates.

use std::io;

use crate::domain::choice::one_of;
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::features::transfer::{self, ExportFormat};
use crate::web::pages::frame::Visit;
use crate::web::params::Params;
use crate::web::reply::Reply;

pub fn kind(params: &Params) -> Result<Kind> {
    Kind::parse(params.text("kind")).ok_or_else(|| Error::invalid("kind", one_of(Kind::NAMES)))
}

pub fn template(visit: &Visit<'_>) -> Result<Reply> {
    let kind = kind(&visit.query)?;
    Ok(Reply::csv(&format!("{kind}-template.csv"), transfer::template(kind)))
}

pub fn export(visit: &Visit<'_>) -> Result<Reply> {
    let kind = kind(&visit.query)?;
    let format = visit.query.get("format").map_or(Some(ExportFormat::Json), ExportFormat::parse);
    let format = format.ok_or_else(|| Error::invalid("format", one_of(ExportFormat::NAMES)))?;
    let mut body = Bounded(Vec::new());
    let too_large = |_| {
        let size = limits::DOWNLOAD_BYTES >> 20;
        Error::TooLarge(format!("This export is larger than {size} MB. Use the command calfeed export, or the API."))
    };
    transfer::export(&visit.app, visit.actor, kind, format, &mut body, &too_large)?;
    let name = format!("{kind}-{}.{format}", visit.today());
    Ok(match format {
        ExportFormat::Csv => Reply::csv(&name, body.0),
        ExportFormat::Json => Reply::download("application/json", &name, body.0),
    })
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
