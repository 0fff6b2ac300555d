//! One link as pages offer it.

use percent_encoding::utf8_percent_encode;

use super::address;
use super::apps::{self, CalendarButton, Device, RESERVED};
use super::qr::Qr;
use crate::domain::feed::{FeedKind, FeedName};
use crate::domain::link_options::FeedKey;
use crate::error::Result;
use crate::service::extension::{About, Notice};
use crate::service::links::Link;
use crate::service::views::subscriptions;
use crate::web::pages::middleware::{PageContext, Request};

const SHORT_DAYS: u16 = 30;

pub struct Card {
    pub link: Link,
    pub heading: &'static str,
    pub contents: &'static str,
    /// What the link gives and until when, as far as that is not the usual.
    pub gives: String,
    pub is_too_big: bool,
    /// Whether the visitor can reach its own page and reset it.
    pub is_managed: bool,
    /// What features have to say about its feed.
    pub asides: Vec<Notice>,
    /// `None` on a page that is the same for everyone.
    pub device: Option<Device>,
}

impl Card {
    /// Without what takes a query to find out.
    pub fn unmanaged(request: &Request, link: Link) -> Self {
        let (heading, contents) = match link.feed {
            FeedName::All(_) => ("Your calendar", "Jobs and absences."),
            FeedName::UserActivities(_) => ("Own activities", "Only the activities that this user owns."),
            FeedName::Availability(_) => ("Own absences", "Approved leave and other absences."),
            FeedName::Team(_) => ("Everyone's absences", "They never mark the subscriber as busy."),
            FeedName::Birthdays(_) => ("Birthdays", "Of all the contacts that you can see."),
            FeedName::WorkspaceBirthdays { .. } => ("Team birthdays", "Of the contacts shared with the team."),
            FeedName::Activities => ("All activities", "The global link, with everyone's activities."),
            FeedName::Bookings => ("All bookings", "Of every space."),
            FeedName::SpaceBookings(_) => ("Bookings of one space", "The hires of this space alone."),
            FeedName::ListingSite { .. } => ("Link for a listing site", "Give it to that site and to no other."),
            FeedName::Custom(_) => ("Custom feed", "Editing the feed changes what this link gives."),
        };
        let heading = match link.feed {
            FeedName::All(user) if request.user.as_ref().is_some_and(|visitor| visitor.id != user) => "Their calendar",
            _ => heading,
        };
        let gives = link.key().unusual(request.app.now(), request.zone());
        Self { heading, contents, gives, device: Some(Device::of(request)), ..Self::bare(link) }
    }

    pub fn new(context: &PageContext<'_>, link: Link) -> Result<Self> {
        let is_too_big = subscriptions::is_too_big(&context.app, &link)?;
        let asides =
            context.asides(context.actor, About::Link(FeedKey { feed: link.feed, content: link.options.content }))?;
        Ok(Self { asides, is_too_big, is_managed: true, ..Self::unmanaged(context, link) })
    }

    /// For a visitor who can only subscribe to it.
    pub fn bare(link: Link) -> Self {
        Self {
            link,
            heading: "",
            contents: "",
            gives: String::new(),
            is_too_big: false,
            asides: Vec::new(),
            is_managed: false,
            device: None,
        }
    }

    /// Of those `feeds` that are switched on and that the visitor is shown.
    pub fn of_feeds(context: &PageContext<'_>, feeds: Vec<FeedName>) -> Result<Vec<Self>> {
        let links = subscriptions::links_of(&context.app, context.actor, feeds)?;
        links.into_iter().map(|link| Self::new(context, link)).collect()
    }

    /// Its own page, with its options filled in.
    pub fn page(&self) -> String {
        address::page(self.link.feed, self.link.options)
    }

    /// The page that asks whether to reset it, and then leads to `next`.
    pub fn reset_page(&self, next: &str) -> String {
        let page = address::of("/links/reset", self.link.feed, self.link.options);
        format!("{page}&next={}", utf8_percent_encode(next, RESERVED))
    }

    /// The page of the same link with a shorter history, if that would make it smaller.
    pub fn shorter_page(&self) -> Option<String> {
        let mut options = self.link.options;
        let is_longer = options.content.past_days.replace(SHORT_DAYS).is_none_or(|days| days > SHORT_DAYS);
        let has_history = self.link.feed.kinds() != [FeedKind::Birthdays];
        (self.is_managed && has_history && is_longer).then(|| address::page(self.link.feed, options))
    }

    pub fn buttons(&self) -> Vec<CalendarButton> {
        apps::buttons(&self.link, self.device)
    }

    pub fn is_subscribed(&self) -> bool {
        self.link.own_fetch.is_some_and(|last| last.works())
    }

    pub fn was_reset(&self) -> bool {
        self.link.own_fetch.is_some_and(|last| last.was_reset())
    }

    /// Few need it, so it stands under "More links".
    pub fn is_minor(&self) -> bool {
        matches!(self.link.feed, FeedName::UserActivities(_) | FeedName::Availability(_))
    }

    pub fn qr(&self) -> Option<Qr> {
        Qr::of(&self.link.url)
    }
}
