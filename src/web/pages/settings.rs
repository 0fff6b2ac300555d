//! Which kinds of feed are on, and how much of each kind of absence is published.

use askama::Template;

use super::frame::Handler::Admin;
use super::frame::{Form, Route, Shell, Visit};
use crate::domain::absence::{Absence, AbsenceKind};
use crate::domain::choice::one_of;
use crate::domain::feed::FeedKind;
use crate::domain::settings::Privacy;
use crate::error::{Error, Result};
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
    let saved = visit.write(|write| {
        let mut wanted = write.settings.clone();
        for kind in AbsenceKind::ALL {
            let level = Privacy::parse(visit.form.text(kind.as_str()));
            wanted.privacy[*kind as usize] =
                level.ok_or_else(|| Error::invalid(kind.as_str(), one_of(Privacy::NAMES)))?;
        }
        wanted.feeds = std::array::from_fn(|at| visit.form.has(FeedKind::NAMES[at]));
        settings::change(write, wanted)
    });
    match saved {
        Ok(_) => Ok(visit.done(PATH, "Saved. Calendar apps get the change when they next refresh.")),
        Err(error) => render(visit, &Form::refused(&visit.form, error)?),
    }
}

fn render(visit: &Visit<'_>, form: &Form) -> Result<Reply> {
    let sample = Absence { leave_type: Some("Annual leave".into()), ..Absence::default() };
    let examples = Privacy::ALL
        .iter()
        .map(|level| (*level, sample.masked(*level).map(|shown| shown.summary("Ana Silva"))))
        .collect();
    form.reply(&SettingsPage { shell: visit.shell("Feeds and privacy")?, form, examples })
}
