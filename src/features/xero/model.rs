//! The connection to Xero Payroll, and its employees as calfeed knows them.

use crate::domain::choice::choice;

choice!(
    /// Xero has a payroll API for each country.
    Region {
        Australia = "au", "Australia";
        NewZealand = "nz", "New Zealand";
        UnitedKingdom = "uk", "United Kingdom";
    }
);

choice!(Method {
    Custom = "custom", "Custom connection";
    WebApp = "web_app", "Web app";
});

choice!(
    /// Only an `Open` employee is ever matched by email.
    MatchState {
        Open = "open", "Not matched";
        Linked = "linked", "Linked";
        Unlinked = "unlinked", "Unlinked by hand";
        Ignored = "ignored", "Ignored";
    }
);

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Employee {
    pub id: String,
    pub name: String,
    pub email: Option<String>,
    pub has_left: bool,
    /// False once Xero no longer has the employee. The link is kept in case they come back.
    pub is_listed: bool,
    pub standing: MatchState,
    /// Set exactly while `standing` is `Linked`.
    pub user_id: Option<i64>,
    /// When their leave was last asked for.
    pub tried_at: i64,
}

impl Employee {
    pub fn is_current(&self) -> bool {
        self.is_listed && !self.has_left
    }

    /// Waits for a match, or for an administrator's decision.
    pub fn is_unmatched(&self) -> bool {
        self.is_current() && matches!(self.standing, MatchState::Open | MatchState::Unlinked)
    }

    /// What the `external_id` of each of their synced absences starts with. The id of the leave follows.
    pub fn absence_prefix(&self) -> String {
        format!("xero:{}:", self.id)
    }
}

/// An app in Xero, and the payroll that it is to read.
#[derive(Clone)]
pub struct XeroApp {
    pub credentials: Credentials,
    pub region: Region,
}

/// What identifies an app to Xero. Not `Debug`, so that the secret cannot reach a log.
#[derive(Clone)]
pub struct Credentials {
    pub client_id: String,
    pub client_secret: String,
}

/// A client id or secret as it was pasted. No message repeats it.
pub fn credential(text: &str) -> Result<String, String> {
    let text = text.trim();
    if text.is_empty() || text.len() > 255 || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err("Copy it whole from your app's configuration in Xero's developer portal.".into());
    }
    Ok(text.to_owned())
}
