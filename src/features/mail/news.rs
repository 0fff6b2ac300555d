//! Who is told of changes to their work. It is worked out from the history afterwards, so a write costs no more for it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use super::compose::MOST_ITEMS;
use super::model::{About, Kind};
use super::work::ActivitySnapshot;
use super::{Mailing, events, store};
use crate::db::changesets::{self, Changeset};
use crate::db::history::Entry;
use crate::db::records::Table;
use crate::db::{self, Connection, installation};
use crate::domain::activity::Activity;
use crate::domain::record::{self, Record};
use crate::error::Result;
use crate::jobs::{Due, Job, JobContext, Next, Schedule, Task};
use crate::service::history::changes::END;
use crate::service::{App, extension, history};

/// Seconds from a change to the reading of it, and of all that have followed.
const WAIT: i64 = 60;
const AT_ONCE: i64 = 200;
/// A write that queues mail ends with the user who takes it to so many rows, so that other writes get their turn.
const ROWS_IN_WRITE: usize = 500;

pub const JOB: Job = Job {
    is_enabled: |extensions| extension::find::<Mailing>(extensions).settings.is_some(),
    ..Job::new("news", Schedule::OneNode(list), run)
};

/// The first write that has not been read, unless it is too old for a mail.
fn first_unread(app: &App, connection: &mut Connection) -> Result<Option<Changeset>> {
    let read = store::cursor(connection)?.unwrap_or(i64::MAX).max(changesets::horizon(connection)?);
    changesets::first_after(connection, read, app.now() - Kind::Change.life())
}

fn list(app: &App, connection: &mut Connection) -> Result<Vec<Task>> {
    let due = match store::cursor(connection)? {
        None => Some(Due::NOW),
        Some(_) => first_unread(app, connection)?.map(|first| Due::new(first.made_at + WAIT, WAIT)),
    };
    Ok(due.map(|due| Task::new("history", due)).into_iter().collect())
}

/// A job, and what it was before if it was theirs. A whole crew shares that.
type News = (i64, Option<Rc<ActivitySnapshot>>);

/// What one user is owed: the first of the jobs, and how many more there are.
#[derive(Default)]
struct Owed(Vec<News>, usize);

impl Owed {
    fn into_rows(self) -> Vec<About> {
        let jobs = self.0.into_iter().map(|(id, before)| About::Activity { id, before: before.as_deref().cloned() });
        jobs.chain((self.1 > 0).then_some(About::More(self.1))).collect()
    }
}

fn run(context: &JobContext<'_>) -> Result<Next> {
    let app = context.app;
    let (revision, since, owed) = app.db.read(|connection| {
        let first = first_unread(app, connection)?;
        let owed = first.as_ref().map(|first| read(context, connection, first.revision - 1)).transpose()?;
        let (mut owed, latest) = (owed.unwrap_or_default(), installation::load(connection)?.revision);
        // A run that was cut short is finished first. What has happened since is left to the next.
        let (told, revision) = store::progress(connection)?.unwrap_or((0, latest));
        owed.retain(|user, _| *user > told);
        Ok((revision, first.map_or(0, |first| first.made_at), owed))
    })?;
    let mut owed = owed.into_iter();
    loop {
        context.deadline().check()?;
        let has_more = app.db.write(|connection| {
            if !context.holds_lease(connection)? {
                return Ok(false);
            }
            let mut count = 0;
            for (user, own) in owed.by_ref() {
                let rows = own.into_rows();
                if store::wants_changes(connection, user)? {
                    events::queue(connection, &[user], Kind::Change, &rows, since.min(app.now()))?;
                }
                count += rows.len();
                if count >= ROWS_IN_WRITE {
                    return store::save_progress(connection, (user, revision)).map(|()| true);
                }
            }
            store::save_cursor(connection, revision).map(|()| false)
        })?;
        if !has_more {
            return Ok(Next::Scheduled);
        }
    }
}

