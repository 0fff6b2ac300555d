//! The page that asks before something that cannot be undone. It posts to its own address.

use askama::Template;

use super::frame::{Shell, Visit, page};
use crate::error::Result;
use crate::web::reply::Reply;

pub struct Confirmation {
    pub lines: Vec<String>,
    /// A checkbox's name and label.
    pub option: Option<(&'static str, String)>,
    /// How many subscriptions the lines say that it ends.
    pub ends: usize,
    pub button: &'static str,
    pub back: String,
}

#[derive(Template)]
#[template(path = "pages/confirm.html")]
struct ConfirmPage {
    shell: Shell,
    action: String,
    confirmation: Confirmation,
}

impl Confirmation {
    pub fn show(self, visit: &Visit<'_>, question: String) -> Result<Reply> {
        page(&ConfirmPage { shell: visit.shell(question)?, action: visit.target(), confirmation: self })
    }
}
