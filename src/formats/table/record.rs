//! One row's cells as a record's fields.

use serde_json::Value;

use super::column::{Column, Shape};
use super::{Cell, Layout, Origin, period, signals};
use crate::domain::choice::one_of;
use crate::domain::record::Kind;
use crate::domain::settings::Privacy;
use crate::formats::spelling::{Written, lists, words};
use crate::formats::{Fault, Notes, Row};

/// A row being read.
pub struct Cells<'a> {
    pub layout: &'a Layout,
    cells: &'a [Cell],
    pub row: Row,
}

/// `None` for a row that is left out, which is counted in `notes`.
pub fn read(layout: &Layout, place: usize, cells: &[Cell], notes: &mut Notes) -> Option<Row> {
    let mut cells = Cells { layout, cells, row: Row { place, ..Row::default() } };
    if cells.is_total() {
        notes.count("Rows of totals that were skipped");
        return None;
    }
    cells.check_width();
    for column in &layout.header.columns {
        match cells.value(column) {
            Ok(Some(value)) => cells.set(column.role, value),
            Ok(None) => {}
            Err(remedy) => cells.refuse(column.role, remedy),
        }
    }
    let start = period::read(&mut cells);
    let options = layout.options;
    if !options.range.is_open()
        && cells.row.faults.is_empty()
        && !start.is_some_and(|start| options.range.holds(start, options.zone))
    {
        notes.count(Notes::OUT_OF_RANGE);
        return None;
    }
    match options.kind {
        _ if layout.origin == Origin::Signals => signals::complete(&mut cells),
        Kind::Activities => cells.complete_activity(notes),
        Kind::Absences => cells.complete_absence(),
        Kind::People | Kind::Users if !cells.complete_name() => {
            notes.count(Notes::NAMELESS);
            return None;
        }
        _ => {}
    }
    Some(cells.row)
}

/// Also `7.0`, as spreadsheets and data frames write it.
pub fn whole_number(text: &str) -> Option<i64> {
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}

impl<'a> Cells<'a> {
    pub fn cell(&self, role: &str) -> Option<&'a Cell> {
        self.layout.header.column(role).map(|column| column.cell(self.cells)).filter(|cell| **cell != Cell::Absent)
    }

    /// `None` if there is no such column, or nothing in it.
    pub fn text(&self, role: &str) -> Option<&'a str> {
        self.cell(role).map(Cell::text).filter(|text| !words::is_nothing(text))
    }

    pub fn flag(&mut self, role: &str) -> Option<bool> {
        let flag = words::flag(self.text(role)?);
        if flag.is_none() {
            self.refuse(role, YES_OR_NO);
        }
        flag
    }

    pub fn set(&mut self, field: &str, value: impl Into<Value>) {
        self.row.values.insert(field.to_owned(), value.into());
    }

    pub fn refuse(&mut self, role: &str, remedy: impl Into<String>) {
        self.row.faults.push(Fault::new(self.row.place, role, self.cell(role).map_or("", Cell::text), remedy));
    }

    /// `None` leaves the field as it is, and null clears it.
    fn value(&self, column: &Column) -> Result<Option<Value>, String> {
        let (cell, layout) = (column.cell(self.cells), self.layout);
        let (text, is_empty) = (cell.text(), words::is_nothing(cell.text()));
        let reference =
            |text: &str| whole_number(text).filter(|_| column.has_ids).map_or_else(|| text.into(), Value::from);
        Ok(Some(match (cell, column.shape) {
            (Cell::Absent, _) => return Ok(None),
            (Cell::Unreadable(_, remedy), _) => return Err((*remedy).into()),
            (Cell::List(items), Some(Shape::Lines)) => items.as_slice().into(),
            (Cell::List(items), Some(Shape::References)) => items.iter().map(|item| reference(item)).collect(),
            (Cell::List(_), _) => return Err("This is a list. Give one value.".into()),
            (_, None) if column.role == "id" && !is_empty => {
                whole_number(text).map_or_else(|| text.into(), Value::from)
            }
            (_, None) => return Ok(None),
            (_, Some(Shape::Text)) if column.role.ends_with("email") && is_empty => Value::Null,
            (Cell::Exact(text), Some(Shape::Text)) if !text.is_empty() => text.as_str().into(),
            (_, Some(Shape::Text)) if text.is_empty() => Value::Null,
            (_, Some(Shape::Text)) if layout.header.is_own() => text.into(),
            (_, Some(Shape::Text)) => text.replace("\r\n", "\n").replace('\r', "\n").into(),
            (_, Some(Shape::Flag | Shape::Choice(_) | Shape::Reference)) if is_empty => return Ok(None),
            (_, Some(_)) if is_empty => Value::Null,
            (_, Some(Shape::Lines)) => lists::split(text).into(),
            (_, Some(Shape::Flag)) => words::flag(text).ok_or(YES_OR_NO)?.into(),
            (_, Some(Shape::Choice(names))) => words::choice(text, names).unwrap_or(text).into(),
            (_, Some(Shape::Privacy)) => {
                words::choice(text, Privacy::NAMES).ok_or_else(|| one_of(Privacy::NAMES))?.into()
            }
            (_, Some(Shape::Reference)) => reference(text),
            (_, Some(Shape::References)) if column.has_ids => {
                lists::split(text).iter().map(|item| reference(item)).collect()
            }
            (_, Some(Shape::References)) => text.into(),
            (_, Some(Shape::Birthdate)) => {
                let text = if matches!(cell, Cell::ShownWithoutYear(_)) {
                    &format!("-{}", text.get(4..).unwrap_or(text))
                } else {
                    text
                };
                let day = Written::parse(text).and_then(|written| written.day);
                match day.ok_or("Write a date as 1985-06-15, or as 15 June without the year.")? {
                    day if day.is_placeholder() => Value::Null,
                    day => day.birthdate(layout.survey.date_order, layout.options.today)?.to_string().into(),
                }
            }
        }))
    }

    fn is_total(&self) -> bool {
        let mut texts = self.cells.iter().map(Cell::text).filter(|text| !text.is_empty());
        let is_figure = |text: &str| text.chars().all(|letter| letter.is_ascii_digit() || "., ".contains(letter));
        let is_label = |text: &str| {
            let label = text.trim_end_matches(|letter: char| !letter.is_alphabetic());
            ["total", "totals", "grand total", "subtotal"].iter().any(|word| label.eq_ignore_ascii_case(word))
        };
        let is_sum = |text: &str| is_figure(text) && Written::parse(text).is_none();
        !self.layout.origin.is_json()
            && self.layout.header.titles.len() > 1
            && texts.next().is_some_and(is_label)
            && texts.all(is_sum)
    }

    /// A separator too many or too few moves values into other columns.
    fn check_width(&mut self) {
        let (width, length) = (self.layout.header.titles.len(), self.cells.len());
        let (cell, remedy) = match self.cells.iter().skip(width).find(|cell| !cell.is_blank()) {
            _ if self.layout.origin != Origin::Delimited => return,
            Some(extra) => (extra, "Put quotes around a cell that holds the separator, or name the last column."),
            None if length == 1 && width > 2 => (&self.cells[0], "Remove it if it is a remark, or complete it."),
            None => return,
        };
        let remedy = format!("The header has {width} cells and this row has {length}. {remedy}");
        self.row.faults.push(Fault::new(self.row.place, "", cell.text(), remedy));
    }
}

const YES_OR_NO: &str = "Write yes or no.";
