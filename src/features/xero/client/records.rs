//! The little that calfeed takes from Xero's records, the same in every region.

use chrono::NaiveDate;
use serde_json::Value;

use super::Listing;
use crate::domain::field::is_blank;
use crate::domain::limits;
use crate::features::xero::model::Region;

/// An employee, as Xero describes them.
pub struct Worker {
    pub name: String,
    pub email: Option<String>,
    /// Their last day, past or to come.
    pub leaves_on: Option<NaiveDate>,
}

impl Worker {
    pub(super) fn read(names: [&Value; 2], email: &Value, leaves_on: Option<NaiveDate>) -> Result<Self, &'static str> {
        let name = names.into_iter().filter_map(text).collect::<Vec<_>>().join(" ");
        Ok(Self { name: text(&name.into()).ok_or("it has no name")?, email: text(email), leaves_on })
    }
}

/// Approved days away.
pub struct Leave {
    pub employee_id: String,
    /// `None` if Xero does not list its type.
    pub leave_type: Option<String>,
    /// The first and the last.
    pub days: (NaiveDate, NaiveDate),
}

pub struct LeaveTypes {
    pub(super) region: Region,
    pub names: Listing<String>,
}

impl LeaveTypes {
    pub(super) fn read_name(name: &Value) -> Result<String, &'static str> {
        text(name).ok_or("it has no name")
    }

    /// Approved leave of the type with this id; `None` if that type is money rather than days away.
    pub(super) fn leave(
        &self,
        type_id: &Value,
        employee_id: String,
        days: (NaiveDate, NaiveDate),
    ) -> Result<Option<Leave>, &'static str> {
        let name = identifier(type_id).and_then(|id| self.names.records.get(&id).cloned()).transpose();
        let leave_type = name.map_err(|_| "its leave type is unreadable")?;
        let is_money = leave_type.as_deref().is_some_and(|name| self.is_money(name));
        Ok((!is_money).then_some(Leave { employee_id, leave_type, days }))
    }

    /// Only Australia marks a payment as one. Elsewhere it is booked to a type of its own, such as
    /// "Annual Leave - Cash Up", or New Zealand's "Holiday Pay".
    fn is_money(&self, name: &str) -> bool {
        let letters = name.to_ascii_lowercase().replace(|letter: char| !letter.is_ascii_alphabetic(), "");
        ["cashup", "cashedup", "cashout", "cashedout", "payout"].iter().any(|sign| letters.contains(sign))
            || (self.region == Region::NewZealand && letters == "holidaypay")
    }
}

/// An id that is safe in a path and a header.
pub(super) fn identifier(value: &Value) -> Option<String> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
    value.as_str().filter(|id| (1..=64).contains(&id.len()) && id.bytes().all(is_plain)).map(str::to_owned)
}

/// One line that fits a name; `None` for null or blank.
pub(super) fn text(value: &Value) -> Option<String> {
    let text = value.as_str()?.replace(char::is_control, " ");
    (!is_blank(&text)).then(|| text.trim().chars().take(limits::NAME).collect())
}
