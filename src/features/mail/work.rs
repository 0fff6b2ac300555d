//! What has changed in someone's work, in words.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::model::{About, HOUR, Kind, Mail, one_line};
use crate::db::records::Table;
use crate::db::{Connection, answers, looks};
use crate::domain::activity::{Activity, ActivityStatus};
use crate::domain::answer::{Answer, Response};
use crate::domain::moment::Span;
use crate::domain::record::Record;
use crate::domain::user::User;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::service::work::access;
use crate::service::{App, history, records};
use crate::signing::token;

const SOON: i64 = 48 * HOUR;

/// As much of an activity as those who work on it must know has changed.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct ActivitySnapshot {
    subject: String,
    location: Option<String>,
    /// The start, the end, and whether they are days.
    span: Option<(i64, i64, bool)>,
    is_cancelled: bool,
    #[serde(default)]
    is_tentative: bool,
    /// A description may hold a door code, so mail only says that it has changed.
    description_hash: Option<String>,
    url_hash: Option<String>,
}

impl ActivitySnapshot {
    pub fn of(activity: &Activity) -> Self {
        Self {
            subject: one_line(&activity.subject),
            location: activity.location.as_deref().map(one_line),
            span: activity.span().map(|span| (span.start, span.end, span.all_day)),
            is_cancelled: activity.status == ActivityStatus::Cancelled,
            is_tentative: activity.status == ActivityStatus::Tentative,
            description_hash: activity.description.as_deref().map(token::hash),
            url_hash: activity.url.as_deref().map(token::hash),
        }
    }

    /// `None` unless they own it or are crew on it.
    pub fn for_user(activity: &Activity, user: i64) -> Option<Self> {
        activity.is_work_of(user).then(|| Self::of(activity))
    }

    pub fn is_soon(&self, now: i64, zone: Zone) -> bool {
        let instants = self.span().map(|span| span.instants(zone));
        !self.is_cancelled && instants.is_some_and(|(start, end)| start < now + SOON && now < end)
    }

    fn span(&self) -> Option<Span> {
        self.span.map(|(start, end, all_day)| Span { start, end, all_day })
    }

    fn when(&self, zone: Zone) -> String {
        self.span().map_or("no date".into(), |span| span.in_words(zone))
    }

    fn place(&self) -> &str {
        self.location.as_deref().unwrap_or("no place")
    }
}

pub struct Difference {
    /// "Changed: Site visit"
    pub headline: String,
    pub details: Vec<String>,
}

/// Between what the user last knew and what is so now. Changes that undo each other leave none.
pub fn differences(
    app: &App,
    connection: &mut Connection,
    user: i64,
    zone: Zone,
    bundle: &[Mail],
) -> Result<Vec<Difference>> {
    let mut known = BTreeMap::new();
    for mail in bundle {
        if let About::Activity { id, before } = &mail.about {
            known.entry(*id).or_insert((before.clone(), mail.created_at));
        }
    }
    let mut found = Vec::new();
    for ids in Activity::chunks(connection, &Vec::from_iter(known.keys().copied()))? {
        let known = ids.iter().filter_map(|id| known.remove_entry(id)).collect();
        found.extend(differences_from(app, connection, user, zone, known)?);
    }
    Ok(found)
}

/// `known` has what each job was to the user, and since when they are owed a mail about it.
fn differences_from(
    app: &App,
    connection: &mut Connection,
    user: i64,
    zone: Zone,
    known: BTreeMap<i64, (Option<ActivitySnapshot>, i64)>,
) -> Result<Vec<Difference>> {
    let current = Activity::with_ids(connection, &Vec::from_iter(known.keys().copied()))?;
    let current: HashMap<i64, Record<Activity>> = current.into_iter().map(|record| (record.id, record)).collect();
    let mut found = Vec::new();
    for (id, (mut was, since)) in known {
        let job = current.get(&id);
        let is = job.and_then(|job| ActivitySnapshot::for_user(&job.data, user));
        if was.is_none() {
            if job.is_some_and(|job| job.data.status == ActivityStatus::Completed) {
                continue;
            }
            // If nothing has changed since then, it is still told as new: a mail scanner may have looked.
            was = last_seen(connection, (id, job), user, since)?.filter(|seen| Some(seen) != is.as_ref());
        }
        let was = was.as_ref();
        let is_soon = was.into_iter().chain(&is).any(|side| side.is_soon(app.now(), app.config.timezone));
        if let Some(mut difference) = describe(was, is.as_ref(), current.contains_key(&id), zone).filter(|_| is_soon) {
            difference
                .details
                .extend(is.and_then(|is| is.span).map(|_| access::address(app, connection, id, user)).transpose()?);
            found.push(difference);
        }
    }
    Ok(found)
}

