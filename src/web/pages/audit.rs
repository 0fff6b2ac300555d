//! The audit log.

use askama::Template;

use super::frame::Handler::Admin;
use super::frame::{Form, Pager, Route, Shell, Visit, page};
use crate::domain::audit::Action;
use crate::error::Result;
use crate::service::views::audit::{self, AuditLine};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[Route::get("/admin/audit", Admin(show))];

#[derive(Template)]
#[template(path = "pages/audit.html")]
struct AuditPage {
    shell: Shell,
    form: Form,
    entries: Vec<AuditLine>,
    pager: Pager,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    let (mut pager, only) = (Pager::new(visit, 50), Action::parse(visit.query.text("event")));
    let entries = pager.fetch(|page| audit::newest(&visit.app, visit.actor, only, page))?;
    page(&AuditPage { shell: visit.shell("Audit log")?, form: Form::with_values(visit.query.clone()), entries, pager })
}