fn read(context: &JobContext<'_>, connection: &mut Connection, after: i64) -> Result<BTreeMap<i64, Owed>> {
    let (mut place, mut met, mut owed) = ((after, END), HashSet::new(), BTreeMap::<i64, Owed>::new());
    loop {
        let page = db::history::after(connection, place, AT_ONCE)?;
        let Some(last) = page.last() else { return Ok(owed) };
        place = last.place;
        let activities =
            page.iter().filter(|entry| entry.kind == record::Kind::Activities).map(|entry| entry.record_id);
        let ids = Vec::from_iter(activities.filter(|id| met.insert(*id)));
        context.deadline().check()?;
        for ids in history::chunks::<Activity>(connection, &ids)? {
            read_chunk(context.app, connection, ids, after, &mut owed)?;
        }
    }
}

fn read_chunk(
    app: &App,
    connection: &mut Connection,
    ids: &[i64],
    after: i64,
    owed: &mut BTreeMap<i64, Owed>,
) -> Result<()> {
    let entries = db::history::since(connection, record::Kind::Activities, ids, after)?;
    let revisions = Vec::from_iter(BTreeSet::from_iter(entries.iter().map(|entry| entry.place.0)));
    let writes =
        HashMap::from_iter(changesets::with_revisions(connection, &revisions)?.into_iter().map(|it| (it.revision, it)));
    let mut witnesses = HashMap::<i64, Vec<i64>>::new();
    for look in db::looks::at(connection, ids)?.iter().filter(|look| look.revision > after) {
        witnesses.entry(look.activity_id).or_default().push(look.user_id);
    }
    let live = Activity::with_ids(connection, ids)?.into_iter().map(|record| (record, true));
    for (last, exists) in live.chain(history::deleted(connection, ids)?.into_iter().map(|record| (record, false))) {
        let own = Vec::from_iter(entries.iter().filter(|entry| entry.record_id == last.id));
        let seen = witnesses.remove(&last.id).unwrap_or_default();
        for (user, news) in concerned(app, connection, (last, exists), &own, &writes, &seen)? {
            let Owed(jobs, more) = owed.entry(user).or_default();
            if jobs.len() < MOST_ITEMS { jobs.push(news) } else { *more += 1 }
        }
    }
    Ok(())
}

/// Nobody is told of their own doing. The `witnesses` have been shown the job in between.
fn concerned(
    app: &App,
    connection: &mut Connection,
    (last, exists): (Record<Activity>, bool),
    entries: &[&Entry],
    writes: &HashMap<i64, Changeset>,
    witnesses: &[i64],
) -> Result<Vec<(i64, News)>> {
    let authors = entries.iter().filter_map(|entry| {
        let write = writes.get(&entry.place.0).filter(|write| entry.channel.is_news(write.is_later_fetch))?;
        Some(write.user_id.filter(|_| entry.channel.is_undoable()))
    });
    let (id, authors) = (last.id, BTreeSet::from_iter(authors));
    // What a first fetch has just brought counts as known.
    let is_quiet =
        |entry: &&&Entry| writes.get(&entry.place.0).is_none_or(|write| !entry.channel.is_news(write.is_later_fetch));
    let news = &entries[..entries.len() - entries.iter().rev().take_while(is_quiet).count()];
    let before = history::rewind(connection, last.clone(), news.iter().copied())?;
    let side = |Record { data: job, .. }: Record<Activity>| {
        let people = BTreeSet::from_iter(job.crew_ids.iter().copied().chain([job.owner_id]));
        (Rc::new(ActivitySnapshot::of(&job)), people)
    };
    let sides = [before.map(side), exists.then_some(last).map(side)];
    let is_soon = sides.iter().flatten().any(|(snapshot, _)| snapshot.is_soon(app.now(), app.config.timezone));
    if !is_soon && witnesses.is_empty() {
        return Ok(Vec::new());
    }
    let people = sides.iter().flatten().flat_map(|(_, people)| people);
    let told = BTreeSet::from_iter(people.chain(witnesses).copied())
        .into_iter()
        .filter(|user| authors.iter().any(|author| *author != Some(*user)));
    let told = told.filter_map(|user| {
        let [was, is] =
            sides.each_ref().map(|side| side.as_ref().filter(|(_, people)| people.contains(&user)).map(|it| &it.0));
        (if was == is { is.is_none() } else { is_soon }).then(|| (user, (id, was.cloned())))
    });
    Ok(told.collect())
}
