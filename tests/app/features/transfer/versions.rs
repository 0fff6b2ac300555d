//! A file knows its earlier self.

use std::fs;

use serde_json::json;

use super::contacts::cards;
use super::merging::office;
use super::page::{ACTIVITIES, proceed, upload};
use super::workbooks::{parts, sheet, zipped};
use super::{Desk, assert_says, calendar};

const ROTA: &str = "Staff,Title,Date,Start Time,End Time
Ana Silva,Desk,2090-03-13,08:00,12:00
Ana Silva,Bar,2090-03-14,14:00,22:00
Olive Owner,Desk,2090-03-15,08:00,12:00
Olive Owner,Stock,2090-03-16,09:00,10:00";
const NUMBERED: &str = "ID,Subject,Start\n1,Call,2090-03-13\n2,Visit,2090-03-14\n3,Survey,2090-03-15";

impl Desk {
    #[track_caller]
    fn import_named(&self, command: &str, name: &str, file: &str) -> String {
        fs::write(self.folder().join(name), file).unwrap();
        let mut arguments: Vec<&str> = ["import"].into_iter().chain(command.split(' ')).collect();
        arguments.insert(2, name);
        self.run(&arguments)
    }
}

#[test]
fn a_sheets_own_ids_are_its_key_and_nothing_more() {
    let desk = office();
    desk.api().create("activities", json!({"subject": "Typed"}));
    desk.import("activities", NUMBERED);
    desk.edit("activities/2", json!({"subject": "Long call"}));
    assert_says(&desk.import("activities", NUMBERED), &["0 created, 0 updated, 3 unchanged", "continues import 1"]);
    let unnumbered = "Subject,Start\nCall,2090-03-13\nVisit,2090-03-14\nSurvey,2090-03-15";
    assert_says(&desk.import("activities", unnumbered), &["0 created, 0 updated, 3 unchanged"]);
    desk.import("activities", NUMBERED);
    desk.import("activities", NUMBERED.replace("Visit,2090-03-14", "Repair,2090-05-01"));
    assert_eq!(desk.lines("activities", "id subject"), ["1|Typed", "2|Long call", "3|Repair", "4|Survey"]);
}

#[test]
fn another_sheet_that_is_numbered_from_1_overwrites_nothing_even_under_the_same_name() {
    let desk = Desk::new();
    let report = |rows: &str| format!("ID,Employee,Type,From,Note\n{rows}");
    desk.import_named(
        "absences",
        "leave.csv",
        &report("1,Ana Silva,Sick,2090-03-13,Private\n2,Ana Silva,Sick,2090-04-13,"),
    );
    let other = report("1,Olive Owner,Sick,2090-03-13,\n2,Ana Silva,Sick,2090-05-13,");
    assert_says(&desk.import_named("absences", "leave.csv", &other), &["2 created, 0 updated"]);
    assert_eq!(desk.lines("absences", "id user_id note"), ["1|2|Private", "2|2|-", "3|1|-", "4|2|-"]);
}

#[test]
fn rows_that_were_numbered_anew_keep_their_records() {
    let desk = Desk::new();
    desk.import("activities", NUMBERED);
    let summary =
        desk.import("activities", "ID,Subject,Start\n1,Visit,2090-03-14\n2,Survey,2090-03-15\n3,Party,2090-06-01");
    assert_says(&summary, &["1 created, 0 updated, 2 unchanged", "Call, 13 Mar 2090"]);
}

#[test]
fn a_row_that_differs_in_one_respect_is_the_same_record() {
    for (old, new, said) in [
        ("14:00,22:00", "15:00,23:00", "Change Bar, 14 Mar 2090 14:00: moved from 14:00 to 15:00."),
        ("Bar,2090-03-14", "Bar,2090-03-20", "moved from 14 Mar 2090 14:00 to 20 Mar 2090 14:00."),
        ("Bar", "Kitchen", "subject from “Bar” to “Kitchen”."),
        ("Ana Silva,Bar", "Olive Owner,Bar", "owner from “Ana Silva” to “Olive Owner”."),
    ] {
        let (desk, file) = (office(), ROTA.replace(old, new));
        desk.import("activities", ROTA);
        desk.edit("activities/2", json!({"location": "Roof"}));
        assert_says(&desk.import("activities --dry-run", &file), &["0 to create, 1 to update, 3 unchanged", said]);
        for counts in ["0 created, 1 updated", "0 created, 0 updated"] {
            assert_says(&desk.import("activities", &file), &[counts]);
        }
        assert_says(&desk.import("activities", ROTA), &["0 created, 1 updated"]);
        assert_eq!(desk.lines("activities", "id location"), ["1|-", "2|Roof", "3|-", "4|-"]);
    }
}

