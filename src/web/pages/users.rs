//! Administering users, and inviting them.

use askama::Template;

use super::editor::{self, Editor};
use super::frame::Handler::Admin;
use super::frame::{Pager, Route, Shell, Visit, page};
use crate::domain::field::Object;
use crate::domain::record::{Kind, Record};
use crate::domain::user::{Actor, User};
use crate::error::Result;
use crate::service::views::directory::{self, Users};
use crate::service::{Write, accounts, records};
use crate::web::params::Params;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/admin/users", Admin(list)),
    Route::get("/admin/users/new", Admin(editor::show_new::<User>)),
    Route::post("/admin/users/new", Admin(editor::create::<User>)),
    Route::get("/admin/users/{id}", Admin(show)),
    Route::get("/admin/users/{id}/edit", Admin(editor::show_edit::<User>)),
    Route::post("/admin/users/{id}/edit", Admin(editor::update::<User>)),
    Route::post("/admin/users/{id}/password-link", Admin(make_password_link)),
    Route::post("/admin/users/{id}/reactivate", Admin(reactivate)),
];

impl Editor for User {
    const LIST: &'static str = "/admin/users";

    fn title(&self) -> &str {
        &self.name
    }

    fn save(
        write: &mut Write<'_>,
        sent: &Params,
        before: Option<&Record<Self>>,
        changes: &Object,
    ) -> Result<Record<Self>> {
        write.keep_links = sent.has("keep_links");
        editor::save_one(write, before, changes)
    }

    fn after_saving(visit: &Visit<'_>, record: &Record<Self>) -> Result<Reply> {
        let has_stepped_down = record.id == visit.user.id && !Actor::of(record).is_admin();
        Ok(visit.done(
            &if has_stepped_down { "/calendar".into() } else { editor::record_path(Kind::Users, record.id) },
            "Saved.",
        ))
    }
}

#[derive(Template)]
#[template(path = "pages/users.html")]
struct UsersPage {
    shell: Shell,
    users: Vec<Record<User>>,
    shows_deactivated: bool,
    pager: Pager,
}

fn list(visit: &Visit<'_>) -> Result<Reply> {
    let (mut pager, shows_deactivated) = (Pager::new(visit, 50), visit.query.has("deactivated"));
    let which = if shows_deactivated { Users::Deactivated } else { Users::Active };
    let users = pager.fetch(|page| directory::users(&visit.app, which, page))?;
    page(&UsersPage { shell: visit.shell("Users")?, users, shows_deactivated, pager })
}

#[derive(Template)]
#[template(path = "pages/user.html")]
struct UserPage {
    shell: Shell,
    user: Record<User>,
    has_password: bool,
    may_change: bool,
    /// Just made, and shown this once.
    password_link: Option<String>,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    render(visit, None)
}

fn make_password_link(visit: &Visit<'_>) -> Result<Reply> {
    render(visit, Some(accounts::password_link(&visit.app, visit.actor, visit.id()?)?))
}

fn render(visit: &Visit<'_>, password_link: Option<String>) -> Result<Reply> {
    let user = records::get::<User>(&visit.app, visit.actor, visit.id()?)?;
    let (has_password, may_change) = (accounts::has_password(&visit.app, user.id)?, editor::may_change(visit, &user));
    page(&UserPage { shell: visit.shell(&user.data.name)?, user, has_password, may_change, password_link })
}

fn reactivate(visit: &Visit<'_>) -> Result<Reply> {
    let id = visit.id()?;
    visit.write(|write| records::update::<User>(write, id, &Object::from_iter([("active".into(), true.into())])))?;
    Ok(visit.done(&editor::record_path(Kind::Users, id), "Reactivated, with new links. The old ones stay dead."))
}
