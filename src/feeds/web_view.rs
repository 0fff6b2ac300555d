//! What the web view of a custom feed shows of some days. It is cached beside the feeds, and outdated by the same topics.

use super::access::{Admission, FeedAccess};
use super::agenda::{self, Agenda, Period};
use super::changes::Changes;
use crate::db::{Connection, installation};
use crate::domain::colour::Colour;
use crate::domain::days::Days;
use crate::domain::feed::FeedName;
use crate::domain::link::LinkVersion;
use crate::error::Result;

/// The zone is no part of it, as a server has only one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ViewKey {
    feed: FeedName,
    days: Days,
    only_coming: bool,
    has_details: bool,
    most: usize,
}

impl ViewKey {
    pub fn new(feed: FeedName, Period { days, only_coming, has_details, most, zone: _ }: Period) -> Self {
        Self { feed, days, only_coming, has_details, most }
    }
}

pub struct CachedView {
    pub title: String,
    pub colour: Option<Colour>,
    pub agenda: Agenda,
    feed: FeedName,
    admission: Admission,
    revision: i64,
    built_at: i64,
}

impl CachedView {
    /// `None` if the feed has no web view, or this version of its link is refused.
    pub(super) fn build(
        connection: &mut Connection,
        changes: &Changes,
        (feed, version): (FeedName, LinkVersion),
        period: Period,
        now: i64,
    ) -> Result<Option<Self>> {
        let installation::Installation { revision, settings, .. } = installation::load(connection)?;
        let access = FeedAccess::load(connection, &settings, feed)?;
        changes.record_reading(feed, revision, &access);
        let FeedAccess { admission, selection, subject: title, .. } = access;
        let selection = selection.filter(|selection| selection.feed.web && admission.refusal(version).is_none());
        let Some(selection) = selection else { return Ok(None) };
        let agenda = agenda::of(connection, Some((feed, changes)), &selection, &settings, now, period)?;
        Ok(Some(Self { title, colour: selection.feed.colour, agenda, feed, admission, revision, built_at: now }))
    }

    pub(super) fn answers(&self, changes: &Changes, version: LinkVersion, now: i64) -> bool {
        self.admission.refusal(version).is_none()
            && (self.built_at..self.agenda.good_until).contains(&now)
            && !changes.outdate(self.feed, self.revision)
    }
}
