//! Keeps a spreadsheet from running a cell, and an import from trimming it, in a way that can be undone.

use std::borrow::Cow;

/// Cells are quoted for any separator, so that a spreadsheet that also splits at semicolons or tabs starts no formula
/// inside one. The csv crate can quote for only one of those, or else quotes every cell.
pub fn csv_line(cells: &[impl AsRef<str>]) -> String {
    let quoted = cells.iter().map(|cell| match neutralise(cell.as_ref()) {
        text if text.contains([',', ';', '\t', '"', '\r', '\n', '\u{1a}']) => {
            format!("\"{}\"", text.replace('"', "\"\""))
        }
        text => text.into_owned(),
    });
    quoted.collect::<Vec<_>>().join(",") + "\r\n"
}

/// Puts an apostrophe before what could start a formula, and a pair around text that ends in a space.
fn neutralise(text: &str) -> Cow<'_, str> {
    match (ends_in_space(text), could_run(text)) {
        (true, _) => format!("'{text}'").into(),
        (false, true) => format!("'{text}").into(),
        (false, false) => text.into(),
    }
}

pub fn restore(cell: &str) -> &str {
    let Some(rest) = cell.strip_prefix('\'') else { return cell };
    match rest.strip_suffix('\'') {
        Some(inner) if ends_in_space(inner) => inner,
        _ if could_run(rest) => rest,
        _ => cell,
    }
}

/// What an import trims from a cell.
pub fn is_padding(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
}

// Both look past apostrophes, so that text which has its own is never mistaken for neutralised text.
fn could_run(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(|letter| "=+-@＝＋－＠".contains(letter) || is_padding(letter))
}

fn ends_in_space(text: &str) -> bool {
    text.trim_end_matches('\'').ends_with(is_padding)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_text_is_harmless_and_comes_back_after_trimming() {
        let letters = ["", "'", "=", " ", "a", "\t"];
        for number in 0..6usize.pow(5) {
            let text: String = (0..5).map(|place| letters[number / 6usize.pow(place) % 6]).collect();
            let cell = neutralise(&text);
            assert!(!cell.starts_with(['=', ' ', '\t']), "{cell:?}");
            assert_eq!(restore(cell.trim_matches(is_padding)), text, "{cell:?}");
        }
    }
}
