//! A file between its preview and its import. The form carries it, so any node can take the next step and
//! nothing is left to clear away.

use std::fs::File;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::bufread::{GzDecoder, GzEncoder};

use crate::domain::limits;
use crate::error::{Error, Result};
use crate::formats::input;

pub fn pack(content: &[u8]) -> Result<String> {
    let mut packed = Vec::new();
    let read = GzEncoder::new(content, Compression::fast()).read_to_end(&mut packed);
    read.map_err(|error| Error::cannot("pack the file", error, ""))?;
    Ok(URL_SAFE_NO_PAD.encode(packed))
}

pub fn unpack(carried: &str) -> Result<File> {
    let packed = URL_SAFE_NO_PAD.decode(carried).map_err(|_| Error::invalid("file", "Choose the file again."))?;
    input::spool(GzDecoder::new(packed.as_slice()), limits::UPLOAD_BYTES)
}
