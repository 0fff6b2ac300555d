//! Tables, whether delimited text, a workbook or JSON: a header, then a record in each row.

mod column;
mod completion;
mod delimited;
mod header;
mod json;
mod metered;
mod names;
mod period;
mod record;
mod signals;
mod survey;
mod workbook;

use std::fs::File;

use super::spelling::Written;
use super::text::Text;
use super::{Notes, Options, Outline, Reader, Row};
use crate::error::Result;
use header::Header;
use survey::Survey;

#[derive(Debug, Clone, PartialEq)]
enum Cell {
    /// A key that this JSON record lacks.
    Absent,
    /// As someone typed it: padding and neutralising are not part of it.
    Typed(String),
    /// From JSON.
    Exact(String),
    List(Vec<String>),
    /// A workbook's date or time. To one that is shown as "15 Jun", Excel gave the year in which it was typed.
    Dated {
        text: String,
        written: Written,
        shows_year: bool,
    },
    /// What it shows, and the remedy.
    Unreadable(String, &'static str),
}

const BLANK: Cell = Cell::Typed(String::new());

impl Cell {
    /// Trimmed.
    fn text(&self) -> &str {
        match self {
            Self::Typed(text) => {
                let text = text.trim_matches(super::formula::is_padding);
                // `="007"` is how programs keep Excel from changing a value.
                let literal = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
                literal.filter(|inner| !inner.contains('"')).unwrap_or_else(|| super::formula::restore(text))
            }
            Self::Exact(text) | Self::Dated { text, .. } | Self::Unreadable(text, _) => text.trim(),
            Self::Absent | Self::List(_) => "",
        }
    }

    /// In a column of times, more is a time.
    fn written(&self, is_time: bool) -> Option<Written> {
        match self {
            Self::Dated { written, .. } => Some(*written),
            _ if is_time => Written::parse_time(self.text()),
            _ => Written::parse(self.text()),
        }
    }

    fn is_blank(&self) -> bool {
        self.text().is_empty() && !matches!(self, Self::List(items) if !items.is_empty())
    }
}

/// Takes a row's number and cells, and says whether to go on.
type TakeRow<'a> = &'a mut dyn FnMut(usize, &[Cell]) -> Result<bool>;

trait Grid {
    /// From the first row on.
    fn scan(&mut self, take_row: TakeRow<'_>) -> Result<()>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Delimited,
    Workbook,
    Json,
    Signals,
}

/// All that is needed to read one row.
struct Layout {
    dialect: Dialect,
    header: Header,
    survey: Survey,
    options: Options,
}

struct TableReader {
    grid: Box<dyn Grid>,
    layout: Layout,
    notes: Notes,
}

pub fn of_text(text: Text, options: Options) -> Result<Box<dyn Reader>> {
    let notes = text.notes();
    let (grid, header) = delimited::open(text, options.kind)?;
    TableReader::open(Box::new(grid), Dialect::Delimited, header, options, notes)
}

pub fn of_workbook(file: File, options: Options) -> Result<Box<dyn Reader>> {
    let mut notes = Notes::default();
    let (grid, header) = workbook::open(file, options.kind, &mut notes)?;
    TableReader::open(Box::new(grid), Dialect::Workbook, header, options, notes)
}

pub fn of_json(text: Text, options: Options) -> Result<Box<dyn Reader>> {
    let notes = text.notes();
    let (grid, dialect, header) = json::open(text, options)?;
    TableReader::open(Box::new(grid), dialect, header, options, notes)
}

impl TableReader {
    fn open(
        mut grid: Box<dyn Grid>,
        dialect: Dialect,
        mut header: Header,
        options: Options,
        mut notes: Notes,
    ) -> Result<Box<dyn Reader>> {
        header.check()?;
        let survey = Survey::take(grid.as_mut(), dialect, &mut header, options, &mut notes)?;
        Ok(Box::new(Self { grid, layout: Layout { dialect, header, survey, options }, notes }))
    }
}

impl Dialect {
    fn is_json(self) -> bool {
        matches!(self, Self::Json | Self::Signals)
    }

    fn unit(self) -> &'static str {
        if self.is_json() { "record" } else { "row" }
    }
}

impl Reader for TableReader {
    fn outline(&mut self) -> Outline {
        let Layout { dialect, header, survey, .. } = &self.layout;
        let columns = header.sources();
        Outline { unit: dialect.unit(), total: survey.rows, highest_id: survey.highest_id, columns, series: None }
    }

    fn read(self: Box<Self>, take: &mut dyn FnMut(Row) -> Result<()>) -> Result<Notes> {
        let Self { mut grid, layout, mut notes } = *self;
        grid.scan(&mut |place, cells| {
            if layout.header.is_followed_by(place, cells)
                && let Some(row) = record::read(&layout, place, cells, &mut notes)
            {
                take(row)?;
            }
            Ok(true)
        })?;
        Ok(notes)
    }
}
