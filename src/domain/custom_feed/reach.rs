//! What a member of staff may select: what their own links hold, and the activities of those whom they lead.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Criterion, Part, PartKind};
use crate::domain::person::Workspace;
use crate::domain::record::Record;

/// An administrator has none, since they may select anything.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Reach {
    pub user_id: i64,
    /// Themselves, and those whom they lead.
    people: BTreeSet<i64>,
    /// The workspaces that they belong to.
    pub joined: BTreeSet<i64>,
    led: BTreeSet<i64>,
}

impl Reach {
    /// `workspaces` include all that they belong to or lead.
    pub fn of(user_id: i64, workspaces: &[Record<Workspace>]) -> Self {
        let live = || workspaces.iter().filter(|workspace| !workspace.data.archived);
        let led = || live().filter(|workspace| workspace.data.lead_ids.contains(&user_id));
        Self {
            user_id,
            people: led().flat_map(|workspace| workspace.data.member_ids.clone()).chain([user_id]).collect(),
            joined: live()
                .filter(|workspace| workspace.data.member_ids.contains(&user_id))
                .map(|found| found.id)
                .collect(),
            led: led().map(|workspace| workspace.id).collect(),
        }
    }

    fn knows(&self, kind: PartKind, workspace: i64) -> bool {
        self.joined.contains(&workspace) || (kind != PartKind::Birthdays && self.led.contains(&workspace))
    }

    /// Why the part selects more than this, if it does.
    pub fn excess(&self, part: &Part) -> Option<&'static str> {
        let is_within = |criterion, own: &BTreeSet<i64>| {
            part.ids(criterion).is_some_and(|ids| ids.iter().all(|id| own.contains(id)))
        };
        let workspaces = part.ids(Criterion::Workspaces).unwrap_or_default();
        match part.kind {
            PartKind::Bookings => Some("Only administrators can select bookings."),
            // The calendar that an absence came from can give its reason away.
            PartKind::Absences if part.has_sources() => {
                Some("Only administrators can select absences by followed calendar.")
            }
            _ if !workspaces.iter().all(|id| self.knows(part.kind, *id)) => {
                Some("Staff can select only their own teams.")
            }
            PartKind::Activities
                if !is_within(Criterion::Users, &self.people) && !is_within(Criterion::Workspaces, &self.led) =>
            {
                Some("Staff can select only their own activities, and leads those of their members.")
            }
            _ => None,
        }
    }
}
