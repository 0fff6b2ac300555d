//! What becomes of other people's links when a user is deactivated, or stops being an administrator.
//!
//! They held copies, which end with their rights. Only an own link that was disclosed to them has to be reset.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::uptake::{self, LastFetch, LinkStatus};
use super::{Titles, disclosures, resets};
use crate::db::records::Table;
use crate::db::{self, Connection, credentials, passed_links};
use crate::domain::audit::Action;
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::link::{Holder, LinkKey};
use crate::domain::revocation::Revocation;
use crate::domain::topic::Topic;
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::accounts::takeovers;
use crate::service::{App, Write, records};

/// In a sentence. The others are counted.
const MOST_NAMED: usize = 10;

/// Follows a change of a user's role or state.
pub fn follow(write: &mut Write<'_>, id: i64, who: &str, before: &User, after: &User) -> Result<()> {
    if !before.administers() && after.administers() {
        write.touch([Topic::Holders]);
    }
    let (steps_down, is_deactivated) = (before.administers() && !after.administers(), before.active && !after.active);
    if steps_down || (is_deactivated && passed_links::is_successor(write.connection, id)?) {
        resets::raise(write, ResetScope::Holder(id))?;
    }
    // A replay has entries of its own for what the departure ended.
    if !(steps_down || is_deactivated) || write.is_replay {
        return Ok(());
    }
    let keeps = write.keep_links;
    write.ended.can_be_kept |= disclosures::settle(write, id, who, keeps)? && !keeps;
    takeovers::end(write, id, who)
}

/// A copy that an app has fetched, and that works unless its holder has left.
pub struct CopyInUse {
    pub key: LinkKey,
    pub title: String,
    pub last_fetch: LastFetch,
}

/// What a user's departure or a reset of all their links ends, or has ended.
#[derive(Default)]
pub struct AtStake {
    pub copies: Vec<CopyInUse>,
    /// How many own links of others they have obtained.
    pub disclosed: usize,
    /// The subscriptions to those.
    pub disclosed_in_use: usize,
    /// Whose those are, or else their titles.
    pub disclosed_by: String,
    /// The names of the users whose passwords they chose.
    pub accounts: Vec<String>,
}

impl AtStake {
    /// How many subscriptions would end.
    pub fn subscriptions(&self) -> usize {
        self.copies.iter().filter(|copy| copy.last_fetch.works()).count() + self.disclosed_in_use
    }
}

pub fn at_stake(app: &App, user_id: i64, user: &User) -> Result<AtStake> {
    app.db.read(|connection| {
        let disclosed = if user.active { disclosures::to(connection, user_id)? } else { Vec::new() };
        let titles = Titles::load(connection, &disclosed)?;
        let whose = BTreeSet::from_iter(disclosed.iter().map(|feed| titles.whose(*feed)));
        let accounts = credentials::passwords_known_to(connection, user_id)?;
        let disclosed: HashSet<FeedName> = disclosed.into_iter().collect();
        let fetched = if disclosed.is_empty() { Vec::new() } else { uptake::survey(app, connection, None)? };
        let ends =
            |(key, last): &&(LinkKey, LastFetch)| last.works() && key.holder.is_none() && disclosed.contains(&key.feed);
        let disclosed_in_use = fetched.iter().filter(ends).count();
        Ok(AtStake {
            copies: copies_of(app, connection, user_id)?,
            disclosed: disclosed.len(),
            disclosed_in_use,
            disclosed_by: in_words(whose),
            accounts: User::with_ids(connection, &accounts)?.into_iter().map(|user| user.data.name).collect(),
        })
    })
}

fn in_words(names: BTreeSet<String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMED);
    let named = Vec::from_iter(names.into_iter().take(MOST_NAMED)).join(", ");
    if more > 0 { format!("{named} and {more} more") } else { named }
}

/// The copies in use that ended with this user's rights.
pub fn ended_copies(app: &App, connection: &mut Connection, user_id: i64) -> Result<Vec<CopyInUse>> {
    Ok(copies_of(app, connection, user_id)?.into_iter().filter(|copy| !copy.last_fetch.works()).collect())
}

fn copies_of(app: &App, connection: &mut Connection, user_id: i64) -> Result<Vec<CopyInUse>> {
    let mut fetches: HashMap<_, _> = app.usage.fetches_of_copies(connection)?;
    let holders = uptake::holders_for(connection, &fetches)?;
    fetches.retain(|key, _| holders.of(*key) == Some(user_id));
    let mut judged = uptake::judge_all(app, connection, fetches)?;
    judged.retain(|(_, last)| matches!(last.status, LinkStatus::Works | LinkStatus::HolderLeft));
    let titles = Titles::load(connection, &Vec::from_iter(judged.iter().map(|(key, _)| key.feed)))?;
    Ok(judged
        .into_iter()
        .map(|(key, last_fetch)| CopyInUse { key, title: titles.in_words(key.feed), last_fetch })
        .collect())
}

/// Lets those of the leaver's ended copies that are among `links` live on with the successor. Returns how many.
pub fn pass_on(write: &mut Write<'_>, leaver_id: i64, links: &[LinkKey], successor: Option<i64>) -> Result<usize> {
    if links.is_empty() {
        return Ok(0);
    }
    let leaver = records::load::<User>(write.connection, leaver_id)?;
    // Or an administrator could keep reading for good, by passing their own copies on before they go.
    if write.actor.is(leaver_id) || !write.actor.manages(leaver.data.role) {
        return Err(Error::forbidden("You may not pass this user's links on. Ask another administrator, or an owner."));
    }
    let successor = successor.filter(|id| *id != leaver_id).map(|id| records::load::<User>(write.connection, id));
    let successor = successor.transpose()?.filter(|user| user.data.active);
    let successor =
        successor.ok_or_else(|| Error::invalid("holder", "Choose another active user to take the links over."))?;
    let version = db::resets::counter(write.connection, ResetScope::Holder(successor.id))?;
    let mut copies = ended_copies(write.app, write.connection, leaver_id)?;
    copies.retain(|copy| links.contains(&copy.key));
    for copy in &copies {
        passed_links::save(write.connection, copy.key, Holder { user_id: successor.id, version })?;
        write.revocations.push(Revocation::Passed { link: copy.key.to_string(), user: successor.id, version });
        let detail = format!("The link of “{}” from {} to {}", copy.title, leaver.named(), successor.named());
        write.audit(Action::LinksPassed, &detail)?;
        write.touch([Topic::Holders]);
    }
    Ok(copies.len())
}
