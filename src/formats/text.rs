//! A file of text, which is decoded as it is read.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Notes;
use super::input::{io_error, too_large};
use crate::domain::{encoding, limits};
use crate::error::Result;

const BLOCK: u64 = 64 << 10;
const SAMPLE_BYTES: usize = 1 << 20;
const BOM: &[u8] = b"\xef\xbb\xbf";

pub struct Text {
    file: File,
    encoding: &'static Encoding,
}

impl Text {
    pub fn new(mut file: File) -> Result<Self> {
        Ok(Self { encoding: encoding::of(&sample(&mut file).map_err(io_error)?), file })
    }

    pub fn notes(&self) -> Notes {
        let mut notes = Notes::default();
        if self.encoding.output_encoding() != UTF_8 {
            let name = self.encoding.name();
            notes.add(format!("The file was read as {name}. If its letters look wrong, save it as UTF-8."));
        }
        notes
    }

    /// As UTF-8, from the start. A file that is in UTF-8 already is not checked.
    pub fn reader(&mut self) -> Result<impl BufRead> {
        self.decoded(self.encoding)
    }

    pub fn start(&mut self, length: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.undecoded()?.take(length).read_to_end(&mut bytes).map_err(io_error)?;
        Ok(bytes)
    }

    /// Of a calendar or an address book, whose records are held in memory.
    pub fn content_lines(&mut self) -> Result<impl BufRead> {
        if self.file.metadata().map_err(io_error)?.len() > limits::HELD_BYTES {
            return Err(too_large(limits::HELD_BYTES));
        }
        self.undecoded()
    }

    /// With only UTF-16 decoded: each line of a calendar or a card may have its own encoding.
    fn undecoded(&mut self) -> Result<impl BufRead> {
        self.decoded(if self.encoding.is_ascii_compatible() { UTF_8 } else { self.encoding })
    }

    fn decoded(&mut self, encoding: &'static Encoding) -> Result<impl BufRead> {
        self.file.rewind().map_err(io_error)?;
        let source = Some(encoding).filter(|encoding| *encoding != UTF_8);
        let decoded = DecodeReaderBytesBuilder::new().encoding(source).utf8_passthru(true).build(&self.file);
        let mut reader = BufReader::with_capacity(BLOCK as usize, decoded);
        while reader.fill_buf().map_err(io_error)?.starts_with(BOM) {
            reader.consume(BOM.len());
        }
        Ok(reader)
    }
}

/// The first lines, and later ones that are not plain ASCII: a long file may have its first accent anywhere.
fn sample(file: &mut File) -> io::Result<Vec<u8>> {
    file.rewind()?;
    let (mut reader, mut sample) = (BufReader::new(file), Vec::new());
    while sample.len() < SAMPLE_BYTES && !reader.fill_buf()?.is_empty() {
        let known = sample.len();
        reader.by_ref().take(BLOCK).read_to_end(&mut sample)?;
        reader.by_ref().take(BLOCK).read_until(b'\n', &mut sample)?;
        if known > 0 && sample[known..].is_ascii() {
            sample.truncate(known);
        }
    }
    Ok(sample)
}
