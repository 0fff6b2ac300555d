//! A user's pushed calendars, and the administrators' page of them all.

use askama::Template;

use super::model::{Provider, State};
use super::views::{self, IN_USE, Listed, Overview, Own, Selection};
use super::{Pushing, managing, rules};
use crate::domain::choice::one_of;
use crate::domain::feed::FeedName;
use crate::domain::record::Kind;
use crate::error::{Error, FieldError, Result};
use crate::service::settings;
use crate::web::pages::confirm::Confirmation;
use crate::web::pages::middleware::Handler::{Admin, SignedIn};
use crate::web::pages::middleware::{Form, PageContext, Pager, Route, Shell};
use crate::web::pages::paused;
use crate::web::pages::picker;
use crate::web::reply::Reply;

pub const HOME: &str = "/settings/push";
pub const ADMIN_HOME: &str = "/admin/push";

pub const ROUTES: &[Route] = &[
    Route::get(HOME, SignedIn(|context| own(context, &Form::with_values(context.query.clone())))),
    Route::post(HOME, SignedIn(start)),
    Route::post("/settings/push/{id}/retry", SignedIn(retry)),
    Route::get("/settings/push/{id}/end", SignedIn(confirm_end)),
    Route::post("/settings/push/{id}/end", SignedIn(end)),
    Route::get(ADMIN_HOME, Admin(|context| everyone(context, &Form::default()))),
    Route::post(ADMIN_HOME, Admin(switch_on)),
    Route::get("/admin/push/{id}/end", Admin(confirm_rule_end)),
    Route::post("/admin/push/{id}/end", Admin(remove_rule)),
    Route::post("/admin/push/resume", Admin(resume)),
];

#[derive(Template)]
#[template(path = "features/push/own.html")]
struct OwnPage<'a> {
    shell: Shell,
    form: &'a Form,
    providers: Vec<Provider>,
    is_paused: bool,
    own: Own,
}

#[derive(Template)]
#[template(path = "features/push/everyone.html")]
struct EveryonePage<'a> {
    shell: Shell,
    form: &'a Form,
    providers: Vec<Provider>,
    is_paused: bool,
    overview: Overview,
    only_failing: bool,
    only_off: bool,
    pager: Pager,
}

impl Listed {
    /// Its label, and its tone.
    fn badge(&self) -> (&'static str, &'static str) {
        if let (Some(halt), State::Active | State::Ending) = (self.halt, self.push.state) {
            return (halt.label(), "warn");
        }
        match (self.push.state, &self.push.trouble) {
            (State::Active, Some(trouble)) => {
                (trouble.cause.label(), if trouble.cause.passes() { "warn" } else { "bad" })
            }
            (State::Active, None) if self.push.last_success_at.is_none() => ("Being filled", ""),
            (State::Active, None) => (State::Active.label(), "good"),
            (State::Declined, _) => (State::Declined.label(), ""),
            (state, _) => (state.label(), "warn"),
        }
    }

    fn retry_label(&self) -> &'static str {
        match (self.push.state, &self.push.trouble) {
            (State::Stopped | State::Declined, _) => "Start again",
            (_, Some(_)) => "Try now",
            (_, None) => "Repair",
        }
    }
}

fn providers(context: &PageContext<'_>) -> Result<Vec<Provider>> {
    let providers = Some(context.app.extension::<Pushing>().providers()).filter(|all| !all.is_empty());
    providers.ok_or_else(|| Error::NotFound("Neither Google nor Microsoft is set up on this server.".into()))
}

fn chosen_provider(context: &PageContext<'_>) -> Result<Provider> {
    Provider::parse(context.form.text("provider")).ok_or_else(|| Error::invalid("provider", one_of(Provider::NAMES)))
}

/// `notice`, and what keeps it from coming true yet.
fn done(context: &PageContext<'_>, target: &str, provider: Provider, notice: &str) -> Result<Reply> {
    let wait = views::halt(&context.app, provider)?.map(|halt| format!(" That waits {}.", halt.until()));
    Ok(context.done(target, &format!("{notice}{}", wait.unwrap_or_default())))
}

fn own(context: &PageContext<'_>, form: &Form) -> Result<Reply> {
    form.reply(&OwnPage {
        providers: providers(context)?,
        shell: context.shell("Pushed calendars")?,
        is_paused: views::is_paused(&context.app)?,
        own: views::own(&context.app, context.actor, context.user, FeedName::parse(form.value("feed")))?,
        form,
    })
}

fn start(context: &PageContext<'_>) -> Result<Reply> {
    let started = context.write(|write| {
        let feed =
            FeedName::parse(context.form.text("feed")).ok_or_else(|| Error::invalid("feed", "Choose a feed."))?;
        managing::start(write, chosen_provider(context)?, context.user.id, feed)
    });
    match started {
        Ok(push) => {
            done(context, HOME, push.provider, &format!("The calendar will be added to {}.", push.provider.label()))
        }
        Err(error) => own(context, &Form::refused(&context.form, error)?),
    }
}

