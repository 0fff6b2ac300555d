//! A feed as a value: its name, its audience, and what it depends on.
//!
//! To add a feed:
//!
//! 1. Add a variant to [`FeedName`], and its spelling to `parse` and `SPELLINGS`.
//! 2. Compile. The errors ask for its user, kinds, topics, title, scopes (`Scope::presets`) and card.
//! 3. Check `is_shown_to_admins`, `shared` and `link_words`, which have defaults. Offer the link in `service::links`
//!    and on a page.
//!
//! Signing, options, resets, the cache and hooks then work on it.

use std::fmt;

use super::choice::choice;
use super::holiday::Selection;
use super::record::Kind;
use super::settings::Settings;
use super::topic::Topic;
use super::user::Actor;

choice!(
    /// What administrators switch on and off.
    FeedKind {
        Activities = "activities", "Activities";
        Birthdays = "birthdays", "Birthdays";
        Bookings = "bookings", "Bookings";
        Availability = "availability", "Absences";
    }
);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum FeedName {
    Activities,
    UserActivities(i64),
    Birthdays(i64),
    WorkspaceBirthdays {
        workspace: i64,
        user: i64,
    },
    Bookings,
    SpaceBookings(i64),
    /// The space's busy nights, without those that this source brings.
    ListingSite {
        space: i64,
        source: i64,
    },
    Availability(i64),
    Team(i64),
    All(i64),
    /// Its owner, title and kinds are stored, so its name tells none of them.
    Custom(i64),
}

impl FeedName {
    pub const SPELLINGS: &str = "feed, feed/{user}, all/{user}, availability/{user}, team/{user}, birthdays/{user}, \
        workspaces/{workspace}/birthdays/{user}, bookings, bookings/{space}, bookings/{space}/for/{source} or custom/{id}";

    /// Whether its subscribers get the same bytes, as far as they have the same holidays.
    pub fn is_shareable(self) -> bool {
        matches!(self, Self::Team(user) if user > 0)
    }

    /// What is built and cached in the place of those. No link can name it, since ids begin at 1.
    pub fn shared(holidays: Selection) -> Self {
        Self::Team(-holidays.0)
    }

    /// `None` unless it is [`Self::shared`].
    pub fn shared_holidays(self) -> Option<Selection> {
        if let Self::Team(user @ ..=0) = self { Some(Selection(-user)) } else { None }
    }

    /// One absence reads differently in different feeds, so it has a `UID` for each.
    pub fn uid_suffix(self) -> String {
        if let Self::Team(_) = self { "-team".into() } else { format!("-{self}").replace('/', "-") }
    }

    /// A user's feeds, in the order in which they are offered.
    pub fn of_user(user: i64) -> [Self; 5] {
        [Self::All(user), Self::UserActivities(user), Self::Availability(user), Self::Team(user), Self::Birthdays(user)]
    }

    pub fn parse(name: &str) -> Option<Self> {
        // One spelling for each id, so that one feed has one path.
        let id = |text: &str| text.starts_with(|first| matches!(first, '1'..='9')).then(|| text.parse().ok())?;
        Some(match name.split_once('/') {
            None if name == "feed" => Self::Activities,
            None if name == "bookings" => Self::Bookings,
            Some(("feed", user)) => Self::UserActivities(id(user)?),
            Some(("birthdays", user)) => Self::Birthdays(id(user)?),
            Some(("bookings", rest)) => match rest.split_once("/for/") {
                Some((space, source)) => Self::ListingSite { space: id(space)?, source: id(source)? },
                None => Self::SpaceBookings(id(rest)?),
            },
            Some(("availability", user)) => Self::Availability(id(user)?),
            Some(("team", user)) => Self::Team(id(user)?),
            Some(("all", user)) => Self::All(id(user)?),
            Some(("custom", feed)) => Self::Custom(id(feed)?),
            Some(("workspaces", rest)) => {
                let (workspace, user) = rest.split_once("/birthdays/")?;
                Self::WorkspaceBirthdays { workspace: id(workspace)?, user: id(user)? }
            }
            _ => return None,
        })
    }

    /// The part of a request's path that would be a feed's name.
    pub fn in_path(path: &str) -> Option<&str> {
        path.strip_prefix("/calendar/")?.strip_suffix(".ics")
    }

    pub fn path(self) -> String {
        format!("/calendar/{self}.ics")
    }

