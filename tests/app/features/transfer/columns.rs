//! Which column is which: other programs' titles, and what the user says.

use super::{Desk, assert_says};

#[test]
fn a_file_is_not_saved_without_its_dates_times_or_surnames_until_the_user_says_so() {
    let desk = Desk::new();
    for (kind, file, doubt, choice, record) in [
        ("activities", "Subject,Päivä\nA,2026-06-15", "\"Päivä\" seems to hold dates", "päivä=date", "A|2026-06-15|-"),
        (
            "activities",
            "Subject,Date,Kick-off\nB,2026-06-15,3 pm",
            "times",
            "Kick-off=start_time",
            "B|2026-06-15T15:00:00Z|-",
        ),
        (
            "activities",
            "Subject,Start,Back\nC,2026-06-15,17 June 2026",
            "\"Back\"",
            "Back=end",
            "C|2026-06-15|2026-06-17",
        ),
        ("activities", "Subject,Start,Due\nD,2026-06-15,2026-06-01", "\"Due\"", "Due=ignore", "D|2026-06-15|-"),
        ("activities", "Subject,\nE,2026-06-15", "column 2", "#2=starts_at", "E|2026-06-15|-"),
        (
            "activities",
            "Subject,Start,Start\nF,2026-06-15,2026-06-16",
            "mean the same",
            "#3=ends_at",
            "F|2026-06-15|2026-06-16",
        ),
        ("activities", "Mitä;Start\nG;2026-06-15", "Nothing in this file names", "Mitä=subject", "G|2026-06-15|-"),
        ("activities", r#"[{"title": "H", "on": "2026-06-15"}]"#, "\"on\"", "on=date", "H|2026-06-15|-"),
        ("people", "First name,Sukunimi\nKim,Salo", "names", "Sukunimi=last_name", "Kim Salo|-"),
        ("people", "Nome,Sobrenome\nRui,Sá", "names", "Sobrenome=surname", "Rui Sá|-"),
        ("people", "Name,Syntynyt\nLee,15 June", "birthdays", "Syntynyt=birthdate", "Lee|--06-15"),
    ] {
        assert_says(&desk.refuse(kind, file), &[doubt, "--column"]);
        assert_says(&desk.import(&format!("{kind} --column {choice}"), file), &["1 created"]);
        let fields = if kind == "people" { "name birthdate" } else { "subject starts_at ends_at" };
        assert_eq!(desk.lines(kind, fields).pop().unwrap(), record);
    }
}

#[test]
fn other_dates_numbers_and_words_ask_for_no_choice() {
    let desk = Desk::new();
    desk.import("activities", "Subject,Date,Created on,Duration,Price,Score,Phone,Code\nA,2026-06-15,2026-01-01,1:30,9.30,3-1,555-01-23,46188");
    desk.import("people", "First name,Phone,Member,Birth place\nKim,555 0100,yes,");
    assert_eq!((desk.agenda().len(), desk.records("people").len()), (1, 1));
}

#[test]
fn a_choice_beats_a_title_and_a_wrong_one_is_refused() {
    let desk = Desk::new();
    let file = "Subject,Topic,Start\nA,B,2026-06-15";
    assert_says(&desk.refuse("activities --column Theme=subject", file), &["no column \"theme\""]);
    assert_says(&desk.refuse("activities --column Topic=colour", file), &["start_time", "ignore"]);
    assert_says(&desk.import("activities --column Topic=subject", file), &["Columns not used: Subject."]);
    assert_eq!(desk.agenda(), ["B|2026-06-15|-"]);
}

#[test]
fn italian_and_spanish_outlook_and_birthdays_in_parts_are_known() {
    let desk = Desk::new();
    desk.import("activities", "Oggetto,Data inizio,Ora inizio,Data fine,Ora fine,Giornata intera,Data promemoria,Luogo,Privato\n\
        Riunione,15/6/2026,9.00.00,15/6/2026,10:30:00,Falso,15/6/2026,Sala,Falso\nFiera,16/6/2026,00:00:00,18/6/2026,00:00:00,Vero,,,Vero");
    assert_eq!(desk.agenda(), ["Riunione|2026-06-15T09:00:00Z|2026-06-15T10:30:00Z", "Private|2026-06-16|2026-06-17"]);
    for file in [
        "Nome,Secondo nome,Cognome,Compleanno\nAda,,Neri,15/6/1985",
        "Nombre,Segundo nombre,Apellidos,Aniversario,Cumpleaños\nLuz,María,Paz,0/0/00,15/6/1985",
        "Prénom,Nom,Jour,Mois\nMartin,Martinez,15,juin",
        "Vorname,Nachname,Geburtsjahr,Geburtsmonat,Geburtstag\nUte,Roth,1985,6,5\nUwe,Roth,1985,,",
        "Name,Birthday,Month\nJo,1985-06-15,June",
    ] {
        desk.import("people", file);
    }
    let people = [
        "Ada Neri|1985-06-15",
        "Luz María Paz|1985-06-15",
        "Martin Martinez|--06-15",
        "Ute Roth|1985-06-05",
        "Uwe Roth|-",
        "Jo|1985-06-15",
    ];
    assert_eq!(desk.lines("people", "name birthdate"), people);
    assert_says(&desk.refuse("people", "Name,Birth Month,Birth Day\nA,2,30"), &["row 2", "no such date"]);
}

#[test]
fn a_stay_ends_with_its_last_night_and_is_known_by_its_code() {
    let desk = Desk::new();
    desk.import("spaces", "Name\nLoft\nBarn");
    let file = "Confirmation code,Status,Guest name,Contact,Start date,End date,# of nights,Listing\n\
        HM1,Currently hosting,Kim,+1 555 0100,6/20/2027,6/23/2027,3,Barn\n\
        HM2,Canceled by guest,Lee,,6/23/2027,6/24/2027,1,Sunny loft by the sea\n";
    assert_says(&desk.refuse("bookings", file), &["There is no space \"Sunny loft by the sea\""]);
    desk.import("bookings --space Loft", file);
    assert_says(&desk.import("bookings --space Loft", file.replace("6/20", "6/19")), &["0 created, 1 updated"]);
    desk.import(
        "bookings --space Loft",
        "Guest,Check-in,Check-out\nJo,2027-07-01,2027-07-03\nAl,2027-07-03 15:00,2027-07-04 10:00",
    );
    assert_eq!(
        desk.lines("bookings", "space_id renter_name renter_phone starts_at ends_at status"),
        [
            "2|Kim|+1 555 0100|2027-06-19|2027-06-22|in_progress",
            "1|Lee|-|2027-06-23|2027-06-23|cancelled",
            "1|Jo|-|2027-07-01|2027-07-02|inquiry",
            "1|Al|-|2027-07-03T15:00:00Z|2027-07-04T10:00:00Z|inquiry",
        ]
    );
}

#[test]
fn days_without_their_year_are_not_lost_in_an_unknown_column_either() {
    assert_says(
        &Desk::new().refuse("activities", "Subject,Period\nFair,10-12 May"),
        &["\"Period\" seems to hold dates"],
    );
}
