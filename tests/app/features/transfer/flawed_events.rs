//! People cannot edit the calendars that other programs write, so one flawed event never spoils the rest.

use super::{Desk, IN_2026, assert_says, calendar};

#[test]
fn each_flawed_event_is_mended_or_skipped_and_named() {
    let desk = Desk::new();
    let events = [
        "UID:0|DTSTART:20260615|SUMMARY:Good",
        "UID:1|DTSTART:20260230T090000Z|SUMMARY:No day",
        "UID:2|DTSTART:20260615T090000Z|DTEND:20260615T080000Z|SUMMARY:Backwards",
        "UID:3|DTSTART:20260615|RRULE:FREQ=OFTEN|SUMMARY:Often",
        "UID:4|SUMMARY:Never",
        "UID:5|DTSTART:00010101T000000Z|SUMMARY:Year one",
        "UID:6|DTSTART:20260616|DTEND:99991231|SUMMARY:Endless",
        "UID:7|DTSTART:20260617T090000Z|DURATION:-PT1H|SUMMARY:Negative",
        "UID:8|DTSTART;TZID=Mars/Olympus:20260615T090000|SUMMARY:Mars",
        "UID:9|DTSTART:20260618|RDATE:soon,20260619|EXDATE:never|SUMMARY:Twice",
        "UID:9|RECURRENCE-ID:20260619|DTSTART:later|SUMMARY:Moved",
    ];
    let summary = desk.import("activities --to 2026-12-31", calendar("", &events));
    assert_says(
        &summary,
        &[
            "no usable start: \"No day\" (line 10, DTSTART \"20260230T090000Z\"); \"Never\" (line 25, DTSTART); \"Year one\"",
            "\"Backwards\" (line 16, DTEND",
            "\"Endless\" (",
            "\"Negative\" (",
            "\"Often\" (line 22, RRULE",
            "TZID \"Mars/Olympus\"",
            "RDATE \"soon\"",
            "EXDATE \"never\"",
            "\"Moved\" (",
        ],
    );
    assert!(!summary.contains("outside the range"), "{summary}");
    let agenda = [
        "Good|2026-06-15|2026-06-15",
        "Backwards|2026-06-15T09:00:00Z|-",
        "Endless|2026-06-16|2026-06-16",
        "Negative|2026-06-17T09:00:00Z|-",
    ];
    assert_eq!(desk.agenda()[..4], agenda);
    assert_eq!(desk.agenda()[4..], ["Twice|2026-06-18|2026-06-18", "Twice|2026-06-19|2026-06-19"]);
}

#[test]
fn a_series_that_can_no_longer_be_read_deletes_nothing() {
    let desk = Desk::new();
    let file = |series: &str| calendar("", &["UID:0|DTSTART:20260601", &format!("UID:a|{series}")]);
    assert_says(&desk.import(IN_2026, file("DTSTART:20260615|RRULE:FREQ=DAILY;COUNT=3")), &["4 created"]);
    for series in ["DTSTART:|RRULE:FREQ=DAILY", "DTSTART:20260615|RRULE:RSCALE=CHINESE;FREQ=YEARLY"] {
        assert_says(&desk.import(IN_2026, file(series)), &["1 unchanged, 0 deleted", "skipped because"]);
    }
}