/// An administrator may have come from their own page.
fn back(context: &PageContext<'_>) -> &'static str {
    if context.query.has("everyone") && context.actor.is_admin() { ADMIN_HOME } else { HOME }
}

fn retry(context: &PageContext<'_>) -> Result<Reply> {
    match context.write(|write| managing::retry(write, context.id()?)) {
        Ok(push) => done(context, back(context), push.provider, "The calendar will be made equal to its feed."),
        Err(Error::Invalid(errors)) => {
            let reasons = FieldError::join(errors);
            Ok(context.not_done(back(context), &format!("Nothing was changed. {reasons}")))
        }
        Err(error) => Err(error),
    }
}

fn confirm_end(context: &PageContext<'_>) -> Result<Reply> {
    let push = views::get_to_end(&context.app, context.actor, context.id()?)?;
    let line = match push.place.title.zip(push.place.mailbox) {
        Some((title, mailbox)) => format!(
            "The calendar “{title}” is removed from {} of {mailbox}, with anything that was added to it there.",
            push.provider.label()
        ),
        None => format!("There is no calendar in {} at the moment, and none will be made.", push.provider.label()),
    };
    let mut lines = vec![line, "The feed and its links stay as they are.".into()];
    if settings::current(&context.app)?.out_of_office {
        lines.push("If it is the last one in that account, absences also leave the main calendar.".into());
    }
    Confirmation { lines, option: None, ends: 0, button: "Switch off", back: back(context).into() }
        .show(context, "Switch this calendar off?".into())
}

fn end(context: &PageContext<'_>) -> Result<Reply> {
    let push = context.write(|write| managing::end(write, context.id()?))?;
    if push.place.mailbox.is_none() {
        return Ok(context.done(back(context), "Switched off. There was no calendar to remove."));
    }
    let notice = format!("Switched off. Its calendar will be removed from {}.", push.provider.label());
    done(context, back(context), push.provider, &notice)
}

fn everyone(context: &PageContext<'_>, form: &Form) -> Result<Reply> {
    let (providers, mut pager, only_failing) =
        (providers(context)?, Pager::new(context, 50), context.query.has("failing"));
    let (failing_since, page) = (only_failing.then_some(i64::MAX), Some((pager.offset(), pager.limit())));
    let only_off = !only_failing && context.query.has("off");
    let states = if only_off { &[State::Declined][..] } else { IN_USE };
    let selection = Selection { states, of_active_users: only_off, failing_since, page, ..Selection::default() };
    let mut overview = views::overview(&context.app, context.actor, selection)?;
    pager.trim(&mut overview.listed);
    let (shell, is_paused) = (context.shell("Push for everyone")?, views::is_paused(&context.app)?);
    form.reply(&EveryonePage { shell, form, providers, is_paused, overview, only_failing, only_off, pager })
}

fn switch_on(context: &PageContext<'_>) -> Result<Reply> {
    let chosen = |kind, field| picker::optional_choice(context, kind, field, context.form.text(field));
    let switched = chosen_provider(context).and_then(|provider| {
        let notice = match (chosen(Kind::Workspaces, "workspace_id")?, chosen(Kind::Users, "user_id")?) {
            (Some(_), Some(_)) => return Err(Error::invalid("user_id", "Name a team or a user, not both.")),
            (None, Some(user)) => {
                context.write(|write| managing::start(write, provider, user, rules::feed_of(user)))?;
                format!("Switched on. Their calendar will be added to {}.", provider.label())
            }
            (workspace, None) => {
                let (count, without) = context.write(|write| rules::add(write, provider, workspace))?;
                let mut notice = format!("Switched on. Calendars that will be added: {count}.");
                notice.extend((without > 0).then(|| format!(" Users who first need a confirmed email: {without}.")));
                notice
            }
        };
        Ok((provider, notice))
    });
    match switched {
        Ok((provider, notice)) => done(context, ADMIN_HOME, provider, &notice),
        Err(error) => everyone(context, &Form::refused(&context.form, error)?),
    }
}

fn confirm_rule_end(context: &PageContext<'_>) -> Result<Reply> {
    let question = format!("Switch off {}?", views::rule_name(&context.app, context.actor, context.id()?)?);
    let mut lines = vec![
        "The calendars that this gave users are removed, with anything that was added to them there.".into(),
        "Those that users added themselves stay, and so do those of users for whom it is on in another way.".into(),
    ];
    if settings::current(&context.app)?.out_of_office {
        lines.push("Whoever is left without one no longer shows as out of office in their main calendar.".into());
    }
    Confirmation { lines, option: None, ends: 0, button: "Switch off", back: ADMIN_HOME.into() }.show(context, question)
}

fn remove_rule(context: &PageContext<'_>) -> Result<Reply> {
    let (provider, count) = context.write(|write| rules::remove(write, context.id()?))?;
    done(context, ADMIN_HOME, provider, &format!("Switched off. Calendars that will be removed: {count}."))
}

fn resume(context: &PageContext<'_>) -> Result<Reply> {
    paused::resume(context, Some(super::PAUSE.name), ADMIN_HOME)
}
