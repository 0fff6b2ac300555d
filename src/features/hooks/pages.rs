//! Waiting hook subscriptions and what became of recent ones. Only hosts are shown: a path may hold a secret.

use askama::Template;

use super::model::HookResult;
use super::status::{self, Overview};
use crate::error::Result;
use crate::web::pages::frame::Handler::Admin;
use crate::web::pages::frame::{Pager, Route, Shell, Visit, page};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] =
    &[Route::get("/admin/hooks", Admin(show)), Route::post("/admin/hooks/remove", Admin(remove))];

#[derive(Template)]
#[template(path = "features/hooks/hooks.html")]
struct HooksPage {
    shell: Shell,
    overview: Overview,
    pager: Pager,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    let mut pager = Pager::new(visit, 50);
    let mut overview = status::overview(&visit.app, visit.actor, pager.offset(), pager.limit())?;
    pager.trim(&mut overview.hooks);
    page(&HooksPage { shell: visit.shell("Hooks")?, overview, pager })
}

fn remove(visit: &Visit<'_>) -> Result<Reply> {
    status::remove(&visit.app, visit.actor, visit.form.text("id"))?;
    Ok(visit.done("/admin/hooks", "Removed. Its consumer can subscribe again for as long as its link works."))
}
