//! People and their birthdays.

use askama::Template;
use chrono::NaiveDate;

use super::editor::{self, Editor};
use super::history;
use super::middleware::Handler::SignedIn;
use super::middleware::{Form, PageContext, Pager, Route, Shell, page};
use super::picker;
use crate::domain::person::Person;
use crate::domain::record::{Kind, Record};
use crate::domain::sorting::sort_by_key;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::service::history::lines::History;
use crate::service::records;
use crate::service::records::sharing::{self, OutsideShare, PeopleFilter, Shared};
use crate::service::views::directory;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/birthdays", SignedIn(birthdays)),
    Route::get("/people", SignedIn(|context| list(context, &Form::default()))),
    Route::post("/people", SignedIn(share)),
    Route::get("/people/new", SignedIn(editor::show_new::<Person>)),
    Route::post("/people/new", SignedIn(editor::create::<Person>)),
    Route::post("/people/stop-sharing", SignedIn(stop_sharing)),
    Route::get("/people/{id}", SignedIn(show)),
    Route::get("/people/{id}/edit", SignedIn(editor::show_edit::<Person>)),
    Route::post("/people/{id}/edit", SignedIn(editor::update::<Person>)),
    Route::get("/people/{id}/delete", SignedIn(editor::confirm_delete::<Person>)),
    Route::post("/people/{id}/delete", SignedIn(editor::delete::<Person>)),
];

const WORKSPACES_SHOWN: usize = 100;

impl Editor for Person {
    const LIST: &'static str = "/people";

    fn fresh(context: &PageContext<'_>) -> Result<Self> {
        Ok(Self {
            owner_id: context.user.id,
            workspace_ids: Vec::from_iter(context.query.number("workspace")?),
            ..Self::default()
        })
    }
}

#[derive(Template)]
#[template(path = "pages/birthdays.html")]
struct BirthdaysPage {
    shell: Shell,
    today: NaiveDate,
    user_id: i64,
    outside: Vec<OutsideShare>,
    people: Vec<Record<Person>>,
    pager: Pager,
}

fn birthdays(context: &PageContext<'_>) -> Result<Reply> {
    let (mut pager, today) = (Pager::new(context, 50), context.today());
    let people = pager.fetch(|page| directory::birthdays(&context.app, context.actor, today, page))?;
    let outside = sharing::outside(&context.app, context.user.id)?;
    page(&BirthdaysPage { shell: context.shell("Birthdays")?, outside, today, user_id: context.user.id, people, pager })
}

#[derive(Template)]
#[template(path = "pages/people.html")]
struct PeoplePage<'a> {
    shell: Shell,
    /// For sharing several at once.
    form: &'a Form,

    actor: Actor,
    workspace: Option<(i64, String)>,
    outside: Vec<OutsideShare>,
    people: Vec<Record<Person>>,
    pager: Pager,
}

fn list(context: &PageContext<'_>, form: &Form) -> Result<Reply> {
    let asked = context.query.number("workspace")?;
    let workspace =
        directory::names_of(&context.app, context.actor, Kind::Workspaces, asked.as_slice())?.into_iter().next();
    let mut pager = Pager::new(context, 50);
    let people = pager
        .fetch(|page| directory::people(&context.app, context.actor, workspace.as_ref().map(|(id, _)| *id), page))?;
    let outside = sharing::outside(&context.app, context.user.id)?;
    let actor = context.actor;
    form.reply(&PeoplePage { shell: context.shell("Contacts")?, form, actor, workspace, outside, people, pager })
}

/// Those that are ticked, or all that the list's search finds.
fn share(context: &PageContext<'_>) -> Result<Reply> {
    let (form, query) = (&context.form, &context.query);
    let shared =
        picker::choice(context, Kind::Workspaces, "share_with", form.text("share_with")).and_then(|workspace| {
            let ticked = Vec::from_iter(form.all("person").filter_map(|id| id.parse().ok()));
            let who = match form.has("everyone") {
                true => PeopleFilter::Found { text: query.text("q").trim(), workspace: query.number("workspace")? },
                false if ticked.is_empty() => {
                    return Err(Error::invalid("share_with", "Tick the contacts to share first."));
                }
                false => PeopleFilter::These(&ticked),
            };
            context.write(|write| sharing::share(write, who, workspace))
        });
    let Shared { workspace, added, already } = match shared {
        Ok(shared) => shared,
        Err(error) => return list(context, &Form::refused(form, error)?),
    };
    let mut notice = format!("Shared {added} {} with {workspace}.", if added == 1 { "contact" } else { "contacts" });
    if already > 0 {
        notice += &format!(" Already shared with it: {already}.");
    }
    Ok(context.done(&context.target(), &notice))
}

fn stop_sharing(context: &PageContext<'_>) -> Result<Reply> {
    let workspace = context.form.number("workspace")?.unwrap_or_default();
    let notice = match context.write(|write| sharing::stop(write, context.user.id, workspace))? {
        0 => "None of your contacts was shared with it any more.".into(),
        count => format!("Sharing has stopped for {count} of your contacts."),
    };
    Ok(context.done("/people", &notice))
}

#[derive(Template)]
#[template(path = "pages/person.html")]
struct PersonPage {
    shell: Shell,
    history: History,
    today: NaiveDate,
    record: Record<Person>,
    owner: String,
    workspaces: Vec<(i64, String)>,
    /// Those that the person's owner is not in, if that is the viewer.
    unnamed: usize,
    may_change: bool,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let record = records::get::<Person>(&context.app, context.actor, context.id()?)?;
    let names = |kind, ids: &[i64]| directory::names_of(&context.app, context.actor, kind, ids);
    let mut workspaces = Vec::from_iter(names(Kind::Workspaces, &record.data.workspace_ids)?);
    let outside = sharing::outside(&context.app, context.user.id)?.into_iter().map(|share| share.workspace_id);
    let is_unnamed =
        |id: &i64| record.data.workspace_ids.contains(id) && workspaces.iter().all(|(named, _)| named != id);
    let unnamed = outside.filter(|_| context.actor.is(record.data.owner_id)).filter(is_unnamed).count();
    sort_by_key(&mut workspaces, |it| it.1.clone());
    workspaces.truncate(WORKSPACES_SHOWN);
    page(&PersonPage {
        history: history::latest(context, Kind::People)?,
        shell: context.shell(&record.data.name)?,
        today: context.today(),
        owner: names(Kind::Users, &[record.data.owner_id])?.into_values().collect(),
        may_change: editor::may_change(context, &record),
        workspaces,
        unnamed,
        record,
    })
}
