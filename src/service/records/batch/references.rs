//! Checks that the ids in a record's fields exist.

use std::collections::{BTreeMap, HashSet};

use crate::db::Connection;
use crate::db::records::Table;
use crate::domain::field::Fields;
use crate::domain::record::{Kind, with_kind};
use crate::error::{FieldError, Result};
use crate::service::records::collections::Change;

pub fn check<T: Fields>(connection: &mut Connection, changes: &mut [Change<T>]) -> Result<Vec<FieldError>> {
    let mut missing: BTreeMap<Kind, HashSet<i64>> = BTreeMap::new();
    each(changes, |_, _, kind, ids| missing.entry(kind).or_default().extend(ids));
    for (kind, ids) in &mut missing {
        let wanted = Vec::from_iter(ids.iter().copied());
        for id in with_kind!(kind, Referenced => Referenced::existing(connection, &wanted))? {
            ids.remove(&id);
        }
    }
    let mut errors = Vec::new();
    if missing.values().any(|ids| !ids.is_empty()) {
        each(changes, |index, field, kind, ids| {
            let message = match ids.iter().find(|id| missing[&kind].contains(id)) {
                None => return,
                Some(0) => "There is no owner yet to give this to. Add a user with the role owner first.".into(),
                Some(id) => {
                    format!("There is no {} with the id {id}. Create it first, or correct the id.", kind.label())
                }
            };
            errors.push(FieldError { index: Some(index), ..FieldError::new(field, message) });
        });
    }
    Ok(errors)
}

fn each<T: Fields>(changes: &mut [Change<T>], mut visit: impl FnMut(usize, &str, Kind, &[i64])) {
    for change in changes {
        for field in change.after.data.fields() {
            if let Some((kind, ids)) = field.slot.references() {
                visit(change.index, field.name, kind, ids);
            }
        }
    }
}
