//! Which kinds of feed are on, and how much of each kind of absence is published.

use askama::Template;

use super::middleware::Handler::Admin;
use super::middleware::{Form, PageContext, Route, Shell};
use crate::domain::absence::{Absence, AbsenceKind};
use crate::domain::choice::one_of;
use crate::domain::feed::FeedKind;
use crate::domain::settings::{Privacy, Settings};
use crate::error::{Error, Result};
use crate::service::{Write, settings};
use crate::web::params::Params;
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

fn show(context: &PageContext<'_>) -> Result<Reply> {
    render(context, &Form::editing(fields(&settings::current(&context.app)?)))
}

fn fields(settings: &Settings) -> Params {
    let switches = FeedKind::ALL.iter().map(|kind| (kind.as_str(), settings.is_on(*kind)));
    let switches = switches.chain([("ask_crew", settings.ask_crew), ("out_of_office", settings.out_of_office)]);
    let switches = switches.map(|(name, is_on)| (name, if is_on { "true" } else { "" }));
    switches.chain(AbsenceKind::ALL.iter().map(|kind| (kind.as_str(), settings.privacy(*kind).as_str()))).collect()
}

fn submit(context: &PageContext<'_>) -> Result<Reply> {
    match context.save_changes(|write| Ok((fields(&write.settings), ())), |write, values, ()| save(write, values))? {
        Ok(_) => Ok(context.done(PATH, "Saved. Calendar apps get the change when they next refresh.")),
        Err(form) => render(context, &form),
    }
}

fn save(write: &mut Write<'_>, values: &Params) -> Result<Settings> {
    let mut wanted = write.settings.clone();
    for kind in AbsenceKind::ALL {
        let level = Privacy::parse(values.text(kind.as_str()));
        wanted.privacy[*kind as usize] = level.ok_or_else(|| Error::invalid(kind.as_str(), one_of(Privacy::NAMES)))?;
    }
    wanted.feeds = std::array::from_fn(|at| values.get(FeedKind::NAMES[at]).is_some());
    wanted.ask_crew = values.get("ask_crew").is_some();
    wanted.out_of_office = values.get("out_of_office").is_some();
    settings::change(write, wanted)
}

fn render(context: &PageContext<'_>, form: &Form) -> Result<Reply> {
    let sample = Absence { leave_type: Some("Annual leave".into()), ..Absence::default() };
    let examples = Privacy::ALL
        .iter()
        .map(|level| (*level, sample.masked(*level).map(|shown| shown.summary("Ana Silva"))))
        .collect();
    let shell = context.shell("Feeds and privacy")?;
    form.reply(&SettingsPage { shell, form, examples })
}
