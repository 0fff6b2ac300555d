//! Which row names the columns, and what each column is for.

use super::choices::{Columns, IGNORE};
use super::column::{Column, Shape, remark};
use super::names::{self, Names};
use super::{Cell, Grid, length};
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
    /// The indexes of those to which the user gave a role, or none.
    pub chosen: Vec<usize>,
    /// False for a row that only stands in for a header, so that the user can say what its columns are.
    pub is_known: bool,
    /// It stands in for the edges of a grid.
    pub is_rota: bool,
    /// A role, and two titles that are equally good for it.
    pub rivals: Vec<(&'static str, usize, usize)>,
}

/// The row in which most columns have a known name; of equals the widest, then the first.
pub fn find(grid: &mut dyn Grid, kind: Kind, choices: &Columns) -> Result<Header> {
    let (mut best, mut seen) = (None::<Header>, 0);
    let scanned = grid.scan(&mut |place, cells| {
        if cells.iter().all(Cell::is_blank) {
            return Ok(true);
        }
        let titles: Vec<String> = cells.iter().map(|cell| cell.text().to_owned()).collect();
        let header = Header { preamble: seen, ..of_titles(place, titles, kind, choices, &[]) };
        if best.as_ref().is_none_or(|best| header.merit() > best.merit()) {
            best = Some(header);
        }
        seen += 1;
        Ok(seen < SEARCHED_ROWS)
    });
    match best {
        // A fault further down is for the whole reading to report.
        Some(header) if header.is_known => Ok(header),
        best => scanned.map(|()| best.unwrap_or_else(|| of_titles(1, Vec::new(), kind, choices, &[]))),
    }
}

pub fn of_titles(
    place: usize,
    titles: Vec<String>,
    kind: Kind,
    choices: &Columns,
    by_cells: &[(usize, &'static str)],
) -> Header {
    let known = names::for_titles(kind, &titles);
    Header::new(place, titles, kind, &known, choices, by_cells)
}

impl Header {
    /// `by_cells` are the roles that some columns have whatever their titles say.
    pub fn new(
        place: usize,
        titles: Vec<String>,
        kind: Kind,
        known: &[Names],
        choices: &Columns,
        by_cells: &[(usize, &'static str)],
    ) -> Self {
        let (mut columns, mut chosen, mut rivals) = (Vec::<Column>::new(), Vec::new(), Vec::new());
        for (index, title) in titles.iter().enumerate() {
            let choice = choices.role(index, title);
            chosen.extend(choice.map(|_| index));
            let column = match choice.or_else(|| by_cells.iter().find(|(at, _)| *at == index).map(|(_, role)| *role)) {
                Some(IGNORE) => None,
                Some(role) => Some(Column::chosen(index, title, kind, role)),
                None if !(1..100).contains(&title.len()) => None,
                None => {
                    let is_second = columns.iter().any(|other| titles[other.index] == *title);
                    let twin = is_second.then(|| Column::new(index, title, kind, &[names::TWINS])).flatten();
                    twin.or_else(|| Column::new(index, title, kind, known))
                }
            };
            let Some(column) = column else { continue };
            match columns.iter_mut().find(|other| other.role == column.role) {
                None => columns.push(column),
                Some(other) if other.rank == column.rank => rivals.push((column.role, other.index, index)),
                Some(other) if other.rank > column.rank => {
                    rivals.retain(|(role, ..)| *role != column.role);
                    *other = column;
                }
                Some(_) => {}
            }
        }
        let mut header = Self { place, preamble: 0, titles, columns, chosen, is_known: false, is_rota: false, rivals };
        if !header.has("birth_month") || !(header.has("birth_day") || header.has("birthdate")) {
            header.columns.retain(|column| !column.role.starts_with("birth_"));
        }
        header.is_known = header.is_plausible(kind);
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
            || self.has(key)
            || (key == "name" && self.has("first_name"))
            || (kind == Kind::Users && self.has("email"))
    }

    pub fn merit(&self) -> (usize, usize) {
        (
            if self.is_known { self.columns.len() } else { 0 },
            self.titles.iter().filter(|title| !title.is_empty()).count(),
        )
    }

    pub fn check(&self, kind: Kind) -> Result<()> {
        if !self.is_known {
            let fields =
                with_kind!(kind, T => T::default().fields().iter().map(|field| field.name).collect::<Vec<_>>());
            let row = match (self.place, self.preamble) {
                (0, _) => "Its keys are".into(),
                (_, 0) => "The first row is".into(),
                (place, _) => format!("Row {place} is"),
            };
            return Err(Error::invalid(
                "column",
                format!(
                    "Nothing in this file names the columns of {}. {row} \"{}\". Say which column is which, or use these names: {}.",
                    kind.plural(),
                    excerpt(&self.titles.join(", ")),
                    fields.join(", ")
                ),
            ));
        }
        if let Some(&(_, first, second)) = self.rivals.iter().find(|(role, ..)| !length::LENGTHS.contains(role)) {
            let (first, second) = (self.title(first), self.title(second));
            return Err(Error::invalid(
                "column",
                format!("The columns \"{first}\" and \"{second}\" mean the same. Say what each is, or leave one out."),
            ));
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

    pub fn role(&self, index: usize) -> Option<&'static str> {
        self.columns.iter().find(|column| column.index == index).map(|column| column.role)
    }

    pub fn has(&self, role: &str) -> bool {
        self.column(role).is_some()
    }

    /// The column of ids tells this file's rows apart, and means nothing else.
    pub fn use_id_as(&mut self, role: &'static str) {
        for column in self.columns.iter_mut().filter(|column| column.role == "id") {
            (column.role, column.shape) = (role, (role == "external_id").then_some(Shape::Text));
        }
    }

    /// Whether the file came from calfeed's export, even if columns have been added or removed since.
    pub fn is_own(&self) -> bool {
        let has = |title: &str| self.titles.iter().any(|known| known == title);
        has("id") && has("external_id") && (has("updated_at") || self.titles[..2] == ["id", "external_id"])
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
