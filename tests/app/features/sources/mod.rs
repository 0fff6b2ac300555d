//! Following other calendars. Every address here is a server of the test's own, on loopback.

mod addresses;
mod api;
mod calendars;
mod calls;
mod chaos;
mod clashes;
mod custom_feeds;
mod failures;
mod guard;
mod holds;
mod holidays;
mod matching;
mod meetings;
mod operations;
mod pages;
mod past;
mod peers;
mod people;
pub mod provider;
mod radicale;
mod schedule;
mod simulation;
mod sites;
mod spreadsheets;

use serde_json::{Value, json};

use crate::harness::{Response, Site};
use provider::Provider;

const NOW: &str = "2030-06-01T12:00:00Z";
/// In the path of every provider's address.
const SECRET: &str = "s3cr3t-sample";

fn prepare() -> Site {
    Site::prepare().with("SOURCES_ALLOW_PRIVATE", "true")
}

/// On a clock that stands still, with space 1.
fn start() -> (Site, Provider) {
    let site = prepare().at(NOW).start();
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    site.api().create("spaces", json!({"name": "Cottage"}));
    (site, Provider::start())
}

fn terms(provider: &Provider, more: Value) -> Value {
    let mut terms = json!({"name": "Rota", "url": provider.url(), "into": "activities", "paused": true});
    terms.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    terms
}

/// Paused unless `more` says otherwise, so that only the test fetches it.
fn follow(site: &Site, provider: &Provider, more: Value) -> i64 {
    site.api().create("sources", terms(provider, more))
}

fn try_sync(site: &Site, id: i64) -> Response {
    site.api().post(&format!("sources/{id}/sync"), json!({}))
}

/// Created, updated, unchanged and deleted.
#[track_caller]
fn counts(answer: Response) -> [i64; 4] {
    let counts = answer.expect(200).json();
    ["created", "updated", "unchanged", "deleted"].map(|name| counts[name].as_i64().unwrap())
}

#[track_caller]
fn sync(site: &Site, id: i64) -> [i64; 4] {
    counts(try_sync(site, id))
}

fn source(site: &Site, id: i64) -> Value {
    site.api().get(&format!("sources/{id}")).expect(200).json()
}

/// One field of every record of a kind, sorted.
fn all(site: &Site, kind: &str, field: &str) -> Vec<String> {
    let text = |record: &Value| record[field].as_str().map_or(record[field].to_string(), str::to_owned);
    let mut values: Vec<String> = site.api().list(kind).iter().map(text).collect();
    values.sort();
    values
}

fn subjects(site: &Site) -> Vec<String> {
    all(site, "activities", "subject")
}

/// An hour from 09:00 UTC on a day like `20300615`. `more` are further lines.
pub fn event(uid: &str, day: &str, title: &str, more: &str) -> String {
    let more: String = more.split_inclusive('\n').map(|line| format!("{}\r\n", line.trim())).collect();
    format!(
        "BEGIN:VEVENT\r\nUID:{uid}\r\nDTSTAMP:20300101T000000Z\r\nDTSTART:{day}T090000Z\r\nDTEND:{day}T100000Z\r\n\
         SUMMARY:{title}\r\n{more}END:VEVENT\r\n"
    )
}

/// As listing sites write it.
fn stay(uid: &str, check_in: &str, check_out: &str, title: &str) -> String {
    format!(
        "BEGIN:VEVENT\r\nDTEND;VALUE=DATE:{check_out}\r\nDTSTART;VALUE=DATE:{check_in}\r\nUID:{uid}\r\n\
         SUMMARY:{title}\r\nEND:VEVENT\r\n"
    )
}

/// One on each of the first days of July 2030.
fn shifts(count: usize) -> Vec<String> {
    (1..=count)
        .map(|day| event(&format!("shift-{day}"), &format!("203007{day:02}"), &format!("Shift {day}"), ""))
        .collect()
}

fn calendar(events: &[String]) -> String {
    format!("BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//Sample//EN\r\n{}END:VCALENDAR\r\n", events.concat())
}
