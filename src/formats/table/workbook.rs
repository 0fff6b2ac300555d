//! XLSX, a cell at a time.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use chrono::{SubsecRound, Timelike};

use super::header::{self, Header};
use super::{BLANK, Cell, Grid, TakeRow};
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::Result;
use crate::formats::archive::{damaged, unpacks_past};
use crate::formats::spelling::Written;
use crate::formats::spelling::words::squash;
use crate::formats::{Notes, excerpt, unreadable};

pub struct Workbook {
    book: Xlsx<BufReader<File>>,
    sheet: String,
    /// Of cells merged downwards, by their first row and column: the last row.
    merged: HashMap<(u32, u32), u32>,
    /// By column, the first row with a formula that was saved without its result, as scripts write them.
    uncalculated: HashMap<u32, u32>,
}

const UNCALCULATED: &str =
    "This formula has no result yet. Open the workbook in a spreadsheet program, and save it again.";

/// Reads the sheet that is named after `kind`, else the first of those with the best header.
pub fn open(file: File, kind: Kind, notes: &mut Notes) -> Result<(Workbook, Header)> {
    let book: Xlsx<_> = guarded(|| Xlsx::new(BufReader::new(file)))?;
    let shown = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    let mut names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut grid = Workbook { book, sheet: String::new(), merged: HashMap::new(), uncalculated: HashMap::new() };
    let tried = names.iter().rev().map(|name| {
        grid.sheet.clone_from(name);
        (name.clone(), header::find(&mut grid, kind))
    });
    let best = tried.max_by_key(|(name, found)| {
        found.as_ref().ok().map(|header| (squash(name) == kind.as_str(), header.columns.len()))
    });
    let (sheet, header) =
        best.ok_or_else(|| unreadable("This workbook has no visible sheet. Unhide the one to import."))?;
    let header = header?;
    names.retain(|name| *name != sheet);
    notes.list(&format!("Only the sheet \"{}\" was read, and not", excerpt(&sheet)), &names);
    let merged = guarded(|| grid.book.merge_cells_by_sheet_name(&sheet))?.into_iter();
    let below_header = merged.filter(|area| area.start.0 as usize >= header.place && area.end.0 > area.start.0);
    (grid.sheet, grid.merged) = (sheet, below_header.map(|area| (area.start, area.end.0)).collect());
    grid.uncalculated = grid.find_uncalculated(header.place)?;
    Ok((grid, header))
}

impl Workbook {
    /// A pass of its own, because calamine gives a cell with either its format or its formula.
    fn find_uncalculated(&mut self, from_row: usize) -> Result<HashMap<u32, u32>> {
        let (book, sheet, mut found) = (&mut self.book, &self.sheet, HashMap::new());
        let mut reader = guarded(move || book.worksheet_cells_reader(sheet))?;
        while let Some(cell) = guarded(|| reader.next_cell_with_formula_metadata())? {
            let ((row, column), lacks_result) = (cell.pos, cell.formula.is_some() && cell.value == DataRef::Empty);
            if lacks_result && row as usize >= from_row && (column as usize) < limits::COLUMNS {
                found.entry(column).or_insert(row);
            }
        }
        Ok(found)
    }
}

/// A damaged workbook can make calamine panic.
fn guarded<T>(read: impl FnOnce() -> Result<T, XlsxError>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).map_err(|_| damaged("its cells cannot be read"))?.map_err(damaged)
}

