//! Everyone keeps their own custom feeds, within what they may select. Administrators manage them all.

use std::collections::BTreeSet;

use super::{Change, Collection};
use crate::db::records::{Table, custom_feeds};
use crate::domain::audit::Action;
use crate::domain::custom_feed::{Criterion, CustomFeed};
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::{Record, with_kind};
use crate::domain::revocation::Revocation;
use crate::domain::topic::Topic;
use crate::domain::user::{Actor, User};
use crate::error::{Error, FieldError, Result};
use crate::service::Write;
use crate::service::custom_feeds::{after_handovers, doubt_to_save, reach_to_save};
use crate::service::links::{disclosures, resets};

impl Collection for CustomFeed {
    fn caption(&self) -> &str {
        &self.name
    }

    fn blank(user_id: i64) -> Self {
        Self { owner_id: user_id, ..Self::default() }
    }

    fn may_change(&self, actor: Actor, _id: i64) -> bool {
        actor.acts_for(self.owner_id)
    }

    fn prepare(&mut self, write: &mut Write<'_>, before: Option<&Self>, patch: &Patch<Self>) -> Result<()> {
        if self.web && before.is_none_or(|before| !before.web) && !write.actor.is_admin() {
            return Err(Error::forbidden("Only administrators can switch the web view on. Ask one of them."));
        }
        // An owner that does not exist is reported with the other references.
        let Some(owner) = User::get(write.connection, self.owner_id)?.map(|owner| owner.data) else { return Ok(()) };
        if !owner.active && before.is_none_or(|before| before.owner_id != self.owner_id) {
            return Err(Error::invalid("owner_id", "This user is deactivated. Choose another."));
        }
        if !write.actor.is_admin() {
            self.check_reach(write, before)?;
            before.into_iter().try_for_each(|before| self.check_publicity(before))?;
        }
        self.check_references(write, before)?;
        self.was_public = self.is_public() || before.is_some_and(|before| before.was_public);
        let gives_parts = patch.values.iter().any(|(name, _)| *name == "parts");
        self.saved_reach = reach_to_save(write.connection, &write.settings, write.actor, before, self, gives_parts)?;
        self.doubt = doubt_to_save(write.actor, before, self, gives_parts);
        self.reissued_at = match before {
            Some(before) if before.selects_as(self) => before.reissued_at,
            Some(_) => write.stamp_bounds.reissue(),
            None => 0,
        };
        Ok(())
    }

    fn check_together(write: &mut Write<'_>, changes: &[Change<Self>]) -> Result<Vec<FieldError>> {
        let (count, whose, most) = match write.actor.staff_id() {
            Some(staff) => {
                (custom_feeds::owned_by(write.connection, &[staff])?.len() as i64, "You", limits::CUSTOM_FEEDS_OF_STAFF)
            }
            None => (custom_feeds::count(write.connection)?, "The organisation", limits::CUSTOM_FEEDS),
        };
        let new = changes.iter().filter(|change| change.before.is_none()).count() as i64;
        if new > 0 && count + new > most {
            return Err(Error::conflict(
                "too_many_custom_feeds",
                format!("{whose} can have {most} custom feeds. Delete some first."),
            ));
        }
        Ok(Vec::new())
    }

    fn topics(&self, id: i64) -> Vec<Topic> {
        vec![Topic::Custom(id)]
    }

    fn saved(write: &mut Write<'_>, changes: &[Change<Self>]) -> Result<()> {
        let mut handed_over = Vec::new();
        for Change { before, after, .. } in changes {
            let Some(before) = before.as_ref().map(|before| &before.data) else {
                let web = if after.data.web { ", with a web view" } else { "" };
                write.audit(
                    Action::CustomFeedAdded,
                    &format!("{} for user {}{web}", named(after), after.data.owner_id),
                )?;
                continue;
            };
            let is_handed_over = before.owner_id != after.data.owner_id;
            if !before.selects_as(&after.data) {
                // Subscriptions that a write ends are looked for by user.
                write.touch([before.owner_id, after.data.owner_id].map(Topic::User));
            }
            handed_over.extend(is_handed_over.then(|| after.data.clone()));
            if is_handed_over {
                hand_link_over(write, after.id, before.owner_id, after.data.owner_id)?;
            }
            if before.parts != after.data.parts && before.first_wider_part(&after.data).is_some() {
                write.revocations.push(Revocation::Narrowed { feed: after.id });
            }
            if before.web != after.data.web {
                write.revocations.push(Revocation::WebView { feed: after.id, on: after.data.web });
            }
            let differences = differences(before, &after.data, write.keep_links);
            write.audit(Action::CustomFeedChanged, &format!("{}: {differences}", named(after)))?;
        }
        after_handovers(write, handed_over)
    }

