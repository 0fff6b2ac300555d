//! Which kinds of feed are on, and how much of each kind of absence is published.

use askama::Template;
use serde_json::Value;

use super::frame::Handler::Admin;
use super::frame::{Form, Route, Shell, Visit};
use crate::domain::absence::{Absence, AbsenceKind};
use crate::domain::feed::FeedKind;
use crate::domain::field::Object;
use crate::domain::settings::Privacy;
use crate::error::Result;
use crate::service::settings;
use crate::web::reply::Reply;

const PATH: &str = "/admin/settings";

pub const ROUTES: &[Route] = &[Route::get(PATH, Admin(show)), Route::post(PATH, Admin(submit))];

#[derive(Template)]
#[template(path = "pages/settings.html")]
struct SettingsPage<'a> {
    shell: Shell,
    form: &'a Form,
    /// Each level with the line that it would publish of a sample absence.
    examples: Vec<(Privacy, Option<String>)>,
}

fn show(visit: &Visit<'_>) -> Result<Reply> {
    let current = settings::current(&visit.app)?;
    let switches = FeedKind::ALL.iter().map(|kind| (kind.as_str(), current.is_on(*kind).to_string()));
    let levels = AbsenceKind::ALL.iter().map(|kind| (kind.as_str(), current.privacy(*kind).to_string()));
    render(visit, &Form::with_values(switches.chain(levels).collect()))
}

fn submit(visit: &Visit<'_>) -> Result<Reply> {
    let feeds: Value = FeedKind::NAMES.iter().map(|kind| (*kind, visit.form.has(kind))).collect();
    let privacy: Value = AbsenceKind::NAMES.iter().map(|kind| (*kind, visit.form.text(kind))).collect();
    let input = Object::from_iter([("feeds".into(), feeds), ("privacy".into(), privacy)]);
    match visit.write(|write| settings::change(write, &input)) {
        Ok(_) => Ok(visit.done(PATH, "Saved. Calendar apps get the change when they next refresh.")),
        Err(error) => render(visit, &Form::refused(&visit.form, error)?),
    }
}

fn render(visit: &Visit<'_>, form: &Form) -> Result<Reply> {
    let sample = Absence { leave_type: Some("Annual leave".into()), ..Absence::default() };
    let examples = Privacy::ALL.iter().map(|level| (*level, sample.summary("Ana Silva", *level))).collect();
    form.reply(&SettingsPage { shell: visit.shell("Feeds and privacy")?, form, examples })
}
