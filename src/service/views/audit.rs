//! Reading the audit log.

use super::Search;
use crate::db::audit;
pub use crate::db::audit::AuditLine;
use crate::domain::audit::Action;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::service::App;

pub fn newest(app: &App, actor: Actor, only: Option<Action>, page: Search<'_>) -> Result<Vec<AuditLine>> {
    actor.require_admin()?;
    app.db.read(|connection| audit::newest(connection, only, page.offset, page.limit))
}
