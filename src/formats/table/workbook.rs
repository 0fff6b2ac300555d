//! XLSX, a cell at a time.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;

use calamine::{DataRef, Reader, Xlsx};

use super::header::{self, Header};
use super::sheet::{self, Merged, guarded};
use super::{Cell, Columns, Grid, TakeRow};
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::Result;
use crate::formats::Notes;

pub struct Workbook {
    book: Xlsx<BufReader<File>>,
    sheet: String,
    merged: Merged,
    /// By column, the first row with a formula that was saved without its result, as scripts write them.
    uncalculated: HashMap<u32, u32>,
}

const UNCALCULATED: &str =
    "This formula has no result yet. Open the workbook in a spreadsheet program, and save it again.";

pub fn open(file: File, kind: Kind, choices: &Columns, notes: &mut Notes) -> Result<(Box<dyn Grid>, Header)> {
    let book: Xlsx<_> = guarded(|| Xlsx::new(BufReader::new(file)))?;
    let names = sheet::visible(book.sheets_metadata());
    let mut grid = Workbook { book, sheet: String::new(), merged: Merged::new(), uncalculated: HashMap::new() };
    let (index, header) = sheet::best(&names, kind, notes, |index| {
        grid.sheet.clone_from(&names[index]);
        header::find(&mut grid, kind, choices)
    })?;
    grid.sheet.clone_from(&names[index]);
    grid.merged = sheet::merged_below(&header, &guarded(|| grid.book.merge_cells_by_sheet_name(&names[index]))?);
    grid.uncalculated = grid.find_uncalculated(header.place)?;
    Ok((Box::new(grid), header))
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

impl Grid for Workbook {
    fn scan(&mut self, take_row: TakeRow<'_>) -> Result<()> {
        let Self { book, sheet, merged, uncalculated } = self;
        let mut reader = guarded(move || book.worksheet_cells_reader(sheet))?;
        let next = || {
            let Some((found, style)) = guarded(|| reader.next_cell_with_style_id())? else { return Ok(None) };
            let (row, column) = found.get_position();
            let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            let cell = if uncalculated.get(&column) == Some(&row) {
                Cell::Unreadable("=…".into(), UNCALCULATED)
            } else {
                sheet::cell(found.get_value(), Some(format.map_or("", |format| &format.format_code)))
            };
            Ok(Some(((row, column), cell)))
        };
        sheet::scan(next, merged, take_row)
    }
}
