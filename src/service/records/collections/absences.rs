//! Users enter their own absences; their leave waits for someone else: an administrator or one of their leads.

use super::{Change, Collection, leave_log, note_claims};
use crate::db::records::workspaces;
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::busy::Claim;
use crate::domain::history::Readers;
use crate::domain::leave::Leave;
use crate::domain::patch::Patch;
use crate::domain::record::{Provenance, Record};
use crate::domain::settings::Privacy;
use crate::domain::stamps::Stamp;
use crate::domain::topic::Topic;
use crate::domain::user::{Actor, User};
use crate::error::{Error, Result};
use crate::ical::changes;
use crate::service::App;
use crate::service::events::DomainEvent;
use crate::service::records::local_times;
use crate::service::{Write, deciders, records};

impl Collection for Absence {
    const NOTES: &[&str] = &["note"];
    const PERSONAL: &[&str] = &["leave_type", "note"];

    fn caption(&self) -> &str {
        self.reason()
    }

    fn blank(user_id: i64) -> Self {
        Self { user_id, ..Self::default() }
    }

    fn may_change(&self, actor: Actor, _id: i64) -> bool {
        actor.acts_for(self.user_id)
    }

    fn may_decide(write: &mut Write<'_>, before: &Self, after: &Self) -> Result<bool> {
        use AbsenceStatus::{Approved, Cancelled, Declined};
        let is_decision = after.status == before.status
            || (before.status != Cancelled && matches!(after.status, Approved | Declined));
        let is_only_that = *after == Self { status: after.status, ..before.clone() };
        let Some(lead) = write.actor.user_id.filter(|_| before.was_requested && is_decision && is_only_that) else {
            return Ok(false);
        };
        workspaces::is_led_by(write.connection, before.user_id, lead)
    }

    fn readers(&self) -> Option<Readers> {
        let leads = self.was_requested && self.provenance.source_id.is_none();
        Some(Readers { user: self.user_id, workspaces: Vec::new(), leads })
    }

    /// Nobody gives themselves a decision back. They can only ask for it again.
    fn fit_rights(&mut self, write: &mut Write<'_>, stored: Option<&Self>) -> Result<()> {
        let is_decision = matches!(self.status, AbsenceStatus::Approved | AbsenceStatus::Declined);
        let is_new = stored.is_some_and(|stored| stored.status != self.status);
        if is_decision && is_new && self.kind == AbsenceKind::Leave && !self.is_decidable_by(write)? {
            self.status = AbsenceStatus::Requested;
        }
        Ok(())
    }

    fn relink(&mut self, provenance: Provenance, _series_id: Option<i64>) {
        self.provenance = provenance;
    }

    fn prepare(&mut self, write: &mut Write<'_>, before: Option<&Self>, patch: &Patch<Self>) -> Result<()> {
        local_times::settle(write, before, self, patch)?;
        self.settle_status(write, before, patch)?;
        if before.is_none_or(|before| before.reason() != self.reason()) {
            self.provenance.note_new_title();
        }
        let is_as_requested = before.is_some_and(|before| before.was_requested && self.has_terms_of(before));
        self.was_requested =
            self.kind == AbsenceKind::Leave && (self.status == AbsenceStatus::Requested || is_as_requested);
        Ok(())
    }

    fn check_may_delete(&self, app: &App, actor: Actor) -> Result<()> {
        // Not the writer's own zone, which they can choose.
        if self.is_settled_for(actor, app.now(), app.config.timezone) {
            return Err(Error::forbidden(
                "This leave has begun, so only an administrator can move, retype, cancel or delete it. Ask one of them.",
            ));
        }
        Ok(())
    }

    fn saved(write: &mut Write<'_>, changes: &[Change<Self>]) -> Result<()> {
        for Change { before, after, .. } in changes {
            write.emit(DomainEvent::Absence { id: after.id, before: before.as_ref(), after: Some(after) })?;
        }
        leave_log::note(write, changes.iter().map(|change| (change.before.as_ref(), Some(&change.after))))
    }

    fn deleting(write: &mut Write<'_>, absences: &[Record<Self>]) -> Result<()> {
        for absence in absences {
            write.drafts.put_leave(absence.id, Leave::of(&absence.data), None);
            write.emit(DomainEvent::Absence { id: absence.id, before: Some(absence), after: None })?;
        }
        leave_log::note(write, absences.iter().map(|absence| (Some(absence), None)))
    }

