use std::io::{Cursor, Write};

use super::{Desk, IN_2026, assert_says, calendar};

const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

pub fn zipped(parts: &[(String, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name.as_str(), zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A cell is text, `#N/A`, or a number after its format: `n:` none, `d:` date, `t:` time, `b:` both, `y:` day and month.
pub fn sheet(rows: &[&str], after: &str) -> String {
    let cell = |(column, text): (char, &str), row: usize| match text.split_once(':') {
        _ if text.is_empty() => String::new(),
        _ if text == "#N/A" => format!("<c r=\"{column}{row}\" t=\"e\"><v>#N/A</v></c>"),
        Some((format, number)) if format.len() == 1 && "ndtby".contains(format) => {
            format!("<c r=\"{column}{row}\" s=\"{}\"><v>{number}</v></c>", "ndtby".find(format).unwrap())
        }
        _ => format!("<c r=\"{column}{row}\" t=\"inlineStr\"><is><t>{text}</t></is></c>"),
    };
    let row = |(number, cells): (usize, &&str)| {
        let cells: String = ('A'..).zip(cells.split('|')).map(|found| cell(found, number)).collect();
        format!("<row r=\"{number}\">{cells}</row>")
    };
    let rows: String = (1..).zip(rows).map(row).collect();
    format!("<worksheet xmlns=\"{MAIN}\"><sheetData>{rows}</sheetData>{after}</worksheet>")
}

pub fn parts(properties: &str, sheets: &[(&str, String)]) -> Vec<(String, String)> {
    let each = |line: &dyn Fn(usize, &str) -> String| -> String {
        (1..).zip(sheets).map(|(number, (name, _))| line(number, name)).collect()
    };
    let names = each(&|id, name| format!("<sheet name=\"{name}\" sheetId=\"{id}\" r:id=\"r{id}\"/>"));
    let targets = each(&|id, _| {
        format!("<Relationship Id=\"r{id}\" Type=\"{RELATIONS}/worksheet\" Target=\"worksheets/{id}.xml\"/>")
    });
    let formats: String = [0, 14, 20, 22, 16].map(|format| format!("<xf numFmtId=\"{format}\"/>")).concat();
    let root = format!("<Relationship Id=\"r1\" Type=\"{RELATIONS}/officeDocument\" Target=\"xl/workbook.xml\"/>");
    let mut parts = vec![
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(
                "<workbook xmlns=\"{MAIN}\" xmlns:r=\"{RELATIONS}\">{properties}<sheets>{names}</sheets></workbook>"
            ),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{targets}</Relationships>")),
        ("xl/styles.xml".into(), format!("<styleSheet xmlns=\"{MAIN}\"><cellXfs>{formats}</cellXfs></styleSheet>")),
    ];
    parts.extend((1..).zip(sheets).map(|(id, (_, sheet))| (format!("xl/worksheets/{id}.xml"), sheet.clone())));
    parts
}

fn workbook(rows: &[&str]) -> Vec<u8> {
    zipped(&parts("", &[("Sheet1", sheet(rows, ""))]))
}

#[test]
fn cells_are_read_as_their_format_shows_them() {
    let desk = Desk::in_zone("Europe/London");
    // Day 46188 is 15 June 2026.
    let rows = [
        "Summer plan",
        "",
        "|Subject|Start|End|Owner",
        "|Timed|b:46188.375|b:46188.4374999999|n:2",
        "|Days|d:46188|d:46190",
        "|Night|b:46188|b:46188.25",
        "|n:1984|n:46188|17 June 2026",
    ];
    desk.import("activities", workbook(&rows));
    desk.import("activities", workbook(&["Subject|Date|From|To", "Apart|d:46188|t:0.375|t:1"]));
    desk.import(
        "activities",
        zipped(&parts("<workbookPr date1904=\"1\"/>", &[("A", sheet(&["Subject|Start", "Mac|d:44726"], ""))])),
    );
    assert_eq!(
        desk.lines("activities", "subject starts_at ends_at owner_id"),
        [
            "Timed|2026-06-15T08:00:00Z|2026-06-15T09:30:00Z|2",
            "Days|2026-06-15|2026-06-17|1",
            "Night|2026-06-14T23:00:00Z|2026-06-15T05:00:00Z|1",
            "1984|2026-06-15|2026-06-17|1",
            "Apart|2026-06-15T08:00:00Z|2026-06-15T23:00:00Z|1",
            "Mac|2026-06-15|-|1",
        ]
    );
    desk.import("people", workbook(&["Name|Birthday", "A|y:46188", "B|d:31213"]));
    assert_eq!(desk.lines("people", "birthdate"), ["--06-15", "1985-06-15"]);
    assert_says(&desk.refuse("activities", workbook(&["Subject|Where", "", "A|#N/A"])), &["row 3, Where \"#N/A\""]);
}

#[test]
fn a_formula_gives_its_result_and_one_without_a_result_is_never_taken_for_a_blank() {
    let desk = Desk::new();
    let with_formula = |column: &str, kind: &str, result: &str| {
        let sheet = sheet(&[&format!("Subject|{column}"), "A|#N/A"], "");
        let sheet = sheet.replace(" t=\"e\"><v>#N/A</v>", &format!("{kind}><f>Other!A1</f>{result}"));
        zipped(&parts("", &[("Sheet1", sheet)]))
    };
    for (column, result) in [("End", "<v/>"), ("Location", "<v></v>"), ("Location", "")] {
        let message = desk.refuse("activities", with_formula(column, "", result));
        assert_says(&message, &[&format!("row 2, {column}"), "has no result"]);
    }
    for (column, kind, result, location) in [
        ("Location", " t=\"str\"", "<v>Hall</v>", "Hall"),
        ("Location", " t=\"str\"", "<v></v>", "-"),
        ("Location", " t=\"str\"", "<v/>", "-"),
        ("Colour", "", "<v/>", "-"),
    ] {
        desk.import("activities", with_formula(column, kind, result));
        assert_eq!(desk.lines("activities", "location"), [location], "{result}");
    }
}

#[test]
fn the_sheet_with_the_records_is_found_and_merged_cells_fill_their_rows() {
    let desk = Desk::new();
    let merged = "<mergeCells><mergeCell ref=\"A2:A3\"/></mergeCells>";
    let sheets =
        [("Cover", sheet(&["Our plan"], "")), ("Plan", sheet(&["Date|Subject", "d:46188|A", "|B", "|C"], merged))];
    assert_says(
        &desk.import("activities", zipped(&parts("", &sheets))),
        &["Only the sheet \"Plan\" was read, and not: Cover."],
    );
    assert_eq!(desk.agenda(), ["A|2026-06-15|-", "B|2026-06-15|-", "C|-|-"]);
}

#[test]
fn a_zipped_calendar_is_unpacked_unless_there_are_several() {
    let desk = Desk::new();
    let part = |name: &str| (name.to_owned(), calendar("", &["UID:a|DTSTART:20260615|SUMMARY:Zipped"]));
    assert_says(&desk.refuse(IN_2026, zipped(&[part("work.ics"), part("home.ics")])), &["work.ics and home.ics"]);
    desk.import(IN_2026, zipped(&[part("work.ics")]));
    assert_eq!(desk.agenda(), ["Zipped|2026-06-15|2026-06-15"]);
}

const PLAN: [&str; 3] = [
    "Café|2026-06-15T09:00:00Z|2026-06-15T10:30:00Z|Hall",
    "Days|2026-06-15|2026-06-17|Hall",
    "Night|2026-06-15T00:00:00Z|2026-06-15T06:00:00Z|-",
];

/// xlwt wrote the file: a cover sheet, then these rows from B2 on, with "Hall" merged over two.
#[test]
fn an_old_excel_workbook_is_read() {
    let desk = Desk::new();
    assert_says(&desk.import("activities", include_bytes!("plan.xls")), &["Only the sheet \"Plan\""]);
    assert_eq!(desk.lines("activities", "subject starts_at ends_at location"), PLAN);
}

#[test]
fn an_opendocument_spreadsheet_is_read_unless_it_repeats_too_much() {
    let cell = |text: &str| {
        let attributes = match text.split_once('=') {
            _ if text.is_empty() => return "<table:table-cell/>".to_owned(),
            Some(("rows", _)) => {
                "office:value-type=\"string\" office:string-value=\"Hall\" table:number-rows-spanned=\"2\"".into()
            }
            Some((kind, value)) => format!("office:value-type=\"{kind}\" office:{kind}-value=\"{value}\""),
            None => "office:value-type=\"string\"".into(),
        };
        format!("<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>")
    };
    let rows = [
        "",
        "|Subject|Start|End|End time|Location",
        "|Café|date=2026-06-15T09:00:00||time=PT10H30M00S|rows=2",
        "|Days|date=2026-06-15|date=2026-06-17",
        "|Night|date=2026-06-15|date=2026-06-15T06:00:00",
    ];
    let rows = rows
        .map(|row| format!("<table:table-row>{}</table:table-row>", String::from_iter(row.split('|').map(cell))))
        .concat();
    let file = |last: &str| {
        let last = format!(
            "<table:table-row table:number-rows-repeated=\"1048000\">{}</table:table-row>",
            cell(last).replacen("<table:table-cell", "<table:table-cell table:number-columns-repeated=\"1024\"", 1)
        );
        let content = format!(
            "<office:document-content><table:table table:name=\"Plan\">{rows}{last}</table:table></office:document-content>"
        );
        let parts = [
            ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
            ("META-INF/manifest.xml", "<manifest/>"),
            ("content.xml", &content),
        ];
        zipped(&parts.map(|(name, content)| (name.to_owned(), content.to_owned())))
    };
    let desk = Desk::new();
    assert_says(&desk.refuse("activities", file("x")), &["more than 10,000,000 cells"]);
    desk.import("activities", file(""));
    assert_eq!(desk.lines("activities", "subject starts_at ends_at location"), PLAN);
}
