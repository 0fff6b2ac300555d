//! One person's jobs and days away, from today on, with what has changed since they last looked.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

use chrono::{NaiveDate, TimeDelta};

use crate::db::browse::{names, spans};
use crate::db::history::Entry;
use crate::db::looks::{self, Look};
use crate::db::records::{Filter, Period, Table};
use crate::db::{self, Connection, answers, installation};
use crate::domain::absence::Absence;
use crate::domain::activity::{Activity, ActivityStatus};
use crate::domain::answer::{Answer, Response};
use crate::domain::days::{Days, local};
use crate::domain::feed::FeedKind;
use crate::domain::field::Fields;
use crate::domain::holiday::Holiday;
use crate::domain::moment::{DAY, Span, start_of_day};
use crate::domain::record::{Kind, Record};
use crate::domain::sorting::sort_by_key;
use crate::domain::user::User;
use crate::domain::zone::Zone;
use crate::error::Result;
use crate::service::App;
use crate::service::history::{self, words};
use crate::service::holidays::{self, Whose};
use crate::service::views::Search;

/// Seconds for which news stays marked once it has been shown, so that answering one job does not hide that of another.
const STILL_NEWS: i64 = 10 * 60;
/// A page does not wait longer than this to note that it was opened.
const NOTING: Duration = Duration::from_millis(500);
const MOST_NAMED: usize = 12;
/// Holidays are known for years, which would bury the work.
const HOLIDAYS_AHEAD: TimeDelta = TimeDelta::days(60);
/// What crews are not shown.
const UNSHOWN: [&str; 2] = ["time_status", "category"];

pub struct Agenda {
    pub zone: Zone,
    pub now: i64,
    pub today: NaiveDate,
    pub asks: bool,
    /// In order. What began earlier stands under today.
    pub items: Vec<(NaiveDate, Item)>,
    pub has_more: bool,
    /// The titles and the last days of the jobs that they were shown, and that are no longer theirs.
    pub gone: Vec<(String, NaiveDate)>,
}

pub enum Item {
    Job(Box<Job>),
    Away(Box<Absence>),
    Holiday(Holiday),
}

pub struct Job {
    pub record: Record<Activity>,
    pub span: Span,
    /// Who else is on it.
    pub others: Vec<String>,
    pub is_crew: bool,
    pub response: Option<Response>,
    pub is_new: bool,
    /// In sentences.
    pub changes: Vec<String>,
}

impl Job {
    pub fn answer(&self) -> Option<Answer> {
        self.response.as_ref().map(|response| response.answer)
    }
}

pub enum Part<'a> {
    Page(Search<'a>),
    /// This job alone.
    Job(i64),
}

/// With `is_seen`, it notes that they have looked. That changes no answer.
pub fn of(app: &App, user: &Record<User>, part: &Part<'_>, is_seen: bool) -> Result<Agenda> {
    let (agenda, looks) = app.db.read(|connection| read(app, connection, user, part))?;
    if is_seen && !looks.is_empty() {
        let save = |connection: &mut Connection| looks.iter().try_for_each(|look| looks::save(connection, look));
        // The next look notes it instead.
        let _ = app.db.waiting_at_most(NOTING, || app.db.write(save));
    }
    Ok(agenda)
}

/// Also gives the looks that showing it amounts to.
fn read(app: &App, connection: &mut Connection, user: &Record<User>, part: &Part<'_>) -> Result<(Agenda, Vec<Look>)> {
    let (installation, now, zone) =
        (installation::load(connection)?, app.now(), user.data.timezone.unwrap_or(app.config.timezone));
    let (settings, today) = (&installation.settings, local(now, zone).date_naive());
    let since = start_of_day(today, zone) - 2 * DAY;
    let is_ahead = |span: Span| span.days(zone).last >= today;
    let mut work =
        if settings.is_on(FeedKind::Activities) { spans::work_of(connection, user.id, since)? } else { Vec::new() };
    let (known, mut noted) = (looks::of_user(connection, user.id, since)?, Vec::new());
    let (mut gone, mut away, mut days_off) = (Vec::new(), Vec::new(), Vec::new());
    if let Part::Page(page) = part {
        if page.offset == 0 && settings.is_on(FeedKind::Activities) {
            let ahead: HashSet<i64> = work.iter().filter(|(_, span)| is_ahead(*span)).map(|(id, _)| *id).collect();
            let is_news = |look: &&Look| look.ends_at > now && (!look.is_gone || look.looked_at > now - STILL_NEWS);
            let lost = Vec::from_iter(
                known.iter().filter(|look| !ahead.contains(&look.activity_id)).filter(is_news).take(MOST_NAMED),
            );
            noted.extend(lost.iter().filter(|look| !look.is_gone).map(|look| Look {
                is_gone: true,
                looked_at: now,
                ..**look
            }));
            gone = titles(connection, &lost, zone)?;
        }
        let soon = Days { first: today, last: today + HOLIDAYS_AHEAD };
        days_off = holidays::read(connection, soon, Whose::Users(&BTreeSet::from([user.id])))?;
        if settings.is_on(FeedKind::Availability) {
            let period = Period { timed: (since, i64::MAX), all_day: (since, i64::MAX), by_overlap: true };
            let own = Filter { owner_id: Some(user.id), period: Some(period), ..Filter::default() };
            Absence::each_found(connection, own, &mut |mut absence| {
                // The page does not show it, and it may be long.
                absence.data.note = None;
                away.extend((absence.data.status.is_open() && is_ahead(absence.data.span())).then_some(absence));
                Ok(())
            })?;
        }
    }
    work.retain(|(id, span)| if let Part::Job(only) = part { id == only } else { is_ahead(*span) });

    let mut order = Vec::from_iter(
        away.into_iter().map(|absence| (absence.data.span(), absence.id, Some(Item::Away(absence.data.into())))),
    );
    order.extend(days_off.into_iter().map(|day| (day.holiday.span, 0, Some(Item::Holiday(day.holiday)))));
    order.extend(work.into_iter().map(|(id, span)| (span, id, None)));
    sort_by_key(&mut order, |(span, id, item)| (span.instants(zone).0, item.is_none(), *id));
    let (offset, limit) =
        if let Part::Page(page) = part { (page.offset as usize, page.limit as usize) } else { (0, 1) };
    let has_more = order.len() > offset + limit;
    let order = Vec::from_iter(order.into_iter().skip(offset).take(limit));
    let ids = Vec::from_iter(order.iter().filter(|(.., item)| item.is_none()).map(|(_, id, _)| *id));
    let reader = Reader { user_id: user.id, zone, now, revision: installation.revision, known: &known };
    let mut jobs = reader.jobs(connection, &ids, &mut noted)?;
    let items = order.into_iter().filter_map(|(span, id, item)| {
        let item = item.or_else(|| Some(Item::Job(jobs.remove(&id)?.into())))?;
        let days = span.days(zone);
        Some((days.first.max(today.min(days.last)), item))
    });
    Ok((Agenda { zone, now, today, asks: settings.ask_crew, items: items.collect(), has_more, gone }, noted))
}

