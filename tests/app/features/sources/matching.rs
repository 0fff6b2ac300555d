//! Telling which record an event is, where its UID misleads.

use serde_json::json;

use super::*;

/// The counts of each sync, as the provider publishes these calendars in turn.
fn syncs(more: Value, calendars: &[&[String]]) -> (Site, Vec<[i64; 4]>) {
    let (site, provider) = start();
    let id = follow(&site, &provider, more);
    let counts = calendars.iter().map(|events| {
        provider.publish(events);
        sync(&site, id)
    });
    let counts = counts.collect();
    (site, counts)
}

fn bookings() -> Value {
    json!({"into": "bookings", "space_id": 1})
}

#[test]
fn a_reused_uid_revives_no_ended_record_except_a_meeting_that_was_put_off() {
    for (more, title, counts) in [
        (json!({}), "Smith", [0, 1, 0, 0]),
        (json!({}), "Lee", [1, 0, 0, 0]),
        (json!({"privacy": "busy"}), "Lee", [1, 0, 0, 0]),
        (bookings(), "Smith", [1, 0, 0, 0]),
    ] {
        let calendars = [event("1", "20300520", "Smith", ""), event("1", "20300620", title, "")];
        assert_eq!(syncs(more.clone(), &[&calendars[..1], &calendars[1..]]).1[1], counts, "{more} {title}");
    }
}

#[test]
fn each_occurrence_of_a_moved_series_takes_the_nearest_record_under_any_uid() {
    let before = [event("w", "20300401", "Stand-up", "RRULE:FREQ=WEEKLY;COUNT=11")];
    for uid in ["w", "new"] {
        let later =
            event(uid, "20300422", "Stand-up", "RRULE:FREQ=WEEKLY;COUNT=8").replace("T10", "T11").replace("T09", "T10");
        let (site, counts) = syncs(json!({}), &[&before, &[later]]);
        let starts = [1, 4].map(|id| site.api().get(&format!("activities/{id}")).json()["starts_at"].clone());
        assert_eq!((counts[1], starts), ([0, 8, 0, 0], [json!("2030-04-01T09:00:00Z"), json!("2030-04-22T10:00:00Z")]));
    }
}

#[test]
fn a_series_that_is_renamed_under_a_new_uid_keeps_its_records() {
    let series = |uid, title| [event(uid, "20300506", title, "RRULE:FREQ=WEEKLY;COUNT=20")];
    assert_eq!(syncs(json!({}), &[&series("x1", "Standup"), &series("x2", "Stand-up")]).1[1], [0, 20, 0, 0]);
}

#[test]
fn an_unreadable_event_keeps_its_copy_and_doubles_nothing_while_uids_change() {
    let [keep, other] =
        [("20300615", "Keep"), ("20300616", "Other")].map(|(day, title)| move |uid| event(uid, day, title, ""));
    let broken = |uid| keep(uid).replace("DTSTART:", "DTSTART:x");
    let calendars = [
        [keep("a1"), other("b1")],
        [broken("a2"), other("b2")],
        [broken("a3"), other("b3")],
        [keep("a4"), other("b4")],
    ];
    assert_eq!(syncs(json!({}), &calendars.each_ref().map(|events| &events[..])).1[1..], [[0, 0, 2, 0]; 3]);
    let renumbered = [broken("1").replace("Keep", "New"), keep("2"), other("3")];
    assert_eq!(syncs(json!({}), &[&[keep("1"), other("2")], &renumbered]).1[1], [0, 0, 2, 0]);
}

#[test]
fn a_skipped_block_on_the_days_of_an_ended_stay_leaves_it_alone() {
    let (past, coming) =
        (|uid, title| stay(uid, "20300520", "20300522", title), stay("c", "20300701", "20300702", "Reserved"));
    let more = json!({"into": "bookings", "space_id": 1, "privacy": "busy", "skip_titles": ["Blocked"]});
    let (site, _) = syncs(more, &[&[past("a", "Reserved"), coming.clone()], &[past("b", "Blocked"), coming]]);
    assert_eq!(all(&site, "bookings", "starts_at"), ["2030-05-20", "2030-07-01"]);
}

#[test]
fn a_tentative_absence_is_no_request_and_a_day_at_home_is_not_busy_time() {
    let events =
        [event("a", "20300615", "Holiday", "STATUS:TENTATIVE"), event("b", "20300616", "Working from home", "")];
    for (privacy, kinds) in [("full", &["wfh"][..]), ("busy", &[])] {
        let (site, _) = syncs(json!({"into": "absences", "privacy": privacy}), &[&events]);
        assert_eq!(all(&site, "absences", "kind"), kinds);
    }
}
