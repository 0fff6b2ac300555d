use super::{Desk, IN_2026, assert_says, calendar};

/// The rules of the United States before and since 2007, as Apple writes them, under a name that nobody knows.
const TWO_ERAS: &str = "BEGIN:VTIMEZONE|TZID:Office\\, east|\
    BEGIN:DAYLIGHT|DTSTART:19870405T020000|TZOFFSETFROM:-0500|TZOFFSETTO:-0400|\
    RRULE:FREQ=YEARLY;UNTIL=20060402T070000Z;BYMONTH=4;BYDAY=1SU|END:DAYLIGHT|\
    BEGIN:STANDARD|DTSTART:19671029T020000|TZOFFSETFROM:-0400|TZOFFSETTO:-0500|\
    RRULE:FREQ=YEARLY;UNTIL=20061029T060000Z;BYMONTH=10;BYDAY=-1SU|END:STANDARD|\
    BEGIN:DAYLIGHT|DTSTART:20070311T020000|TZOFFSETFROM:-0500|TZOFFSETTO:-0400|\
    RRULE:FREQ=YEARLY;BYMONTH=3;BYDAY=2SU|END:DAYLIGHT|\
    BEGIN:STANDARD|DTSTART:20071104T020000|TZOFFSETFROM:-0400|TZOFFSETTO:-0500|\
    RRULE:FREQ=YEARLY;BYMONTH=11;BYDAY=1SU|END:STANDARD|END:VTIMEZONE";

fn starts(desk: &Desk, head: &str, starts: &[String]) -> Vec<String> {
    let events: Vec<String> = starts.iter().map(|start| format!("DTSTART{start}")).collect();
    desk.import("activities", calendar(head, &events.iter().map(String::as_str).collect::<Vec<_>>()));
    desk.lines("activities", "starts_at")
}

#[test]
fn a_files_own_zone_is_followed_through_its_eras() {
    let (times, expected): (Vec<_>, Vec<_>) = [
        ("20060320T090000", "2006-03-20T14:00:00Z"),
        ("20061028T090000", "2006-10-28T13:00:00Z"),
        ("20061030T090000", "2006-10-30T14:00:00Z"),
        ("20260320T090000", "2026-03-20T13:00:00Z"),
        ("20261030T090000", "2026-10-30T13:00:00Z"),
        // The skipped and the repeated time, as in RFC 5545, 3.3.5.
        ("20070311T023000", "2007-03-11T07:30:00Z"),
        ("20071104T013000", "2007-11-04T05:30:00Z"),
    ]
    .into_iter()
    .unzip();
    for zone in ["\"Office, east\"", "America/New_York"] {
        let values: Vec<String> = times.iter().map(|time| format!(";TZID={zone}:{time}")).collect();
        assert_eq!(starts(&Desk::new(), TWO_ERAS, &values), expected, "{zone}");
    }
}

#[test]
fn zones_are_known_by_their_iana_and_windows_names() {
    let outlook = "BEGIN:VTIMEZONE|TZID:Customized Time Zone|\
        BEGIN:STANDARD|DTSTART:16010101T030000|TZOFFSETFROM:+0200|TZOFFSETTO:+0100|\
        RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=10|END:STANDARD|\
        BEGIN:DAYLIGHT|DTSTART:16010101T020000|TZOFFSETFROM:+0100|TZOFFSETTO:+0200|\
        RRULE:FREQ=YEARLY;INTERVAL=1;BYDAY=-1SU;BYMONTH=3|END:DAYLIGHT|END:VTIMEZONE";
    let names = [
        "Customized Time Zone",
        "europe/berlin",
        "/mozilla.org/20050126_1/Europe/Berlin",
        "W. Europe Standard Time",
        "\"Romance Standard Time\"",
        "(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna",
        "GMT+02:00",
    ];
    let values = names.map(|name| format!(";TZID={name}:20260615T090000"));
    assert_eq!(starts(&Desk::new(), outlook, &values), ["2026-06-15T07:00:00Z"; 7]);
}

#[test]
fn an_unknown_zone_is_reported_unless_its_event_is_not_asked_for() {
    let desk = Desk::new();
    for name in ["Mars/Olympus", "(UTC+05:30) Somewhere"] {
        let file = calendar("", &[&format!("DTSTART;TZID=\"{name}\":20200615T090000")]);
        assert_says(&desk.refuse("activities", &file), &[&format!("TZID \"{name}\""), "does not define"]);
        assert_says(&desk.import(IN_2026, file), &["0 created", "outside the range: 1."]);
    }
}

#[test]
fn floating_times_are_in_the_calendars_zone_else_the_installations() {
    let floating = [":20260615T090000".to_owned()];
    assert_eq!(
        starts(&Desk::in_zone("Asia/Tokyo"), "X-WR-TIMEZONE:Europe/London", &floating),
        ["2026-06-15T08:00:00Z"]
    );
    assert_eq!(starts(&Desk::in_zone("Asia/Tokyo"), "", &floating), ["2026-06-15T00:00:00Z"]);
}
