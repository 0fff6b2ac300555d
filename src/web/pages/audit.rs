//! The audit log.

use askama::Template;

use super::frame::Handler::Admin;
use super::frame::{Pager, Route, Shell, Visit, page};

use crate::error::Result;
use crate::service::views::audit::{self, AuditLine};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[Route::get("/admin/audit", Admin(show))];

#[derive(Template)]
#[template(path = "pages/audit.html")]
struct AuditPage {
    shell: Shell,
    only: Option<&'static str>,
    actions: Vec<(&'static str, &'static str)>,
    entries: Vec<AuditLine>,
    pager: Pager,
}

impl AuditPage {
    fn label(&self, line: &AuditLine) -> &str {
        self.actions.iter().find(|(name, _)| *name == line.action).map_or("Something else", |(_, label)| label)
    }
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    let (mut pager, actions) = (Pager::new(visit, 50), audit::actions(&visit.app));
    let only = actions.iter().map(|(name, _)| *name).find(|name| *name == visit.query.text("event"));
    let entries = pager.fetch(|page| audit::newest(&visit.app, visit.actor, only, page))?;
    page(&AuditPage { shell: visit.shell("Audit log")?, only, actions, entries, pager })
}
