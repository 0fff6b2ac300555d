//! An exclusive space refuses a firm booking over another.

use std::collections::BTreeSet;

use super::{ClashFinder, Drafts, around, reach};
use crate::db::browse::engagements::{self, ClaimQuery};
use crate::domain::busy::{self, Claim, Hold};
use crate::domain::record::Kind;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};

/// Asked of a write's result rather than of each step, so that bookings can swap places and a series can move as one.
/// Writes queue, so no other can come between this and the commit. Times are given in `zone`.
pub fn check_exclusive(survey: &mut ClashFinder<'_>, drafts: &Drafts, zone: Zone) -> Result<()> {
    if !drafts.firm.values().any(|needs_room| *needs_room) {
        return Ok(());
    }
    let spaces = engagements::spaces(survey.connection)?.into_iter();
    let exclusive = BTreeSet::from_iter(spaces.filter_map(|(id, is_exclusive)| is_exclusive.then_some(id)));
    let is_guarded = |claim: &Claim| claim.kind == Kind::Bookings && exclusive.contains(&claim.resource.id());
    let own = drafts.claims.iter().copied().filter(|claim| is_guarded(claim) && drafts.firm.contains_key(&claim.id));
    let mut holds = survey.in_time(&Vec::from_iter(own))?;
    let Some(period) = reach(&holds) else { return Ok(()) };

    let ids = Vec::from_iter(BTreeSet::from_iter(holds.iter().map(|hold| hold.claim.resource.id())));
    let sought = ClaimQuery { ids: Some(&ids), window: around(period), limit: i64::MAX };
    let stays = |claim: &Claim| is_guarded(claim) && !drafts.replaced.contains(&(claim.kind, claim.id));
    engagements::bookings(survey.connection, sought, &mut |claim, is_firm| {
        holds.extend((is_firm && stays(&claim)).then(|| Hold::in_zone(claim, survey.zone)));
        survey.turn.reserve(1)
    })?;

    let needs_room = |hold: &&Hold| drafts.firm.get(&hold.claim.id) == Some(&true);
    let refused = busy::clashes(&mut holds).find_map(|clash| {
        let own = clash.holds().rfind(needs_room)?;
        Some((own.claim, clash.holds().find(|other| other.meets(own))?.claim))
    });
    let Some(overlap) = survey.describe(refused.as_slice())?.pop() else { return Ok(()) };
    let [own, other] = [overlap.own, overlap.other].map(|claim| claim.span.in_words(zone));
    let (space, what) = (&overlap.name, overlap.what());
    let cause =
        format!("Nothing was saved: {space} is exclusive, and the booking for {own} overlaps {what} ({other}).");
    Err(Error::conflict("clash", cause + " Choose another time or space, or make it an inquiry."))
}
