//! What a change to users, workspaces, followed calendars or its owner does to a custom feed.

use std::collections::HashSet;

use super::Write;
use crate::db::Connection;
use crate::db::records::{Table, custom_feeds};
use crate::domain::audit::Action;
use crate::domain::custom_feed::{Criterion, CustomFeed, Doubt, Loss, PartKind, Reach, Selection};
use crate::domain::person::Workspace;
use crate::domain::record::{Kind, Record};
use crate::domain::settings::Settings;
use crate::domain::stamps::Mention;
use crate::domain::topic::Topic;
use crate::domain::user::{Actor, User};
use crate::error::Result;

/// `changed` are users as they were, each with what they are now.
pub fn after_user_changes(write: &mut Write<'_>, changed: &[(&Record<User>, &User)]) -> Result<()> {
    restamp_users(write, changed)?;
    let regraded: HashSet<i64> =
        changed.iter().filter(|(before, after)| before.data.role != after.role).map(|(before, _)| before.id).collect();
    if regraded.is_empty() {
        return Ok(());
    }
    reissue(write, |feed| regraded.contains(&feed.owner_id) && has_rival_parts(feed))
}

/// Their activities may be very many, so the stamp is kept with the user. See `Stamps::of_mention`.
fn restamp_users(write: &mut Write<'_>, changed: &[(&Record<User>, &User)]) -> Result<()> {
    let mut stamp = None;
    for (Record { id, data: before, .. }, after) in changed {
        let is_renamed = before.name != after.name;
        let is_other_organizer = before.email != after.email || (is_renamed && after.email.is_some());
        if write.is_dry_run() || !(is_renamed || is_other_organizer) {
            continue;
        }
        let stamp = *stamp.get_or_insert_with(|| write.stamp_bounds.reissue());
        let stored = super::records::load::<User>(write.connection, *id)?;
        let mut restamped = stored.clone();
        for (is_changed, mention) in [(is_renamed, Mention::Crew), (is_other_organizer, Mention::Organizer)] {
            if is_changed {
                restamped.stamps.set_mention(mention, stamp);
            }
        }
        User::update(write.connection, &stored, &restamped)?;
    }
    Ok(())
}

/// `workspaces`, as they were and as they are, have other members or leads, or have been archived or deleted.
pub fn after_regrouping(write: &mut Write<'_>, workspaces: &[&Record<Workspace>]) -> Result<()> {
    if workspaces.is_empty() {
        return Ok(());
    }
    let ids: HashSet<i64> = workspaces.iter().map(|workspace| workspace.id).collect();
    let people: HashSet<&i64> =
        workspaces.iter().flat_map(|one| one.data.member_ids.iter().chain(&one.data.lead_ids)).collect();
    reissue(write, |feed| {
        has_rival_parts(feed)
            && (people.contains(&feed.owner_id) || feed.named(Criterion::Workspaces).any(|id| ids.contains(&id)))
    })
}

/// `has_left_records` is whether records of that calendar stay, as ordinary ones.
pub fn after_source_removal(write: &mut Write<'_>, source: i64, has_left_records: bool) -> Result<()> {
    if !write.stores(Kind::CustomFeeds) {
        return Ok(());
    }
    let feeds = custom_feeds::filter_map(write.connection, |Record { id, data: feed, .. }| {
        let is_in_doubt = has_left_records && feed.doubt.is_none() && feed.holds_back(source);
        feed.names_source(source).then_some((id, feed.owner_id, feed.name, is_in_doubt))
    })?;
    for (id, owner_id, name, is_in_doubt) in feeds {
        // Subscriptions that a write ends are looked for by user.
        write.touch([Topic::Custom(id), Topic::User(owner_id)]);
        if is_in_doubt {
            // Not as an edit: whoever removes the calendar may have no right to this feed.
            custom_feeds::save_doubt(write.connection, id, Doubt::SourceRemoved)?;
            let detail = format!("{name} (custom feed {id}): not served until its parts are saved again");
            write.audit(Action::CustomFeedChanged, &detail)?;
        }
    }
    Ok(())
}

