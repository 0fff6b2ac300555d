//! Starting points for a new custom feed. Where one needs a choice, its filter is empty, and so selects nothing until then.

use crate::domain::choice::choice;
use crate::domain::custom_feed::Criterion::{Users, Workspaces};
use crate::domain::custom_feed::PartKind::{Absences, Activities, Bookings};
use crate::domain::custom_feed::{CustomFeed, Part, Show};
use crate::domain::feed::FeedKind;
use crate::error::Result;
use crate::service::views::requests;
use crate::web::pages::middleware::{PageContext, Shell};

choice!(Start {
    Blank = "blank", "Start from scratch";
    Team = "team", "A team";
    Freelancer = "freelancer", "A freelancer";
    Caretaker = "caretaker", "A caretaker";
    WhatsOn = "whats-on", "What's on";
});

impl Start {
    pub fn offered(context: &PageContext<'_>, shell: &Shell) -> Result<Vec<Self>> {
        // Those who decide others' leave are those who may select others' activities.
        let leads = requests::waiting(&context.app, context.actor)?.is_some();
        let is_offered = |start: &Self| match start {
            Self::Blank => false,
            Self::Team | Self::Freelancer => leads,
            Self::Caretaker => shell.is_admin && shell.settings.is_on(FeedKind::Bookings),
            Self::WhatsOn => shell.is_admin,
        };
        Ok(Self::ALL.iter().copied().filter(is_offered).collect())
    }

    /// What it gives, and what is left to choose.
    pub fn hint(self) -> &'static str {
        match self {
            Self::Blank => "A feed has the events that any of its parts selects.",
            Self::Team => "A team's jobs and absences. Choose the team in each part.",
            Self::Freelancer => "The jobs that one person is on, with notes and crew. Choose the person.",
            Self::Caretaker => "Every space's bookings with their add-ons, and no contact details.",
            Self::WhatsOn => "A public web page of titles and places. Choose the categories that belong on it.",
        }
    }

    pub fn feed(self, context: &PageContext<'_>) -> CustomFeed {
        let to_choose = |kind, criterion| Part::of(kind).with_ids(criterion, Vec::new());
        let (name, parts) = match self {
            Self::Blank if context.actor.is_admin() => ("", vec![Part::of(Activities)]),
            Self::Blank => ("", vec![Part::of(Activities).with_ids(Users, vec![context.user.id])]),
            Self::Team => {
                ("Team", vec![to_choose(Activities, Workspaces).showing(Show::Notes), to_choose(Absences, Workspaces)])
            }
            Self::Freelancer => ("Jobs", vec![to_choose(Activities, Users).showing(Show::Notes)]),
            Self::Caretaker => ("Rooms", vec![Part::of(Bookings).showing(Show::Notes)]),
            Self::WhatsOn => {
                ("What's on", [Activities, Bookings].map(|kind| Part::of(kind).with_categories(Vec::new())).into())
            }
        };
        let web = self == Self::WhatsOn && context.actor.is_admin();
        CustomFeed { name: name.into(), parts, web, owner_id: context.user.id, ..CustomFeed::default() }
    }
}
