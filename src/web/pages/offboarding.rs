//! Deactivating a user, and handing their work over in the same step or later.

use askama::Template;

use super::editor::{self, record_path};
use super::links::copies;
use super::middleware::Handler::Admin;
use super::middleware::{Form, LOOKS_ONLY, PageContext, Route, Shell};
use super::picker;
use crate::domain::feed::{FeedName, ResetScope};
use crate::domain::record::{Kind, Record};
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::accounts::offboarding::{self, CrewHandover, Handover, Ties, UnfinishedWork};
use crate::service::busy::Report;
use crate::service::extension::About;
use crate::service::links::departures::{self, AtStake};
use crate::service::links::endings;
use crate::service::records;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/admin/users/{id}/deactivate", Admin(show)),
    Route::post("/admin/users/{id}/deactivate", Admin(|context| submit(context, true))),
    Route::get("/admin/users/{id}/handover", Admin(show)),
    Route::post("/admin/users/{id}/handover", Admin(|context| submit(context, false))),
];

/// It deactivates a user who is active, and only hands over for one who is not.
#[derive(Template)]
#[template(path = "pages/offboarding.html")]
struct OffboardingPage<'a> {
    shell: Shell,
    form: &'a Form,
    user: Record<User>,
    unfinished_work: UnfinishedWork,
    ties: Ties,
    /// Once they have been asked for.
    clashes: Option<Report>,
    own_subscriptions: usize,
    /// Other people's links that they have.
    at_stake: AtStake,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    render(context, &Form::default(), None)
}

fn submit(context: &PageContext<'_>, deactivates: bool) -> Result<Reply> {
    let (id, form) = (context.id()?, &context.form);
    if form.has(LOOKS_ONLY) {
        return match handover(context).and_then(|it| offboarding::clashes(&context.app, context.actor, id, &it)) {
            Ok(clashes) => render(context, &Form::with_values(form.clone()), Some(clashes)),
            Err(error) => render(context, &Form::refused(form, error)?, None),
        };
    }
    let done = handover(context).and_then(|handover| {
        let holder = picker::optional_choice(context, Kind::Users, "holder", form.text("holder"))?;
        context.write(|write| {
            Ok((
                deactivates && offboarding::deactivate(write, id)?,
                offboarding::hand_over(write, id, &handover)?,
                departures::pass_on(write, id, &copies::ticked(context), holder)?,
                std::mem::take(&mut write.consequences),
            ))
        })
    });
    let (is_deactivated, dealt, passed, consequences) = match done {
        Ok(done) => done,
        Err(error) => return render(context, &Form::refused(form, error)?, None),
    };
    let state = match (deactivates, is_deactivated) {
        (_, true) => "Deactivated. Their sessions, tokens and links have ended. ",
        (true, false) => "They were already deactivated. ",
        (false, false) => "",
    };
    let handed = match (dealt.is_empty(), passed) {
        (true, 0) => "Nothing was handed over.".into(),
        (true, _) => copies::in_words(passed),
        (false, 0) => format!("The handover dealt with {}.", dealt.in_words()),
        (false, _) => format!("The handover dealt with {}. {}", dealt.in_words(), copies::in_words(passed)),
    };
    let links = match (dealt.custom_feeds.is_empty(), form.has("keep_links")) {
        (true, _) => "",
        (false, true) => " Custom feeds keep their links, unless those were reset before.",
        (false, false) => " Custom feeds have new links, which their recipients need.",
    };
    let notice = [format!("{state}{handed}{links}")].into_iter().chain(consequences);
    Ok(context.done(&record_path(Kind::Users, id), &Vec::from_iter(notice).join(" ")))
}

fn handover(context: &PageContext<'_>) -> Result<Handover> {
    let form = &context.form;
    Ok(Handover {
        successor: picker::optional_choice(context, Kind::Users, "successor", form.text("successor"))?,
        crew: CrewHandover::parse(form.text("crew")).unwrap_or_default(),
        cancels_absences: form.has("cancel_absences"),
        declines_requests: form.has("decline_requests"),
        gives_contacts: form.has("give_contacts"),
    })
}

fn render(context: &PageContext<'_>, form: &Form, clashes: Option<Report>) -> Result<Reply> {
    let (app, user) = (&context.app, records::get::<User>(&context.app, context.actor, context.id()?)?);
    if user.data.active && !editor::may_change(context, &user) {
        return Err(Error::forbidden("Only an owner can deactivate an owner. Ask one of them."));
    }
    let name = &user.data.name;
    let title = if user.data.active { format!("Deactivate {name}?") } else { format!("Hand over the work of {name}") };
    let custom = endings::custom_feeds_under(app, ResetScope::User(user.id))?;
    let is_own = |feed: FeedName| feed.user() == Some(user.id) || custom.contains(&feed);
    form.reply(&OffboardingPage {
        shell: context.shell_about(title, Some(About::Leaver(user.id)))?,
        form,
        unfinished_work: offboarding::unfinished_work(app, user.id)?,
        ties: offboarding::ties(app, user.id)?,
        clashes,
        own_subscriptions: endings::at_stake(app, is_own)?,
        at_stake: departures::at_stake(app, user.id, &user.data)?,
        user,
    })
}
