//! A form's values and faults, so that a refused one keeps what was typed and marks the field.
//!
//! To add a form, include `partials/csrf.html`, put `fields::summary` at its top, and write through
//! `PageContext::write`. A record's form needs only its `Editor`. Any other form that edits something is made with
//! `Form::editing` and saved with `PageContext::save_changes`, as in `profile.rs`. It also goes into
//! `tests/browser/back.test.js`. If a form appears only in some state, bring that about in `furnish` in
//! `tests/app/pages/forms/world.rs`.
//!
//! On its way in, a form passes `dispatch` (session and CSRF token), `idempotency` (it acts once) and `changes` (it
//! saves only what its user changed). If it fails, `refusal` shows what was typed. Browsers' own restoring of forms is
//! turned off, because it would put old values beside new fingerprints.

use askama::Template;

use super::changes::Difference;
use super::shell::page;
use crate::domain::absence::AbsenceKind;
use crate::domain::zone;
use crate::error::{Error, FieldError, Result};
use crate::service::links::endings::UNAGREED;
use crate::web::params::Params;
use crate::web::reply::Reply;

pub(super) const BUSY: &str =
    "The server is busy or its database is unavailable. Nothing was saved. Try again shortly.";

#[derive(Default)]
pub struct Form {
    pub values: Params,
    pub refusal: Option<Error>,
    /// Against what someone else has saved meanwhile.
    pub differences: Vec<Difference>,
}

impl Form {
    pub fn with_values(values: Params) -> Self {
        Self { values, ..Self::default() }
    }

    /// The form as it was sent. An error that its user cannot mend is passed on.
    pub fn refused(sent: &Params, error: Error) -> Result<Self> {
        match error {
            Error::Failed(_) | Error::NotFound(_) | Error::Conflict { code: UNAGREED, .. } => Err(error),
            _ => Ok(Self { refusal: Some(error), ..Self::with_values(sent.clone()) }),
        }
    }

    pub fn value(&self, name: &str) -> &str {
        self.values.text(name)
    }

    pub fn has_value(&self, name: &str, value: impl ToString) -> bool {
        self.values.all(name).any(|sent| sent == value.to_string())
    }

    pub fn error(&self, name: &str) -> Option<&str> {
        self.faults().iter().find(|error| error.field == name).map(|error| error.message.as_str())
    }

    /// The choices for a field that holds a time zone.
    pub fn zones(&self, name: &str) -> Vec<&'static str> {
        let chosen = zone::find(self.value(name)).map(zone::Zone::name);
        chosen.filter(|chosen| zone::places().all(|place| place != *chosen)).into_iter().chain(zone::places()).collect()
    }

    /// Why it was refused, if not for the values of its fields.
    pub fn reason(&self) -> Option<String> {
        match self.refusal.as_ref()? {
            Error::Invalid(_) => None,
            Error::Unavailable(_) => Some(BUSY.into()),
            error => Some(error.to_string()),
        }
    }

    pub fn faults(&self) -> &[FieldError] {
        if let Some(Error::Invalid(faults)) = &self.refusal { faults } else { &[] }
    }

    /// Renders the page that holds this form, with the status of its refusal.
    pub fn reply(&self, template: &impl Template) -> Result<Reply> {
        let reply = page(template)?;
        Ok(match &self.refusal {
            Some(error) => reply.for_error(error),
            None => reply,
        })
    }
}

/// The fields that forms call something other than their names.
const LABELS: &[(&str, &str)] = &[
    ("user_id", "Who"),
    ("leave_type", "Type of leave"),
    ("time_status", "Show the time as"),
    ("url", "Link"),
    ("renter_name", "Renter's name"),
    ("renter_email", "Renter's email"),
    ("renter_phone", "Renter's phone"),
    ("add_ons", "Add-ons"),
    ("member_ids", "Members"),
    ("lead_ids", "Leads"),
    ("workspace_ids", "Shared with teams"),
    ("web", "Web view"),
    ("timezone", "Time zone"),
    ("zone", "Time zone"),
    ("later", "Later ones"),
    ("unschedule", "Later ones"),
    ("part", "Length"),
    ("week_start", "Weeks start on"),
    ("expires", "Last day"),
    ("into", "Its events become"),
    ("every_minutes", "Minutes between fetches"),
    ("skip_titles", "Titles to skip"),
    ("only_words", "Keep only titles that contain"),
    ("skip_words", "Leave out titles that contain"),
    ("availability", "Absences"),
    ("person", "Contacts"),
];

/// For a page that does not have the form: `owner_id` reads "Owner", `starts_at` "Starts". See `labels` for one that does.
pub fn field_label(field: &str) -> String {
    let special = LABELS.iter().find(|(name, _)| *name == field).map(|(_, label)| *label);
    if let Some(label) = special.or(AbsenceKind::parse(field).map(AbsenceKind::label)) {
        return label.into();
    }
    let words =
        ["_ids", "_id", "_at"].iter().find_map(|ending| field.strip_suffix(ending)).unwrap_or(field).replace('_', " ");
    let words = words.replace("workspace", "team").replace("people", "users");
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
