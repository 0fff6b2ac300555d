//! The one rule of who and what is busy, and of what clashes.

use super::absence::{Absence, AbsenceStatus};
use super::activity::{Activity, ActivityStatus, TimeStatus};
use super::booking::Booking;
use super::feed::FeedKind;
use super::moment::Span;
use super::record::Kind;
use super::settings::Settings;
use super::user::Actor;
use super::zone::Zone;

/// A person or a space: what can be busy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Resource {
    User(i64),
    Space(i64),
}

impl Resource {
    pub fn kind(self) -> Kind {
        if matches!(self, Self::User(_)) { Kind::Users } else { Kind::Spaces }
    }

    pub fn id(self) -> i64 {
        let (Self::User(id) | Self::Space(id)) = self;
        id
    }
}

/// One record's hold on one resource.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Claim {
    pub resource: Resource,
    pub kind: Kind,
    pub id: i64,
    pub span: Span,
}

/// Who is asking. The answer holds nothing that they could not see elsewhere.
#[derive(Clone, Copy)]
pub struct Viewer<'a> {
    pub actor: Actor,
    pub settings: &'a Settings,
}

impl ActivityStatus {
    pub fn takes_time(self, shown_as: TimeStatus) -> bool {
        self != Self::Cancelled && shown_as == TimeStatus::Busy
    }
}

impl Activity {
    /// Its crew, or its owner if it has none.
    pub fn workers(&self) -> &[i64] {
        if self.crew_ids.is_empty() { std::slice::from_ref(&self.owner_id) } else { &self.crew_ids }
    }

    pub fn claims(&self, id: i64) -> Vec<Claim> {
        let Some(span) = self.span().filter(|_| self.status.takes_time(self.time_status)) else { return Vec::new() };
        let claim = |user: &i64| Claim { resource: Resource::User(*user), kind: Kind::Activities, id, span };
        self.workers().iter().map(claim).collect()
    }
}

impl Absence {
    /// None where the viewer is not told whose it is, or that would tell them.
    pub fn claim(&self, id: i64, Viewer { actor, settings }: Viewer<'_>) -> Option<Claim> {
        let shown = self.seen_by(actor, settings)?;
        let is_known = shown.names_person && (actor.acts_for(self.user_id) || settings.is_on(FeedKind::Availability));
        let claim = Claim { resource: Resource::User(self.user_id), kind: Kind::Absences, id, span: self.span() };
        (self.status == AbsenceStatus::Approved && is_known && !shown.is_free).then_some(claim)
    }

    /// For someone who may read it whole. A request counts too, so that its clashes are seen before it is decided.
    pub fn claim_once_approved(&self, id: i64) -> Option<Claim> {
        let status = if self.status.is_open() { AbsenceStatus::Approved } else { self.status };
        Self { status, ..self.clone() }.claim(id, Viewer { actor: Actor::SYSTEM, settings: &Settings::default() })
    }
}

impl Booking {
    pub fn claim(&self, id: i64) -> Option<Claim> {
        let claim = Claim { resource: Resource::Space(self.space_id), kind: Kind::Bookings, id, span: self.span() };
        self.status.is_live().then_some(claim)
    }
}

/// A claim between two instants. Whole days are those of its resource's own zone.
#[derive(Debug, Clone, Copy)]
pub struct Hold {
    pub claim: Claim,
    pub start: i64,
    pub end: i64,
}

impl Hold {
    pub fn in_zone(claim: Claim, zone: Zone) -> Self {
        let (start, end) = claim.span.instants(zone);
        Self { claim, start, end }
    }

    /// Back to back is no overlap.
    pub fn overlaps(&self, (start, end): (i64, i64)) -> bool {
        self.start < end && start < self.end
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.claim != other.claim && self.overlaps((other.start, other.end))
    }
}

/// An unbroken stretch in which a resource is held at least twice.
#[derive(Clone, Copy)]
pub struct Clash<'a> {
    pub start: i64,
    pub end: i64,
    first: &'a Hold,
    others: &'a [Hold],
}

impl<'a> Clash<'a> {
    pub fn resource(&self) -> Resource {
        self.first.claim.resource
    }

    /// All that take part in it, by start.
    pub fn holds(&self) -> impl DoubleEndedIterator<Item = &'a Hold> + use<'a> {
        std::iter::once(self.first).chain(self.others)
    }
}

/// By resource, then by start. Not pairs, of which a pile of records would make very many.
pub fn clashes(holds: &mut [Hold]) -> impl Iterator<Item = Clash<'_>> {
    holds.sort_unstable_by_key(|hold| (hold.claim.resource, hold.start, hold.claim.kind, hold.claim.id));
    holds.chunk_by(|one, next| one.claim.resource == next.claim.resource).flat_map(of_one_resource)
}

fn of_one_resource(holds: &[Hold]) -> impl Iterator<Item = Clash<'_>> {
    let (mut longest, mut at) = (&holds[0], 1);
    std::iter::from_fn(move || {
        let mut found: Option<Clash<'_>> = None;
        while let Some(hold) = holds.get(at).filter(|hold| found.as_ref().is_none_or(|clash| hold.start < clash.end)) {
            let end = hold.end.min(longest.end);
            match &mut found {
                Some(clash) => (clash.end, clash.others) = (clash.end.max(end), &holds[at - clash.others.len()..=at]),
                None if hold.start < end => {
                    found = Some(Clash { start: hold.start, end, first: longest, others: &holds[at..=at] });
                }
                None => {}
            }
            if hold.end > longest.end {
                longest = hold;
            }
            at += 1;
        }
        found
    })
}
