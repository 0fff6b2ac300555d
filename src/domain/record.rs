//! What the records of every collection have in common.

use super::choice::choice;
use super::field::Fields;
use super::stamps::Stamps;

choice!(
    /// A collection of the API. Each refers only to those before it.
    Kind {
        Users = "users", "user";
        Activities = "activities", "activity";
        Workspaces = "workspaces", "team";
        People = "people", "contact";
        Spaces = "spaces", "space";
        Bookings = "bookings", "booking";
        Absences = "absences", "absence";
        CustomFeeds = "custom-feeds", "custom feed";
    }
);

impl Kind {
    /// As people read it.
    pub fn plural(self) -> String {
        if self == Self::Activities { self.to_string() } else { format!("{}s", self.label()) }
    }

    /// What the API and files call one record.
    pub fn singular_name(self) -> &'static str {
        match self {
            Self::Workspaces => "workspace",
            Self::People => "person",
            _ => self.label(),
        }
    }
}

/// Evaluates `$body` with `$type` naming the fields of `$kind`.
macro_rules! with_kind {
    ($kind:expr, $type:ident => $body:expr) => {
        with_kind!(@arms $crate::domain::record::Kind, $kind, $type, $body,
            Users user::User, Activities activity::Activity, Workspaces person::Workspace, People person::Person,
            Spaces booking::Space, Bookings booking::Booking, Absences absence::Absence,
            CustomFeeds custom_feed::CustomFeed)
    };
    (@arms $enum:ty, $kind:expr, $type:ident, $body:expr, $($variant:ident $module:ident::$fields:ident),+) => {
        match $kind {
            $(<$enum>::$variant => {
                type $type = $crate::domain::$module::$fields;
                $body
            })+
        }
    };
}
pub(crate) use with_kind;

choice!(
    /// Where a record came from.
    Origin {
        Typed = "typed", "Entered here";
        Imported = "imported", "Imported";
        Xero = "xero", "Xero";
        Followed = "followed", "another calendar";
    }
);

impl Origin {
    /// The other system that keeps such records, if one does. They are then read-only here.
    pub fn keeper(self) -> Option<&'static str> {
        (!matches!(self, Self::Typed | Self::Imported)).then(|| self.label())
    }

    /// The names of those that no other system keeps.
    pub fn kept_here() -> impl Iterator<Item = &'static str> {
        Self::ALL.iter().filter(|origin| origin.keeper().is_none()).map(|origin| origin.as_str())
    }

    /// What to tell someone who would change such a record here.
    pub fn refusal(self) -> Option<String> {
        self.keeper().map(|keeper| format!("This record comes from {keeper}. Change it there, and it follows here."))
    }
}

/// How an event came here from a followed calendar. It is empty for any other.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Provenance {
    /// The source that keeps the record, for as long as it does.
    pub source_id: Option<i64>,
    /// The marks of the installations that it has passed through, this one last, joined by commas.
    pub via: Option<String>,
    /// Its calendar marks it as private, so only its times were kept.
    pub is_private: bool,
}

impl Provenance {
    /// Once no source keeps the record, a title of its own makes it an ordinary one.
    pub fn note_new_title(&mut self) {
        self.is_private &= self.source_id.is_some();
    }
}

/// The property that publishes [`Provenance::via`].
pub const VIA: &str = "X-CALFEED-VIA";

/// How much of an event a link shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub enum View {
    #[default]
    Full,
    /// `details=hide`
    Brief,
    /// `privacy=busy`
    Busy,
}

impl View {
    pub const ALL: [Self; 3] = [Self::Full, Self::Brief, Self::Busy];
}

#[derive(Debug, Clone, PartialEq)]
pub struct Record<T> {
    pub id: i64,
    pub external_id: Option<String>,
    pub origin: Origin,
    /// Rises with each edit, so that a form can tell that it is out of date.
    pub version: i64,
    pub created_at: i64,
    pub updated_at: i64,
    pub stamps: Stamps,
    pub data: T,
}

impl<T: Fields> Record<T> {
    pub fn new(id: i64, origin: Origin, now: i64, data: T) -> Self {
        let stamps = Stamps::new(now);
        Self { id, external_id: None, origin, version: 1, created_at: now, updated_at: now, stamps, data }
    }
}
