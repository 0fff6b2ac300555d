//! A calendar whose `UID`s are left unfinished, so that one build serves many subscribers.

use std::io::{self, BufRead, Write};

use super::lines::Lines;

/// Stands for the rest of a `UID`'s line. No text can hold it, since writing drops control characters.
const GAP: u8 = 0;

/// Ends a line that has come as far as the suffix of its `UID`. Without a suffix, it leaves a gap.
pub(super) fn end_uid(lines: &mut Lines, suffix: Option<&str>, host: &str) {
    match suffix {
        Some(suffix) => lines.raw(suffix).raw("@").line(host),
        None => lines.end_with(GAP),
    }
}

/// How many bytes filling adds for each gap, folds aside.
pub fn growth(suffix: &str, host: &str) -> u64 {
    (suffix.len() + "@".len() + host.len() + "\r\n".len() - 1) as u64
}

/// Writes the very bytes that a build with this suffix would.
pub fn fill(mut template: impl BufRead, suffix: &str, host: &str, out: &mut dyn Write) -> io::Result<()> {
    let (mut piece, mut lines) = (Vec::new(), Lines::default());
    while template.read_until(GAP, &mut piece)? > 0 {
        match piece.strip_suffix(&[GAP]) {
            Some(written) => {
                lines.resume(written);
                end_uid(&mut lines, Some(suffix), host);
            }
            None => lines.resume(&piece),
        }
        lines.pass_on(|bytes| out.write_all(bytes))?;
        piece.clear();
    }
    out.write_all(lines.bytes())
}
