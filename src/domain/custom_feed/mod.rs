//! Custom feeds: stored selections of events, each with a link of its own.

mod json;
mod placement;
mod reach;
mod selection;
mod widening;

pub use placement::Placement;
pub use reach::Reach;
pub use selection::{Loss, LostPart, Selection, Surroundings};

use super::choice::choice;
use super::colour::Colour;
use super::feed::FeedKind;
use super::field::{Field, Fields, Slot, optional, required};
use super::limits;
use super::record::Kind;
use super::settings::Settings;
use super::visibility;

choice!(PartKind {
    Activities = "activities", "Activities";
    Bookings = "bookings", "Bookings";
    Absences = "absences", "Absences";
    Birthdays = "birthdays", "Birthdays";
    Holidays = "holidays", "Public holidays";
});

choice!(
    /// How much of its events a part gives, from the least to the most.
    Show {
        Busy = "busy", visibility::BUSY_ONLY;
        Titles = "titles", visibility::TITLES_ONLY;
        Notes = "notes", visibility::TITLES_AND_NOTES;
        Everything = "everything", visibility::EVERYTHING;
    }
);

choice!(
    /// What a part can be narrowed by.
    Criterion {
        Users = "user_ids", "Only these users";
        Workspaces = "workspace_ids", "Only these teams";
        Spaces = "space_ids", "Only these spaces";
        Categories = "categories", "Only these categories";
        Sources = "source_ids", "Only from these followed calendars";
        ExceptSources = "except_source_ids", "Not from these followed calendars";
    }
);

choice!(
    /// Why a feed's parts may now give more than was meant. It is not served until they are saved again.
    Doubt {
        Narrowed = "narrowed", "It was edited to show less after the backup that was restored, and that edit is lost.";
        SourceRemoved = "source_removed", "It tells a followed calendar's records from others, but that calendar was removed and they were kept as ordinary ones.";
    }
);

impl PartKind {
    pub fn is_on(self, settings: &Settings) -> bool {
        self.feed_kind().is_none_or(|kind| settings.is_on(kind))
    }

    /// Its switch in the settings.
    fn feed_kind(self) -> Option<FeedKind> {
        Some(match self {
            Self::Holidays => return None,
            Self::Activities => FeedKind::Activities,
            Self::Bookings => FeedKind::Bookings,
            Self::Absences => FeedKind::Availability,
            Self::Birthdays => FeedKind::Birthdays,
        })
    }

    pub fn criteria(self) -> &'static [Criterion] {
        use Criterion::{Categories, ExceptSources, Sources, Spaces, Users, Workspaces};
        match self {
            Self::Activities => &[Users, Workspaces, Categories, Sources, ExceptSources],
            Self::Bookings => &[Spaces, Categories, Sources, ExceptSources],
            Self::Absences => &[Users, Workspaces, Sources, ExceptSources],
            Self::Birthdays => &[Users, Workspaces],
            Self::Holidays => &[Workspaces, Sources],
        }
    }
}

impl Criterion {
    /// The records that it names, unless it names categories or sources.
    pub fn refers_to(self) -> Option<Kind> {
        match self {
            Self::Users => Some(Kind::Users),
            Self::Workspaces => Some(Kind::Workspaces),
            Self::Spaces => Some(Kind::Spaces),
            Self::Categories | Self::Sources | Self::ExceptSources => None,
        }
    }
}

/// A filter that is `None` selects everything, and an empty one nothing. The id of something that has been deleted
/// stays, and matches nothing, since ids are never used twice.
#[derive(Debug, Clone, PartialEq)]
pub struct Part {
    pub kind: PartKind,
    /// For each [`Criterion`] that takes ids, in order and each once.
    ids: [Option<Vec<i64>>; Criterion::ALL.len()],
    pub categories: Option<Vec<String>>,
    pub show: Show,
    pub prefix: Option<String>,
    pub ages: bool,
    /// Whether it has inquiries also once the feed is public.
    pub inquiries: bool,
    /// The same for followed events that are marked as private.
    pub private: bool,
}

impl Part {
    /// Selects all of that kind.
    pub fn of(kind: PartKind) -> Self {
        let (ids, categories, prefix, ages, inquiries, private) = Default::default();
        Self { kind, ids, categories, show: Show::Titles, prefix, ages, inquiries, private }
    }

    pub fn ids(&self, criterion: Criterion) -> Option<&[i64]> {
        self.ids[criterion as usize].as_deref()
    }

    fn has_sources(&self) -> bool {
        self.ids(Criterion::Sources).or(self.ids(Criterion::ExceptSources)).is_some()
    }

    /// Whether its owner's rights say which events it has, and not only whether it may have them.
    fn follows_reach(&self) -> bool {
        self.kind == PartKind::Birthdays && self.ids(Criterion::Workspaces).is_none()
    }

    pub fn with_ids(mut self, criterion: Criterion, mut ids: Vec<i64>) -> Self {
        ids.sort_unstable();
        ids.dedup();
        self.ids[criterion as usize] = Some(ids);
        self
    }

    pub fn with_categories(self, categories: Vec<String>) -> Self {
        Self { categories: Some(categories), ..self }
    }

    pub fn showing(self, show: Show) -> Self {
        Self { show, ..self }
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct CustomFeed {
    pub name: String,
    pub parts: Vec<Part>,
    pub colour: Option<Colour>,
    pub web: bool,
    /// Its web view is on or has been, so strangers may have its link.
    pub was_public: bool,
    pub owner_id: i64,
    /// What its owner could select when its parts were last saved. It never holds more.
    pub saved_reach: Option<Reach>,
    pub doubt: Option<Doubt>,
    /// See [`super::stamps::StampBounds`].
    pub reissued_at: i64,
}

impl CustomFeed {
    pub fn holds(&self, kind: FeedKind) -> bool {
        self.parts.iter().any(|part| part.kind.feed_kind() == Some(kind))
    }

    /// Switching the web view off does not end this, since its visitors keep the link.
    pub fn is_public(&self) -> bool {
        self.web || self.was_public
    }

    /// Whether it could show more of this source's records if they became ordinary ones.
    pub fn holds_back(&self, source: i64) -> bool {
        self.parts.iter().any(|part| {
            let names = |criterion| part.ids(criterion).is_some_and(|ids| ids.contains(&source));
            names(Criterion::ExceptSources) || (names(Criterion::Sources) && self.has_several(part.kind))
        })
    }

    pub fn names_source(&self, source: i64) -> bool {
        self.named(Criterion::Sources).chain(self.named(Criterion::ExceptSources)).any(|named| named == source)
    }

    /// Whether an event of this kind could pass from one part to another.
    pub fn has_several(&self, kind: PartKind) -> bool {
        self.parts.iter().filter(|part| part.kind == kind).count() > 1
    }

    /// What any part names under this criterion.
    pub fn named(&self, criterion: Criterion) -> impl Iterator<Item = i64> {
        self.parts.iter().filter_map(move |part| part.ids(criterion)).flatten().copied()
    }
}

impl Fields for CustomFeed {
    const KIND: Kind = Kind::CustomFeeds;
    const EXTRAS: &'static [&'static str] = &["url", "web_url"];

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            required("name", Slot::Text(&mut self.name, limits::NAME)),
            required("parts", Slot::Parts(&mut self.parts)),
            optional("colour", Slot::Colour(&mut self.colour)),
            optional("web", Slot::Flag(&mut self.web)),
            optional("owner_id", Slot::Id(&mut self.owner_id, Kind::Users)),
        ]
    }
}
