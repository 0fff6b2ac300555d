//! Keeps the list of employees, and links each to a user once, by an email that an administrator set.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::client::{Listing, Worker};
use super::model::{Employee, MatchState};
use super::store::employees;
use crate::db::Connection;
use crate::db::records::users;
use crate::domain::days::local;
use crate::domain::field::{self, fold_case};
use crate::domain::record::Record;
use crate::domain::user::User;
use crate::error::Result;
use crate::service::Write;

/// Why an employee is not linked by email.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Obstacle {
    #[error("No email in Xero")]
    NoEmail,
    #[error("The email in Xero is not a valid address")]
    InvalidEmail,
    #[error("Another employee has this email")]
    SharedEmail,
    #[error("No user has this email")]
    NoUser,
    #[error("A user has this email, but set it themselves")]
    NotVouched,
    #[error("The user with this email is deactivated")]
    Deactivated,
    #[error("The user with this email is linked to another employee")]
    Taken,
    #[error("Unlinked by hand")]
    Unlinked,
}

pub(super) struct Matcher {
    /// How many current employees have each email.
    holders: HashMap<String, usize>,
    users: HashMap<String, Record<User>>,
    taken: HashSet<i64>,
}

impl Matcher {
    pub fn new(connection: &mut Connection, employees: &[Employee]) -> Result<Self> {
        let current = || employees.iter().filter(|employee| employee.is_current());
        let emails: Vec<&str> = current().filter_map(|employee| employee.email.as_deref()).collect();
        let mut holders = HashMap::new();
        emails.iter().for_each(|email| *holders.entry(fold_case(email)).or_default() += 1);
        let users = users::with_emails(connection, &emails)?.into_iter();
        let users = users.filter_map(|user| Some((fold_case(user.data.email.as_deref()?), user))).collect();
        Ok(Self { holders, users, taken: current().filter_map(|employee| employee.user_id).collect() })
    }

    /// The id of the user that an unmatched employee is.
    pub fn user_of(&self, employee: &Employee) -> Result<i64, Obstacle> {
        if employee.standing != MatchState::Open {
            return Err(Obstacle::Unlinked);
        }
        let email = fold_case(employee.email.as_deref().ok_or(Obstacle::NoEmail)?);
        match self.users.get(&email) {
            _ if self.holders.get(&email).is_some_and(|holders| *holders > 1) => Err(Obstacle::SharedEmail),
            None if field::email(&email).is_err() => Err(Obstacle::InvalidEmail),
            None => Err(Obstacle::NoUser),
            Some(user) if !user.data.email_vouched => Err(Obstacle::NotVouched),
            Some(user) if !user.data.active => Err(Obstacle::Deactivated),
            Some(user) if self.taken.contains(&user.id) => Err(Obstacle::Taken),
            Some(user) => Ok(user.id),
        }
    }
}

/// Takes in Xero's whole list, and returns every employee that has ever been on it.
pub(super) fn update(write: &mut Write<'_>, listing: &Listing<Worker>) -> Result<Vec<Employee>> {
    let today = local(write.now, write.zone).date_naive();
    let stored = employees::all(write.connection)?.into_iter();
    let before: BTreeMap<String, Employee> = stored.map(|employee| (employee.id.clone(), employee)).collect();
    let mut after = before.clone();
    for (id, worker) in listing.readable() {
        let employee = after.entry(id.clone()).or_insert_with(|| Employee { id: id.clone(), ..Employee::default() });
        (employee.name, employee.email) = (worker.name.clone(), worker.email.clone());
        employee.has_left = worker.leaves_on.is_some_and(|last| last < today);
    }
    let mut after: Vec<Employee> = after.into_values().collect();
    for employee in &mut after {
        let is_in_doubt = employee.is_listed && !listing.nameless.is_empty();
        employee.is_listed = is_in_doubt || listing.records.contains_key(&employee.id);
    }
    let matcher = Matcher::new(write.connection, &after)?;
    for employee in &mut after {
        if let (true, Ok(user_id)) = (employee.is_unmatched(), matcher.user_of(employee)) {
            (employee.standing, employee.user_id) = (MatchState::Linked, Some(user_id));
        }
        if before.get(&employee.id) != Some(employee) {
            employees::save(write.connection, employee)?;
        }
    }
    Ok(after)
}
