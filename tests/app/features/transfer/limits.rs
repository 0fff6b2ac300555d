use super::workbooks::{parts, sheet, zipped};
use super::{Desk, IN_2026, assert_says, calendar};

#[test]
fn rules_that_never_rest_are_refused() {
    let desk = Desk::new();
    let all = |count: u32| (0..count).map(|number| number.to_string()).collect::<Vec<_>>().join(",");
    let every_second = format!("FREQ=YEARLY;BYDAY=MO,TU,WE,TH,FR;BYHOUR={};BYMINUTE={};BYSECOND={1}", all(24), all(60));
    let hourly = format!("FREQ=HOURLY;BYMINUTE={0};BYSECOND={0}", all(60));
    for (rule, cause) in [
        ("FREQ=SECONDLY", "more than 200,000 times"),
        ("FREQ=SECONDLY;BYHOUR=9;BYMINUTE=0;BYSECOND=0", "more than 200,000 times"),
        (&every_second, "more than 200,000 times"),
        ("FREQ=SECONDLY;BYMONTH=2;BYMONTHDAY=30", "cannot also pick dates"),
        (&format!("{hourly};BYMONTH=2;BYMONTHDAY=30"), "cannot also pick dates"),
        (&format!("{hourly};INTERVAL=168;BYDAY=MO"), "cannot also pick dates"),
    ] {
        let file = calendar("", &[&format!("DTSTART:20260101T090000Z|RRULE:{rule}")]);
        assert_says(&desk.refuse(IN_2026, file), &[cause, "line 5"]);
    }
    assert!(desk.agenda().is_empty());
}

#[test]
fn a_workbook_that_unpacks_too_far_is_refused_even_if_it_understates_its_size() {
    let desk = Desk::new();
    let sheet = sheet(&["Subject", "A"], &" ".repeat(17 << 20));
    let mut file = zipped(&parts("", &[("A", sheet.clone())]));
    assert_says(&desk.refuse("activities", &file), &["unpacks to more than 16 MB"]);
    let size = (sheet.len() as u32).to_le_bytes();
    let places: Vec<usize> = (0..file.len()).filter(|at| file[*at..].starts_with(&size)).collect();
    assert_eq!(places.len(), 2);
    places.into_iter().for_each(|at| file[at..at + 4].copy_from_slice(&100u32.to_le_bytes()));
    let message = desk.refuse("activities", &file);
    assert!(message.contains("unpacks to more than") || message.contains("damaged"), "{message}");
}

#[test]
fn files_and_rows_past_their_size_are_refused() {
    let desk = Desk::new();
    std::fs::File::create(desk.folder().join("large.csv")).unwrap().set_len((1 << 30) + 1).unwrap();
    assert_says(&desk.try_run(&["import", "people", "large.csv"]).stderr, &["larger than 1024 MB"]);
    let long = "a".repeat(5 << 20);
    assert_says(&desk.refuse("people", format!("Name\n{long}")), &["Row 2 has more than 4 MB"]);
    assert_says(&desk.refuse("people", format!("[{{\"name\":\"{long}\"}}]")), &["larger than 4 MB"]);
    let message = desk.refuse("people", format!("Name,Birthday\n{}", "A,never\n".repeat(3_000)));
    assert_eq!(message.matches("\"never\"").count(), 100);
    assert_says(&message, &["may have more faults"]);
}

#[test]
fn the_limit_of_columns_is_exact() {
    let desk = Desk::new();
    let file = |columns: usize| format!("Name{0}\nKim{0}\n", ",".repeat(columns - 1));
    assert_says(&desk.import("people", file(16_384)), &["1 created"]);
    assert_says(&desk.refuse("people", file(16_385)), &["Row 1", "16384 cells"]);
}

#[test]
fn an_attachment_of_any_length_is_passed_over_but_no_list_of_dates_is_cut() {
    let desk = Desk::new();
    let (folded, unfolded) = (format!("{}| ", "A".repeat(74)).repeat(60_000), "A".repeat(5 << 20));
    let event = format!("DTSTART:20260615|ATTACH:{folded}A|SUMMARY:Call|ATTACH:{unfolded}|DTEND:None");
    assert_says(&desk.import(IN_2026, calendar("", &[&event])), &["1 created", "line 60008, DTEND"]);
    assert_eq!(desk.lines("activities", "subject starts_at"), ["Call|2026-06-15"]);

    let event = format!("DTSTART:20260615|RRULE:FREQ=DAILY|EXDATE:{}20260616", "20250101,".repeat(500_000));
    assert_says(&desk.refuse(IN_2026, calendar("", &[&event])), &["EXDATE in line 6 is longer than 4 MB"]);
}
