//! Reading the audit log.

use super::Search;
use crate::db::audit;
pub use crate::db::audit::{AuditFilter, AuditLine};
use crate::domain::audit::Action;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;

/// The names and labels of all that is logged.
pub fn actions(app: &App) -> Vec<(&'static str, &'static str)> {
    Action::labels().into_iter().chain(app.extensions.iter().flat_map(|extension| extension.audit_actions())).collect()
}

pub fn newest(app: &App, actor: Actor, filter: AuditFilter<'_>, page: Search<'_>) -> Result<Vec<AuditLine>> {
    actor.require_admin()?;
    app.db.read(|connection| audit::newest(connection, filter, page.offset, page.limit))
}
