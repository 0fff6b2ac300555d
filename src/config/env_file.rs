//! The text of `.env`, read as Laravel reads it. dotenvy and dotenv-ng silently change `pa$$word` whenever
//! they expand `${NAME}`, stumble over other programs' lines, and cannot edit a file in place.

use std::collections::HashMap;
use std::ops::Range;

struct Entry<'a> {
    name: &'a str,
    value: Result<String, String>,
    /// Its whole lines.
    place: Range<usize>,
}

/// Each name's last value, or what is wrong with it. Only a setting that is used can stop start-up.
pub fn values(text: &str, variables: &HashMap<String, String>) -> HashMap<String, Result<String, String>> {
    let misspelt = text.lines().filter_map(meant_name).map(|name| {
        let remedy =
            format!("Its line in .env is not understood. Write it as {name}=value, with the name in capitals.");
        (name, Err(remedy))
    });
    misspelt.chain(entries(text, variables).into_iter().map(|entry| (entry.name.to_owned(), entry.value))).collect()
}

/// The setting that `app_url=…`, `APP_URL: …` or `set APP_URL=…` is meant to be, which must not fall to its default.
fn meant_name(line: &str) -> Option<String> {
    let line =
        ["export ", "set ", "SET ", "$env:"].iter().fold(line.trim(), |line, lead| line.trim_start_matches(lead));
    let (name, _) = line.split_once(['=', ':', ' ', '\t'])?;
    Some(name.to_ascii_uppercase())
}

/// `text` with `name` set to `value`, or removed.
pub fn with(text: &str, name: &str, value: Option<&str>) -> String {
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let mut line = value.map(|value| format!("{name}={}{newline}", quoted(value)));
    let mut edited = text.to_owned();
    for entry in entries(text, &HashMap::new()).iter().rev().filter(|entry| entry.name == name) {
        edited.replace_range(entry.place.clone(), &line.take().unwrap_or_default());
    }
    if let Some(line) = line {
        if !edited.is_empty() && !edited.ends_with(['\n', '\r']) {
            edited.push_str(newline);
        }
        edited.push_str(&line);
    }
    edited
}

fn quoted(value: &str) -> String {
    if value.chars().all(|letter| letter.is_ascii_alphanumeric() || ":+/=,._-".contains(letter)) {
        return value.to_owned();
    }
    format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$"))
}

fn entries<'a>(text: &'a str, variables: &HashMap<String, String>) -> Vec<Entry<'a>> {
    let mut entries: Vec<Entry<'a>> = Vec::new();
    let mut start = 0;
    while start < text.len() {
        let mut end = line_end(text, start);
        if let Some((name, _)) = text[start..end].split_once('=').filter(|(name, _)| !name.contains('#')) {
            let rest = text[start + name.len() + 1..].trim_start_matches([' ', '\t', '\u{a0}']);
            let lookup = |name: &str| {
                let earlier = || entries.iter().rfind(|entry| entry.name == name)?.value.clone().ok();
                variables.get(name).cloned().or_else(earlier)
            };
            let value = value(rest, &lookup).map(|(value, length)| {
                end = line_end(text, text.len() - rest.len() + length);
                value
            });
            let name = name.trim();
            entries.push(Entry { name: name.strip_prefix("export ").unwrap_or(name).trim(), value, place: start..end });
        }
        start = end;
    }
    entries
}

fn line_end(text: &str, from: usize) -> usize {
    match text[from..].find(['\n', '\r']).map(|offset| from + offset) {
        Some(at) if text[at..].starts_with("\r\n") => at + 2,
        Some(at) => at + 1,
        None => text.len(),
    }
}

/// The value at the start of `text`, and the bytes that it takes up.
fn value(text: &str, lookup: &dyn Fn(&str) -> Option<String>) -> Result<(String, usize), String> {
    let (value, length) = match text.chars().next() {
        Some('\'') => {
            let (inner, _) = text[1..].split_once('\'').ok_or(UNCLOSED)?;
            (inner.to_owned(), inner.len() + 2)
        }
        Some('"') => {
            let mut escaped = false;
            let closes = |letter: char| {
                let closes = letter == '"' && !escaped;
                escaped = letter == '\\' && !escaped;
                closes
            };
            let inner = &text[1..1 + text[1..].find(closes).ok_or(UNCLOSED)?];
            (expand(inner, true, lookup), inner.len() + 2)
        }
        _ => {
            let bare = &text[..text.find(['#', '\n', '\r']).unwrap_or(text.len())];
            let is_null = ["null", "(null)"].contains(&bare.trim());
            (if is_null { String::new() } else { expand(bare.trim(), false, lookup) }, bare.len())
        }
    };
    let after = text[length..line_end(text, length)].trim();
    if after.is_empty() || after.starts_with('#') { Ok((value, length)) } else { Err(UNCLOSED.into()) }
}

const UNCLOSED: &str = "Its quotes in .env do not enclose the whole value. Put one at each end.";

/// Replaces `${NAME}` and, inside double quotes, backslash escapes.
fn expand(mut text: &str, escapes: bool, lookup: &dyn Fn(&str) -> Option<String>) -> String {
    let mut expanded = String::new();
    while let Some(letter) = text.chars().next() {
        let variable = text.strip_prefix("${").and_then(|rest| rest.split_once('}'));
        if let Some((value, rest)) = variable.and_then(|(name, rest)| Some((lookup(name)?, rest))) {
            expanded.push_str(&value);
            text = rest;
        } else if escapes && letter == '\\' && text[1..].starts_with(['\\', '"', '$']) {
            expanded.push_str(&text[1..2]);
            text = &text[2..];
        } else {
            expanded.push(letter);
            text = &text[letter.len_utf8()..];
        }
    }
    expanded
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, String> {
        values(text, &HashMap::new()).remove("A").unwrap()
    }

    #[test]
    fn values_are_read_as_laravel_reads_them() {
        for (text, expected) in [
            ("A=plain", "plain"),
            ("  export A = two words  # why\r\n", "two words"),
            ("A=\"say \\\"hi\\\" # here\" # why", "say \"hi\" # here"),
            ("A='${B} \\n'", "${B} \\n"),
            ("B=x\nA=\"${B}y\"", "xy"),
            ("A=pa$$word$B", "pa$$word$B"),
            ("A=first\rA=last", "last"),
            ("A=null", ""),
            ("# A=no\nA=yes\nB=\"one\nA=inside\n\"", "yes"),
            ("B=\"open\nA=\"kept\"\nnot a setting", "kept"),
        ] {
            assert_eq!(read(text).as_deref(), Ok(expected), "{text}");
        }
        assert!(read("A=\"open").unwrap_err().contains("quotes"));
    }

    #[test]
    fn a_misspelt_line_is_reported_rather_than_passed_over() {
        for text in ["a=1", "A: 1", "A 1", "set A=1", "$env:A = \"1\""] {
            assert!(read(text).unwrap_err().contains("Write it as A=value"), "{text}");
        }
        assert_eq!(read("A=1\na=2").as_deref(), Ok("1"));
    }

    #[test]
    fn an_edit_keeps_the_other_lines_and_reads_back() {
        assert_eq!(with("# x\r\nA=1\r\nB=2\r\nA=3", "A", Some("4")), "# x\r\nB=2\r\nA=4\r\n");
        assert_eq!(with("B=2", "A", Some("1")), "B=2\nA=1\n");
        assert_eq!(with("A=1\nB=2\n", "A", None), "B=2\n");
        let awkward = "a \"b\" \\ ${B} # 'c'";
        assert_eq!(read(&with("B=2", "A", Some(awkward))).as_deref(), Ok(awkward));
    }
}
