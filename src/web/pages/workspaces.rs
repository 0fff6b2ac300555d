//! Workspaces and their members.

use askama::Template;

use super::editor::{self, Editor};
use super::links::Card;
use super::middleware::Handler::{Admin, SignedIn};
use super::middleware::{Form, PageContext, Pager, Route, Shell, page};
use super::picker;
use crate::domain::feed::FeedName;

use crate::domain::person::Workspace;
use crate::domain::record::{Kind, Record};
use crate::domain::user::User;
use crate::error::Result;
use crate::service::links::endings;
use crate::service::records;

use crate::service::records::sharing::{self, OutsideShare};
use crate::service::views::directory::{self, Users};
use crate::service::views::subscriptions;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/workspaces", SignedIn(list)),
    Route::get("/workspaces/new", Admin(editor::show_new::<Workspace>)),
    Route::post("/workspaces/new", Admin(editor::create::<Workspace>)),
    Route::get("/workspaces/{id}", SignedIn(show)),
    Route::post("/workspaces/{id}", Admin(change_members)),
    Route::get("/workspaces/{id}/edit", Admin(editor::show_edit::<Workspace>)),
    Route::post("/workspaces/{id}/edit", Admin(editor::update::<Workspace>)),
    Route::get("/workspaces/{id}/delete", Admin(editor::confirm_delete::<Workspace>)),
    Route::post("/workspaces/{id}/delete", Admin(editor::delete::<Workspace>)),
];

impl Editor for Workspace {
    const LIST: &'static str = "/workspaces";

    fn loss(&self) -> String {
        format!(
            "“{}” will be gone for good, with its birthday links. Its leads no longer decide its members' leave, and \
             custom feeds that select it lose those events.",
            self.name
        )
    }

    fn subscriptions_at_stake(context: &PageContext<'_>, record: &Record<Self>) -> Result<Option<usize>> {
        endings::at_stake(&context.app, |feed| feed.workspace() == Some(record.id)).map(Some)
    }

    fn fresh(context: &PageContext<'_>) -> Result<Self> {
        Ok(Self { member_ids: vec![context.user.id], ..Self::default() })
    }
}

#[derive(Template)]
#[template(path = "pages/workspaces.html")]
struct WorkspacesPage {
    shell: Shell,
    workspaces: Vec<Record<Workspace>>,
    outside: Vec<OutsideShare>,
    pager: Pager,
}

fn list(context: &PageContext<'_>) -> Result<Reply> {
    let mut pager = Pager::new(context, 50);
    let workspaces = pager.fetch(|page| directory::list(&context.app, context.actor, page))?;
    let outside = sharing::outside(&context.app, context.user.id)?;
    page(&WorkspacesPage { shell: context.shell("Teams")?, workspaces, outside, pager })
}

#[derive(Template)]
#[template(path = "pages/workspace.html")]
struct WorkspacePage<'a> {
    shell: Shell,
    form: &'a Form,
    record: Record<Workspace>,
    reach_warning: Option<&'static str>,
    /// The viewer's link, while they are a member.
    cards: Vec<Card>,
    leads: Vec<String>,
    members: Vec<Record<User>>,
    pager: Pager,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    render(context, &Form::default())
}

fn change_members(context: &PageContext<'_>) -> Result<Reply> {
    let (id, removed) = (context.id()?, context.form.number("remove")?);
    let added = removed.is_none().then(|| picker::choice(context, Kind::Users, "member", context.form.text("member")));
    let mut was_member = false;
    let saved = added.transpose().and_then(|added| {
        let change = |workspace: &mut Workspace| {
            was_member = removed.or(added).is_some_and(|user| workspace.member_ids.contains(&user));
            workspace.member_ids.retain(|member| removed != Some(*member));
            workspace.member_ids.extend(added);
        };
        context.write(|write| records::change(write, id, change))
    });
    if let Err(error) = saved {
        return render(context, &Form::refused(&context.form, error)?);
    }
    let mut notice = match (removed.is_some(), was_member) {
        (true, true) => "Removed. Their link to this team no longer works.",
        (true, false) => "They had already been removed.",
        (false, true) => "They are a member already.",
        (false, false) => "Added.",
    }
    .to_owned();
    let outside = removed.map(|user| sharing::outside(&context.app, user)).transpose()?.unwrap_or_default();
    if let Some(share) = outside.iter().find(|share| share.workspace_id == id) {
        notice += &format!(" Contacts of theirs that stay shared with it until they stop that: {}.", share.people);
    }
    Ok(context.done(&context.target(), &notice))
}

fn render(context: &PageContext<'_>, form: &Form) -> Result<Reply> {
    let (record, user) = (records::get::<Workspace>(&context.app, context.actor, context.id()?)?, context.user.id);
    let has_link = !record.data.archived && record.data.member_ids.contains(&user);
    let feed = has_link.then_some(FeedName::WorkspaceBirthdays { workspace: record.id, user });
    let mut pager = Pager::new(context, 50);
    let members = pager.fetch(|page| directory::users(&context.app, Users::MembersOf(record.id), page))?;
    let (cards, reach_warning) =
        (Card::of_feeds(context, Vec::from_iter(feed))?, subscriptions::reach_warning(&context.app));
    form.reply(&WorkspacePage {
        shell: context.shell(&record.data.name)?,
        form,
        leads: picker::labels(context, Kind::Users, &record.data.lead_ids)?,
        record,
        reach_warning,
        cards,
        members,
        pager,
    })
}
