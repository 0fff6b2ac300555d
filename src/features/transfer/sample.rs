//! The first records of an import as they were understood: read back from the database, with names for ids.

use super::references::References;
use crate::domain::field::{Fields, Slot, Value};
use crate::domain::moment::Moment;
use crate::domain::record::Record;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::formats::excerpt;
use crate::service::Write;
use crate::service::records::batch::{Effect, Saved};
use crate::service::records::collections::Collection;

/// Of each effect, so that a few updates show among a thousand new records.
const ROWS: usize = 10;

pub struct Sample {
    fields: Vec<&'static str>,
    /// What happens to a record, and its fields.
    rows: Vec<(&'static str, Vec<String>)>,
    pub zone: Zone,
}

impl Sample {
    pub(super) fn new<T: Fields>(zone: Zone) -> Self {
        Self { fields: T::default().fields().iter().map(|field| field.name).collect(), rows: Vec::new(), zone }
    }

    /// Each record's effect, and those of its fields that any of the records has.
    pub fn rows(&self) -> Vec<(&'static str, Vec<(&'static str, &str)>)> {
        let used: Vec<usize> =
            (0..self.fields.len()).filter(|at| self.rows.iter().any(|(_, cells)| !cells[*at].is_empty())).collect();
        let rows = self.rows.iter();
        rows.map(|(effect, cells)| (*effect, used.iter().map(|at| (self.fields[*at], cells[*at].as_str())).collect()))
            .collect()
    }

    pub(super) fn add_saved<T: Collection>(
        &mut self,
        write: &mut Write<'_>,
        saved: &[Saved],
        references: &References,
    ) -> Result<()> {
        for saved in saved {
            let effect = match saved.effect {
                Effect::Created => "create",
                Effect::Updated => "update",
                Effect::Unchanged | Effect::Invalid => "unchanged",
            };
            if self.has_room(effect)
                && let Some(record) = T::get(write.connection, saved.id)?
            {
                self.add(effect, record, references);
            }
        }
        Ok(())
    }

    pub(super) fn add_deleted<T: Fields>(&mut self, records: Vec<Record<T>>, references: &References) {
        for record in records {
            if self.has_room("delete") {
                self.add("delete", record, references);
            }
        }
    }

    fn has_room(&self, effect: &str) -> bool {
        self.rows.iter().filter(|row| row.0 == effect).count() < ROWS
    }

    fn add<T: Fields>(&mut self, effect: &'static str, mut record: Record<T>, references: &References) {
        let cells =
            record.data.fields().iter().map(|field| excerpt(&shown(&field.slot, self.zone, references))).collect();
        self.rows.push((effect, cells));
    }
}

/// Months are words, so that a swapped day and month is seen.
pub(super) fn shown(slot: &Slot<'_>, zone: Zone, references: &References) -> String {
    if let Some((kind, ids)) = slot.references() {
        let name = |id: &i64| references.directory(kind)?.entry(*id).map(|entry| entry.name.clone());
        return ids.iter().take(40).map(|id| name(id).unwrap_or_else(|| id.to_string())).collect::<Vec<_>>().join(", ");
    }
    match slot.get() {
        Value::Moment(Moment::Date(date)) => date.format("%-d %b %Y").to_string(),
        Value::Moment(Moment::Time(time)) => time.with_timezone(&zone).format("%-d %b %Y %H:%M").to_string(),
        Value::Birthdate(date) => date.in_words(),
        Value::Lines(lines) => lines.join(", "),
        Value::Flag(flag) => if flag { "yes" } else { "no" }.into(),
        Value::Text(text) => text,
        Value::Empty | Value::Id(_) | Value::Ids(_) => String::new(),
    }
}