/// Weeks, days in a weekly rule and numbered weekdays are as python-dateutil gives them; `SKIP` is by RFC 7529.
#[test]
fn forbidden_parts_and_skip_are_ignored_or_followed_with_a_notice() {
    for (start, rule, days, notice) in [
        ("0105", "WEEKLY;BYDAY=MO;BYWEEKNO=2,4,-1", "01-05 01-19 12-28", "were followed"),
        ("0105", "WEEKLY;BYDAY=MO,TU;BYWEEKNO=2,4;COUNT=3", "01-05 01-06 01-19", "were followed"),
        ("0115", "WEEKLY;BYMONTHDAY=15;COUNT=3", "01-15 02-15 03-15", "were followed"),
        ("0105", "WEEKLY;BYDAY=2MO;COUNT=3", "01-05 01-12 01-19", "was ignored"),
        ("0105", "MONTHLY;BYYEARDAY=5;COUNT=2", "01-05 02-05", "was ignored"),
        ("0105", "DAILY;BYHOUR=9,10;BYSETPOS=1;COUNT=2", "01-05 01-06", "was ignored"),
        ("0131", "MONTHLY;RSCALE=GREGORIAN;SKIP=BACKWARD;COUNT=4", "01-31 02-28 03-31 04-30", "were moved"),
        ("0130", "MONTHLY;RSCALE=GREGORIAN;SKIP=FORWARD;COUNT=4", "01-30 03-01 03-30 04-30", "were moved"),
        (
            "0101",
            "MONTHLY;RSCALE=GREGORIAN;SKIP=FORWARD;BYMONTHDAY=1,31;COUNT=5",
            "01-01 01-31 02-01 03-01 03-31",
            "were moved",
        ),
        ("0101", "MONTHLY;RSCALE=GREGORIAN;SKIP=BACKWARD;BYMONTHDAY=-31;COUNT=3", "01-01 01-31 03-01", "were moved"),
        ("0430", "YEARLY;BYMONTHDAY=-1", "04-30", "without a month"),
        ("0213", "YEARLY;BYMONTHDAY=13;BYDAY=FR", "02-13 03-13 11-13", "3 created"),
    ] {
        let desk = Desk::new();
        let summary =
            desk.import(IN_2026, calendar("", &[&format!("SUMMARY:A|DTSTART:2026{start}|RRULE:FREQ={rule}")]));
        assert_says(&summary, &[notice]);
        assert_eq!(desk.lines("activities", "starts_at").join(" ").replace("2026-", ""), days, "{rule}");
    }
}

#[test]
fn a_change_to_all_later_occurrences_keeps_its_time_on_the_clock_however_it_is_written() {
    let series = "UID:c|DTSTART;TZID=Europe/Berlin:20260320T180000|RRULE:FREQ=WEEKLY;COUNT=3";
    for change in [
        ";TZID=Europe/Berlin:20260327T180000|DTSTART;TZID=Europe/Berlin:20260330T180000",
        ":20260327T170000Z|DTSTART:20260330T160000Z",
    ] {
        let desk = Desk::new();
        desk.import(IN_2026, calendar("", &[series, &format!("UID:c|RECURRENCE-ID;RANGE=THISANDFUTURE{change}")]));
        assert_eq!(
            desk.lines("activities", "starts_at"),
            ["2026-03-20T17:00:00Z", "2026-03-30T16:00:00Z", "2026-04-06T16:00:00Z"]
        );
    }
}

#[test]
fn stamps_do_not_make_one_event_of_several() {
    let desk = Desk::new();
    let events = [
        "UID:x|DTSTAMP:20260101T000001Z|LAST-MODIFIED:20260101T000001Z|DTSTART:20260615|SUMMARY:Maths",
        "UID:x|DTSTAMP:20260101T000002Z|LAST-MODIFIED:20260101T000002Z|DTSTART:20260616|SUMMARY:Maths",
        "UID:y|DTSTAMP:20260101T000001Z|DTSTART:20260617|SUMMARY:Art",
        "UID:y|DTSTAMP:20260101T000002Z|DTSTART:20260617|SUMMARY:Music",
        "UID:z|LAST-MODIFIED:20260201T000000Z|DTSTART:20260618|SUMMARY:Renamed",
        "UID:z|LAST-MODIFIED:20260101T000000Z|DTSTART:20260618|SUMMARY:Old name",
    ];
    desk.import(IN_2026, calendar("", &events));
    assert_eq!(desk.lines("activities", "subject"), ["Maths", "Maths", "Art", "Music", "Renamed"]);
}

#[test]
fn a_zone_may_be_a_list_of_cities_or_an_offset_in_brackets() {
    let desk = Desk::new();
    let zones =
        ["Amsterdam, Belgrade, Berlin", "(GMT +02:00)"].map(|name| format!("DTSTART;TZID=\"{name}\":20260615T090000"));
    desk.import(IN_2026, calendar("", &[&zones[0], &zones[1]]));
    assert_eq!(desk.lines("activities", "starts_at"), ["2026-06-15T07:00:00Z"; 2]);
}
