//! The text of each kind of mail. It is made when the mail is sent, so it says what is so then, and only to someone
//! who may still read it. `None` means that there is nothing to say any more.

use std::collections::{BTreeSet, HashSet};

use super::model::{About, HOUR, Kind, Letter, Mail, one_line};
use super::{confirmation, store, work};
use crate::db::records::Table;
use crate::db::{Connection, credentials};
use crate::domain::absence::{Absence, AbsenceKind, AbsenceStatus};
use crate::domain::moment::Span;
use crate::domain::record::Record;
use crate::domain::user::{Actor, Role, User};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::accounts::{self, may_use_password};
use crate::service::deciders;
use crate::service::links::subscribe_pages;
use crate::service::views::subscriptions;
use crate::service::{App, records};
use crate::signing::token;

/// In one mail. The others are counted.
pub const MOST_ITEMS: usize = 50;

/// A subject, and paragraphs.
type Draft = Option<(String, Vec<String>)>;

/// A headline and its lines.
type Item = (String, Vec<String>);

struct Composer<'a> {
    app: &'a App,
    user: &'a Record<User>,
    bundle: &'a [Mail],
    zone: Zone,
}

pub fn letter(app: &App, bundle: &[Mail]) -> Result<Option<Letter>> {
    let Some(Mail { kind, user_id, address, .. }) = bundle.first() else { return Ok(None) };
    let user = app.db.read(|connection| records::load::<User>(connection, *user_id))?;
    let is_unconfirmed = *kind == Kind::Confirmation;
    if !user.data.active || !user.data.has_email(address) || user.data.confirmed_email().is_none() != is_unconfirmed {
        return Ok(None);
    }
    let composer = Composer { app, user: &user, bundle, zone: user.data.timezone.unwrap_or(app.config.timezone) };
    let draft = match kind {
        Kind::Invitation => composer.invitation(),
        Kind::Password => composer.password(),
        Kind::Confirmation => Ok(composer.confirmation()),
        Kind::SubscribePage | Kind::Reset => composer.subscribe_page(*kind == Kind::Reset),
        Kind::LeaveRequest | Kind::LeaveDecision => composer.leave(*kind == Kind::LeaveRequest),
        Kind::Change => composer.changes(),
        Kind::Reminder => composer.answers("jobs wait for your answer"),
        Kind::Refusal => composer.answers("answers from your crews"),
        Kind::Alert => Ok(composer.alerts()),
        Kind::Question => Ok(composer.questions()),
    }?;
    // That address may be a stranger's, so it gets no text that the user chose.
    let greeting = if is_unconfirmed { "Hello,".into() } else { format!("Hello {},", one_line(&user.data.name)) };
    Ok(draft.map(|(subject, paragraphs)| Letter {
        subject,
        body: format!("{greeting}\n\n{}\n\n{}\n", paragraphs.join("\n\n"), app.config.name),
    }))
}

/// Ends the password link of a mail that was not taken, so that it does not count as being out.
pub fn take_back(app: &App, letter: &Letter) -> Result<()> {
    let start = format!("{}/password?token=", app.config.url);
    let Some(secret) = letter.body.lines().find_map(|line| line.strip_prefix(&start)) else { return Ok(()) };
    app.db.write(|connection| credentials::drop_one_time_link(connection, &token::hash(secret)))
}

