//! Settings: the way to every page that is not in the menu.

use askama::Template;

use super::middleware::Handler::SignedIn;
use super::middleware::{PageContext, Route, Section, Shell, page, settings_sections};
use crate::error::Result;
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[Route::get("/settings", SignedIn(show))];

#[derive(Template)]
#[template(path = "pages/settings_index.html")]
struct IndexPage {
    shell: Shell,
    sections: Vec<Section>,
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let shell = context.shell("Settings")?;
    page(&IndexPage { sections: settings_sections(&context.app, context.actor, &shell.settings)?, shell })
}
