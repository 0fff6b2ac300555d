//! One fetch of a source, from the request to the records. Only the saving holds the write lock.

use super::address::Address;
use super::client::{Failure, FetchRequest, Fetched, TIME_OUT};
use super::echoes::Echoes;
use super::events::{Followed, with_destination};
use super::fetch_run::{self, FetchRun, Superseded};
use super::holds::{self, Cause, Hold, Outlook};
use super::model::{Destination, LastAnswer, Progress, Source};
use super::reading::{self, Calendar, Present};
use super::sites::{alerts, overlaps};
use super::{Outcome, PAUSE, SourceAction, Sources, calls, duplicates, holidays, job, pairing, records, rights, store};
use crate::db::{Connection, installation};
use crate::domain::activity::Activity;
use crate::domain::series::Repeating;
use crate::domain::sorting::sort_by_key;
use crate::domain::user::Actor;
use crate::domain::wall_clock::retimed;
use crate::error::{Error, Result};
use crate::jobs::JobContext;
use crate::service::App;
use crate::service::accounts::identity;
use crate::service::intake::Questions;
use crate::service::records::batch::Tally;

pub const HELD: &str = "deletion_held";
/// A fetch is made again if its source was changed meanwhile, this many times in all.
const TRIES: usize = 4;
/// Seconds.
const SAVING: i64 = 10;

/// Which removals are let through that would be held.
#[derive(Clone, Copy, PartialEq)]
pub enum Confirmed<'a> {
    None,
    /// Those of the hold with this fingerprint.
    Listed(&'a str),
    /// And changed columns too.
    Any,
}

/// Fetches a source now, even if it is paused itself.
pub fn now(app: &App, actor: Actor, id: i64, confirmed: Confirmed<'_>) -> Result<Tally> {
    for _ in 0..TRIES {
        let fetch_run = app.db.write(|connection| {
            identity::confirm(app, connection, actor)?;
            let source = rights::lock_to_change(connection, actor, id)?;
            PAUSE.require_running(connection)?;
            // The job leaves it alone for as long as this fetch can take.
            FetchRun::begin(connection, source, app.now(), app.now() + TIME_OUT.as_secs().cast_signed() + SAVING)
        })?;
        if let Some(tally) = run(&JobContext::foreground(app, &job::JOB), actor, &fetch_run, confirmed)? {
            return Ok(tally);
        }
    }
    Err(Error::conflict(
        "edited_meanwhile",
        "The followed calendar kept changing while it was being fetched. Try again.",
    ))
}

pub fn in_words(Tally { created, updated, unchanged, deleted }: Tally) -> String {
    format!("{created} created, {updated} updated, {unchanged} unchanged, {deleted} deleted")
}

/// Adds how to confirm, if the error is a held deletion.
pub fn with_remedy(error: Error, remedy: &str) -> Error {
    match error {
        Error::Conflict { code: HELD, message } => Error::conflict(HELD, format!("{message} {remedy}")),
        other => other,
    }
}

/// Whatever goes wrong is also noted on the source, unless the database is what went wrong.
pub fn run(
    context: &JobContext<'_>,
    actor: Actor,
    fetch_run: &FetchRun,
    confirmed: Confirmed<'_>,
) -> Result<Superseded> {
    let app = context.app;
    alerts::tell_of_silence(app, &fetch_run.source)?;
    let attempt = Attempt { app, context, actor, fetch_run, confirmed, present: Present::of(app) };
    match attempt.make() {
        Ok(tally) => Ok(tally),
        Err(SyncError::Fetch(failure)) => {
            fail(app, fetch_run, &failure).map_err(|error| match (error, failure.question) {
                (Error::Unfetched(message), Some(question))
                    if !rights::hides_titles(actor, &fetch_run.source.terms) =>
                {
                    Error::Unfetched(format!("{message} {question}").trim_end().to_owned())
                }
                (error, _) => error,
            })
        }
        Err(SyncError::Here(error @ (Error::Failed(_) | Error::Invalid(_)))) => {
            fail(app, fetch_run, &"The calendar could not be saved. The server's log has the cause.".into())
                .or(Err(error))
        }
        Err(SyncError::Here(error)) => Err(error),
    }
}

fn fail(app: &App, fetch_run: &FetchRun, failure: &Failure) -> Result<Superseded> {
    let source = &fetch_run.source;
    tracing::warn!(source = source.id, host = source.terms.host, cause = failure.message, "cannot follow a calendar");
    app.extension::<Sources>().count(Outcome::Failed);
    let noted = conclude(app, fetch_run, |_, source| {
        fetch_run::note_failure(source, app.now(), failure);
        Ok(())
    })?;
    noted.map_or_else(Ok, |()| Err(Error::Unfetched(failure.message.clone())))
}

/// Stores an outcome that changes no record.
fn conclude(
    app: &App,
    fetch_run: &FetchRun,
    note: impl FnOnce(&mut Connection, &mut Source) -> Result<()>,
) -> Result<Result<(), Superseded>> {
    app.db.write(|connection| match fetch_run.end(connection)? {
        Ok(mut source) => note(connection, &mut source).and_then(|()| store::save(connection, &source)).map(Ok),
        Err(late) => Ok(Err(late)),
    })
}

