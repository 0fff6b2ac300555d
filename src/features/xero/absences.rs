//! Makes each employee's synced absences equal to their leave in Xero.

use std::collections::{BTreeMap, HashMap};

use super::Report;
use super::client::{Leave, Listing};
use super::model::Employee;
use super::store::absences;
use crate::db::records::Table;
use crate::domain::absence::{Absence, AbsenceKind};
use crate::domain::moment::{Moment, Span};
use crate::domain::patch::Patch;
use crate::domain::record::{Origin, Record};
use crate::error::Result;
use crate::service::Write;
use crate::service::records::batch::{Batch, Tally, Target};

/// `listing` must hold all the leave of these employees, since what it lacks is deleted.
pub(super) fn reconcile(
    write: &mut Write<'_>,
    employees: &[Employee],
    listing: &Listing<Option<Leave>>,
    report: &mut Report,
) -> Result<Tally> {
    let mut approved: HashMap<&str, Vec<(&String, &Leave)>> = HashMap::new();
    for (id, leave) in listing.readable().filter_map(|(id, leave)| Some((id, leave.as_ref()?))) {
        approved.entry(&leave.employee_id).or_default().push((id, leave));
    }
    for (id, fault) in listing.faults() {
        let employee = fault.employee_id.as_ref().map(|id| employees.iter().find(|employee| employee.id == *id));
        match employee {
            None => report.unreadable("somebody's leave", id, fault.cause),
            Some(Some(Employee { name, user_id: Some(_), .. })) => {
                report.unreadable(&format!("leave of {name}"), id, fault.cause);
            }
            Some(_) => {}
        }
    }
    let mut batch = Batch::<Absence>::begin(write, Origin::Xero)?;
    for employee in employees.iter().filter(|employee| employee.user_id.is_some()) {
        let (mut patches, mut stored) = (Vec::new(), stored(write, employee)?);
        let leave = approved.remove(employee.id.as_str()).unwrap_or_default();
        let leave: Vec<_> = leave.into_iter().map(|(id, leave)| (id, leave, stored.remove(id))).collect();
        let mut gone = gone(stored, employee, listing);
        for (id, leave, copy) in leave {
            if let Some(Record { id: taken, origin: Origin::Typed | Origin::Imported, .. }) = copy {
                let name = &employee.name;
                report.problem(format!(
                    "Leave of {name} was left out, because absence {taken} was entered here with its external_id. \
                     Delete that absence, or clear its external_id."
                ));
                continue;
            }
            let copy = copy.or_else(|| predecessor(&mut gone, leave));
            patches.push(patch(employee, id, leave, copy));
        }
        batch.save(write, Target::Matching, &patches)?;
        batch.delete(write, &gone.iter().map(|record| record.id).collect::<Vec<_>>())?;
    }
    batch.finish(write)
}

/// By the id of the leave.
fn stored(write: &mut Write<'_>, employee: &Employee) -> Result<BTreeMap<String, Record<Absence>>> {
    let prefix = employee.absence_prefix();
    let ids = Absence::ids_with_prefix(write.connection, &prefix)?;
    let keyed = Absence::with_ids(write.connection, &ids)?.into_iter().filter_map(|record| {
        let leave_id = record.external_id.as_deref()?.strip_prefix(&prefix)?.to_owned();
        Some((leave_id, record))
    });
    Ok(keyed.collect())
}

/// Of the absences that no approved leave accounts for, those that no unreadable record could be either.
fn gone(
    rest: BTreeMap<String, Record<Absence>>,
    employee: &Employee,
    listing: &Listing<Option<Leave>>,
) -> Vec<Record<Absence>> {
    let is_in_doubt =
        listing.nameless.iter().any(|fault| fault.employee_id.as_ref().is_none_or(|id| *id == employee.id));
    let is_gone = |id: &String| listing.records.get(id).map_or(!is_in_doubt, Result::is_ok);
    let gone = rest.into_iter().filter(|(id, record)| record.origin == Origin::Xero && is_gone(id));
    gone.map(|(_, record)| record).collect()
}

/// Xero may give leave a new id when it is approved again. Leave of the same type over some of the
/// same days is then the same leave, and keeps its record and its `UID`.
fn predecessor(gone: &mut Vec<Record<Absence>>, leave: &Leave) -> Option<Record<Absence>> {
    let new = Span::new(Moment::Date(leave.days.0), Some(Moment::Date(leave.days.1)));
    let is_same = |Record { data, .. }: &Record<Absence>| {
        data.leave_type == leave.leave_type && data.span().start < new.end && new.start < data.span().end
    };
    gone.iter().position(is_same).map(|at| gone.remove(at))
}

/// The leave's title and description stay in Xero: they were written for the approver, not for colleagues.
fn patch(employee: &Employee, leave_id: &str, leave: &Leave, copy: Option<Record<Absence>>) -> Patch<Absence> {
    let (id, was) = copy.map_or_else(Default::default, |copy| (Some(copy.id), copy.data));
    let absence = Absence {
        user_id: employee.user_id.unwrap_or_default(),
        kind: AbsenceKind::Leave,
        // A type that Xero no longer lists keeps the name that it had.
        leave_type: leave.leave_type.clone().or(was.leave_type),
        starts_at: Moment::Date(leave.days.0),
        ends_at: Some(Moment::Date(leave.days.1)),
        ..was
    };
    Patch { external_id: Some(Some(employee.absence_prefix() + leave_id)), ..Patch::whole(id, absence) }
}

pub(super) fn remove_of(write: &mut Write<'_>, employee: &Employee) -> Result<Tally> {
    let synced = stored(write, employee)?.into_values().filter(|record| record.origin == Origin::Xero);
    remove(write, &synced.map(|record| record.id).collect::<Vec<_>>())
}

pub(super) fn remove_all(write: &mut Write<'_>) -> Result<Tally> {
    let ids: Vec<i64> = absences::all(write.connection)?.into_iter().map(|(id, _)| id).collect();
    remove(write, &ids)
}

fn remove(write: &mut Write<'_>, ids: &[i64]) -> Result<Tally> {
    let mut batch = Batch::<Absence>::begin(write, Origin::Xero)?;
    batch.delete(write, ids)?;
    batch.finish(write)
}