    fn deleting(write: &mut Write<'_>, feeds: &[Record<Self>]) -> Result<()> {
        feeds.iter().try_for_each(|feed| {
            // So that a restore brings the feed back without its link.
            resets::raise(write, ResetScope::Feed(FeedName::Custom(feed.id)))?;
            write.audit(Action::CustomFeedDeleted, &named(feed))
        })
    }
}

impl CustomFeed {
    fn selects_as(&self, other: &Self) -> bool {
        (&self.parts, self.owner_id, self.web, self.was_public, &self.saved_reach, self.doubt)
            == (&other.parts, other.owner_id, other.web, other.was_public, &other.saved_reach, other.doubt)
    }

    /// For staff. Switching the web view off does not help them, since its visitors keep the link.
    fn check_publicity(&self, before: &Self) -> Result<()> {
        let Some(number) = self.first_wider_part(before).filter(|_| before.was_public) else { return Ok(()) };
        Err(Error::forbidden(format!(
            "Nothing was saved: part {number} could show more than before, and this feed's link has been on a public \
             page. Ask an administrator to make this change, or make another feed."
        )))
    }

    /// A part that was there before keeps the feed from being served, and must not stand in the way of other edits.
    fn check_reach(&self, write: &mut Write<'_>, before: Option<&Self>) -> Result<()> {
        let Some(reach) = custom_feeds::selection(write.connection, self.clone(), &write.settings)?.reach else {
            return Ok(());
        };
        let mut new =
            self.parts.iter().enumerate().filter(|(_, part)| before.is_none_or(|before| !before.parts.contains(part)));
        match new.find_map(|(index, part)| Some((index + 1, reach.excess(part)?))) {
            Some((number, reason)) => Err(Error::forbidden(format!(
                "Nothing was saved: part {number} selects too much. {reason} Narrow it, or ask an administrator."
            ))),
            None => Ok(()),
        }
    }

    /// What it named before may have been deleted since.
    fn check_references(&self, write: &mut Write<'_>, before: Option<&Self>) -> Result<()> {
        for &criterion in Criterion::ALL {
            let known = BTreeSet::from_iter(before.into_iter().flat_map(|before| before.named(criterion)));
            let new = Vec::from_iter(&BTreeSet::from_iter(self.named(criterion)) - &known);
            let found = match criterion.refers_to() {
                _ if new.is_empty() => continue,
                Some(kind) => with_kind!(kind, T => T::existing(write.connection, &new))?,
                None => write.app.sources(write.connection, write.actor)?.into_iter().map(|(id, _)| id).collect(),
            };
            if let Some(id) = (&BTreeSet::from_iter(new) - &BTreeSet::from_iter(found)).first() {
                let noun = criterion.refers_to().map_or("followed calendar", |kind| kind.label());
                return Err(Error::invalid("parts", format!("There is no {noun} with the id {id}. Choose another.")));
            }
        }
        Ok(())
    }
}

fn hand_link_over(write: &mut Write<'_>, feed: i64, from: i64, to: i64) -> Result<()> {
    // A restore gives the feed back, and the new owner would still know its link.
    write.revocations.push(Revocation::CustomDisclosure { to, feed });
    if !write.keep_links {
        return resets::raise(write, ResetScope::Feed(FeedName::Custom(feed)));
    }
    // For an owner who has left already, keeping the link was the decision.
    if User::get(write.connection, from)?.is_some_and(|owner| owner.data.active) {
        write.revocations.push(Revocation::CustomDisclosure { to: from, feed });
        disclosures::note(write.connection, from, &[FeedName::Custom(feed)])?;
    }
    Ok(())
}

fn named(feed: &Record<CustomFeed>) -> String {
    format!("{} (custom feed {})", feed.data.name, feed.id)
}

fn differences(before: &CustomFeed, after: &CustomFeed, keeps_link: bool) -> String {
    let link = if keeps_link { "its link kept" } else { "a new link" };
    let differences = [
        (before.name != after.name, format!("was named {}", before.name)),
        (before.parts != after.parts, "other parts".into()),
        (
            before.parts == after.parts && before.saved_reach != after.saved_reach,
            "under its owner's present rights".into(),
        ),
        (before.doubt.is_none() && after.doubt.is_some(), "not served until its parts are saved again".into()),
        (before.doubt.is_some() && after.doubt.is_none(), "its parts confirmed".into()),
        (!before.was_public && after.was_public && !after.web, "has been public".into()),
        (before.colour != after.colour, "another colour".into()),
        (before.web != after.web, format!("web view {}", if after.web { "on" } else { "off" })),
        (before.owner_id != after.owner_id, format!("owned by user {}, with {link}", after.owner_id)),
        (before == after, "another external id".into()),
    ];
    Vec::from_iter(differences.into_iter().filter(|(differs, _)| *differs).map(|(_, words)| words)).join(", ")
}
