//! Tables, whether delimited text, a workbook or JSON: a header, then a record in each row.

mod choices;
mod column;
mod completion;
mod delimited;
mod header;
mod json;
mod loaded;
mod metered;
mod names;
mod ods;
mod period;
mod record;
mod sheet;
mod signals;
mod survey;
mod unused;
mod workbook;

use std::fs::File;

use super::archive::BookFormat;
use super::spelling::{Written, ranges};
use super::text::Text;
use super::{Notes, Options, Outline, Reader, Row};
use crate::error::Result;
pub use choices::{Columns, FoundColumn, IGNORE};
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
    /// A workbook's date or time.
    Dated {
        text: String,
        written: Written,
        shows: Shows,
    },
    /// What it shows, and the remedy.
    Unreadable(String, &'static str),
}

/// What a workbook's format says about a date.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Shows {
    All,
    /// "15 Jun". Excel gave it the year in which it was typed.
    NoYear,
    /// calamine gives no formats for `.xls` and `.ods`.
    Unknown,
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

    fn written(&self) -> Option<Written> {
        match self {
            Self::Dated { written, .. } => Some(*written),
            _ => Written::parse(self.text()),
        }
    }

    /// As [`ranges::parse`] reads it.
    fn range(&self, is_time: bool) -> Option<(Written, Option<Written>)> {
        match self {
            Self::Dated { written, .. } => Some((*written, None)),
            _ => ranges::parse(self.text(), is_time),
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

pub fn of_text(text: Text, options: Options, choices: &Columns) -> Result<Box<dyn Reader>> {
    let notes = text.notes();
    let (grid, header) = delimited::open(text, options.kind, choices)?;
    TableReader::open(Box::new(grid), Dialect::Delimited, header, options, choices, notes)
}

pub fn of_workbook(file: File, format: BookFormat, options: Options, choices: &Columns) -> Result<Box<dyn Reader>> {
    let (mut notes, kind) = (Notes::default(), options.kind);
    let (grid, header) = match format {
        BookFormat::Xlsx => workbook::open(file, kind, choices, &mut notes),
        BookFormat::Xls => loaded::choose(loaded::xls(file)?, kind, choices, &mut notes),
        BookFormat::Ods => loaded::choose(ods::sheets(file)?, kind, choices, &mut notes),
    }?;
    TableReader::open(grid, Dialect::Workbook, header, options, choices, notes)
}

pub fn of_json(text: Text, options: Options, choices: &Columns) -> Result<Box<dyn Reader>> {
    let mut notes = text.notes();
    let (grid, dialect, header) = json::open(text, options, choices, &mut notes)?;
    TableReader::open(Box::new(grid), dialect, header, options, choices, notes)
}

impl TableReader {
    fn open(
        mut grid: Box<dyn Grid>,
        dialect: Dialect,
        mut header: Header,
        options: Options,
        choices: &Columns,
        mut notes: Notes,
    ) -> Result<Box<dyn Reader>> {
        let survey = Survey::take(grid.as_mut(), dialect, &mut header, options, choices, &mut notes)?;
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