/// A job as the user's page showed it, if that was after `since`.
fn last_seen(
    connection: &mut Connection,
    (id, job): (i64, Option<&Record<Activity>>),
    user: i64,
    since: i64,
) -> Result<Option<ActivitySnapshot>> {
    let look = looks::at(connection, &[id])?.into_iter().find(|look| look.user_id == user && look.looked_at >= since);
    let Some(look) = look.filter(|look| !look.is_gone) else { return Ok(None) };
    let last = if job.is_some() { job.cloned() } else { history::deleted(connection, &[id])?.pop() };
    let Some(last) = last else { return Ok(None) };
    Ok(history::as_of(connection, last, look.revision)?.and_then(|job| ActivitySnapshot::for_user(&job.data, user)))
}

/// The jobs of these mails that still wait for that member's answer, that they still decline, or that they can do after all.
pub fn answers(
    app: &App,
    connection: &mut Connection,
    reader: &Record<User>,
    zone: Zone,
    bundle: &[Mail],
) -> Result<Vec<Difference>> {
    // The first of them says what the reader knew.
    let (mut asked, mut found) = (BTreeMap::new(), Vec::new());
    for mail in bundle {
        if let About::Answer { id, user_id, is_withdrawal, .. } = mail.about {
            asked.entry((id, user_id, mail.kind)).or_insert(is_withdrawal);
        }
    }
    for ((id, user_id, kind), knew_of_refusal) in asked {
        let Some(job) = Activity::get(connection, id)?.map(|job| job.data) else { continue };
        let given = answers::of(connection, &[id])?.into_values().flatten().find(|it| it.user_id == user_id);
        let (shown, is_due) = (ActivitySnapshot::of(&job), job.is_open() && job.crew_ids.contains(&user_id));
        let mut details = vec![format!("When: {}", shown.when(zone))];
        details.extend(shown.location.iter().map(|place| format!("Where: {place}")));
        let headline = match given {
            None if is_due && kind == Kind::Reminder => {
                details.push(access::address(app, connection, id, user_id)?);
                format!("Please answer: {}", shown.subject)
            }
            Some(Response { answer, note, .. })
                if is_due
                    && kind == Kind::Refusal
                    && job.owner_id == reader.id
                    && (answer == Answer::Declined || knew_of_refusal) =>
            {
                details.extend(note.map(|note| format!("They wrote: {}", one_line(&note))));
                details.push(format!("{}/activities/{id}", app.config.url));
                let (name, job) = (one_line(&records::load::<User>(connection, user_id)?.data.name), shown.subject);
                if answer == Answer::Declined {
                    format!("{name} can't do {job}")
                } else {
                    format!("{name} can do {job} after all")
                }
            }
            _ => continue,
        };
        found.push(Difference { headline, details });
    }
    Ok(found)
}

fn describe(
    was: Option<&ActivitySnapshot>,
    is: Option<&ActivitySnapshot>,
    exists: bool,
    zone: Zone,
) -> Option<Difference> {
    let was = was.filter(|was| !was.is_cancelled);
    let (verb, shown) = match (was, is) {
        (None, Some(is)) if !is.is_cancelled => ("New", is),
        (None, _) => return None,
        (Some(was), None) => (if exists { "No longer yours" } else { "Deleted" }, was),
        (Some(was), Some(is)) if is.is_cancelled => ("Cancelled", was),
        (Some(was), Some(is)) => ("Changed", Some(is).filter(|is| *is != was)?),
    };
    let earlier = was.unwrap_or(shown);
    let line = |label: &str, now: &str, then: &str| {
        if now == then { format!("{label}: {now}") } else { format!("{label}: {now} (was {then})") }
    };
    let mut details = vec![line("When", &shown.when(zone), &earlier.when(zone))];
    details.extend(
        (shown.location.is_some() || earlier.location.is_some()).then(|| line("Where", shown.place(), earlier.place())),
    );
    details.extend((shown.subject != earlier.subject).then(|| format!("It was called {}", earlier.subject)));
    details.extend((shown.description_hash != earlier.description_hash).then(|| "Its notes have changed".into()));
    details.extend((shown.url_hash != earlier.url_hash).then(|| "Its link has changed".into()));
    details.extend(match (earlier.is_tentative, shown.is_tentative) {
        (false, true) => Some("It is now tentative".into()),
        (true, true) => is.filter(|is| !is.is_cancelled).map(|_| "It is tentative".into()),
        (true, false) => Some("It is now confirmed".into()),
        (false, false) => None,
    });
    Some(Difference { headline: format!("{verb}: {}", shown.subject), details })
}
