//! Who and what is free, and what clashes.

use serde::Serialize;
use serde_json::{Value, json};

use super::call::Call;
use crate::domain::busy::{self as rule, Clash, Resource};
use crate::domain::days::Days;
use crate::domain::moment::{Span, rfc3339};
use crate::error::{Error, Result};
use crate::service::holidays::{self, Whose};
use crate::service::{App, busy};
use crate::web::reply::{Reply, SpooledBody};

pub const FREE_PARAMETERS: &[&str] = &["from", "to", "workspace_id"];
pub const CLASH_PARAMETERS: &[&str] = &["from", "to"];

pub fn free(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(FREE_PARAMETERS)?;
    let (period, workspace) = (period(app, call)?, call.query.number("workspace_id")?);
    let mut free = busy::survey(app, call.actor, |survey| survey.free(period, workspace))?;
    free.user_ids.sort_unstable();
    free.space_ids.sort_unstable();
    let mut answer = json!({"user_ids": free.user_ids, "space_ids": free.space_ids});
    if let Some(holidays) = holidays_in(app, period, workspace)? {
        answer["holidays"] = holidays;
    }
    Ok(Reply::json(&answer))
}

pub fn clashes(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(CLASH_PARAMETERS)?;
    let period = period(app, call)?;
    let mut body = SpooledBody::beginning_with(r#"{"data":["#)?;
    busy::survey(app, call.actor, |survey| {
        let mut holds = survey.holds(None, period)?;
        let mut clashes = Vec::from_iter(rule::clashes(&mut holds));
        clashes.sort_unstable_by_key(|clash| (clash.start, clash.resource()));
        clashes.iter().enumerate().try_for_each(|(place, clash)| body.push_item(place, &Entry::of(clash)))
    })?;
    body.push(
        &holidays_in(app, period, None)?.map_or("]}".into(), |holidays| format!(r#"],"holidays":{holidays}}}"#)),
    )?;
    Reply::spooled("application/json", body)
}

/// The field is there only if the period has any.
fn holidays_in(app: &App, (start, end): (i64, i64), workspace: Option<i64>) -> Result<Option<Value>> {
    let found =
        holidays::on(app, Span { start, end, all_day: false }.days(app.config.timezone), Whose::within(workspace))?;
    let entry = |day: &holidays::Listed| {
        let Days { first, last } = day.holiday.days();
        json!({"name": day.holiday.name, "starts_at": first.to_string(), "ends_at": last.to_string(), "workspace_ids": day.workspace_ids})
    };
    Ok((!found.is_empty()).then(|| found.iter().map(entry).collect()))
}

fn period(app: &App, call: &Call) -> Result<(i64, i64)> {
    let zone = app.config.timezone;
    let missing = |name| Error::invalid(name, "This is required. Give a date or a time.");
    let bound = |name| call.moment(name, zone)?.ok_or_else(|| missing(name));
    let (from, to) = (bound("from")?.first_instant(zone), bound("to")?.instant_after(zone));
    if from < to { Ok((from, to)) } else { Err(Error::invalid("to", "The period is empty. Let it end after `from`.")) }
}

/// A clash as it is written. As a [`Value`] it would take twenty times its text.
#[derive(Serialize)]
struct Entry {
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    space_id: Option<i64>,
    starts_at: String,
    ends_at: String,
    records: Vec<Reference>,
}

#[derive(Serialize)]
struct Reference {
    kind: &'static str,
    id: i64,
}

impl Entry {
    fn of(clash: &Clash<'_>) -> Self {
        let (user_id, space_id) = match clash.resource() {
            Resource::User(id) => (Some(id), None),
            Resource::Space(id) => (None, Some(id)),
        };
        let records =
            clash.holds().map(|hold| Reference { kind: hold.claim.kind.as_str(), id: hold.claim.id }).collect();
        Self { user_id, space_id, starts_at: rfc3339(clash.start), ends_at: rfc3339(clash.end), records }
    }
}