#[test]
fn so_is_the_only_row_of_a_file_of_the_same_name() {
    let desk = Desk::new();
    for row in ["Call,2090-03-13 14:00", "Call,2090-03-13 15:00", "Long call,2090-03-13 15:00"] {
        desk.import_named("activities", "call.csv", &format!("Subject,Start\n{row}"));
    }
    desk.import_named("activities", "other.csv", "Subject,Start\nVisit,2090-03-13 15:00");
    assert_eq!(desk.lines("activities", "id subject"), ["1|Long call", "2|Visit"]);
    for day in ["1990-05-01", "1990-01-05"] {
        desk.import_named("people", "kim.csv", &format!("Name,Birthday\nKim,{day}"));
    }
    assert_eq!(desk.lines("people", "id birthdate"), ["1|1990-01-05"]);
}

#[test]
fn next_weeks_rota_moves_none_of_this_weeks_shifts() {
    let week = |later: i64| {
        let day = |row: &str| (row[..2].parse::<i64>().unwrap() + later).to_string() + &row[2..];
        ROTA.split("03-")
            .skip(1)
            .map(day)
            .fold(ROTA.split("03-").next().unwrap().to_owned(), |file, row| file + "03-" + &row)
    };
    let rows = |later| week(later).split_once('\n').unwrap().1.to_owned();
    for files in [[week(0), week(7)], [format!("{}\n{}", week(-3), rows(4)), format!("{}\n{}", week(4), rows(11))]] {
        let desk = Desk::new();
        desk.import_named("activities", "rota.csv", &files[0]);
        assert_says(&desk.import_named("activities", "rota.csv", &files[1]), &["4 created, 0 updated"]);
    }
}

#[test]
fn a_note_does_not_pass_to_another_person_with_a_corrected_row() {
    let (desk, file) = (office(), "Employee,Type,From\nAna Silva,Sick,2090-03-13\nAna Silva,Holiday,2090-06-01");
    desk.import("absences", file);
    desk.edit("absences/1", json!({"note": "Migraine"}));
    desk.import("absences", file.replace("Ana Silva,Sick", "Olive Owner,Sick"));
    assert_eq!(desk.lines("absences", "id user_id note"), ["1|1|-", "2|2|-"]);
}

#[test]
fn rows_that_have_gone_are_listed_and_deleted_only_when_asked() {
    let (desk, shorter) = (Desk::new(), ROTA.rsplit_once('\n').unwrap().0);
    desk.import("activities", ROTA);
    desk.import("activities", NUMBERED);
    for command in ["activities", "activities --dry-run"] {
        assert_says(&desk.import(command, shorter), &["--remove-missing: 1.", "Stock, 16 Mar 2090 09:00"]);
    }
    assert!(!desk.import("activities --to 2090-03-15", ROTA).contains("Gone"));
    assert_says(
        &desk.import("activities --remove-missing --new", shorter),
        &["0 deleted", "continues no earlier import"],
    );
    let desk = Desk::new();
    desk.import("activities", ROTA);
    for counts in ["3 unchanged, 1 deleted", "3 unchanged, 0 deleted"] {
        assert_says(&desk.import("activities --remove-missing", shorter), &[counts]);
    }
    assert_says(&desk.import("activities", ROTA), &["1 created"]);
}

#[test]
fn the_page_deletes_only_what_its_preview_listed() {
    let (desk, shorter) = (office(), ROTA.rsplit_once('\n').unwrap().0);
    let session = desk.sign_in(desk.owner());
    desk.import("activities", ROTA);
    let ticked = |page: &crate::harness::Response| {
        let listed = crate::pages::html::between(page.text(), "name=\"remove_missing\" value=\"", "\"").remove(0);
        proceed(&session, page, &[ACTIVITIES, ("remove_missing", &listed)])
    };
    let preview = upload(&session, &[ACTIVITIES], shorter).expect(200);
    assert_says(preview.text(), &["It continues a file of", "Gone from the file: 1", "Stock"]);
    desk.import("activities", format!("{ROTA}\nAna Silva,Audit,2090-03-17,09:00,10:00"));
    let again = ticked(&preview).expect(200);
    assert_eq!(desk.records("activities").len(), 5);
    ticked(&again).expect(303);
    assert_eq!(desk.lines("activities", "id"), ["1", "2", "3"]);
}

