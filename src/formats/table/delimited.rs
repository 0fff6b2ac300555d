//! CSV and its relatives. The csv crate is not used to read: it takes a quote that is never closed, and every row
//! after it, for one cell, splits `a, "b, c"` into three, and drops the quotes of `"Big" party`.

use std::io::BufRead;
use std::mem;

use super::Columns;
use super::header::{self, Header};
use super::{Cell, Grid, TakeRow};
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::formats::input::io_error;
use crate::formats::text::Text;
use crate::formats::unreadable;

const SPARE_BYTES: usize = 1 << 10;

pub struct Delimited {
    text: Text,
    separator: u8,
}

/// The separator is the one under which most columns have a known name.
pub fn open(text: Text, kind: Kind, choices: &Columns) -> Result<(Delimited, Header)> {
    let mut grid = Delimited { text, separator: b',' };
    let mut tried = Vec::new();
    for separator in *b"|\t;," {
        grid.separator = separator;
        tried.push((separator, header::find(&mut grid, kind, choices)));
    }
    let best = tried.into_iter().max_by_key(|(_, found)| found.as_ref().map_or((0, 1), Header::merit));
    let (separator, found) = best.expect("four were tried");
    grid.separator = separator;
    Ok((grid, found?))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Nothing but spaces yet.
    Start,
    Bare,
    Quoted,
    /// Just after a quote inside a quoted cell.
    Quote,
    /// In the spaces after a quoted cell.
    Closed,
}

#[derive(Default)]
struct Line {
    number: usize,
    cells: Vec<Cell>,
    cell: Vec<u8>,
    size: usize,
    /// The last row's cells, whose room is used again.
    spare: Vec<Cell>,
}

impl Line {
    fn end_cell(&mut self) -> Result<()> {
        let text = String::from_utf8(mem::take(&mut self.cell)).map_err(|_| {
            unreadable(format!(
                "This file is partly in UTF-8, but row {} is not. Type that row's accents again and save it as UTF-8.",
                self.number
            ))
        })?;
        self.cells.push(Cell::Typed(text));
        if let Some(Cell::Typed(spare)) = self.spare.pop() {
            self.cell = spare.into_bytes();
            self.cell.clear();
            self.cell.shrink_to(SPARE_BYTES);
        }
        Ok(())
    }

    fn end(&mut self, take_row: TakeRow<'_>) -> Result<bool> {
        self.end_cell()?;
        self.check_size(State::Start)?;
        let goes_on = take_row(self.number, &self.cells)?;
        self.spare.append(&mut self.cells);
        (self.number, self.size) = (self.number + 1, 0);
        Ok(goes_on)
    }

    fn unclosed(&self) -> Error {
        unreadable(format!(
            "Row {}, cell {}: a quote is opened and not closed. Close it, and write a quote inside a cell as two (\"\").",
            self.number,
            self.cells.len() + 1
        ))
    }

    fn check_size(&self, state: State) -> Result<()> {
        let (size, columns) = (limits::ROW_BYTES >> 20, limits::COLUMNS);
        match (self.size > limits::ROW_BYTES || self.cells.len() > columns, state) {
            (false, _) => Ok(()),
            (true, State::Quoted) => Err(self.unclosed()),
            (true, _) => Err(Error::TooLarge(format!(
                "Row {} has more than {size} MB or {columns} cells. Check that this file is a table.",
                self.number
            ))),
        }
    }
}

impl Grid for Delimited {
    fn scan(&mut self, take_row: TakeRow<'_>) -> Result<()> {
        let separator = self.separator;
        let mut reader = self.text.reader()?;
        let (mut line, mut state, mut previous) = (Line { number: 1, ..Line::default() }, State::Start, 0);
        loop {
            let block = reader.fill_buf().map_err(io_error)?;
            if block.is_empty() {
                break;
            }
            let mut rest = block;
            while let [byte, after @ ..] = rest {
                let byte = *byte;
                rest = after;
                let follows_return = mem::replace(&mut previous, byte) == b'\r';
                line.size += 1;
                state = match (state, byte) {
                    (State::Quoted, b'"') => State::Quote,
                    (State::Quoted, _) | (State::Quote, b'"') => {
                        line.cell.push(byte);
                        State::Quoted
                    }
                    (State::Start, b'\n') if follows_return => State::Start,
                    // The last byte of a DOS file may be Ctrl-Z.
                    (State::Start, 0x1a) => State::Start,
                    (_, b'\n' | b'\r') => {
                        if !line.end(take_row)? {
                            return Ok(());
                        }
                        State::Start
                    }
                    _ if byte == separator => {
                        line.end_cell()?;
                        State::Start
                    }
                    (State::Start, b'"') => State::Quoted,
                    (State::Start, b' ' | b'\t') => State::Start,
                    (State::Quote | State::Closed, b' ' | b'\t') => State::Closed,
                    (State::Quote | State::Closed, _) => {
                        // `"Big" party` was never quoted at all, unless that would change where cells end.
                        let has_end = line.cell.iter().any(|byte| [separator, b'\n', b'\r'].contains(byte));
                        if has_end || line.cell.ends_with(b"\\") {
                            return Err(line.unclosed());
                        }
                        line.cell.insert(0, b'"');
                        line.cell.extend(if state == State::Closed { &b"\" "[..] } else { b"\"" });
                        line.cell.push(byte);
                        State::Bare
                    }
                    (State::Start | State::Bare, _) => {
                        line.cell.push(byte);
                        State::Bare
                    }
                };
                // Most bytes only add to their cell.
                let plain = match state {
                    State::Bare => rest.iter().take_while(|byte| ![separator, b'\n', b'\r'].contains(byte)).count(),
                    State::Quoted => rest.iter().take_while(|byte| **byte != b'"').count(),
                    _ => continue,
                };
                line.cell.extend_from_slice(&rest[..plain]);
                (rest, line.size) = (&rest[plain..], line.size + plain);
            }
            line.check_size(state)?;
            let length = block.len();
            reader.consume(length);
        }
        if state == State::Quoted { Err(line.unclosed()) } else { line.end(take_row).map(drop) }
    }
}