impl Grid for Workbook {
    fn scan(&mut self, take_row: TakeRow<'_>) -> Result<()> {
        let (book, sheet) = (&mut self.book, &self.sheet);
        let mut reader = guarded(move || book.worksheet_cells_reader(sheet))?;
        let (mut number, mut cells, mut size, mut total) = (0, Vec::new(), 0, 0);
        // A merged cell's value stands for each of its rows: the last of them, the column and the value.
        let mut spanning: Vec<(u32, usize, Cell)> = Vec::new();
        while let Some((found, style)) = guarded(|| reader.next_cell_with_style_id())? {
            let (row, column) = found.get_position();
            let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            let cell = if self.uncalculated.get(&column) == Some(&row) {
                Cell::Unreadable("=…".into(), UNCALCULATED)
            } else {
                cell(found.get_value(), format.map_or("", |format| &format.format_code))
            };
            if cell == BLANK {
                continue;
            }
            if row != number {
                // Text that is shared or merged is small in the file, however often it is used.
                total += cells.iter().map(|cell: &Cell| cell.text().len() as u64 + 1).sum::<u64>();
                if total > limits::IMPORT_BYTES {
                    return Err(unpacks_past(limits::IMPORT_BYTES));
                }
                if !take_row(number as usize + 1, &cells)? {
                    return Ok(());
                }
                (number, size) = (row, 0);
                cells.clear();
                spanning.retain(|(last, ..)| *last >= row);
                spanning.iter().for_each(|(_, column, cell)| put(&mut cells, *column, cell.clone()));
            }
            size += cell.text().len();
            if column as usize >= limits::COLUMNS || size > limits::ROW_BYTES {
                return Err(damaged(format!("row {} is too large", row as usize + 1)));
            }
            spanning.extend(self.merged.get(&(row, column)).map(|last| (*last, column as usize, cell.clone())));
            put(&mut cells, column as usize, cell);
        }
        take_row(number as usize + 1, &cells).map(drop)
    }
}

fn put(cells: &mut Vec<Cell>, column: usize, cell: Cell) {
    cells.resize(cells.len().max(column + 1), BLANK);
    cells[column] = cell;
}

fn cell(value: &DataRef<'_>, format: &str) -> Cell {
    Cell::Typed(match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        // The format of a phone number or a code such as 00420.
        DataRef::Float(number) if format.len() > 1 && format.bytes().all(|byte| byte == b'0') => {
            format!("{number:0width$}", width = format.len().min(32))
        }
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::DateTimeIso(text) if !shows(format, 'h') => text.split("T00:00:00").next().unwrap_or(text).to_owned(),
        DataRef::DateTimeIso(text) => text.clone(),
        DataRef::DateTime(time) => return date_cell(time, format),
        DataRef::Error(error) => return Cell::Unreadable(error.to_string(), "This cell's formula fails. Correct it."),
    })
}

/// A cell is a count of days. Only its format tells a date from that date's midnight.
fn date_cell(value: &ExcelDateTime, format: &str) -> Cell {
    let days = value.as_f64();
    if (0.0..1.0).contains(&days) || (days == 1.0 && !shows(format, 'd')) {
        let seconds = (days * 86_400.0).round() as u32;
        let text = format!("{:02}:{:02}:{:02}", seconds / 3_600, seconds / 60 % 60, seconds % 60);
        return Cell::Dated {
            text,
            written: Written { time: Some(seconds.into()), ..Written::default() },
            shows_year: false,
        };
    }
    let Some(time) = (0.0..3e6).contains(&days).then(|| value.as_datetime()).flatten() else {
        return Cell::Unreadable(days.to_string(), "This is no date. Type it again.");
    };
    let time = time.round_subsecs(0);
    let seconds = Some(time.num_seconds_from_midnight().into()).filter(|seconds| *seconds > 0 || shows(format, 'h'));
    Cell::Dated {
        text: if seconds.is_some() { time.to_string() } else { time.date().to_string() },
        written: Written { day: Some(time.date().into()), time: seconds, zone: None },
        shows_year: seconds.is_some() || !shows(format, 'd') || shows(format, 'y'),
    }
}

/// Whether a number format has this letter outside its quoted text and its `[$-th-TH]`.
fn shows(format: &str, letter: char) -> bool {
    format.split(['"', '[', ']']).step_by(2).any(|part| part.to_ascii_lowercase().contains(letter))
}