#[test]
fn its_user_can_say_which_import_a_file_continues() {
    let desk = Desk::new();
    desk.import("activities", NUMBERED);
    let postponed = NUMBERED.replace("2090-03", "2090-04");
    assert_says(
        &desk.import("activities --dry-run", &postponed),
        &["3 to create", "--continue with its number: 2, a file"],
    );
    assert_says(&desk.import("activities --continue 2", &postponed), &["0 created, 3 updated"]);
    assert_says(&desk.refuse("people --continue 2", "Name\nKim"), &["no import 2 of contacts"]);
    assert_says(&desk.import("activities --new", postponed.replace("Call", "Chat")), &["1 created, 0 updated"]);
}

#[test]
fn columns_and_sheets_are_remembered_and_the_date_order_for_the_same_file_alone() {
    let (desk, file) = (Desk::new(), "Subject,Date,Kick-off\nCup,01/02/2090,15:00\nFinal,02/03/2090,17:00");
    desk.import("activities --column Kick-off=start_time --date-order mdy", file);
    assert_says(&desk.import("activities", file), &["0 created, 0 updated, 2 unchanged", "as last time"]);
    assert_says(&desk.refuse("activities", "Subject,Date,Kick-off\nTrial,04/05/2090,09:00"), &["--date-order"]);
    assert_says(&desk.refuse("activities --column Kick-off=auto", file), &["\"Kick-off\" seems to hold times"]);
    assert_eq!(desk.lines("activities", "starts_at"), ["2090-01-02T15:00:00Z", "2090-02-03T17:00:00Z"]);

    let book = |names: &[&str]| {
        let sheets = Vec::from_iter(
            names.iter().map(|name| (*name, sheet(&["Title|Start", &format!("{name}|2091-01-01")], ""))),
        );
        zipped(&parts("", &sheets))
    };
    assert_says(&desk.import("activities --sheet January", book(&["Template", "January"])), &["1 created"]);
    desk.import("activities", book(&["Template", "January", "February"]));
    assert_eq!(desk.lines("activities", "subject")[2..], ["January", "February"]);
    assert_says(&desk.refuse("activities --sheet March", book(&["January"])), &["no sheet \"March\""]);
}

#[test]
fn a_second_administrator_continues_a_sheet_but_staff_get_their_own() {
    let (desk, file) = (office(), "Subject,Start\nCall,2090-03-13\nVisit,2090-03-14");
    let import = |member, file: &str| {
        let session = desk.sign_in(member);
        proceed(&session, &upload(&session, &[ACTIVITIES], file).expect(200), &[ACTIVITIES]).expect(303);
    };
    let (ada, sam) = (desk.add_user("Ada Admin", "admin"), desk.add_user("Sam Staff", "staff"));
    import(desk.owner(), file);
    import(&ada, &format!("{file}\nSurvey,2090-03-15"));
    import(&sam, file);
    import(&ada, file);
    assert_eq!(desk.lines("activities", "subject owner_id"), ["Call|1", "Visit|1", "Survey|1", "Call|4", "Visit|4"]);
}

#[test]
fn a_series_that_changes_its_time_keeps_its_ids_its_edits_and_its_gaps() {
    let desk = office();
    let term = |time: &str| {
        calendar("", &[&format!("UID:1|SUMMARY:Maths|DTSTART:20900306T{time}00Z|RRULE:FREQ=WEEKLY;COUNT=3")])
    };
    let command = "activities --from 2090-01-01 --to 2090-12-31";
    desk.import(command, term("0900"));
    desk.edit("activities/1", json!({"location": "Lab"}));
    desk.api().delete("activities/2").expect(204);
    for time in ["1000", "1130", "1130"] {
        assert_says(&desk.import(command, term(time)), &["0 created", "0 deleted"]);
    }
    assert_eq!(
        desk.lines("activities", "id external_id location"),
        ["1|ics:1:1:20900306T113000Z|Lab", "3|ics:1:1:20900320T113000Z|-"]
    );
}

#[test]
fn contacts_who_share_a_name_never_swap_birthdays() {
    let book = |days: &[&str]| {
        cards(
            &Vec::from_iter(days.iter().map(|day| format!("FN:Kim Lee|BDAY:{day}")))
                .iter()
                .map(String::as_str)
                .collect::<Vec<_>>(),
        )
    };
    let desk = Desk::new();
    for days in [
        ["", ""],
        ["1990-05-01", ""],
        ["1990-05-01", "1985-02-02"],
        ["1985-02-02", "1990-05-01"],
        ["1985-02-03", "1990-05-01"],
    ] {
        desk.import("people", book(&days));
        assert!(["1990-05-01", "-"].contains(&desk.lines("people", "birthdate")[0].as_str()), "{days:?}");
    }
    assert_eq!(desk.lines("people", "id birthdate"), ["1|1990-05-01", "2|1985-02-03"]);
}

