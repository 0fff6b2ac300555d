//! Whether a feed may be served, to which links, and what it is made of.

use crate::db::records::{Table, custom_feeds, followed, users, workspaces};
use crate::db::{Connection, holidays, resets};
use crate::domain::booking::Space;
use crate::domain::custom_feed::{CustomFeed, Doubt, Loss, Selection};
use crate::domain::feed::FeedName;
use crate::domain::holiday;
use crate::domain::link::{LinkVersion, Versions};
use crate::domain::person::Workspace;
use crate::domain::scope::Scope;
use crate::domain::settings::Settings;
use crate::domain::user::{Role, User};
use crate::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "This link is not valid: it is cut short, or a new key has ended it. Copy it again, whole, or ask an administrator for a new one."
    )]
    BadSignature,
    #[error("This link has expired. Ask for a new one.")]
    Expired,
    #[error("This link was reset. Ask an administrator for the new one.")]
    Reset,
    #[error("This link was an administrator's copy, and has ended. Ask an administrator for a new one.")]
    HolderLeft,
    #[error("This kind of feed is switched off. An administrator can switch it on.")]
    SwitchedOff,
    #[error("This feed's user is deactivated. An administrator can reactivate them.")]
    Deactivated,
    #[error("This feed's user is not a member of the team. An administrator can add them.")]
    NotMember,
    #[error("This feed selects what its owner may not have. Its page under Custom feeds says what to change.")]
    BeyondReach,
    #[error("This feed has to be checked after a restore. Its page under Custom feeds says what to do.")]
    Narrowed,
    #[error("This feed does not exist. It may have been deleted. Check the id of its user, space or team.")]
    Missing,
    #[error("This server has no owner yet. Open the set-up link that it printed.")]
    NoOwner,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Missing => Self::NotFound(refusal.to_string()),
            Refusal::NoOwner => Self::Unavailable(refusal.to_string().into()),
            _ => Self::Forbidden(refusal.to_string()),
        }
    }
}

/// Which links are answered. The cache keeps one for each feed, so it is small.
#[derive(Debug, Clone, Copy)]
pub struct Admission {
    pub versions: Versions,
    /// Why the feed is not served, even to a current link.
    pub obstacle: Option<Refusal>,
    pub has_owner: bool,
    /// Those in the feed.
    pub holidays: holiday::Selection,
}

#[derive(Debug, Clone)]
pub struct FeedAccess {
    pub admission: Admission,
    /// The name of the custom feed, the workspace or the space, else of the user.
    pub subject: String,
    presets: Vec<Scope>,
    /// Of a custom feed that exists.
    pub selection: Option<Selection>,
}

impl FeedAccess {
    pub fn load(connection: &mut Connection, settings: &Settings, feed: FeedName) -> Result<Self> {
        let has_holidays = matches!(feed, FeedName::All(_) | FeedName::Team(_));
        let calendars = if has_holidays { holidays::calendars(connection)? } else { Vec::new() };
        if let Some(holidays) = feed.shared_holidays() {
            // Each subscriber is admitted by their own feed.
            let admission = Admission { versions: Versions::default(), obstacle: None, has_owner: true, holidays };
            let presets = Scope::presets(feed, settings, false, holidays.source_ids(&calendars));
            return Ok(Self { admission, subject: String::new(), presets, selection: None });
        }
        let custom = find::<CustomFeed>(connection, feed.custom())?;
        let user_id = feed.user().or(custom.as_ref().map(|custom| custom.owner_id));
        let user = find::<User>(connection, user_id)?;
        let space = find::<Space>(connection, feed.space())?;
        let workspace = find::<Workspace>(connection, feed.workspace())?.filter(|workspace| !workspace.archived);
        let followed_into = feed.source().map(|id| followed::space_of(connection, id)).transpose()?;
        let is_missing = followed_into.is_some_and(|space| space != feed.space())
            || user_id.is_some() != user.is_some()
            || feed.custom().is_some() != custom.is_some()
            || feed.space().is_some() != space.is_some()
            || feed.workspace().is_some() != workspace.is_some();
        let is_outsider =
            workspace.as_ref().zip(feed.user()).is_some_and(|(found, id)| !found.member_ids.contains(&id));
        let obstacles = [
            (!feed.is_on(settings), Refusal::SwitchedOff),
            (is_missing, Refusal::Missing),
            (user.as_ref().is_some_and(|user| !user.active), Refusal::Deactivated),
            (is_outsider, Refusal::NotMember),
        ];
        let subject = workspace.map(|workspace| workspace.name).or(space.map(|space| space.name));
        let subject = subject.or(custom.as_ref().map(|custom| custom.name.clone()));
        let selection = custom.map(|custom| custom_feeds::selection(connection, custom, settings)).transpose()?;
        let loss = selection.as_ref().and_then(|selection| selection.lost).map(|lost| match lost.cause {
            Loss::SwitchedOff => Refusal::SwitchedOff,
            Loss::Deleted | Loss::InDoubt(Doubt::SourceRemoved) => Refusal::Missing,
            Loss::InDoubt(Doubt::Narrowed) => Refusal::Narrowed,
            Loss::BeyondReach(_) | Loss::SavedOtherwise => Refusal::BeyondReach,
        });
        let member = feed.user().filter(|_| calendars.iter().any(|calendar| !calendar.workspace_ids.is_empty()));
        let joined = member.map(|id| workspaces::of_member(connection, id)).transpose()?.unwrap_or_default();
        let holidays = holiday::Selection::of(&calendars, &joined);
        let admission = Admission {
            holidays,
            versions: resets::versions(connection, &[feed])?[0],
            obstacle: obstacles.into_iter().find_map(|(applies, refusal)| applies.then_some(refusal)).or(loss),
            has_owner: users::first_owner(connection)?.is_some(),
        };
        Ok(Self {
            admission,
            presets: Scope::presets(
                feed,
                settings,
                user.as_ref().is_some_and(|user| user.role >= Role::Admin),
                holidays.source_ids(&calendars),
            ),
            subject: subject.or(user.map(|user| user.name)).unwrap_or_default(),
            selection,
        })
    }

    pub fn scopes(&self) -> &[Scope] {
        self.selection.as_ref().map_or(&self.presets, |selection| &selection.scopes)
    }
}

impl Admission {
    pub fn refusal(self, link_version: LinkVersion) -> Option<Refusal> {
        if !self.has_owner {
            Some(Refusal::NoOwner)
        } else if self.obstacle != Some(Refusal::Missing) && !self.versions.allow(link_version) {
            Some(Refusal::Reset)
        } else {
            self.obstacle
        }
    }
}

fn find<T: Table>(connection: &mut Connection, id: Option<i64>) -> Result<Option<T>> {
    Ok(id.map(|id| T::get(connection, id)).transpose()?.flatten().map(|record| record.data))
}
