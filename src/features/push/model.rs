//! A push, what it last sent, and what can be wrong with it.

use crate::domain::choice::choice;
use crate::domain::feed::FeedName;
use crate::domain::field::fold_case;
use crate::domain::moment::DAY;
use crate::domain::user::User;

/// In one calendar.
pub const MOST_EVENTS: usize = 20_000;
pub const MOST_OF_A_USER: usize = 20;
pub const REPAIR_EVERY: i64 = DAY;

choice!(Provider {
    Microsoft = "microsoft", "Outlook";
    Google = "google", "Google Calendar";
});

choice!(State {
    Active = "active", "On";
    Stopped = "stopped", "Stopped";
    Ending = "ending", "Being removed";
    Declined = "declined", "Off";
});

choice!(Cause {
    Unreachable = "unreachable", "Not reached";
    Throttled = "throttled", "Asked to wait";
    Credentials = "credentials", "Credentials refused";
    Permission = "permission", "No permission";
    Mailbox = "mailbox", "No mailbox";
    Address = "address", "No confirmed email";
    Refused = "refused", "Refused";
    TooLarge = "too_large", "Too many events";
    Deleted = "deleted", "Calendar deleted";
});

choice!(Halt {
    Paused = "paused", "Paused";
    Unset = "unset", "Not set up";
});

impl Halt {
    pub fn until(self) -> &'static str {
        match self {
            Self::Paused => "until an administrator resumes pushing",
            Self::Unset => "until the server has this provider's settings again",
        }
    }
}

impl Cause {
    /// Whether it ends without anyone's help.
    pub fn passes(self) -> bool {
        matches!(self, Self::Unreachable | Self::Throttled)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct PushError {
    pub cause: Cause,
    /// What happened, and what to do about it.
    pub text: String,
}

#[derive(Clone)]
pub struct Push {
    pub id: i64,
    pub provider: Provider,
    pub user_id: i64,
    pub feed: FeedName,
    /// `Stopped` once its user has deleted the calendar. `Declined` only remembers that they want no automatic one.
    pub state: State,
    /// Whether a rule made it, so that it ends with that rule.
    pub automatic: bool,
    /// Whether it keeps its user's absences in their main calendar, and has no calendar of its own.
    pub out_of_office: bool,
    pub created_at: i64,
    /// When it last changed its state.
    pub updated_at: i64,
    pub repair_at: i64,
    /// As the provider's `Retry-After` asked.
    pub held_until: i64,
    pub place: Place,
    pub last_success_at: Option<i64>,
    /// The calendar then had every write up to this one.
    pub revision: i64,
    pub failing_since: Option<i64>,
    pub trouble: Option<PushError>,
}

/// Where the calendar is.
#[derive(Clone, Default)]
pub struct Place {
    pub mailbox: Option<String>,
    /// In a main calendar, the mark that tells this push's events from all others.
    pub calendar_id: Option<String>,
    /// The feed's title when the calendar was last named.
    pub title: Option<String>,
    /// Of a calendar that was asked for, and may or may not have been made.
    pub pending_name: Option<String>,
}

impl Push {
    pub fn new(provider: Provider, user_id: i64, feed: FeedName, now: i64) -> Self {
        Self {
            id: 0,
            provider,
            user_id,
            feed,
            state: State::Active,
            automatic: false,
            out_of_office: false,
            created_at: now,
            updated_at: now,
            repair_at: now + REPAIR_EVERY,
            held_until: 0,
            place: Place::default(),
            last_success_at: None,
            revision: 0,
            failing_since: None,
            trouble: None,
        }
    }

    /// Whether its user has it, as far as they are concerned.
    pub fn is_live(&self) -> bool {
        matches!(self.state, State::Active | State::Stopped)
    }

    /// Whether there is a calendar that it keeps, however well.
    pub fn has_calendar(&self) -> bool {
        self.state == State::Active && self.place.calendar_id.is_some()
    }

    /// As the audit log names it.
    pub fn named(&self) -> String {
        let what = if self.out_of_office {
            "Out of office".into()
        } else {
            format!("The feed “{}”", self.feed.in_words(|_, _| None))
        };
        format!("{what} to {} of user {}", self.provider.label(), self.user_id)
    }
}

/// What is known of one event at the provider.
#[derive(Clone, Default)]
pub struct Sent {
    pub uid: String,
    /// Ours, and new for each creation. The provider keeps it, so asking twice makes one event.
    pub tag: String,
    pub remote_id: Option<String>,
    /// Of the entry that is there. Empty while that is not known.
    pub fingerprint: String,
    /// The provider's own mark of the event's version.
    pub version: String,
    /// A fingerprint of our fields as the provider gave them back, which tells an edit from its own housekeeping.
    pub echo: String,
    pub starts_at: i64,
    /// Why the provider would not take `fingerprint`, or would not delete the event.
    pub refusal: Option<String>,
    /// The highest that it is known to have had. Google refuses an update with a lower one.
    pub sequence: i64,
}

impl Sent {
    /// Whether it was asked for, and no answer came.
    pub fn is_in_doubt(&self) -> bool {
        self.remote_id.is_none() && self.refusal.is_none()
    }
}

pub struct Rule {
    pub id: i64,
    pub provider: Provider,
    /// `None` for everyone.
    pub workspace_id: Option<i64>,
}

/// The account that a user's calendars go to, by its sign-in name. An address that they typed could be anyone's.
pub fn mailbox_of(user: &User) -> Result<String, PushError> {
    let text = match &user.email {
        Some(email) if user.email_vouched => return Ok(user.sign_in_name.clone().unwrap_or_else(|| fold_case(email))),
        Some(_) => {
            "This user typed their email themselves, so nothing is sent to it. An administrator can clear it under \
             Users, save, and enter it again."
        }
        None => "This user has no email. An administrator can enter the address of their mailbox under Users.",
    };
    Err(PushError { cause: Cause::Address, text: text.into() })
}
