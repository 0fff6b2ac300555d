use super::{Desk, assert_says};

/// `|` ends a line.
pub fn cards(cards: &[&str]) -> String {
    cards.iter().map(|card| format!("BEGIN:VCARD|{card}|END:VCARD|").replace('|', "\r\n")).collect()
}

#[test]
fn names_and_birthdays_are_read_in_every_version() {
    let desk = Desk::new();
    let file = cards(&[
        "VERSION:2.1|FN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Zo=C3=|=AB|BDAY:19850615",
        "VERSION:2.1|N;CHARSET=ISO-8859-2;QUOTED-PRINTABLE:Wa=B3a;Jan;;Dr.|AGENT:|BEGIN:VCARD|FN:Agent|END:VCARD|BDAY:",
        "VERSION:3.0|FN:Doe\\, Jo|item1.BDAY;X-APPLE-OMIT-YEAR=1604:1604-02-29",
        "VERSION:3.0|FN:Late|BDAY:1985-06-15T23:30:00-05:00",
        "VERSION:4.0|FN:Short|BDAY:--0615",
        "VERSION:3.0|FN:Dashed|BDAY;VALUE=date:--06-15",
        "VERSION:4.0|FN:Vague|BDAY;VALUE=text:circa 1800",
        "VERSION:4.0|FN:Year|BDAY:1985",
        "VERSION:3.0|FN:|N:;;;;|TEL:123",
        "VERSION:4.0|KIND:group|FN:Family",
    ]);
    assert_says(&desk.import("people", &file), &["8 created", "no name: 1.", "name no day: 2.", "Groups"]);
    assert_eq!(
        desk.lines("people", "name birthdate"),
        [
            "Zoë|1985-06-15",
            "Dr. Jan Wała|-",
            "Doe, Jo|--02-29",
            "Late|1985-06-15",
            "Short|--06-15",
            "Dashed|--06-15",
            "Vague|-",
            "Year|-"
        ]
    );
    assert_says(&desk.import("people", &file), &["0 created, 0 updated, 8 unchanged"]);
}

#[test]
fn a_card_with_a_uid_is_updated_and_a_cut_off_file_is_refused() {
    let desk = Desk::new();
    desk.import("people", cards(&["UID:1|FN:Jo Doe"]));
    let renamed = "UID:1|FN:Jo Roe|BDAY:1985-06-15";
    assert_says(&desk.refuse("people", cards(&[renamed]) + "BEGIN:VCARD\r\nFN:Cut"), &["line 6 is cut off"]);
    assert_eq!(desk.lines("people", "id name"), ["1|Jo Doe"]);
    desk.import("people", cards(&[renamed]));
    assert_eq!(desk.lines("people", "id name birthdate"), ["1|Jo Roe|1985-06-15"]);
}

#[test]
fn an_unusable_birthday_is_named_and_left_out_and_clears_nothing() {
    let desk = Desk::new();
    desk.import("people", cards(&["UID:1|FN:A|BDAY:1985-06-15"]));
    let summary =
        desk.import("people", cards(&["UID:1|FN:A|BDAY:1985-02-30", "FN:B|BDAY:01/02/1985", "FN:C|BDAY:1066-10-14"]));
    assert_says(
        &summary,
        &["\"A\" (line 4, BDAY \"1985-02-30\": There is no such date)", "either way round", "\"C\" (line 12"],
    );
    assert_eq!(desk.lines("people", "name birthdate"), ["A|1985-06-15", "B|-", "C|-"]);
}