    pub fn user(self) -> Option<i64> {
        match self {
            Self::Activities | Self::Bookings | Self::SpaceBookings(_) | Self::ListingSite { .. } | Self::Custom(_) => {
                None
            }
            Self::UserActivities(user)
            | Self::Birthdays(user)
            | Self::WorkspaceBirthdays { user, .. }
            | Self::Availability(user)
            | Self::Team(user)
            | Self::All(user) => Some(user),
        }
    }

    /// The user whose work it holds.
    pub fn worker(self) -> Option<i64> {
        if let Self::All(user) | Self::UserActivities(user) = self { Some(user) } else { None }
    }

    pub fn space(self) -> Option<i64> {
        if let Self::SpaceBookings(space) | Self::ListingSite { space, .. } = self { Some(space) } else { None }
    }

    pub fn source(self) -> Option<i64> {
        if let Self::ListingSite { source, .. } = self { Some(source) } else { None }
    }

    pub fn workspace(self) -> Option<i64> {
        if let Self::WorkspaceBirthdays { workspace, .. } = self { Some(workspace) } else { None }
    }

    pub fn custom(self) -> Option<i64> {
        if let Self::Custom(id) = self { Some(id) } else { None }
    }

    pub fn kinds(self) -> &'static [FeedKind] {
        match self {
            Self::Activities | Self::UserActivities(_) => &[FeedKind::Activities],
            Self::Birthdays(_) | Self::WorkspaceBirthdays { .. } => &[FeedKind::Birthdays],
            Self::Bookings | Self::SpaceBookings(_) | Self::ListingSite { .. } => &[FeedKind::Bookings],
            Self::Availability(_) | Self::Team(_) => &[FeedKind::Availability],
            Self::All(_) => &[FeedKind::Activities, FeedKind::Availability],
            Self::Custom(_) => &[],
        }
    }

    /// A feed of several kinds is served while any of them is on, and a custom one decides by its parts.
    /// The switch for bookings guards renters' details, of which a listing site's feed has none.
    pub fn is_on(self, settings: &Settings) -> bool {
        self.custom().or(self.source()).is_some() || self.kinds().iter().any(|kind| settings.is_on(*kind))
    }

    /// Whether administrators see this link, whoever's it is.
    fn is_shown_to_admins(self) -> bool {
        !matches!(self, Self::Birthdays(_) | Self::WorkspaceBirthdays { .. } | Self::Team(_))
    }

    /// A custom feed is also shown to its owner, whom this does not know.
    pub fn is_shown_to(self, actor: Actor) -> bool {
        actor == Actor::SYSTEM
            || self.user().is_some_and(|user| actor.is(user))
            || (actor.is_admin() && self.is_shown_to_admins())
    }

    /// Whether `test` holds for any topic that the feed's content or access depends on.
    /// A custom feed has those of its selection as well.
    pub fn any_topic(self, test: impl Fn(Topic) -> bool) -> bool {
        let content: &[Topic] = match self {
            Self::Activities => &[Topic::Activities, Topic::Directory],
            Self::UserActivities(user) => &[Topic::Owned(user)],
            Self::Birthdays(_) | Self::WorkspaceBirthdays { .. } => &[Topic::Birthdays],
            Self::Bookings => &[Topic::Bookings],
            Self::SpaceBookings(space) | Self::ListingSite { space, .. } => &[Topic::Space(space)],
            Self::Availability(user) => &[Topic::Away(user)],
            Self::Team(_) => &[Topic::Absences, Topic::Directory],
            Self::All(user) => &[Topic::Owned(user), Topic::Crew(user), Topic::Away(user), Topic::Directory],
            Self::Custom(id) => &[Topic::Custom(id)],
        };
        self.any_access_topic(&test) || content.iter().any(|topic| test(*topic))
    }

    /// The same for what admits a subscriber to a [`Self::shared`] feed.
    pub fn any_access_topic(self, test: impl Fn(Topic) -> bool) -> bool {
        test(Topic::Everything) || self.user().is_some_and(|user| test(Topic::User(user)))
    }

    /// The counters whose sum is the `v` of a copy, or else of the feed's own link.
    pub fn reset_scopes(self, is_copy: bool) -> Vec<ResetScope> {
        let mut scopes = vec![ResetScope::Installation, ResetScope::Feed(self)];
        scopes.extend(self.kinds().iter().copied().map(ResetScope::Kind));
        scopes.extend(self.user().map(ResetScope::User));
        scopes.extend((!is_copy).then_some(ResetScope::Own(self)));
        scopes
    }

    /// As pages and the audit log name it. What `find` has no name for stands as "user 7".
    pub fn in_words(self, find: impl Fn(Kind, i64) -> Option<String>) -> String {
        let name = |kind: Kind, id| find(kind, id).unwrap_or_else(|| format!("{} {id}", kind.label()));
        match self {
            Self::Activities => "All activities".into(),
            Self::UserActivities(user) => format!("Activities of {}", name(Kind::Users, user)),
            Self::All(user) => format!("Calendar of {}", name(Kind::Users, user)),
            Self::Availability(user) => format!("Absences of {}", name(Kind::Users, user)),
            Self::Team(user) => format!("Everyone's absences, for {}", name(Kind::Users, user)),
            Self::Birthdays(user) => format!("Birthdays, for {}", name(Kind::Users, user)),
            Self::WorkspaceBirthdays { workspace, user } => {
                format!("Birthdays of {}, for {}", name(Kind::Workspaces, workspace), name(Kind::Users, user))
            }
            Self::Bookings => "All bookings".into(),
            Self::SpaceBookings(space) => format!("Bookings of {}", name(Kind::Spaces, space)),
            Self::ListingSite { space, source } => {
                format!("Busy nights of {}, for followed calendar {source}", name(Kind::Spaces, space))
            }
            Self::Custom(id) => name(Kind::CustomFeeds, id),
        }
    }

    /// `X-WR-CALNAME`. `subject` names the custom feed, the workspace or the space, else the user.
    pub fn title(self, app_name: &str, subject: &str) -> String {
        match self {
            Self::Activities => format!("{app_name} Calendar"),
            Self::UserActivities(_) => format!("{app_name} Calendar - {subject}"),
            Self::Birthdays(_) => format!("{app_name} - Birthdays"),
            Self::WorkspaceBirthdays { .. } | Self::All(_) => format!("{app_name} - {subject}"),
            Self::Bookings => format!("{app_name} Bookings"),
            Self::SpaceBookings(_) => format!("{app_name} Bookings - {subject}"),
            Self::ListingSite { .. } => format!("{app_name} Busy Nights - {subject}"),
            Self::Availability(_) => format!("{app_name} Availability - {subject}"),
            Self::Team(_) => format!("{app_name} Team Availability"),
            Self::Custom(_) => subject.into(),
        }
    }
}