    fn claims_for(&self, id: i64) -> Vec<Claim> {
        self.claim_once_approved(id).into_iter().collect()
    }

    fn note_draft(write: &mut Write<'_>, Change { before, after, .. }: &Change<Self>) {
        note_claims(write, after);
        // What another system keeps was decided there, so nothing is asked of it.
        let before = if after.origin.keeper().is_some() { Some(after) } else { before.as_ref() };
        write.drafts.put_leave(after.id, before.and_then(|before| Leave::of(&before.data)), Leave::of(&after.data));
    }

    fn topics(&self, _id: i64) -> Vec<Topic> {
        // A change asks this of the record as it was and as it is, so approving and withdrawing both count.
        let may_show = self.status == AbsenceStatus::Approved && self.privacy != Some(Privacy::Hidden);
        if may_show { vec![Topic::Absences, Topic::Away(self.user_id)] } else { Vec::new() }
    }

    fn changed_views(&self, write: &mut Write<'_>, before: &Self) -> Result<Vec<Stamp>> {
        let mut name = |id| records::load::<User>(write.connection, id).map(|user| user.data.name);
        let (was, is) = if before.user_id == self.user_id {
            Default::default()
        } else {
            (name(before.user_id)?, name(self.user_id)?)
        };
        Ok(changes::of_absence([(before, &was, &write.settings), (self, &is, &write.settings)]))
    }
}

impl Absence {
    fn is_approved_part_of(&self, whole: &Self) -> bool {
        let (span, outer) = (self.span(), whole.span());
        self.is_approved_leave()
            && whole.is_approved_leave()
            && (self.user_id, &self.leave_type, span.all_day) == (whole.user_id, &whole.leave_type, outer.all_day)
            && outer.start <= span.start
            && span.end <= outer.end
    }

    /// Whether the writer may give it any status.
    fn is_decidable_by(&self, write: &mut Write<'_>) -> Result<bool> {
        if write.actor.is(self.user_id) {
            return deciders::decides_own_leave(write.connection, write.actor, &write.settings);
        }
        Ok(write.actor.is_admin())
    }

    fn settle_status(&mut self, write: &mut Write<'_>, before: Option<&Self>, patch: &Patch<Self>) -> Result<()> {
        if let Some(before) = before {
            if !self.has_terms_of(before) || self.status != before.status {
                before.check_may_delete(write.app, write.actor)?;
            }
            // A decision was about the old kind, so another starts as a new absence does. Only leave waits.
            let starts_afresh = match self.status {
                AbsenceStatus::Requested => self.kind != AbsenceKind::Leave,
                _ => !patch.sets("status"),
            };
            if self.kind != before.kind && self.status == before.status && starts_afresh {
                self.status = AbsenceStatus::Approved;
            }
        }
        // Only an administrator, or a lead with a decision, gets this far with someone else's.
        if !write.actor.is(self.user_id) || self.kind != AbsenceKind::Leave || self.status == AbsenceStatus::Cancelled {
            return Ok(());
        }
        // A file or a sync of everyone's leave reports what was decided elsewhere, also of whoever sends it.
        let is_reported = write.actor.is_admin() && (write.is_import || matches!(patch.external_id, Some(Some(_))));
        // Coming back early asks for nothing new, and the days that were taken must stay in calendars.
        let is_cut_short = write.actor.is_admin() && before.is_some_and(|before| self.is_approved_part_of(before));
        if is_reported || is_cut_short || self.is_decidable_by(write)? {
            return Ok(());
        }
        match before.filter(|before| self.has_terms_of(before)) {
            Some(before) if before.status == self.status => Ok(()),
            Some(_) if self.status != AbsenceStatus::Requested => {
                let other = if write.actor.is_admin() { "another" } else { "an" };
                Err(Error::forbidden(format!(
                    "Only {other} administrator or your lead can approve or decline your leave. Leave it as requested."
                )))
            }
            _ if !write.settings.leave_requests => {
                Err(Error::forbidden("Leave is not requested here. Request it in your payroll system."))
            }
            _ => {
                self.status = AbsenceStatus::Requested;
                Ok(())
            }
        }
    }
}
