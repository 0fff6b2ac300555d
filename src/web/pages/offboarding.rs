//! Deactivating a user in one step.

use askama::Template;

use super::editor::{self, record_path};
use super::frame::Handler::Admin;
use super::frame::{Form, Route, Shell, Visit};
use super::picker;
use crate::domain::record::{Kind, Record};
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::offboarding::{self, Consequences};
use crate::service::records;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/admin/users/{id}/deactivate", Admin(show)),
    Route::post("/admin/users/{id}/deactivate", Admin(submit)),
];

#[derive(Template)]
#[template(path = "pages/offboarding.html")]
struct OffboardingPage<'a> {
    shell: Shell,
    form: &'a Form,
    user: Record<User>,
    consequences: Consequences,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    render(visit, &Form::default())
}

fn submit(visit: &Visit<'_>) -> Result<Reply> {
    let id = visit.id()?;
    let heir = picker::optional_choice(visit, Kind::Users, "successor", visit.form.text("successor"));
    match heir.and_then(|heir| offboarding::deactivate(&visit.app, visit.actor, id, heir, visit.form.has("keep_links")))
    {
        Ok(()) => {
            Ok(visit.done(&record_path(Kind::Users, id), "Deactivated. Their sessions, tokens and links have ended."))
        }
        Err(error) => render(visit, &Form::refused(&visit.form, error)?),
    }
}

fn render(visit: &Visit<'_>, form: &Form) -> Result<Reply> {
    let user = records::get::<User>(&visit.app, visit.actor, visit.id()?)?;
    if !editor::may_change(visit, &user) {
        return Err(Error::forbidden("Only an owner can deactivate an owner. Ask one of them."));
    }
    let (shell, consequences) =
        (visit.shell(format!("Deactivate {}?", user.data.name))?, offboarding::consequences(&visit.app, &user)?);
    form.reply(&OffboardingPage { shell, form, user, consequences })
}
