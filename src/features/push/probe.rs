//! Trying the providers for `doctor`, with the calls that pushing makes.
//!
//! Only `--mailbox` makes a calendar, because Google locks an account that makes about 60 in a short time.

use super::Pushing;
use super::calendar::first_free;
use super::client::{Access, Account, Failure, Found, Operation, Service, new_tag, next_sequence};
use super::entry::Entry;
use super::model::{Cause, Provider, State, mailbox_of};
use super::views::{self, Selection};
use crate::db::records::{Table, users};
use crate::domain::moment::{Moment, Span};
use crate::domain::user::{Actor, User};
use crate::error::Result;
use crate::ical::Event;
use crate::ical::publish::LEAP_DAY_RULE;
use crate::service::findings::{Check, Finding, check, failed, good, warning};
use crate::service::{App, settings};

const FOR_MORE: &str = "`calfeed doctor --mailbox EMAIL` makes a whole round trip.";

pub fn checks(app: &App, mailbox: Option<&str>) -> Vec<Check> {
    let one = |service: &Service| {
        let finding = match mailbox {
            Some(mailbox) => Ok(judged(service, round_trip(&Account { app, service, mailbox, access: Access::Own }))),
            None => sign_in(app, service),
        };
        check(if service.provider == Provider::Google { "Google" } else { "Microsoft" }, finding)
    };
    let services = &app.extension::<Pushing>().services;
    if services.is_empty() && mailbox.is_some() {
        return vec![check("Mailbox", Ok(failed("Nothing that reaches a mailbox is set up. Check the settings.")))];
    }
    services.iter().map(one).collect()
}

fn judged(service: &Service, outcome: Result<String, Failure>) -> Finding {
    outcome.map_or_else(|failure| failed(failure.into_trouble(service.provider).text), good)
}

/// It changes nothing, so it can run as often as a monitor likes.
fn sign_in(app: &App, service: &Service) -> Result<Finding> {
    let active = views::list(app, Actor::SYSTEM, Selection { states: &[State::Active], ..Selection::default() })?;
    let made = active
        .into_iter()
        .filter(|push| push.provider == service.provider && push.has_calendar() && !push.out_of_office);
    let best = made.max_by_key(|push| (push.trouble.is_none(), push.last_success_at));
    if let Some((mailbox, id)) = best.and_then(|push| push.place.mailbox.zip(push.place.calendar_id)) {
        let outcome = Account { app, service, mailbox: &mailbox, access: Access::Own }.has_calendar(&id);
        return Ok(judged(service, outcome.map(|_| format!("Signed in, and reached {mailbox}. {FOR_MORE}"))));
    }
    let owner =
        app.db.read(|connection| users::first_owner(connection)?.map_or(Ok(None), |id| User::get(connection, id)));
    let Some(mailbox) = owner?.and_then(|owner| mailbox_of(&owner.data).ok()) else {
        return Ok(warning(format!("There is no mailbox to try yet. {FOR_MORE}")));
    };
    Ok(match (Account { app, service, mailbox: &mailbox, access: Access::Own }).sign_in() {
        // The owner need not have an account there.
        Err(Failure::PushError(trouble, _)) if trouble.cause == Cause::Mailbox => {
            warning(format!("{} {FOR_MORE}", trouble.text))
        }
        outcome => judged(service, outcome.map(|()| format!("Signed in. {FOR_MORE}"))),
    })
}

fn round_trip(account: &Account<'_>) -> Result<String, Failure> {
    let names = account.names_for(&format!("{} test", account.app.config.name), None)?;
    let (calendar, name) = first_free(names, |name| Ok((account.create_calendar(&name)?, name)))?;
    let tried = try_events(account, &calendar);
    account.delete_calendar(&calendar).map_err(|failure| {
        let trouble = failure.into_trouble(account.service.provider);
        Failure::of(trouble.cause, format!("{} Delete the calendar “{name}” by hand.", trouble.text))
    })?;
    tried?;
    let mut done =
        format!("Made a calendar in {}, added, moved, read and deleted events, and removed it.", account.mailbox);
    if settings::current(account.app)?.out_of_office {
        try_main(&Account { access: Access::Main, ..*account })?;
        done += " Did the same with an out-of-office event in the main calendar.";
    }
    Ok(done)
}

/// Three, each an hour earlier than the last. All are over, so none makes anyone look busy.
fn hours(account: &Account<'_>) -> impl Iterator<Item = Event<'static>> {
    let now = account.app.now();
    let hour = move |back: i64| Span { start: now - back * 3_600, end: now - (back - 1) * 3_600, all_day: false };
    (1..=3).map(move |back| Event::new(hour(back), "Test"))
}

fn try_events(account: &Account<'_>, calendar: &str) -> Result<(), Failure> {
    let leap_day = Span::new(Moment::from_seconds(951_782_400, true), None);
    let yearly = Event { rule: Some(LEAP_DAY_RULE), ..Event::new(leap_day, "Yearly test") };
    let entries =
        Vec::from_iter([yearly].into_iter().chain(hours(account)).filter_map(|it| Entry::of(String::new(), it)));
    let tags = [new_tag(), new_tag()];
    let mut made =
        apply(account, calendar, &[0, 1].map(|at| Operation::Create { tag: &tags[at], entry: &entries[at] }))?;
    apply(account, calendar, &[Operation::Delete { id: &made[0].id }])?;
    try_moves(account, calendar, made.remove(1), &entries[2..])
}

fn try_main(account: &Account<'_>) -> Result<(), Failure> {
    let entries = Vec::from_iter(hours(account).filter_map(|it| Entry::away("", &it, account.app.config.timezone)));
    let mark = new_tag();
    let mut made = apply(account, &mark, &[Operation::Create { tag: &new_tag(), entry: &entries[0] }])?;
    let id = made[0].id.clone();
    let tried = try_moves(account, &mark, made.remove(0), &entries[1..]);
    // By its id, since the list may be what does not work.
    apply(account, &mark, &[Operation::Delete { id: &id }]).map_err(|failure| {
        let trouble = failure.into_trouble(account.service.provider);
        Failure::of(trouble.cause, format!("{} Delete the last hours' event “Out of office” by hand.", trouble.text))
    })?;
    tried
}

/// Google takes a first move even without the right `sequence`, so only a second one proves anything.
fn try_moves(account: &Account<'_>, calendar: &str, mut sent: Found, moves: &[Entry]) -> Result<(), Failure> {
    for entry in moves {
        let sequence = next_sequence(sent.sequence, account.app.now());
        sent = apply(account, calendar, &[Operation::Update { id: &sent.id, entry, sequence }])?.remove(0);
    }
    match &account.events(calendar)?[..] {
        [left]
            if left.id == sent.id && left.tag.is_some() && (left.echo == sent.echo || left.version == sent.version) =>
        {
            Ok(())
        }
        _ => {
            Err(Failure::of(Cause::Refused, "The test events did not read back as they were sent. Please report this."))
        }
    }
}

fn apply(account: &Account<'_>, calendar: &str, operations: &[Operation<'_>]) -> Result<Vec<Found>, Failure> {
    account.admit(operations)?;
    account.apply(calendar, operations).into_iter().filter_map(Result::transpose).collect()
}