#[test]
fn ids_that_were_once_taken_for_calfeeds_are_known_again_but_only_by_rows_that_resemble_them() {
    let desk = office();
    desk.import("activities --column ID=id", NUMBERED);
    desk.api().create("activities", json!({"subject": "Typed", "starts_at": "2090-01-01"}));
    let longer = format!("{}\n4,Party,2090-06-01", NUMBERED.replace("Call", "Chat"));
    assert_says(&desk.import("activities", &longer), &["1 created, 1 updated, 2 unchanged"]);
    desk.edit("activities/2", json!({"subject": "Edited"}));
    desk.import("activities", &longer);
    assert_eq!(desk.lines("activities", "subject"), ["Chat", "Edited", "Survey", "Typed", "Party"]);
}

#[test]
fn a_rota_whose_people_were_once_ignored_is_corrected_rather_than_doubled() {
    let desk = Desk::new();
    desk.import("activities --column Staff=ignore", ROTA.replace("Olive Owner", "Ana Silva"));
    let summary = desk.import("activities --column Staff=auto", ROTA.replace("Olive Owner", "Ana Silva"));
    assert_says(&summary, &["0 created, 4 updated"]);
}

#[test]
fn next_months_leave_report_moves_none_of_this_months_leave() {
    for (year, last) in [(2020, "2020-12-28"), (2090, "2090-11-26")] {
        let desk = Desk::new();
        let kept = format!("Olive Owner,{year}-11-25,Holiday\nOlive Owner,{last},Training");
        desk.import("absences", format!("Employee,From,Type\nAna Silva,{year}-11-02,Sick\n{kept}"));
        let summary = desk.import("absences", format!("Employee,From,Type\n{kept}\nAna Silva,{year}-12-21,Sick"));
        assert_says(&summary, &["1 created, 0 updated, 2 unchanged"]);
    }
}

#[test]
fn another_teams_rota_takes_over_no_shift() {
    let (desk, shifts) =
        (Desk::new(), |first: &str, second: &str| format!("Staff,Date\n{first},2090-03-13\n{second},2090-03-14"));
    desk.import_named("activities", "rota.csv", &shifts("Ana Silva", "Ana Silva"));
    desk.import_named("activities", "rota.csv", &shifts("Olive Owner", "Olive Owner"));
    assert_eq!(desk.lines("activities", "owner_id"), ["2", "2", "1", "1"]);
    let desk = Desk::new();
    desk.import_named("activities", "bar.csv", &shifts("Ana Silva", "Ana Silva"));
    desk.import_named("activities", "kitchen.csv", &shifts("Ana Silva", "Olive Owner"));
    assert_eq!(desk.lines("activities", "owner_id"), ["2", "2", "1"]);
}

#[test]
fn a_new_renter_gets_none_of_the_last_ones_details() {
    let (desk, kept) = (Desk::new(), "Hall,Yoga,Kim,2090-03-20 10:00,2090-03-20 12:00");
    desk.import("spaces", "Name\nHall");
    let slot = "2090-03-13 10:00,2090-03-13 12:00";
    desk.import(
        "bookings",
        format!(
            "Space,Title,Renter,Start,End,Renter email,Notes\nHall,Party,Smith,{slot},s@example.com,Code 1234\n{kept},,"
        ),
    );
    desk.import("bookings", format!("Space,Title,Renter,Start,End\nHall,Wedding,Jones,{slot}\n{kept}"));
    assert_eq!(desk.lines("bookings", "renter_name renter_email notes"), ["Jones|-|-", "Kim|-|-"]);
}

#[test]
fn what_came_in_before_the_upgrade_is_corrected_and_no_other_files_rows_are_deleted_with_it() {
    let (desk, file) = (Desk::new(), "Subject,Start\nA,2090-03-13 10:00\nB,2090-03-14 10:00");
    // As the migration leaves two files that were imported within one second.
    desk.import("activities", format!("{file}\nOther,2090-06-01 10:00"));
    desk.database.execute("UPDATE imports SET name = '', owner_id = NULL");
    assert_says(&desk.refuse("activities --remove-missing", file), &["may be another file's", "--continue 2"]);
    assert_says(&desk.import("activities", file.replace("10:00", "11:00")), &["0 created, 2 updated"]);
    assert_says(
        &desk.import("activities --remove-missing", file.replace("10:00", "11:00")),
        &["2 unchanged", "0 deleted"],
    );
    assert_says(&desk.import("activities", "Subject,Start\nOther,2090-06-01 12:00"), &["0 created, 1 updated"]);
}
