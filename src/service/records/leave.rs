//! The same leave, entered twice.

use crate::db::records::{Filter, Table};
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::field::fold_case;
use crate::domain::record::Record;
use crate::error::{Error, Result};
use crate::service::Write;

/// Refuses leave that is requested or approved over the same person's other leave. Another type of leave may overlap,
/// as sickness during a holiday does, and of two requests that overlap, one can still be approved.
pub fn check_not_doubled(write: &mut Write<'_>, before: Option<&Absence>, after: &Record<Absence>) -> Result<()> {
    let (leave, zone) = (&after.data, write.zone);
    let is_open_leave = |absence: &Absence| absence.kind == AbsenceKind::Leave && absence.status.is_open();
    let has_same_terms = before.is_some_and(|before| before.has_terms_of(leave) && before.status.is_open());
    if !is_open_leave(leave) || (has_same_terms && before.is_some_and(|before| before.status == leave.status)) {
        return Ok(());
    }
    let (start, end) = leave.span().instants(zone);
    let is_double = |other: &Absence| {
        let types = leave.leave_type.as_deref().zip(other.leave_type.as_deref());
        is_open_leave(other)
            && (!has_same_terms || other.status == AbsenceStatus::Approved)
            && types.is_none_or(|(one, other)| fold_case(one) == fold_case(other))
            && matches!(other.span().instants(zone), (from, to) if from < end && start < to)
    };
    let all = Absence::find(write.connection, &Filter { owner_id: Some(leave.user_id), ..Filter::default() })?;
    let Some(other) = all.iter().find(|other| other.id != after.id && is_double(&other.data)) else { return Ok(()) };
    let (what, when) = (other.data.reason(), other.data.span().in_words(zone));
    let message =
        format!("Nothing was saved: this overlaps leave that is already {} ({what}, {when}).", other.data.status);
    Err(Error::conflict("leave_overlaps", message + " Change that one, or choose other days."))
}
