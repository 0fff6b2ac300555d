//! Which row names the columns, and what each column is for.

use super::column::{Column, Shape, remark};
use super::names::{self, Names};
use super::{Cell, Grid};
use crate::domain::field::Fields;
use crate::domain::record::{Kind, with_kind};
use crate::error::{Error, Result};
use crate::formats::{excerpt, unreadable};

/// How far down a header is looked for, in rows that are not blank.
const SEARCHED_ROWS: usize = 50;

pub struct Header {
    pub place: usize,
    /// Rows above it that are not blank.
    pub preamble: usize,
    pub titles: Vec<String>,
    pub columns: Vec<Column>,
    /// Two titles that are equally good for one role.
    rivals: Option<(usize, usize)>,
}

/// The row in which most columns have a known name; of equals the widest, then the first.
pub fn find(grid: &mut dyn Grid, kind: Kind) -> Result<Header> {
    let (mut best, mut first, mut seen) = (None::<Header>, String::new(), 0);
    let scanned = grid.scan(&mut |place, cells| {
        if cells.iter().all(Cell::is_blank) {
            return Ok(true);
        }
        let titles = cells.iter().map(|cell| cell.text().to_owned()).collect();
        let header = Header { preamble: seen, ..Header::new(place, titles, kind, names::of(kind)) };
        if seen == 0 {
            first = excerpt(&header.titles.join(", "));
        }
        if best.as_ref().is_none_or(|best| header.merit() > best.merit()) && header.is_plausible(kind) {
            best = Some(header);
        }
        seen += 1;
        Ok(seen < SEARCHED_ROWS)
    });
    // A fault further down is for the whole reading to report.
    best.map_or_else(|| scanned.and(Err(missing(kind, &format!("The first row is \"{first}\"")))), Ok)
}

pub fn missing(kind: Kind, found: &str) -> Error {
    let fields = with_kind!(kind, T => T::default().fields().iter().map(|field| field.name).collect::<Vec<_>>());
    unreadable(format!(
        "Nothing in this file names the columns of {kind}. {found}. Use these names: {}.",
        fields.join(", ")
    ))
}

impl Header {
    pub fn new(place: usize, titles: Vec<String>, kind: Kind, known: &[Names]) -> Self {
        let mut header = Self { place, preamble: 0, titles, columns: Vec::new(), rivals: None };
        for (index, title) in header.titles.iter().enumerate().filter(|(_, title)| (1..100).contains(&title.len())) {
            let Some(column) = Column::new(index, title, kind, known) else { continue };
            match header.columns.iter_mut().find(|other| other.role == column.role) {
                None => header.columns.push(column),
                Some(other) if other.rank == column.rank => header.rivals = Some((other.index, index)),
                Some(other) if other.rank > column.rank => *other = column,
                Some(_) => {}
            }
        }
        header
    }

    /// A lone "Date" or "Room" in a title or a record does not make it a header.
    fn is_plausible(&self, kind: Kind) -> bool {
        let key = match kind {
            Kind::Activities => "subject",
            Kind::Bookings | Kind::Absences => "",
            _ => "name",
        };
        self.columns.len() > 1
            || [key, "first_name"].iter().any(|role| self.has(role))
            || (kind == Kind::Users && self.has("email"))
    }

    pub fn merit(&self) -> (usize, usize) {
        (self.columns.len(), self.titles.iter().filter(|title| !title.is_empty()).count())
    }

    pub fn check(&self) -> Result<()> {
        if let Some((first, second)) = self.rivals {
            let (first, second) = (self.title(first), self.title(second));
            return Err(unreadable(format!(
                "The columns \"{first}\" and \"{second}\" mean the same. Rename or remove one."
            )));
        }
        let is_zone = |note: &str| (3..=4).contains(&note.len()) && note.ends_with('T') && note == note.to_uppercase();
        let mut vague =
            self.columns.iter().filter(|column| column.zone.is_none()).map(|column| &self.titles[column.index]);
        vague.find(|title| remark(title).is_some_and(|(_, note)| is_zone(note))).map_or(Ok(()), |title| {
            Err(unreadable(format!(
                "The zone in \"{title}\" is ambiguous. Name it by a place, such as America/New_York."
            )))
        })
    }

    pub fn column(&self, role: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.role == role)
    }

    pub fn has(&self, role: &str) -> bool {
        self.column(role).is_some()
    }

    pub fn use_id_as_external_id(&mut self) {
        for column in self.columns.iter_mut().filter(|column| column.role == "id") {
            (column.role, column.shape) = ("external_id", Some(Shape::Text));
        }
    }

    /// Whether the file came from `calfeed export`.
    pub fn is_own(&self) -> bool {
        self.titles.starts_with(&["id".into(), "external_id".into()]) && self.titles.ends_with(&["updated_at".into()])
    }

    pub fn title(&self, index: usize) -> String {
        match self.titles.get(index) {
            Some(title) if !title.is_empty() => excerpt(title),
            _ => format!("column {} (no name)", index + 1),
        }
    }

    /// Roles, then the fields that they fill, each with the column's title.
    pub fn sources(&self) -> Vec<(&'static str, String)> {
        let named = |name: fn(&'static str) -> &'static str| {
            self.columns.iter().map(move |column| (name(column.role), self.title(column.index)))
        };
        named(|role| role).chain(named(names::field_of)).collect()
    }

    /// Whether a row holds a record: it is below the header, not blank, and not the header once more.
    pub fn is_followed_by(&self, place: usize, cells: &[Cell]) -> bool {
        let is_repeat = self.titles.len() > 1
            && self.place > 0
            && cells.iter().map(Cell::text).eq(self.titles.iter().map(String::as_str));
        place > self.place && !cells.iter().all(Cell::is_blank) && !is_repeat
    }
}
