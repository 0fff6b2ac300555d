//! UTF-8, UTF-16 and Windows-1252, all brought to UTF-8.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, Write};

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::input::{self, io_error};
use super::{Notes, unreadable};
use crate::error::Result;

const BLOCK: usize = 64 << 10;
const BOM: &[u8] = b"\xef\xbb\xbf";

/// A file of valid UTF-8.
pub struct Text {
    file: File,
    pub notes: Notes,
}

impl Text {
    /// From the start, after any byte order mark.
    pub fn reader(&mut self) -> Result<BufReader<&File>> {
        self.file.rewind().map_err(io_error)?;
        let mut reader = BufReader::with_capacity(BLOCK, &self.file);
        while reader.fill_buf().map_err(io_error)?.starts_with(BOM) {
            reader.consume(BOM.len());
        }
        Ok(reader)
    }
}

pub fn without_utf16(mut file: File) -> Result<File> {
    let start = input::start(&mut file, 512)?;
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let is_wide = |offset: usize| zeros(offset) * 4 > start.len() && zeros(1 - offset) * 16 < start.len();
    match start.as_slice() {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err(unreadable("This file is in UTF-32. Save it as UTF-8.")),
        [0xff, 0xfe, ..] => transcode(file, UTF_16LE),
        [0xfe, 0xff, ..] => transcode(file, UTF_16BE),
        _ if is_wide(1) => transcode(file, UTF_16LE),
        _ if is_wide(0) => transcode(file, UTF_16BE),
        _ => Ok(file),
    }
}

pub fn in_utf8(mut file: File) -> Result<Text> {
    let mut notes = Notes::default();
    let survey = Survey::of(&mut file)?;
    let Some(line) = survey.first_stray_line else { return Ok(Text { file, notes }) };
    if survey.has_utf8 {
        return Err(unreadable(format!(
            "This file is partly in UTF-8, but line {line} is not. Type that line's accents again and save it as UTF-8."
        )));
    }
    if survey.is_foreign {
        return Err(unreadable(format!(
            "Line {line} is in an encoding other than UTF-8, UTF-16 or Windows-1252. Save the file as \"CSV UTF-8\"."
        )));
    }
    notes.add("The file was read as Windows-1252. If its accents look wrong, save it as UTF-8.");
    Ok(Text { file: transcode(file, WINDOWS_1252)?, notes })
}

#[derive(Default)]
struct Survey {
    /// Of the first byte that is not UTF-8.
    first_stray_line: Option<usize>,
    has_utf8: bool,
    is_foreign: bool,
}

impl Survey {
    fn of(file: &mut File) -> Result<Self> {
        file.rewind().map_err(io_error)?;
        let mut reader = BufReader::with_capacity(BLOCK, file);
        let (mut survey, mut block, mut line) = (Self::default(), Vec::new(), 1);
        loop {
            block.clear();
            reader.by_ref().take(BLOCK as u64).read_to_end(&mut block).map_err(io_error)?;
            // Never stop inside a character.
            for _ in 0..3 {
                if let Some(&byte @ 0x80..0xc0) = reader.fill_buf().map_err(io_error)?.first() {
                    block.push(byte);
                    reader.consume(1);
                }
            }
            if block.is_empty() {
                return Ok(survey);
            }
            let mut has_stray = false;
            for part in block.utf8_chunks() {
                line += part.valid().matches('\n').count();
                if !part.invalid().is_empty() {
                    has_stray = true;
                    survey.first_stray_line.get_or_insert(line);
                }
            }
            survey.has_utf8 = survey.has_utf8 || has_utf8(&block);
            survey.is_foreign |= has_stray && is_foreign(&block);
        }
    }
}

/// Whether some part was meant as UTF-8. In Windows-1252 an accent before closing punctuation, as in "ß”" or "é…»",
/// is UTF-8 by chance, but never a Latin letter or two characters in a row.
pub fn has_utf8(bytes: &[u8]) -> bool {
    let is_closing = |byte: u8| matches!(byte, 0x85 | 0x92 | 0x94 | 0xa0 | 0xbb);
    let is_meant = |run: &str| {
        let mut letters = run.chars();
        match (letters.next(), letters.next()) {
            (Some('\u{800}'..), None) => !run.bytes().skip(1).all(is_closing),
            (Some('\u{a0}'..='\u{17f}'), _) | (_, Some(_)) => true,
            _ => false,
        }
    };
    !bytes.is_ascii()
        && bytes.utf8_chunks().any(|part| part.valid().split(|letter: char| letter.is_ascii()).any(is_meant))
}

/// Bytes that Windows-1252 lacks, a word with no plain letter as in Cyrillic or Japanese, or a sign inside a word
/// as the Macintosh and DOS encodings give.
fn is_foreign(bytes: &[u8]) -> bool {
    let is_sign = |byte: u8| matches!(byte, 0x81..=0x84 | 0x86..=0x8a | 0x8e | 0x9f);
    let is_unlatin = |word: &[u8]| word.len() > 5 && word.iter().all(|byte| *byte >= 0xc0);
    bytes.iter().any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d))
        || bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).any(is_unlatin)
        || bytes.windows(3).any(|run| run[0].is_ascii_lowercase() && is_sign(run[1]) && run[2].is_ascii_lowercase())
}

fn transcode(mut file: File, encoding: &'static Encoding) -> Result<File> {
    file.rewind().map_err(io_error)?;
    let mut copy = tempfile::tempfile().map_err(io_error)?;
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let (mut block, mut text) = (vec![0; BLOCK], String::with_capacity(4 * BLOCK));
    loop {
        let length = file.read(&mut block).map_err(io_error)?;
        text.clear();
        let (result, _) = decoder.decode_to_string_without_replacement(&block[..length], &mut text, length == 0);
        if result != DecoderResult::InputEmpty {
            return Err(unreadable(format!("This file is damaged {}. Save it again, as UTF-8.", encoding.name())));
        }
        copy.write_all(text.as_bytes()).map_err(io_error)?;
        if length == 0 {
            return Ok(copy);
        }
    }
}
