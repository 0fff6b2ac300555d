//! The rule of the calendar's search: each word that was typed begins a word of the text.
//!
//! The database's index holds what [`tokenize`] makes, so a change to it needs a migration that empties the index.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::field::name_key;

/// Characters of a word that count. PostgreSQL refuses a word of 2 KB.
const LONGEST: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Letter,
    Digit,
    /// Of a script that has no spaces, or an emoji. A word may begin at any of them.
    Unspaced,
    Separator,
}

fn class(letter: char) -> Class {
    match letter {
        '\u{2600}'..='\u{27bf}' | '\u{1f300}'..='\u{1faff}' => Class::Unspaced,
        _ if letter.is_numeric() => Class::Digit,
        _ if !letter.is_alphabetic() => Class::Separator,
        // Thai and Lao, Myanmar, Khmer, and Chinese and Japanese.
        '\u{e00}'..='\u{eff}'
        | '\u{1000}'..='\u{109f}'
        | '\u{1780}'..='\u{17ff}'
        | '\u{3000}'..='\u{9fff}'
        | '\u{f900}'..='\u{faff}'
        | '\u{ff66}'..='\u{ff9f}'
        | '\u{20000}'..='\u{3ffff}' => Class::Unspaced,
        _ => Class::Letter,
    }
}

/// In small letters and without accents. Only Greek, Hebrew and Arabic lose their marks too, since people type
/// those scripts without them. In others a mark makes another letter.
fn fold(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut key = String::new();
    for letter in name_key(text).chars() {
        match letter {
            'ς' => key.push('σ'),
            '\u{370}'..='\u{3ff}' | '\u{590}'..='\u{6ff}' | '\u{1f00}'..='\u{1fff}' => {
                key.extend(letter.nfd().filter(|part| !is_combining_mark(*part)));
            }
            _ => key.push(letter),
        }
    }
    key
}

/// Visits the words by which a text is found. None holds ASCII other than letters and digits.
/// "O'Brien" and "Wi-Fi" are found by their parts, and also as one word.
pub fn tokenize(text: &str, visit: &mut dyn FnMut(&str)) {
    const JOINERS: [char; 3] = ['\'', '’', '-'];
    let key = fold(text);
    split(&key, visit);
    if key.contains(JOINERS) {
        let runs = key.split(|letter| class(letter) != Class::Letter && !JOINERS.contains(&letter));
        for run in runs.filter(|run| run.trim_matches(JOINERS).contains(JOINERS)) {
            visit(cut(&run.replace(JOINERS, ""), LONGEST));
        }
    }
}

/// "PO48213" is two words, and unspaced text is its overlapping pairs of characters.
fn split(key: &str, visit: &mut dyn FnMut(&str)) {
    let mut rest = key;
    while let Some(first) = rest.chars().next() {
        let kind = class(first);
        let run;
        (run, rest) = rest.split_at(rest.find(|letter| class(letter) != kind).unwrap_or(rest.len()));
        match kind {
            Class::Separator => {}
            Class::Unspaced => run.char_indices().for_each(|(start, _)| visit(cut(&run[start..], 2))),
            Class::Letter | Class::Digit => visit(cut(run, LONGEST)),
        }
    }
}

fn cut(text: &str, letters: usize) -> &str {
    let end = (text.len() > letters).then(|| text.char_indices().nth(letters)).flatten();
    end.map_or(text, |(end, _)| &text[..end])
}

/// The words of a search, longest first, without those that a longer one implies.
pub fn terms(typed: &str) -> Vec<String> {
    let mut terms = Vec::<String>::new();
    split(&fold(typed), &mut |word| {
        if !terms.iter().any(|term| term.starts_with(word)) {
            terms.retain(|term| !word.starts_with(term.as_str()));
            terms.insert(terms.partition_point(|term| term.len() >= word.len()), word.to_owned());
        }
    });
    terms
}

pub fn has_term(text: &str, term: &str) -> bool {
    let mut is_found = false;
    tokenize(text, &mut |word| is_found |= word.starts_with(term));
    is_found
}
