//! Staff enter their own absences; their leave waits for an administrator.

use super::Collection;
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::record::View;
use crate::domain::topic::Topic;
use crate::domain::user::{Actor, User};
use crate::error::{Error, Result};
use crate::ical::{Event, publish};
use crate::service::{Write, records};

impl Collection for Absence {
    fn blank(user_id: i64) -> Self {
        Self { user_id, ..Self::default() }
    }

    fn may_change(&self, actor: Actor, _id: i64) -> bool {
        actor.acts_for(self.user_id)
    }

    fn prepare(&mut self, write: &mut Write<'_>, before: Option<&Self>) -> Result<()> {
        if write.actor.is_admin() || self.kind != AbsenceKind::Leave || self.status == AbsenceStatus::Cancelled {
            return Ok(());
        }
        let unmoved = before.filter(|before| before.kind == self.kind && before.span() == self.span());
        match unmoved {
            Some(before) if before.status == self.status => Ok(()),
            Some(_) if self.status != AbsenceStatus::Requested => {
                Err(Error::forbidden("Only an administrator can approve or decline leave. Leave it as requested."))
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

    fn topics(&self, _id: i64) -> Vec<Topic> {
        vec![Topic::Absences, Topic::Away(self.user_id)]
    }

    fn changed_views(&self, write: &mut Write<'_>, before: &Self) -> Result<Vec<View>> {
        let mut name = |id| records::load::<User>(write.connection, id).map(|user| user.data.name);
        let (was, is) = if before.user_id == self.user_id {
            Default::default()
        } else {
            (name(before.user_id)?, name(self.user_id)?)
        };
        let settings = &write.settings;
        Ok(Event::changed_views(publish::absence(before, &was, settings), publish::absence(self, &is, settings)))
    }
}
