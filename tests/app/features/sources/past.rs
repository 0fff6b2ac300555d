//! A sync costs what its calendar holds, however much of the past is stored.

use chrono::TimeDelta;

use super::*;
use crate::features::operations::faults::size;

/// These ended in 2020, and have a status that makes any reading of them fail.
fn store_unreadable_past(site: &Site, kind: &str, source: i64, count: usize) {
    let (columns, values) = match kind {
        "activities" => {
            ("subject, owner_id, time_status, ends_at", "'Old', 1, 'busy', CASE WHEN n % 2 = 0 THEN 1600000000 + n END")
        }
        "bookings" => ("space_id, add_ons, ends_at, until", "1, '[]', 1600000000 + n, 1600000000 + n"),
        _ => ("user_id, kind, until", "1, 'leave', 1600000000 + n"),
    };
    site.database.execute(&format!(
        "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count})
         INSERT INTO {kind} (id, source, version, created_at, updated_at, stamp_full, stamp_brief, stamp_busy,
            source_id, status, all_day, starts_at, {columns})
         SELECT 1000 + n, 'followed', 1, 0, 0, 0, 0, 0, {source}, 'unreadable', FALSE, 1599990000 + n, {values} FROM numbers"
    ));
}

#[test]
fn a_sync_reads_none_of_the_ended_records_that_its_calendar_has_dropped() {
    let (site, provider) = start();
    for (kind, space) in [("activities", None), ("bookings", Some(1)), ("absences", None)] {
        let id = follow(&site, &provider, json!({"into": kind, "space_id": space}));
        let mut events = shifts(10);
        provider.publish(&events);
        assert_eq!(sync(&site, id), [10, 0, 0, 0]);
        store_unreadable_past(&site, kind, id, size(100, 400_000));
        site.api().get(&format!("{kind}/1001")).expect(500);

        events[0] = event("shift-1", "20300715", "Shift 1", "");
        events[1] = event("new", "20300801", "New", "");
        provider.publish(&events);
        let began = std::time::Instant::now();
        assert_eq!(sync(&site, id), [1, 1, 8, 1], "{kind}");
        println!("{kind}: {:.1?}", began.elapsed());
    }
}

#[test]
fn an_ended_event_that_was_dropped_and_comes_back_is_not_stored_twice() {
    let (site, provider) = start();
    let without_end = "BEGIN:VEVENT\r\nUID:c\r\nDTSTART:20280310T090000Z\r\nSUMMARY:Call\r\nEND:VEVENT\r\n";
    let past = [
        event("a", "20280301", "Meeting", ""),
        stay("b", "20280303", "20280307", "Fair"),
        stay("d", "20280308", "20280309", "Day out"),
        without_end.into(),
    ];
    for (kind, space) in [("activities", None), ("bookings", Some(1)), ("absences", None)] {
        let id = follow(&site, &provider, json!({"into": kind, "space_id": space}));
        for (events, expected) in [(&past[..], [4, 0, 0, 0]), (&[], [0; 4]), (&past[..], [0, 0, 4, 0])] {
            provider.publish(events);
            site.advance(TimeDelta::minutes(1));
            assert_eq!(sync(&site, id), expected, "{kind}");
        }
    }
}
