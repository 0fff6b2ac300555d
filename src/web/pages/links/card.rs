//! One link as pages offer it.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::qr::Qr;
use crate::domain::feed::FeedName;
use crate::error::Result;
use crate::service::App;
use crate::service::links::Link;
use crate::service::views::subscriptions;
use crate::web::pages::frame::Visit;

/// All but the unreserved characters of RFC 3986.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub struct Card {
    pub link: Link,
    pub heading: &'static str,
    pub contents: &'static str,
    pub is_too_big: bool,
    /// Whether the visitor can reach its own page and reset it.
    pub is_managed: bool,
}

impl Card {
    pub fn new(app: &App, link: Link) -> Result<Self> {
        let (heading, contents) = match link.feed {
            FeedName::All(_) => ("Everything in one link", "Own activities, crew work and days away."),
            FeedName::UserActivities(_) => ("Own activities", "Only the activities that this user owns."),
            FeedName::Availability(_) => ("Own absences", "Approved leave and other days away."),
            FeedName::Team(_) => ("Who is away", "Everyone's absences. They never mark the subscriber as busy."),
            FeedName::Birthdays(_) => ("Birthdays", "Of all the people that you can see."),
            FeedName::WorkspaceBirthdays { .. } => ("Workspace birthdays", "Of the people shared with the workspace."),
            FeedName::Activities => ("All activities", "The global link, with everyone's activities."),
            FeedName::Bookings => {
                ("All bookings", "Of every space. Without options it holds renters' contact details.")
            }
            FeedName::SpaceBookings(_) => {
                ("Bookings of one space", "Without options it holds renters' contact details.")
            }
        };
        Ok(Self { heading, contents, is_too_big: subscriptions::is_too_big(app, &link)?, is_managed: true, link })
    }

    /// Of those `feeds` that are switched on and that the visitor is shown.
    pub fn of_feeds(visit: &Visit<'_>, feeds: Vec<FeedName>) -> Result<Vec<Self>> {
        let links = subscriptions::links_of(&visit.app, visit.actor, feeds)?;
        links.into_iter().map(|link| Self::new(&visit.app, link)).collect()
    }

    /// Its own page, with its options filled in.
    pub fn page(&self) -> String {
        format!("/links?feed={}&{}", self.link.feed, self.link.options.to_query()).trim_end_matches('&').to_owned()
    }

    /// Whether `past=DAYS` would make it smaller.
    pub fn can_shrink(&self) -> bool {
        let is_birthdays = matches!(self.link.feed, FeedName::Birthdays(_) | FeedName::WorkspaceBirthdays { .. });
        self.is_managed && !is_birthdays && self.link.options.content.past_days.is_none()
    }

    pub fn google(&self) -> String {
        format!(
            "https://calendar.google.com/calendar/u/0/r?cid={}",
            utf8_percent_encode(&self.link.webcal_url(), RESERVED)
        )
    }

    pub fn outlook(&self, host: &str) -> String {
        let [url, name] = [&self.link.url, &self.link.title].map(|text| utf8_percent_encode(text, RESERVED));
        format!("https://{host}/calendar/0/addfromweb/?url={url}&name={name}")
    }

    pub fn qr(&self) -> Option<Qr> {
        Qr::of(&self.link.url)
    }
}
