//! Which encoding some bytes are in. Files, their lines and `.env` all ask here.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// chardetng takes a country as its hint. Without a Western one, it reads the "£20" of a short file as "Ł20".
const WESTERN: &[u8] = b"uk";

pub fn of(bytes: &[u8]) -> &'static Encoding {
    // Two cases are ours, because chardetng has neither: it never answers UTF-16, and it gives up on UTF-8 at the
    // first damaged character, which would garble all the sound ones.
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() || is_partly_utf8(bytes) => UTF_8,
        _ => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(Some(WESTERN), Utf8Detection::Allow)
        }
    }
}

/// In Windows-1252 an accent before closing punctuation, as in "ß”" or "é…»", is UTF-8 by chance, but never a Latin
/// letter or two characters in a row.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let is_closing = |byte: u8| matches!(byte, 0x85 | 0x92 | 0x94 | 0xa0 | 0xbb);
    let is_meant = |run: &str| {
        let mut letters = run.chars();
        match (letters.next(), letters.next()) {
            (Some('\u{800}'..), None) => !run.bytes().skip(1).all(is_closing),
            (Some('\u{a0}'..='\u{17f}'), _) | (_, Some(_)) => true,
            _ => false,
        }
    };
    bytes.utf8_chunks().any(|part| part.valid().split(|letter: char| letter.is_ascii()).any(is_meant))
}
