//! Who is busy, what clashes, and the calendar's rows and moves.

mod brute_force;
mod exclusive;
mod leave;
mod moves;
mod place;
mod programs;
mod repeats;
mod rows;
mod search;
mod warnings;

use serde_json::{Value, json};

use crate::harness::{Member, Site};

/// In London on Monday 3 June 2030, with Sam Staff as user 2, and Hall as space 1, which is exclusive.
fn office() -> (Site, Member) {
    let site = Site::prepare().with("APP_TIMEZONE", "Europe/London").at("2030-06-03T06:00:00Z").start();
    site.api().patch("settings", json!({"feeds": {"bookings": true}})).expect(200);
    site.api().create("spaces", json!({"name": "Hall", "exclusive": true}));
    let sam = site.add_user("Sam Staff", "staff");
    (site, sam)
}

fn with(mut record: Value, more: Value) -> Value {
    record.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    record
}

/// Between two full hours of a day in June 2030.
fn hours(day: u32, from: u32, to: u32) -> Value {
    let at = |hour| format!("2030-06-{day:02}T{hour:02}:00");
    json!({"starts_at": at(from), "ends_at": at(to)})
}

fn job(site: &Site, subject: &str, times: Value, more: Value) -> i64 {
    site.api().create("activities", with(with(json!({"subject": subject}), times), more))
}

/// Of the hall, and confirmed.
fn booking(title: &str, times: Value) -> Value {
    with(json!({"space_id": 1, "title": title, "status": "confirmed"}), times)
}

/// One field of each record of a list.
fn column(site: &Site, list: &str, field: &str) -> Vec<String> {
    let text = |record: &Value| record[field].as_str().map_or(record[field].to_string(), str::to_owned);
    site.api().list(list).iter().map(text).collect()
}
