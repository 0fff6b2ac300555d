//! What the audit log says of leave: every decision, and whatever later becomes of what was decided.

use std::collections::BTreeMap;

use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::audit::Action;
use crate::domain::record::Record;
use crate::domain::user::User;
use crate::error::Result;
use crate::service::{Write, records};

/// More of one action at once, as in an import, share a line.
const MOST_LINES: usize = 20;

/// An absence before and after. One side is missing when it is new or deleted.
type Step<'a> = (Option<&'a Record<Absence>>, Option<&'a Record<Absence>>);

pub(super) fn note<'a>(write: &mut Write<'_>, steps: impl Iterator<Item = Step<'a>>) -> Result<()> {
    let mut by_action: BTreeMap<Action, Vec<_>> = BTreeMap::new();
    for (before, after) in steps {
        // What a sync brings was decided, and is logged, elsewhere.
        let Some(latest) = after.or(before).filter(|record| record.origin.keeper().is_none()) else { continue };
        let [before, after] = [before, after].map(|record| record.map(|record| &record.data));
        if let Some(action) = action(before, after) {
            by_action.entry(action).or_default().push((before, latest));
        }
    }
    for (action, steps) in by_action {
        if steps.len() > MOST_LINES {
            let ids: Vec<String> = steps.iter().map(|(_, record)| record.id.to_string()).collect();
            write.audit(action, &format!("{} absences: {}", ids.len(), ids.join(", ")))?;
            continue;
        }
        for (before, Record { id, data, .. }) in steps {
            let mut line = format!("{} (absence {id})", terms(write, data)?);
            if let Some(before) = before.filter(|before| action == Action::LeaveChanged || !before.has_terms_of(data)) {
                line += &format!(", now {}. It was {}, {}", data.status, terms(write, before)?, before.status);
            }
            write.audit(action, &line)?;
        }
    }
    Ok(())
}

fn action(before: Option<&Absence>, after: Option<&Absence>) -> Option<Action> {
    use AbsenceStatus::{Approved, Cancelled, Declined, Requested};
    let of_leave = |absence: Option<&Absence>| absence.filter(|it| it.kind == AbsenceKind::Leave).map(|it| it.status);
    match (of_leave(before), of_leave(after)) {
        (Some(Approved | Declined), _) if after.is_none() => Some(Action::LeaveDeleted),
        (Some(Approved), Some(Approved)) => (!before?.has_terms_of(after?)).then_some(Action::LeaveChanged),
        (Some(Approved), None | Some(Requested)) => Some(Action::LeaveChanged),
        (was, is) if was == is => None,
        (_, Some(Approved)) => Some(Action::LeaveApproved),
        (_, Some(Declined)) => Some(Action::LeaveDeclined),
        (Some(_), Some(Cancelled)) => Some(Action::LeaveCancelled),
        _ => None,
    }
}

/// Never the note, which may be private.
fn terms(write: &mut Write<'_>, absence: &Absence) -> Result<String> {
    let user = records::load::<User>(write.connection, absence.user_id)?.named();
    Ok(format!("{} of {user}, {}", absence.reason(), absence.span().in_words(write.app.config.timezone)))
}
