//! What the running application asks of a feature. Each question has a default that adds nothing.

use std::any::Any;
use std::sync::Arc;

use futures_util::future::LocalBoxFuture;

use super::App;
use super::figures::Figures;
use super::findings::Check;
use super::links::poll::Answered;
use crate::domain::feed::FeedKind;
use crate::error::Result;

/// It also holds the feature's settings and state, which [`App::extension`] finds by their type.
pub trait Extension: Any + Send + Sync {
    fn menu(&self) -> &'static [MenuItem] {
        &[]
    }

    /// For administrators, on every page: a sentence, and the path that explains it.
    fn banner(&self, _app: &App) -> Result<Option<(&'static str, &'static str)>> {
        Ok(None)
    }

    /// Its line in `doctor` and on the health page.
    fn check(&self, _app: &App) -> Option<Check> {
        None
    }

    fn figures(&self, _app: &App, _figures: &Figures) -> Result<()> {
        Ok(())
    }

    /// The names and labels of what it writes to the audit log.
    fn audit_actions(&self) -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }

    /// Work that the answer to a poll waits for. This is asked of every poll, so `None` must be quick.
    fn observe<'a>(&'a self, _app: &'a Arc<App>, _poll: &'a Answered<'a>) -> Option<LocalBoxFuture<'a, ()>> {
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum MenuSection {
    Work,
    Settings,
    Administration,
}

/// Its section, its label, the paths that belong to it with its own first, and the kind of feed that must be on.
pub type MenuItem = (MenuSection, &'static str, &'static [&'static str], Option<FeedKind>);
