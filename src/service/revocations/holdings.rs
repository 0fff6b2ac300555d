//! Applying again who has other people's links: those that they obtained, and the copies that were passed to them.

use std::collections::{BTreeMap, BTreeSet};

use crate::db::records::Table;
use crate::db::{self, Connection, passed_links};
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::link::{Holder, LinkKey};
use crate::domain::revocation::Revocation;
use crate::domain::user::User;
use crate::error::Result;
use crate::service::Write;
use crate::service::links::{disclosures, subscribe_pages};

pub(super) fn apply(write: &mut Write<'_>, revocations: &[Revocation]) -> Result<Vec<String>> {
    disclose(write.connection, revocations)?;
    pass_on(write.connection, revocations)
}

#[derive(Default)]
struct Obtained {
    /// Whose subscribe pages. `None` is everyone's.
    pages: BTreeSet<Option<i64>>,
    custom_feeds: BTreeSet<FeedName>,
}

fn disclose(connection: &mut Connection, revocations: &[Revocation]) -> Result<()> {
    let mut all = BTreeMap::<i64, Obtained>::new();
    for revocation in revocations {
        match *revocation {
            Revocation::Disclosure { to, of } => all.entry(to).or_default().pages.extend([of]),
            Revocation::CustomDisclosure { to, feed } => {
                all.entry(to).or_default().custom_feeds.insert(FeedName::Custom(feed));
            }
            Revocation::DisclosuresSettled { user } => {
                all.remove(&user);
                db::disclosures::remove(connection, user)?;
            }
            _ => {}
        }
    }
    for user in User::existing(connection, &Vec::from_iter(all.keys().copied()))? {
        for of in &all[&user].pages {
            let whose = of.map_or_else(|| subscribe_pages::everyone(connection), |user| Ok(vec![user]))?;
            subscribe_pages::disclose(connection, user, &whose)?;
        }
        disclosures::note(connection, user, &Vec::from_iter(all[&user].custom_feeds.iter().copied()))?;
    }
    Ok(())
}

fn pass_on(connection: &mut Connection, revocations: &[Revocation]) -> Result<Vec<String>> {
    let last = BTreeMap::from_iter(revocations.iter().filter_map(|revocation| match *revocation {
        Revocation::Passed { ref link, user, version } => {
            Some((LinkKey::parse(link)?, Holder { user_id: user, version }))
        }
        _ => None,
    }));
    let mut said = Vec::new();
    for (link, successor) in last {
        let feed = link.feed.in_words(|_, _| None);
        let has_ended = db::resets::counter(connection, ResetScope::Holder(successor.user_id))? != successor.version;
        match User::get(connection, successor.user_id)? {
            Some(_) if has_ended => passed_links::save(connection, link, successor)?,
            Some(user) if user.data.active => {
                passed_links::save(connection, link, successor)?;
                said.push(format!("The link of “{feed}” stays passed to {}.", user.named()));
            }
            _ if has_ended => {}
            _ => said.push(format!(
                "The link of “{feed}” has ended: the backup lacks the active user whom it was passed to."
            )),
        }
    }
    Ok(said)
}
