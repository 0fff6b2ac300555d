//! Applying again what made feeds show less: changes to settings, workspaces and custom feeds.

use std::collections::{BTreeMap, BTreeSet};

use crate::db::records::Table;
use crate::domain::custom_feed::{CustomFeed, Doubt};
use crate::domain::person::Workspace;
use crate::domain::revocation::Revocation;
use crate::error::{Error, Result};
use crate::service::{Write, records, settings};

pub(super) fn apply(write: &mut Write<'_>, revocations: &[Revocation]) -> Result<Vec<String>> {
    Ok([
        tighten_settings(write, revocations)?,
        shrink_workspaces(write, revocations)?,
        close_feeds(write, revocations)?,
    ]
    .concat())
}

fn tighten_settings(write: &mut Write<'_>, revocations: &[Revocation]) -> Result<Vec<String>> {
    let last =
        revocations.iter().rev().find_map(|it| if let Revocation::Settings(all) = it { Some(all) } else { None });
    let Some(last) = last else { return Ok(Vec::new()) };
    let (before, mut later) = (write.settings.clone(), write.settings.clone());
    if !later.patch(last).is_empty() {
        return Err(Error::failed("revocations.jsonl has settings that this release does not know. Use a newer one."));
    }
    let after = settings::change(write, before.clone().no_looser_than(&later))?;
    Ok(after.differences(&before).iter().map(|setting| format!("A stricter setting holds: {setting}.")).collect())
}

#[derive(Default)]
struct Losses {
    members: BTreeSet<i64>,
    leads: BTreeSet<i64>,
    is_archived: bool,
}

fn shrink_workspaces(write: &mut Write<'_>, revocations: &[Revocation]) -> Result<Vec<String>> {
    let (mut all, mut said) = (BTreeMap::<i64, Losses>::new(), Vec::new());
    for revocation in revocations {
        if let Revocation::Workspace { id, archived, members, leads } = revocation {
            let losses = all.entry(*id).or_default();
            members.follow(&mut losses.members);
            leads.follow(&mut losses.leads);
            losses.is_archived = *archived;
        }
    }
    for before in Workspace::with_ids(write.connection, &Vec::from_iter(all.keys().copied()))? {
        let losses = &all[&before.id];
        let after = records::change(write, before.id, |workspace: &mut Workspace| {
            workspace.member_ids.retain(|id| !losses.members.contains(id));
            workspace.lead_ids.retain(|id| !losses.leads.contains(id));
            workspace.archived |= losses.is_archived;
        })?;
        let (name, before, after) = (format!("{} (team {})", before.data.name, before.id), before.data, after.data);
        let members = before.member_ids.len() - after.member_ids.len();
        let leads = before.lead_ids.len() - after.lead_ids.len();
        said.extend((members > 0).then(|| format!("Members who are removed from {name}: {members}.")));
        said.extend((leads > 0).then(|| format!("Leads who no longer lead {name}: {leads}.")));
        said.extend((after.archived && !before.archived).then(|| format!("{name} is archived.")));
    }
    Ok(said)
}

fn close_feeds(write: &mut Write<'_>, revocations: &[Revocation]) -> Result<Vec<String>> {
    let (mut narrowed, mut web_views, mut said) = (BTreeSet::new(), BTreeMap::new(), Vec::new());
    for revocation in revocations {
        match *revocation {
            Revocation::Narrowed { feed } => drop(narrowed.insert(feed)),
            Revocation::WebView { feed, on } => drop(web_views.insert(feed, on)),
            _ => {}
        }
    }
    let ids = BTreeSet::from_iter(narrowed.iter().chain(web_views.keys()).copied());
    for before in CustomFeed::with_ids(write.connection, &Vec::from_iter(ids))? {
        let (is_narrowed, web_view) = (narrowed.contains(&before.id), web_views.get(&before.id));
        let after = records::change(write, before.id, |feed: &mut CustomFeed| {
            feed.doubt = is_narrowed.then_some(Doubt::Narrowed).or(feed.doubt);
            // Whichever way it was switched, strangers may have the link.
            feed.was_public |= web_view.is_some();
            feed.web &= web_view != Some(&false);
        })?;
        let name = format!("{} (custom feed {})", before.data.name, before.id);
        said.extend(is_narrowed.then(|| {
            format!("{name} had been edited to show less, and is not served until its parts are saved again.")
        }));
        said.extend((before.data.web && !after.data.web).then(|| format!("The web view of {name} is off.")));
    }
    Ok(said)
}
