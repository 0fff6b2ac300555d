//! Leave and other days away, and how much of them colleagues may see.

use chrono::NaiveTime;

use super::choice::choice;
use super::field::{Field, Fields, Slot, optional, required};
use super::limits;
use super::moment::{Moment, Span, check_period};
use super::record::{Kind, Provenance};
use super::settings::{Privacy, Settings};
use super::user::Actor;
use super::zone::Zone;
use crate::error::FieldError;

choice!(AbsenceKind {
    Leave = "leave", "Leave";
    Wfh = "wfh", "Working from home";
    Travelling = "travelling", "Travelling";
    Training = "training", "Training";
    ClientSite = "client_site", "Client site";
});

choice!(AbsenceStatus {
    Approved = "approved", "Approved";
    Requested = "requested", "Requested";
    Declined = "declined", "Declined";
    Cancelled = "cancelled", "Cancelled";
});

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HalfDay {
    pub name: &'static str,
    pub start: NaiveTime,
    pub end: NaiveTime,
}

pub const MORNING: HalfDay = HalfDay { name: "morning", start: hour(9), end: hour(13) };
pub const AFTERNOON: HalfDay = HalfDay { name: "afternoon", start: hour(13), end: hour(17) };

const fn hour(hour: u32) -> NaiveTime {
    NaiveTime::from_hms_opt(hour, 0, 0).expect("it is an hour of the day")
}

impl AbsenceStatus {
    /// Approved, or waiting to be.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Approved | Self::Requested)
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Absence {
    pub user_id: i64,
    pub kind: AbsenceKind,
    pub leave_type: Option<String>,
    pub note: Option<String>,
    pub starts_at: Moment,
    pub ends_at: Option<Moment>,
    pub status: AbsenceStatus,
    pub privacy: Option<Privacy>,
    /// It is leave that has waited for a decision as it stands, so its person's leads may read it.
    pub was_requested: bool,
    pub provenance: Provenance,
}

impl Absence {
    pub fn span(&self) -> Span {
        Span::new(self.starts_at, self.ends_at)
    }

    pub fn is_approved_leave(&self) -> bool {
        self.kind == AbsenceKind::Leave && self.status == AbsenceStatus::Approved
    }

    /// Whether an approval of `other` covers this too: the same person, kind, type and time.
    pub fn has_terms_of(&self, other: &Self) -> bool {
        (self.user_id, self.kind, &self.leave_type, self.span())
            == (other.user_id, other.kind, &other.leave_type, other.span())
    }

    /// Approved leave that has begun in the organisation's `zone` is administrators' to change.
    pub fn is_settled_for(&self, actor: Actor, now: i64, zone: Zone) -> bool {
        !actor.is_admin() && self.is_approved_leave() && self.span().instants(zone).0 <= now
    }

    /// "Annual leave", "Training".
    pub fn reason(&self) -> &str {
        let leave_type = self.leave_type.as_deref().filter(|_| self.kind == AbsenceKind::Leave);
        leave_type.unwrap_or(self.kind.label())
    }

    /// What `level` leaves of it, in feeds and on pages alike.
    pub fn masked(&self, level: Privacy) -> Option<Masked<'_>> {
        // Below `Named`, being free would give the kind away.
        let bare = |names_person, reason| Masked { names_person, reason, note: None, is_free: false };
        match level {
            Privacy::Named => Some(Masked {
                note: self.note.as_deref(),
                is_free: self.kind == AbsenceKind::Wfh,
                ..bare(true, self.reason())
            }),
            Privacy::Masked => Some(bare(true, "Away")),
            Privacy::Busy => Some(bare(false, "Busy")),
            Privacy::Hidden => None,
        }
    }

    /// What colleagues and feeds get: nothing until it is approved.
    pub fn published(&self, settings: &Settings) -> Option<Masked<'_>> {
        self.masked(self.level(settings)).filter(|_| self.status == AbsenceStatus::Approved)
    }

    fn level(&self, settings: &Settings) -> Privacy {
        settings.privacy(self.kind).max(self.privacy.unwrap_or_default())
    }

    /// On pages, where the person and administrators see everything. Feeds keep their "Away".
    pub fn seen_by(&self, actor: Actor, settings: &Settings) -> Option<Masked<'_>> {
        if actor.acts_for(self.user_id) {
            return self.masked(Privacy::Named);
        }
        let seen = self.published(settings)?;
        Some(if self.level(settings) == Privacy::Masked { Masked { reason: "Absent", ..seen } } else { seen })
    }
}

pub struct Masked<'a> {
    pub names_person: bool,
    pub reason: &'a str,
    pub note: Option<&'a str>,
    pub is_free: bool,
}

impl Masked<'_> {
    pub fn summary(&self, person: &str) -> String {
        if self.names_person { format!("{person}: {}", self.reason) } else { self.reason.into() }
    }
}

impl Fields for Absence {
    const KIND: Kind = Kind::Absences;

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            optional("user_id", Slot::Id(&mut self.user_id, Kind::Users)),
            required("kind", Slot::Choice(&mut self.kind)),
            optional("leave_type", Slot::MaybeText(&mut self.leave_type, limits::NAME)),
            optional("note", Slot::MaybeText(&mut self.note, limits::PROSE)),
            required("starts_at", Slot::Moment(&mut self.starts_at)),
            optional("ends_at", Slot::MaybeMoment(&mut self.ends_at)),
            optional("status", Slot::Choice(&mut self.status)),
            optional("privacy", Slot::MaybePrivacy(&mut self.privacy)),
        ]
    }

    fn provenance(&self) -> Option<&Provenance> {
        Some(&self.provenance)
    }

    fn check(&self) -> Option<FieldError> {
        check_period(Some(self.starts_at), self.ends_at)
    }
}
