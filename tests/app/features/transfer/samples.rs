//! Other apps' files, against what independent readers make of them.

use std::fs;
use std::path::Path;

use serde_json::{Map, Value};

use super::Desk;

/// Each file's content and what is expected of it.
fn samples(folder: &str) -> Vec<(String, Vec<u8>, Value)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples").join(folder);
    let expected: Map<String, Value> =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    assert!(!expected.is_empty());
    expected
        .into_iter()
        .map(|(name, expected)| (name.clone(), fs::read(folder.join(name)).unwrap(), expected))
        .collect()
}

fn line(record: &Value, fields: &[&str]) -> String {
    fields.iter().map(|field| record[field].as_str().unwrap_or("(No title)").trim()).collect::<Vec<_>>().join("|")
}

#[test]
#[ignore = "needs ../shared"]
fn every_sample_calendar_gives_its_occurrences() {
    for (name, file, expected) in samples("ics") {
        let desk = Desk::new();
        let [from, to] = ["from", "to"].map(|bound| expected[bound].as_str().unwrap());
        let command = format!("activities --include-private --from {from} --to {to}");
        desk.import(&command, &file);
        let mut found: Vec<_> = desk
            .records("activities")
            .iter()
            .map(|record| line(record, &["starts_at", "ends_at", "subject"]))
            .collect();
        let occurrences = expected["occurrences"].as_array().unwrap().iter();
        let mut wanted: Vec<_> = occurrences.map(|record| line(record, &["start", "end", "summary"])).collect();
        found.sort();
        wanted.sort();
        assert_eq!(found, wanted, "{name}");
        assert!(
            desk.import(&command, &file)
                .contains(&format!(" 0 created, 0 updated, {} unchanged, 0 deleted", wanted.len())),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_sample_address_book_gives_its_people() {
    for (name, file, expected) in samples("vcard") {
        let desk = Desk::new();
        desk.import("people", file);
        let people = |records: &[Value]| -> Vec<_> {
            records.iter().map(|record| [record["name"].clone(), record["birthdate"].clone()]).collect()
        };
        assert_eq!(people(&desk.records("people")), people(expected.as_array().unwrap()), "{name}");
    }
}
