//! Makes one calendar equal to its feed.
//!
//! Before each call it stores that the events concerned are unknown, and afterwards what the answer says. So whatever
//! is lost in between, the next run on any server knows what to look at.

use std::time::{Duration, Instant};

use super::client::{Account, Failure};
use super::desired_state::{self, DesiredState};
use super::model::{Cause, MOST_EVENTS, PushError, REPAIR_EVERY, Sent, State, mailbox_of};
use super::plan::{self, Change, Memory, Step};
use super::push_run::PushRun;
use super::store::{events, pushes};
use super::{calendar, managing};
use crate::domain::user::Actor;
use crate::jobs::Next;

/// After this a calendar that is being filled lets others have their turn.
const TIME_SLICE: Duration = Duration::from_secs(2);

pub fn run(push_run: &mut PushRun<'_>) -> Result<Next, Failure> {
    let app = push_run.app;
    let Some(desired_state) = desired_state::read(push_run.context, &push_run.push)? else {
        app.write(Actor::SYSTEM, |write| managing::end_if_forbidden(write, push_run.push.id))?;
        return Ok(push_run.on_change(0));
    };
    let idle = push_run.on_change(i64::MAX);
    if push_run.push.state == State::Stopped {
        return Ok(idle);
    }
    let mailbox = mailbox_of(&push_run.user.data);
    if push_run.push.place.mailbox.as_ref().is_some_and(|old| mailbox.as_ref() != Ok(old)) {
        calendar::leave_behind(push_run)?;
        return Ok(push_run.on_change(0));
    }
    let mailbox = match mailbox {
        Ok(mailbox) => mailbox,
        Err(trouble) if push_run.push.trouble.as_ref() == Some(&trouble) => return Ok(idle),
        Err(trouble) => return push_run.save(|connection| push_run.note(connection, Some(&trouble))).map(|()| idle),
    };
    if push_run.push.held_until > app.now() {
        return Ok(push_run.on_change(push_run.push.held_until));
    }
    let account = push_run.account(&mailbox);
    match (equalise(push_run, &account, desired_state), &push_run.push.place.calendar_id) {
        (Err(Failure::Gone), Some(id)) if !push_run.push.out_of_office && !account.has_calendar(id)? => {
            calendar::note_deleted(push_run).map(|()| idle)
        }
        (outcome, _) => outcome,
    }
}

fn equalise(push_run: &mut PushRun<'_>, account: &Account<'_>, desired_state: DesiredState) -> Result<Next, Failure> {
    let DesiredState { title, entries, is_cut, good_until, mut memory } = desired_state;
    let is_new = push_run.push.place.calendar_id.is_none();
    let calendar = calendar::ensure(push_run, account, &title)?;
    let (id, now, began) = (push_run.push.id, push_run.app.now(), Instant::now());

    let mut steps = plan::steps(&entries, &memory, now);
    // With nothing to send, only a look can tell that the trouble is over.
    let was_failing =
        push_run.push.trouble.as_ref().is_some_and(|it| Some(it) != lasting_trouble(&memory, is_cut).as_ref());
    let is_repair =
        now >= push_run.push.repair_at || memory.values().any(Sent::is_in_doubt) || (was_failing && steps.is_empty());
    if is_repair {
        if !is_new && account.is_in_deleted_items(&calendar)? {
            return Err(Failure::Gone);
        }
        let changes = plan::corrections(&memory, account.events(&calendar)?, &entries, now);
        push_run.push.repair_at = now + REPAIR_EVERY;
        push_run.save(|connection| {
            events::save(connection, id, &changes)?;
            pushes::set_repair_at(connection, id, push_run.push.repair_at)
        })?;
        remember(&mut memory, changes);
        steps = plan::steps(&entries, &memory, now);
    }

    let at_once = push_run.on_change(0);
    for (number, batch) in steps.chunks(account.batch_size()).enumerate() {
        if number > 0 && (push_run.must_yield() || began.elapsed() > TIME_SLICE) {
            return Ok(at_once);
        }
        send(push_run, account, &calendar, batch, &mut memory)?;
    }
    // An answer can call for a second step, such as making an event that turned out to be deleted.
    if !steps.is_empty() && !plan::steps(&entries, &memory, now).is_empty() {
        return Ok(at_once);
    }
    let trouble = lasting_trouble(&memory, is_cut);
    if is_new
        || is_repair
        || !steps.is_empty()
        || trouble != push_run.push.trouble
        || push_run.push.last_success_at.is_none()
    {
        push_run.announce(|connection| {
            pushes::set_success(connection, id, push_run.app.now(), push_run.revision)?;
            if push_run.push.out_of_office {
                pushes::wake_others(connection, &push_run.push)?;
            }
            push_run.note(connection, trouble.as_ref())
        })?;
    }
    Ok(push_run.on_change(good_until.min(push_run.push.repair_at)))
}

fn send(
    push_run: &PushRun<'_>,
    account: &Account<'_>,
    calendar: &str,
    batch: &[Step<'_>],
    memory: &mut Memory,
) -> Result<(), Failure> {
    let (called, operations): (Vec<_>, Vec<_>) =
        batch.iter().filter_map(|step| Some((step, step.operation()?))).unzip();
    account.admit(&operations)?;
    let announced = Vec::from_iter(batch.iter().map(Step::announced));
    push_run.announce(|connection| events::save(connection, push_run.push.id, &announced))?;
    remember(memory, announced);
    if operations.is_empty() {
        return Ok(());
    }
    let outcomes = called.iter().zip(account.apply(calendar, &operations));
    let (changes, failures): (Vec<_>, Vec<_>) = outcomes.map(|(step, outcome)| step.settled(outcome)).unzip();
    push_run.save(|connection| events::save(connection, push_run.push.id, &changes))?;
    remember(memory, changes);
    // A token that ran out half-way has been forgotten, and those steps are simply left to do.
    let is_partly_done = failures.iter().any(Option::is_none);
    let failures = failures.into_iter().flatten().filter(|it| !(is_partly_done && matches!(it, Failure::Expired)));
    failures.max_by_key(Failure::held_until).map_or(Ok(()), Err)
}

fn remember(memory: &mut Memory, changes: Vec<Change>) {
    for (uid, sent) in changes {
        match sent {
            Some(sent) => memory.insert(uid, sent),
            None => memory.remove(&uid),
        };
    }
}

/// What is wrong although all that can be sent has been.
fn lasting_trouble(memory: &Memory, is_cut: bool) -> Option<PushError> {
    let refusals = || memory.values().filter_map(|sent| sent.refusal.as_ref());
    let refused = refusals().min().map(|first| {
        let (count, advice) = (refusals().count(), "Each is tried again when it changes, and once a day.");
        PushError { cause: Cause::Refused, text: format!("{first} Events refused: {count}. {advice}") }
    });
    refused.or_else(|| {
        let text = format!("Only the nearest {MOST_EVENTS} events, or 64 MB of text, are sent. Choose a smaller feed.");
        is_cut.then_some(PushError { cause: Cause::TooLarge, text })
    })
}