impl Composer<'_> {
    fn address(&self, path: &str) -> String {
        format!("{}{path}", self.app.config.url)
    }

    /// One of the administrators who asked for it and still may.
    fn sender(&self) -> Result<Option<Record<User>>> {
        let ids =
            self.bundle.iter().filter_map(|mail| if let About::Sender(id) = mail.about { Some(id) } else { None });
        let senders =
            self.app.db.read(|connection| User::with_ids(connection, &Vec::from_iter(BTreeSet::from_iter(ids))))?;
        Ok(senders.into_iter().find(|sender| sender.data.active && Actor::of(sender).manages(self.user.data.role)))
    }

    fn invitation(&self) -> Result<Draft> {
        let (app, Some(sender)) = (self.app, self.sender()?) else { return Ok(None) };
        let opening = format!("{} has invited you to {}.", one_line(&sender.data.name), app.config.name);
        let (how, link) = if !may_use_password(app, &self.user.data) {
            ("Sign in with your company account:", self.address("/login"))
        } else {
            let Some(link) = self.invitation_link(&sender)? else { return Ok(None) };
            ("Choose your password here. The link works once, for 7 days:", link)
        };
        let closing = "You then see your work.".into();
        Ok(Some((format!("Your invitation to {}", app.config.name), vec![opening, format!("{how}\n{link}"), closing])))
    }

    /// Beside those that are out: an earlier try may have arrived, or an administrator may have handed one over.
    fn invitation_link(&self, sender: &Record<User>) -> Result<Option<String>> {
        let link = self.app.write(Actor::of(sender), |write| {
            let user = accounts::managed(write, self.user.id)?;
            let is_due = user.data.active
                && user.data.confirmed_email() == self.user.data.confirmed_email()
                && credentials::password_hash(write.connection, user.id)?.is_none();
            is_due.then(|| accounts::add_password_link(write, &user, accounts::PASSWORD_LINK_LIFE)).transpose()
        });
        match link {
            Err(Error::Forbidden(_) | Error::Unauthenticated(_)) => Ok(None),
            link => link,
        }
    }

    fn password(&self) -> Result<Draft> {
        let link = self.app.write(Actor::SYSTEM, |write| {
            let user = records::load::<User>(write.connection, self.user.id)?;
            let is_due = user == *self.user && may_use_password(self.app, &user.data);
            is_due.then(|| accounts::add_password_link(write, &user, HOUR)).transpose()
        })?;
        Ok(link.map(|link| {
            let paragraphs = vec![
                format!("Choose a new password here. The link works once, for an hour:\n{link}"),
                "If you did not ask for this, do nothing. Your password stays as it is.".into(),
            ];
            (format!("A new password for {}", self.app.config.name), paragraphs)
        }))
    }

    fn confirmation(&self) -> Draft {
        let link = confirmation::address(self.app, self.user);
        let paragraphs = vec![
            format!(
                "Someone has given this address as theirs. If that was you, open this within 3 days and sign in:\n{link}"
            ),
            "If it was not, do nothing. The address stays unconfirmed, and gets no other mail.".into(),
        ];
        Some((format!("Confirm your address for {}", self.app.config.name), paragraphs))
    }

    fn subscribe_page(&self, is_after_reset: bool) -> Result<Draft> {
        let app = self.app;
        let (subject, opening) = if is_after_reset {
            let working = app.db.read(|connection| subscriptions::working(app, connection, Some(&[self.user.id])))?;
            let working: HashSet<String> =
                working.iter().filter(|key| key.holder.is_none()).map(|key| key.feed.to_string()).collect();
            let is_broken = |mail: &Mail| matches!(&mail.about, About::Feeds(feeds) if feeds.iter().any(|feed| !working.contains(feed)));
            if !self.bundle.iter().any(is_broken) {
                return Ok(None);
            }
            (
                "Your calendar has stopped updating",
                "A calendar link of yours was reset, so your calendar app no longer updates. Remove the old calendar there, and add the new one.",
            )
        } else if subscriptions::pushed_to(app, self.user.id)?.is_some() {
            ("Your work", "Your work is already in your calendar. You can also see it, and answer it, on a page.")
        } else {
            (
                "Add your work to your calendar",
                "You can follow your work in the calendar app on your phone or computer.",
            )
        };
        let page = subscribe_pages::address(app, self.user.id)?;
        let paragraphs = vec![
            opening.into(),
            format!("This page is yours. It needs no password, so keep it and do not pass it on:\n{page}"),
        ];
        Ok(Some((subject.into(), paragraphs)))
    }

    /// Never with the note, which may be private.
    fn leave(&self, is_request: bool) -> Result<Draft> {
        let ids =
            self.bundle.iter().filter_map(|mail| if let About::Absence(id) = mail.about { Some(id) } else { None });
        let items = self.app.db.read(|connection| {
            let (mut items, mut ids) = (Vec::new(), BTreeSet::from_iter(ids));
            for (id, item) in self.former_leave(connection)? {
                ids.remove(&id);
                items.push(item);
            }
            for Record { id, data: leave, .. } in Absence::with_ids(connection, &Vec::from_iter(ids))? {
                let waits = leave.status == AbsenceStatus::Requested;
                let headline = if is_request
                    && waits
                    && deciders::of(connection, leave.user_id)?.contains(&self.user.id)
                {
                    format!("{} asks for leave", one_line(&records::load::<User>(connection, leave.user_id)?.data.name))
                } else if !is_request && !waits && leave.user_id == self.user.id {
                    format!("Your leave was {}", leave.status)
                } else {
                    continue;
                };
                let terms = format!("{}, {}", one_line(leave.reason()), leave.span().in_words(self.zone));
                items.push((headline, vec![terms, self.address(&format!("/absences/{id}"))]));
            }
            Ok(items)
        })?;
        Ok(listed(items, if is_request { "leave requests wait for you" } else { "changes to your leave" }))
    }

    /// Against what it was before the first of these mails, so a change that was undone leaves nothing.
    fn former_leave(&self, connection: &mut Connection) -> Result<Vec<(i64, Item)>> {
        let (mut met, mut items) = (HashSet::new(), Vec::new());
        for mail in self.bundle {
            let About::FormerLeave { id, reason, span, was_requested } = &mail.about else { continue };
            let what = if *was_requested { "Your leave request" } else { "Your leave" };
            let terms = |reason: &str, span: Span| format!("{}, {}", one_line(reason), span.in_words(self.zone));
            let leave = Absence::get(connection, *id)?.map(|leave| leave.data);
            let item = match leave.filter(|leave| leave.user_id == self.user.id && leave.kind == AbsenceKind::Leave) {
                _ if !met.insert(*id) => continue,
                Some(leave) if leave.span() == *span || !leave.status.is_open() => continue,
                Some(leave) => {
                    let now = format!("Now: {} ({})", terms(leave.reason(), leave.span()), leave.status);
                    (format!("{what} was moved"), vec![now, format!("Before: {}", terms(reason, *span))])
                }
                None => (format!("{what} was deleted"), vec![terms(reason, *span)]),
            };
            items.push((*id, item));
        }
        Ok(items)
    }

    fn answers(&self, several: &str) -> Result<Draft> {
        let jobs =
            self.app.db.read(|connection| work::answers(self.app, connection, self.user, self.zone, self.bundle))?;
        Ok(listed(jobs.into_iter().map(|job| (job.headline, job.details)).collect(), several))
    }

    fn changes(&self) -> Result<Draft> {
        let differences = self.app.db.read(|connection| {
            if !store::wants_changes(connection, self.user.id)? {
                return Ok(Vec::new());
            }
            work::differences(self.app, connection, self.user.id, self.zone, self.bundle)
        })?;
        let items = differences.into_iter().map(|difference| (difference.headline, difference.details));
        let more = self.bundle.iter().map(|mail| if let About::More(count) = mail.about { count } else { 0 }).sum();
        Ok(listed_with(items.collect(), more, "changes to your work").map(|(subject, mut paragraphs)| {
            paragraphs.insert(0, format!("Your calendar app may not show this in time. Times are in {}.", self.zone));
            paragraphs.push("If you have a sign-in, you can switch these mails off in your profile.".into());
            (subject, paragraphs)
        }))
    }

    fn alerts(&self) -> Draft {
        let alerts = self.bundle.iter().filter(|_| self.user.data.administers()).filter_map(|mail| {
            let About::Alert { headline, text, path } = &mail.about else { return None };
            Some((one_line(headline), vec![one_line(text), self.address(path)]))
        });
        listed(alerts.collect(), "warnings for administrators")
    }

    fn questions(&self) -> Draft {
        let questions = self.bundle.iter().filter(|_| self.user.data.role == Role::Owner).filter_map(|mail| {
            let About::Question { text, path } = &mail.about else { return None };
            Some(("A decision waits for an owner".into(), vec![one_line(text), self.address(path)]))
        });
        listed(questions.collect(), "decisions wait for an owner")
    }
}

/// A single item gives the subject.
fn listed(items: Vec<Item>, several: &str) -> Draft {
    listed_with(items, 0, several)
}

/// The same where there are `more` items than these.
fn listed_with(items: Vec<Item>, more: usize, several: &str) -> Draft {
    let count = items.len() + more;
    let subject = if count == 1 { items.first()?.0.clone() } else { format!("{count} {several}") };
    let shown = items.iter().take(MOST_ITEMS).map(|(headline, lines)| format!("{headline}\n  {}", lines.join("\n  ")));
    let rest = Some(count - items.len().min(MOST_ITEMS))
        .filter(|rest| *rest > 0)
        .map(|rest| format!("There are {rest} more."));
    (!items.is_empty()).then(|| (subject, shown.chain(rest).collect()))
}