/// The [`CustomFeed::doubt`] that `actor` leaves by saving `after`. `gives_parts` is as in [`reach_to_save`].
pub fn doubt_to_save(
    actor: Actor,
    before: Option<&CustomFeed>,
    after: &CustomFeed,
    gives_parts: bool,
) -> Option<Doubt> {
    let is_checked = gives_parts || before.is_some_and(|before| before.parts != after.parts);
    after.doubt.filter(|_| !(is_checked && may_end_doubt(actor, after)))
}

/// Staff cannot, if the feed is public: it would show more than before.
pub fn may_end_doubt(actor: Actor, feed: &CustomFeed) -> bool {
    actor.is_admin() || !feed.is_public()
}

/// Tells the writer which of these feeds their new owners cannot have.
pub fn after_handovers(write: &mut Write<'_>, feeds: Vec<CustomFeed>) -> Result<()> {
    let is_lost = |selection: &Selection| {
        selection.lost.is_some_and(|lost| matches!(lost.cause, Loss::BeyondReach(_) | Loss::SavedOtherwise))
    };
    let selections = custom_feeds::selections(write.connection, feeds, &write.settings)?.into_iter();
    let lost = Vec::from_iter(selections.filter(is_lost).map(|selection| selection.feed.name));
    write.consequences.extend(in_words(&lost).map(|names| {
        format!("{names} cannot be served under the new owner's rights. See Custom feeds for what to change.")
    }));
    Ok(())
}

/// The [`CustomFeed::saved_reach`] that `actor` leaves by saving `after`. Only choosing its parts renews that, so
/// neither a new name nor a new owner widens a feed. `gives_parts` is whether they were sent, changed or not.
pub fn reach_to_save(
    connection: &mut Connection,
    settings: &Settings,
    actor: Actor,
    before: Option<&CustomFeed>,
    after: &CustomFeed,
    gives_parts: bool,
) -> Result<Option<Reach>> {
    let saved_reach = before.and_then(|before| before.saved_reach.clone());
    let now = custom_feeds::selection(connection, CustomFeed { saved_reach, ..after.clone() }, settings)?;
    let renews = before.is_none_or(|before| {
        let is_confirmed =
            gives_parts && before.owner_id == after.owner_id && actor.is(after.owner_id) && now.is_held_back();
        may_renew_reach(actor, before) && (before.parts != after.parts || is_confirmed)
    });
    Ok(if renews { now.reach } else { now.feed.saved_reach })
}

/// Staff cannot widen a public feed in this way either.
pub fn may_renew_reach(actor: Actor, feed: &CustomFeed) -> bool {
    actor.is_admin() || !feed.was_public || feed.saved_reach.is_none()
}

/// "“Crew”, “Rooms” and 3 more". A notice travels in a cookie, so it has to be short.
fn in_words(names: &[String]) -> Option<String> {
    let (named, others) = names.split_at(names.len().min(2));
    let quoted = named.iter().map(|name| format!("“{}”", String::from_iter(name.chars().take(60))));
    let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    (!names.is_empty()).then(|| Vec::from_iter(quoted).join(", ") + &more)
}

/// Otherwise its events can only come and go.
fn has_rival_parts(feed: &CustomFeed) -> bool {
    PartKind::ALL.iter().any(|kind| feed.has_several(*kind))
}

fn reissue(write: &mut Write<'_>, is_concerned: impl Fn(&CustomFeed) -> bool) -> Result<()> {
    if !write.stores(Kind::CustomFeeds) {
        return Ok(());
    }
    let ids = custom_feeds::filter_map(write.connection, |feed| is_concerned(&feed.data).then_some(feed.id))?;
    if !ids.is_empty() {
        write.touch(ids.iter().copied().map(Topic::Custom));
        custom_feeds::reissue(write.connection, Some(&ids), write.stamp_bounds.reissue())?;
    }
    Ok(())
}