impl fmt::Display for FeedName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Activities => out.write_str("feed"),
            Self::UserActivities(user) => write!(out, "feed/{user}"),
            Self::Birthdays(user) => write!(out, "birthdays/{user}"),
            Self::WorkspaceBirthdays { workspace, user } => write!(out, "workspaces/{workspace}/birthdays/{user}"),
            Self::Bookings => out.write_str("bookings"),
            Self::SpaceBookings(space) => write!(out, "bookings/{space}"),
            Self::ListingSite { space, source } => write!(out, "bookings/{space}/for/{source}"),
            Self::Availability(user) => write!(out, "availability/{user}"),
            Self::Team(user) => write!(out, "team/{user}"),
            Self::All(user) => write!(out, "all/{user}"),
            Self::Custom(id) => write!(out, "custom/{id}"),
        }
    }
}

/// The links that one reset kills.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ResetScope {
    Feed(FeedName),
    User(i64),
    Kind(FeedKind),
    /// A feed's own links, without administrators' copies.
    Own(FeedName),
    /// The copies that this user holds.
    Holder(i64),
    Installation,
}

impl ResetScope {
    pub fn feed(self) -> Option<FeedName> {
        if let Self::Feed(feed) | Self::Own(feed) = self { Some(feed) } else { None }
    }

    pub fn topic(self) -> Topic {
        match self {
            Self::Feed(FeedName::Custom(id)) | Self::Own(FeedName::Custom(id)) => Topic::Custom(id),
            Self::Holder(_) => Topic::Holders,
            Self::Feed(feed) | Self::Own(feed) => feed.user().map_or(Topic::Everything, Topic::User),
            Self::User(user) => Topic::User(user),
            Self::Kind(_) | Self::Installation => Topic::Everything,
        }
    }
}

impl fmt::Display for ResetScope {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Feed(feed) => write!(out, "feed:{feed}"),
            Self::User(user) => write!(out, "user:{user}"),
            Self::Kind(kind) => write!(out, "kind:{kind}"),
            Self::Own(feed) => write!(out, "own:{feed}"),
            Self::Holder(user) => write!(out, "holder:{user}"),
            Self::Installation => out.write_str("all"),
        }
    }
}
