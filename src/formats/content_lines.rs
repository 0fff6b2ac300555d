//! The lines of iCalendar and vCard. Read here because calcard, vparser and ical all split Outlook's unquoted
//! `TZID=(UTC+01:00) …` at its colon and need whole characters, which apps fold in the middle. calcard also drops text
//! that was not folded and has no line numbers for messages; the other two cannot unfold quoted-printable.

use std::borrow::Cow;
use std::iter::Peekable;

use encoding_rs::{Encoding, UTF_8};

use crate::domain::encoding;

pub struct Line {
    pub number: usize,
    /// In upper case, without a group such as `item1.`. Empty for text that is no property.
    pub name: String,
    /// Each with its `;`.
    parameters: String,
    /// Decoded, but still escaped.
    pub value: String,
}

impl Line {
    pub fn parameter(&self, name: &str) -> Option<&str> {
        let mut is_quoted = false;
        let parts = self.parameters.split(|letter| {
            is_quoted ^= letter == '"';
            letter == ';' && !is_quoted
        });
        let (_, value) =
            parts.filter_map(|part| part.split_once('=')).find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
        Some(value.trim().trim_matches('"'))
    }

    /// The component that this line opens or closes, if its name is `BEGIN` or `END` as given.
    pub fn bounds(&self, name: &str) -> Option<String> {
        (self.name == name).then(|| self.value.trim().to_ascii_uppercase())
    }
}

pub fn unescape(value: &str) -> String {
    let (mut text, mut letters) = (String::with_capacity(value.len()), value.chars().peekable());
    while let Some(letter) = letters.next() {
        text.push(match letters.next_if(|next| letter == '\\' && "nN\\,;:\"".contains(*next)) {
            Some('n' | 'N') => '\n',
            Some(escaped) => escaped,
            None => letter,
        });
    }
    text
}

pub fn read(bytes: &[u8]) -> impl Iterator<Item = Line> {
    let mut physical = (1..).zip(physical_lines(bytes)).peekable();
    std::iter::from_fn(move || {
        let (number, first) = physical.find(|(_, line)| !line.trim_ascii().is_empty())?;
        Some(parse(number, &unfold(first, &mut physical)))
    })
}

/// Lines end in LF, CR, CR LF, or the CR CR LF of iPhones.
fn physical_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|byte| *byte == b'\n').flat_map(|mut line| {
        while let Some(rest) = line.strip_suffix(b"\r").or(line.strip_prefix(b"\xef\xbb\xbf")) {
            line = rest;
        }
        line.split(|byte| *byte == b'\r')
    })
}

fn unfold<'a>(first: &'a [u8], rest: &mut Peekable<impl Iterator<Item = (usize, &'a [u8])>>) -> Cow<'a, [u8]> {
    let head = first.split(|byte| *byte == b':').next().unwrap_or_default();
    let (mut line, is_quoted_printable) = (Cow::from(first.trim_ascii_start()), is_quoted_printable(head));
    while let Some((_, next)) = rest.peek() {
        match next {
            _ if is_quoted_printable && line.ends_with(b"=") && !next.starts_with(b"END:V") => {
                line.to_mut().pop();
                line.to_mut().extend_from_slice(next);
            }
            [b' ' | b'\t', more @ ..] => line.to_mut().extend_from_slice(more),
            [] => {}
            _ => break,
        }
        rest.next();
    }
    line
}

fn is_quoted_printable(head: &[u8]) -> bool {
    head.windows(16).any(|word| word.eq_ignore_ascii_case(b"QUOTED-PRINTABLE"))
}

fn parse(number: usize, line: &[u8]) -> Line {
    let length = line.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte)).count();
    let name =
        decode(line[..length].rsplit(|byte| *byte == b'.').next().unwrap_or_default(), None).to_ascii_uppercase();
    let rest = line[length..].trim_ascii_start();
    let Some(colon) = colon(&name, rest).filter(|_| length > 0 && matches!(rest.first(), Some(b':' | b';'))) else {
        return Line { number, name: String::new(), parameters: String::new(), value: decode(line, None) };
    };
    let mut line = Line { number, name, parameters: decode(&rest[..colon], None), value: String::new() };
    let charset = line.parameter("CHARSET").and_then(|label| Encoding::for_label(label.as_bytes()));
    line.value = match &rest[colon + 1..] {
        value if is_quoted_printable(&rest[..colon]) => decode(&unquote(value), charset).replace("\r\n", "\n"),
        value => decode(value, charset),
    };
    line
}

/// Where the value starts.
fn colon(name: &str, rest: &[u8]) -> Option<usize> {
    // Outlook leaves the quotes off `TZID=(UTC+01:00) Amsterdam`.
    if matches!(name, "DTSTART" | "DTEND" | "EXDATE" | "RDATE" | "RECURRENCE-ID") {
        let starts_date = |at: &usize| {
            rest[*at] == b':' && rest[at + 1..].iter().take_while(|byte| byte.is_ascii_digit()).take(4).count() == 4
        };
        if let Some(at) = (0..rest.len()).find(starts_date) {
            return Some(at);
        }
    }
    let mut is_quoted = false;
    let outside_quotes = rest.iter().position(|byte| {
        is_quoted ^= *byte == b'"';
        *byte == b':' && !is_quoted
    });
    outside_quotes.or_else(|| rest.iter().position(|byte| *byte == b':'))
}

fn unquote(mut quoted: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(quoted.len());
    while let [first, rest @ ..] = quoted {
        let mut byte = [*first];
        let is_code =
            *first == b'=' && rest.get(..2).is_some_and(|digits| hex::decode_to_slice(digits, &mut byte).is_ok());
        bytes.push(if is_code { byte[0] } else { *first });
        quoted = &rest[if is_code { 2 } else { 0 }..];
    }
    bytes
}

/// Valid UTF-8 is taken as that whatever it is labelled, since other text almost never is by chance.
fn decode(bytes: &[u8], charset: Option<&'static Encoding>) -> String {
    let found = encoding::of(bytes);
    let is_mislabelled =
        |label: &'static Encoding| label == UTF_8 || (label.is_single_byte() && str::from_utf8(bytes).is_ok());
    charset.filter(|label| !is_mislabelled(label)).unwrap_or(found).decode_without_bom_handling(bytes).0.into_owned()
}