pub enum SyncError {
    Fetch(Failure),
    Here(Error),
}

impl From<Failure> for SyncError {
    fn from(failure: Failure) -> Self {
        Self::Fetch(failure)
    }
}

impl From<Error> for SyncError {
    fn from(error: Error) -> Self {
        Self::Here(error)
    }
}

struct Attempt<'a> {
    app: &'a App,
    context: &'a JobContext<'a>,
    actor: Actor,
    fetch_run: &'a FetchRun,
    confirmed: Confirmed<'a>,
    present: Present,
}

impl Attempt<'_> {
    fn make(&self) -> Result<Superseded, SyncError> {
        let (app, source, sources) = (self.app, &self.fetch_run.source, self.app.extension::<Sources>());
        let (address, is_trusted, own_mark) = app.db.read(|connection| {
            let address = Address::of_source(app, connection, source.id)?;
            Ok((address, rights::is_trusted(connection, source)?, installation::mark(connection)?))
        })?;
        let lost = "APP_KEY has changed, so the address cannot be read. Enter it again, or put the old key back.";
        let address = address.ok_or_else(|| Failure::from(lost))?;
        let read_on = self.present.today();
        let known = source.progress.known.as_ref().filter(|known| known.read_on == read_on);
        let hook = (!source.terms.paused).then(|| calls::address(app, source.id));
        let validators = known.map(|known| &known.validators);
        let order = FetchRequest { address: &address, is_trusted, validators, hook, own_mark: &own_mark };
        let Fetched { body, validators, mark, will_call } = sources.clients(app).fetch(&order, app.now())?;

        let was = known.map(|known| known.digest.clone());
        let digest = body.as_ref().map(|body| reading::digest(body, mark.as_deref())).transpose()?.or(was.clone());
        let body = body.filter(|_| digest != was);
        let known = LastAnswer { validators, digest: digest.unwrap_or_default(), read_on };
        let Some(body) = body else {
            sources.count(Outcome::Unchanged);
            let noted = conclude(app, self.fetch_run, |_, source| {
                self.fetch_run.note_success(source, app.now(), known, will_call);
                Ok(())
            })?;
            return Ok(noted.map_or_else(|late| late, |()| Some(fetch_run::unchanged(source.progress.counts))));
        };
        let echoes = Echoes::new(&own_mark, app.config.url.uid_host(), mark.as_deref());
        let (mut source, mut questions) = (source.clone(), Questions::default());
        source.progress.layout.take_if(|_| self.confirmed == Confirmed::Any);
        if source.terms.into == Destination::Holidays {
            let calendar = reading::read(self.context, body, (&source, &echoes), self.present, &mut questions)?;
            return self.take_in_holidays(&calendar, &questions, known, will_call);
        }
        Ok(with_destination!(source.terms.into, T => {
            let calendar = reading::read::<T>(self.context, body, (&source, &echoes), self.present, &mut questions)?;
            self.take_in(calendar, &questions, known, will_call)?
        }))
    }

    fn take_in<T: Followed + Repeating>(
        &self,
        mut calendar: Calendar<T>,
        questions: &Questions,
        known: LastAnswer,
        will_call: bool,
    ) -> Result<Superseded> {
        let (app, fetch_run, id) = (self.app, self.fetch_run, self.fetch_run.source.id);
        self.context.reserve(fetch_run.source.progress.counts.events * reading::EVENT_BYTES)?;
        let (mut stored, was, listing) = app.db.read(|connection| {
            let listing = duplicates::leave_out(connection, &fetch_run.source, &mut calendar)?;
            let was = store::memory(connection, id)?;
            Ok((records::concerned(connection, &fetch_run.source, (&calendar, &was), self.present)?, was, listing))
        })?;
        let (before, present) = (&fetch_run.source, self.present);
        // Both sides by the same time zone rules, since a difference in those is no change of the provider's.
        stored.iter_mut().for_each(|record| record.data.set_times(retimed(record.data.times())));
        sort_by_key(&mut stored, |record| (Followed::period(&record.data).start, record.id));
        let (outlook, last) = (Outlook::of(&calendar, present), &before.progress.ledger);
        let space = before.ledger_space();
        let ledger = space.map(|space| last.sift(&mut calendar, (&stored, space), present)).unwrap_or_default();
        let mut progress = Progress { ledger, ..calendar.progress(&before.progress, questions) };
        let mut plan = pairing::plan(calendar, &stored, (&was, &before.progress), present);

        let mut held = holds::judge(before, &plan, (&stored, &outlook), present);
        let confirmed =
            held.take_if(|(hold, _)| [Confirmed::Any, Confirmed::Listed(&hold.fingerprint)].contains(&self.confirmed));
        match &held {
            Some((Hold { cause: Cause::Bookings, .. }, ids)) => holds::spare(&mut plan, ids, (&stored, &was)),
            Some((hold, _)) => return self.hold_back(hold),
            None => {}
        }
        drop(stored);
        let hold = held.map(|(hold, _)| hold);
        let has_new_flaw = before.is_site() && progress.counts.unreadable > before.progress.counts.unreadable;
        if hold.is_some() || progress.ledger.is_suspect {
            progress.ledger.distrust(last);
        }
        let succeed = |connection: &mut Connection, source: &mut Source| {
            source.progress =
                Progress { generation: progress.generation + 1, uptake: source.progress.uptake, ..progress };
            match hold.clone() {
                Some(hold) => fetch_run.note_hold(source, app.now(), hold),
                None => fetch_run.note_success(source, app.now(), known, will_call),
            }
            duplicates::publish(connection, source, &listing, app.now())
        };
        let new_hold = hold.as_ref().filter(|hold| self.is_news(hold));
        let outcome = if plan.changes_records() { Outcome::Changed } else { Outcome::Unchanged };
        app.extension::<Sources>().count(if hold.is_some() { Outcome::Held } else { outcome });
        let saved = if outcome == Outcome::Unchanged && new_hold.is_none() && !has_new_flaw {
            let noted = conclude(app, fetch_run, |connection, source| {
                succeed(connection, source)?;
                if plan.memory == was { Ok(()) } else { store::remember(connection, id, &plan.memory) }
            })?;
            noted.map(|()| Tally { unchanged: plan.unchanged, ..Tally::default() })
        } else {
            app.write(self.actor, |write| {
                let mut source = match fetch_run.end(write.connection)? {
                    Ok(source) => source,
                    Err(late) => return Ok(Err(late)),
                };
                let overlaps = overlaps::of(write.connection, &source, present)?;
                // What someone changes in a calendar of their own is no news to them.
                let is_own = source.terms.addressed_by == source.terms.owner_id && !source.progress.names_holders;
                write.history.is_later_fetch = source.progress.last_success_at.is_some() && !is_own;
                let (tally, memory) = records::apply(write, plan, &was)?;
                if let Some((Hold { count, .. }, _)) = confirmed {
                    write.audit(SourceAction::Confirmed, &format!("{count} of {}", source.named()))?;
                }
                succeed(write.connection, &mut source)?;
                alerts::tell_of_overlaps(write, &source, &overlaps, present)?;
                new_hold.into_iter().try_for_each(|hold| alerts::tell_of_hold(write, &source, hold))?;
                if has_new_flaw {
                    alerts::tell_of_unreadable(write, &source)?;
                }
                store::remember(write.connection, id, &memory)?;
                store::save(write.connection, &source).map(|()| Ok(tally))
            })?
        };
        match (saved, hold) {
            (Err(late), _) => Ok(late),
            (Ok(_), Some(hold)) => Err(Error::conflict(HELD, hold.in_words())),
            (Ok(tally), None) => Ok(Some(tally)),
        }
    }

    fn take_in_holidays(
        &self,
        calendar: &Calendar<Activity>,
        questions: &Questions,
        known: LastAnswer,
        will_call: bool,
    ) -> Result<Superseded, SyncError> {
        let (app, fetch_run, before) = (self.app, self.fetch_run, &self.fetch_run.source);
        let stored = app.db.read(|connection| holidays::stored(connection, before.id))?;
        let plan = holidays::Plan::of(calendar, &stored, before, self.present, self.confirmed == Confirmed::Any)?;
        app.extension::<Sources>().count(if plan.is_empty() { Outcome::Unchanged } else { Outcome::Changed });
        let succeed = |connection: &mut Connection| {
            let mut source = match fetch_run.end(connection)? {
                Ok(source) => source,
                Err(late) => return Ok(Err(late)),
            };
            source.progress = calendar.progress(&source.progress, questions);
            source.progress.generation += 1;
            fetch_run.note_success(&mut source, app.now(), known, will_call);
            store::save(connection, &source).map(Ok)
        };
        let saved = if plan.is_empty() {
            app.db.write(succeed)?
        } else {
            app.write(self.actor, |write| match succeed(write.connection)? {
                Ok(()) => plan.apply(write, before.id).map(Ok),
                late => Ok(late),
            })?
        };
        Ok(saved.map_or_else(|late| late, |()| Some(plan.tally())))
    }

    /// Whether administrators are yet to be told of it.
    fn is_news(&self, hold: &Hold) -> bool {
        let source = &self.fetch_run.source;
        source.terms.space_id.is_some()
            && source.progress.hold.as_ref().is_none_or(|earlier| earlier.count < hold.count)
    }

    fn hold_back(&self, hold: &Hold) -> Result<Superseded> {
        let (app, source) = (self.app, &self.fetch_run.source);
        tracing::warn!(source = source.id, host = source.terms.host, removals = hold.count, "holding a fetch back");
        app.extension::<Sources>().count(Outcome::Held);
        let noted = conclude(app, self.fetch_run, |_, source| {
            self.fetch_run.note_hold(source, app.now(), hold.clone());
            Ok(())
        })?;
        if noted.is_ok() && self.is_news(hold) {
            app.write(Actor::SYSTEM, |write| alerts::tell_of_hold(write, source, hold))?;
        }
        noted.map_or_else(Ok, |()| Err(Error::conflict(HELD, hold.in_words())))
    }
}