/// As they last saw them. What a job has been called since is not theirs to read.
fn titles(connection: &mut Connection, looks: &[&Look], zone: Zone) -> Result<Vec<(String, NaiveDate)>> {
    let ids = Vec::from_iter(looks.iter().map(|look| look.activity_id));
    let found = [Activity::with_ids(connection, &ids)?, history::deleted(connection, &ids)?].concat();
    let mut titled = Vec::new();
    for look in looks {
        let Some(job) = found.iter().find(|job| job.id == look.activity_id) else { continue };
        let seen = history::as_of(connection, job.clone(), look.revision)?;
        titled.extend(seen.map(|job| (job.data.subject, local(look.ends_at - 1, zone).date_naive())));
    }
    Ok(titled)
}

struct Reader<'a> {
    user_id: i64,
    zone: Zone,
    now: i64,
    revision: i64,
    known: &'a [Look],
}

impl Reader<'_> {
    fn look_at(&self, id: i64) -> Option<&Look> {
        self.known.iter().find(|look| look.activity_id == id && !look.is_gone)
    }

    /// The revision since which changes are news, as long as none has come after their last look.
    fn still_since(&self, look: &Look) -> Option<i64> {
        if look.looked_at > self.now - STILL_NEWS { look.former_revision } else { Some(look.revision) }
    }

    fn jobs(&self, connection: &mut Connection, ids: &[i64], noted: &mut Vec<Look>) -> Result<HashMap<i64, Job>> {
        let (records, mut responses) = (Activity::with_ids(connection, ids)?, answers::of(connection, ids)?);
        let seen = ids
            .iter()
            .filter_map(|id| self.look_at(*id))
            .map(|look| self.still_since(look).unwrap_or(look.revision))
            .min();
        let entries = db::history::since(connection, Kind::Activities, ids, seen.unwrap_or(self.revision))?;
        let mut found = Vec::new();
        for record in records {
            let Some(span) = record.data.span() else { continue };
            let (look, own) = (self.look_at(record.id), entries.iter().filter(|entry| entry.record_id == record.id));
            let after = |revision: i64| own.clone().filter(move |entry: &&Entry| entry.place.0 > revision);
            let is_current = look.is_some_and(|look| after(look.revision).next().is_none());
            let since = look.and_then(|look| if is_current { self.still_since(look) } else { Some(look.revision) });
            noted.extend((!is_current).then_some(Look {
                activity_id: record.id,
                user_id: self.user_id,
                revision: self.revision,
                former_revision: since,
                looked_at: self.now,
                ends_at: span.instants(self.zone).1,
                is_gone: false,
            }));
            let before =
                since.map(|since| history::rewind(connection, record.clone(), after(since))).transpose()?.flatten();
            found.push((record, span, before));
        }
        let all = found.iter().flat_map(|(record, _, before)| before.iter().chain([record]));
        let people =
            all.flat_map(|it| it.data.crew_ids.iter().take(words::MOST_NAMED).copied().chain([it.data.owner_id]));
        let names = names::of(connection, Kind::Users, people)?;
        let jobs = found.into_iter().map(|(mut record, span, mut before)| {
            let name = |_, id| names.get(&id).cloned();
            let changes = before.iter_mut().flat_map(|before| {
                let is_done = record.data.status == ActivityStatus::Completed;
                let is_shown = |name: &str| !(UNSHOWN.contains(&name) || is_done && name == "status");
                let [mut was, mut is] = [before.data.fields(), record.data.fields()];
                [&mut was, &mut is].into_iter().for_each(|fields| fields.retain(|field| is_shown(field.name)));
                words::differences(&was, &is, self.zone, &name)
            });
            let changes = changes.filter_map(|difference| difference.sentence(self.zone)).collect();
            let crew = Vec::from_iter(record.data.crew_ids.iter().filter(|id| **id != self.user_id));
            let mut others = Vec::from_iter(crew.iter().take(MOST_NAMED).filter_map(|id| names.get(id).cloned()));
            others.extend((crew.len() > MOST_NAMED).then(|| format!("{} more", crew.len() - MOST_NAMED)));
            let response = responses.remove(&record.id).into_iter().flatten().find(|it| it.user_id == self.user_id);
            let is_crew = crew.len() < record.data.crew_ids.len();
            (record.id, Job { record, span, others, is_crew, response, is_new: before.is_none(), changes })
        });
        Ok(jobs.collect())
    }
}
