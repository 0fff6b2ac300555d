//! What an import has to say about its file.

use std::fmt;

/// Something that stops an import.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fault {
    pub place: usize,
    /// The field, until the import names the file's own column instead.
    pub column: String,
    pub value: String,
    pub remedy: String,
}

impl Fault {
    pub fn new(place: usize, column: &str, value: &str, remedy: impl Into<String>) -> Self {
        Self { place, column: column.to_owned(), value: excerpt(value), remedy: remedy.into() }
    }
}

/// The start of `text` on one line, with nothing that a terminal would obey.
pub fn excerpt(text: &str) -> String {
    let mut letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let mut shown: String = letters.by_ref().take(80).collect();
    shown.extend(letters.next().map(|_| '…'));
    shown
}

/// 1,000,000
pub fn grouped(number: usize) -> String {
    match number {
        0..1_000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1_000), number % 1_000),
    }
}

/// Remarks that do not stop an import.
#[derive(Debug, Clone, Default)]
pub struct Notes {
    lines: Vec<String>,
    counts: Vec<(&'static str, usize)>,
}

impl Notes {
    pub const PRIVATE: &str = "Private events, imported with their times alone";
    pub const OUT_OF_RANGE: &str = "Left out because they start outside the range";
    pub const NAMELESS: &str = "Contacts skipped because they have no name";

    pub fn add(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }

    /// Adds a line such as "Columns not used: A, B.", unless there is nothing to list.
    pub fn list(&mut self, label: &str, items: &[impl fmt::Display]) {
        let mut shown: Vec<String> = items.iter().take(200).map(|item| excerpt(&item.to_string())).collect();
        shown.extend((items.len() > shown.len()).then(|| format!("and {} more", items.len() - shown.len())));
        if !items.is_empty() {
            self.add(format!("{label}: {}.", shown.join(", ")));
        }
    }

    pub fn count(&mut self, label: &'static str) {
        match self.counts.iter_mut().find(|(known, _)| *known == label) {
            Some((_, count)) => *count += 1,
            None => self.counts.push((label, 1)),
        }
    }

    pub fn into_lines(mut self) -> Vec<String> {
        self.lines.extend(self.counts.iter().map(|(label, count)| format!("{label}: {count}.")));
        self.lines
    }
}
