//! The audit log.

use askama::Template;

use super::middleware::Handler::Admin;
use super::middleware::{Form, PageContext, Pager, Route, Shell};
use super::{editor, picker};
use crate::domain::days::Days;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::service::views::Search;
use crate::service::views::audit::{self, AuditFilter, AuditLine};
use crate::service::views::directory::{self, Users};
use crate::web::params::Params;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[Route::get("/admin/audit", Admin(show))];

#[derive(Template)]
#[template(path = "pages/audit.html")]
struct AuditPage<'a> {
    shell: Shell,
    form: &'a Form,
    actions: Vec<(&'static str, &'static str)>,
    entries: Vec<AuditLine>,
    pager: Pager,
}

impl AuditPage<'_> {
    fn label(&self, line: &AuditLine) -> &str {
        self.actions.iter().find(|(name, _)| *name == line.action).map_or("Something else", |(_, label)| label)
    }
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let (mut pager, actions, query) = (Pager::new(context, 50), audit::actions(&context.app), &context.query);
    let action = actions.iter().map(|(name, _)| *name).find(|name| *name == query.text("event"));
    let (form, entries) = match filter(context, action) {
        Ok(filter) => {
            let values = query.clone().with("user", filter.user_id.map(picker::bare).unwrap_or_default());
            let values =
                picker::with_labels(context, Kind::Users, "user", values.taking("chosen", &Params::default()))?;
            (Form::with_values(values), pager.fetch(|page| audit::newest(&context.app, context.actor, filter, page))?)
        }
        Err(error) => (Form::refused(query, error)?, Vec::new()),
    };
    form.reply(&AuditPage { shell: context.shell("Audit log")?, form: &form, actions, entries, pager })
}

fn filter<'a>(context: &PageContext<'_>, action: Option<&'a str>) -> Result<AuditFilter<'a>> {
    let (from, to) = (editor::date(&context.query, "from")?, editor::date(&context.query, "to")?);
    if from.zip(to).is_some_and(|(from, to)| to < from) {
        return Err(Error::invalid("to", "This is before the first day. Choose a later one."));
    }
    let instants = |day| Days::one(day).instants(context.zone());
    let (since, before) = (from.map(|day| instants(day).0), to.map(|day| instants(day).1));
    Ok(AuditFilter { action, user_id: user(context)?, since, before })
}

/// A picker knows only active users by name, and the log is often asked about a leaver.
fn user(context: &PageContext<'_>) -> Result<Option<i64>> {
    let text = context.query.text("user").trim();
    picker::optional_choice(context, Kind::Users, "user", text).or_else(|fault| {
        match &directory::users(&context.app, Users::Deactivated, Search { text, offset: 0, limit: 2 })?[..] {
            [leaver] => Ok(Some(leaver.id)),
            [] => Err(fault),
            _ => Err(Error::invalid("user", "More than one user fits. Type more of the name, or their email.")),
        }
    })
}
