use chrono::{Months, Utc};

use super::{Desk, IN_2026, assert_says, calendar};

fn agenda(events: &[&str]) -> Vec<String> {
    let desk = Desk::new();
    desk.import(IN_2026, calendar("", events));
    desk.agenda()
}

fn days(event: &str) -> Vec<String> {
    agenda(&[event]).iter().map(|line| line.split('|').nth(1).unwrap()[5..10].to_owned()).collect()
}

#[test]
fn a_series_follows_its_own_zones_clock_change() {
    let weekly =
        "UID:a|SUMMARY:A|DTSTART;TZID=America/New_York:20260301T090000|DURATION:PT1H|RRULE:FREQ=WEEKLY;COUNT=2";
    assert_eq!(
        agenda(&[weekly]),
        ["A|2026-03-01T14:00:00Z|2026-03-01T15:00:00Z", "A|2026-03-08T13:00:00Z|2026-03-08T14:00:00Z"]
    );
}

#[test]
fn rules_end_and_skip_as_their_apps_mean_them() {
    let timed = "DTSTART;TZID=Europe/Berlin:20260615T003000|RRULE:FREQ=DAILY";
    let whole = "DTSTART;VALUE=DATE:20260615|RRULE:FREQ=DAILY";
    for (event, expected) in [
        (format!("{timed};UNTIL=20260615T223000Z"), &["06-14", "06-15"][..]),
        (format!("{timed};UNTIL=20260616;"), &["06-14", "06-15"]),
        (format!("{timed};COUNT=4|EXDATE:20260615T223000Z|EXDATE;VALUE=DATE:20260617"), &["06-14", "06-17"]),
        (format!("{timed};UNTIL=20260601T000000Z"), &[]),
        (format!("{timed};COUNT=2|EXDATE;TZID=Europe/Berlin:20260615T000000"), &["06-15"]),
        (
            "DTSTART:20260615|RRULE:FREQ=DAILY;COUNT=2|RRULE:FREQ=WEEKLY;BYDAY=FR;COUNT=1".into(),
            &["06-15", "06-16", "06-19"],
        ),
        (format!("{whole};UNTIL=20260616T215959Z"), &["06-15", "06-16"]),
        (format!("{whole};UNTIL=20260615T220000Z|X-MICROSOFT-CDO-ALLDAYEVENT:TRUE"), &["06-15", "06-16"]),
        (
            format!("{whole};COUNT=2|EXDATE;TZID=Asia/Tokyo:20260615T000000|RDATE;VALUE=DATE:20260701"),
            &["06-16", "07-01"],
        ),
        ("DTSTART:20260615|RRULE:FREQ=WEEKLY;BYDAY=WE;COUNT=2".into(), &["06-15", "06-17"]),
        ("DTSTART:20260131|RRULE:FREQ=MONTHLY;COUNT=3".into(), &["01-31", "03-31", "05-31"]),
        ("DTSTART:20260130|RRULE:FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1;COUNT=2".into(), &["01-30", "02-27"]),
        ("DTSTART:16040615|RRULE:FREQ=YEARLY".into(), &["06-15"]),
    ] {
        assert_eq!(days(&event), expected, "{event}");
    }
}

#[test]
fn changed_occurrences_replace_their_originals() {
    let events = [
        "UID:a|RECURRENCE-ID;TZID=Europe/London:20260616T100000|DTSTART:20260620T120000Z|SUMMARY:Moved",
        "UID:a|DTSTART:20260615T090000Z|RRULE:FREQ=DAILY;COUNT=5|SUMMARY:A|RDATE;VALUE=PERIOD:20260601T090000Z/PT2H",
        "UID:a|RECURRENCE-ID:20260617T000000Z|DTSTART:20270101T090000Z|SUMMARY:Out of range",
        "UID:a|RECURRENCE-ID;RANGE=THISANDFUTURE:20260618T090000Z|DTSTART:20260618T110000Z|SUMMARY:Later",
        "UID:b|RECURRENCE-ID:20260701T090000Z|DTSTART:20260701T090000Z|SUMMARY:Invited once",
        "UID:c|DTSTART:20260801|RRULE:FREQ=DAILY;COUNT=1|SUMMARY:From Outlook|SEQUENCE:2",
        "UID:c|RECURRENCE-ID:20260801|DTSTART:20260802|X-MICROSOFT-CDO-BUSYSTATUS:BUSY",
        "UID:c|RECURRENCE-ID:20260901|DTSTART:20260901|RRULE:FREQ=DAILY|SUMMARY:Left behind|SEQUENCE:1",
    ];
    assert_eq!(
        agenda(&events),
        [
            "A|2026-06-01T09:00:00Z|2026-06-01T11:00:00Z",
            "A|2026-06-15T09:00:00Z|-",
            "Later|2026-06-18T11:00:00Z|-",
            "Later|2026-06-19T11:00:00Z|-",
            "Moved|2026-06-20T12:00:00Z|-",
            "Invited once|2026-07-01T09:00:00Z|-",
            "From Outlook|2026-08-02|2026-08-02",
        ]
    );
}

#[test]
fn a_newer_export_updates_and_removes_only_within_its_series_and_range() {
    let desk = Desk::new();
    let series = "UID:a|SUMMARY:A|DTSTART:20260615|RRULE:FREQ=DAILY;COUNT=";
    let first = calendar(
        "",
        &[&format!("{series}5"), "UID:a:b|SUMMARY:Other|DTSTART:20260617", "UID:c|SUMMARY:C|DTSTART:20260701"],
    );
    desk.import(IN_2026, &first);
    desk.import(&format!("{IN_2026} --owner ana@example.com"), &first);
    let cancellation = "UID:a|SUMMARY:A|RECURRENCE-ID:20260616|DTSTART:20260616|STATUS:CANCELLED";
    assert_says(
        &desk.import(IN_2026, calendar("", &[cancellation])),
        &["0 created, 1 updated, 0 unchanged, 0 deleted"],
    );
    let newer = calendar("", &[&format!("{series}2"), cancellation, "UID:c|SUMMARY:C|DTSTART:20260610"]);
    let command = "activities --from 2026-06-01 --to 2026-06-18";
    assert_says(&desk.import(&format!("{command} --dry-run"), &newer), &["2 deleted", "delete "]);
    assert_says(&desk.import(command, &newer), &["0 created, 1 updated, 2 unchanged, 2 deleted", "until 2026-06-18"]);
    let left = desk.lines("activities", "id starts_at status");
    let own = [
        "1|2026-06-15|scheduled",
        "2|2026-06-16|cancelled",
        "5|2026-06-19|scheduled",
        "6|2026-06-17|scheduled",
        "7|2026-06-10|scheduled",
    ];
    assert_eq!(left[..5], own);
    assert_eq!(left.len(), 5 + 7);
}

#[test]
fn without_a_range_rules_reach_a_year_back_and_two_ahead_and_single_events_all_come() {
    let desk = Desk::new();
    let before = Utc::now().date_naive();
    let summary = desk.import("activities", calendar("", &["DTSTART:20010101", "DTSTART:20200101|RRULE:FREQ=DAILY"]));
    let starts = desk.lines("activities", "starts_at");
    let bounds =
        |today| [today - Months::new(12), today + Months::new(24)].map(|day: chrono::NaiveDate| day.to_string());
    let found = [starts[1].clone(), starts[starts.len() - 1].clone()];
    assert!(found == bounds(before) || found == bounds(Utc::now().date_naive()), "{found:?}");
    assert_says(&summary, &[&format!("until {}", found[1])]);
    assert_eq!(starts[0], "2001-01-01");
}
