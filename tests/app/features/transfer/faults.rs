//! The files in `tests/faults/`, which an earlier release misread or refused.
//!
//! `expected.json` gives for each the `kind`, `args` and `timezone` of its import, any `spaces` to create first, and
//! the `records` that an export must then hold. Its values are model-labelled, from tzdata 2026f,
//! recurring-ical-events, the RFCs, or what bug reports say that an app shows.

use std::fs;
use std::path::Path;

use serde_json::{Map, Value, json};

use super::Desk;

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().map(|item| item.as_str().unwrap())
}

/// Whether each wanted record has a found one of its own with the listed fields, and none is left over.
fn are_paired(wanted: &[Value], found: &[&Value]) -> bool {
    let Some((first, rest)) = wanted.split_first() else { return found.is_empty() };
    (0..found.len()).any(|index| {
        first.as_object().unwrap().iter().all(|(field, value)| found[index].get(field) == Some(value))
            && are_paired(rest, &[&found[..index], &found[index + 1..]].concat())
    })
}

fn check(file: &Path, case: &Value) -> Result<(), String> {
    let (desk, kind) = (Desk::in_zone(case["timezone"].as_str().unwrap()), case["kind"].as_str().unwrap());
    for name in texts(&case["spaces"]) {
        desk.import("spaces", json!([{"name": name}]).to_string());
    }
    let arguments: Vec<&str> =
        ["import", kind, file.to_str().unwrap()].into_iter().chain(texts(&case["args"])).collect();
    let output = desk.try_run(&arguments);
    let found = desk.records(kind);
    if output.status == 0 && are_paired(case["records"].as_array().unwrap(), &Vec::from_iter(&found)) {
        return Ok(());
    }
    Err(format!("{}: {}\n{}{}", file.display(), case["fault"], output.stderr, Value::from(found)))
}

#[test]
fn every_file_gives_its_expected_records() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/faults");
    let cases: Map<String, Value> = serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert_eq!(cases.len() + 1, fs::read_dir(&folder).unwrap().count(), "each file has a case");
    let failures: Vec<String> = cases.iter().filter_map(|(name, case)| check(&folder.join(name), case).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
