//! The form that creates or edits a record.

use askama::Template;

use super::values::{self, Difference};
use super::{Editor, changeable, record_path};
use crate::domain::absence::{AbsenceKind, AbsenceStatus};
use crate::domain::activity::{ActivityStatus, TimeStatus};
use crate::domain::booking::BookingStatus;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record};
use crate::domain::repeat::Repeat;
use crate::domain::settings::Privacy;
use crate::domain::user::Role;
use crate::error::{Error, Result};
use crate::service::records;
use crate::web::pages::frame::{Form, Shell, Visit};
use crate::web::params::Params;
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "pages/edit.html")]
struct EditPage<'a> {
    shell: Shell,
    form: &'a Form,
    kind: Kind,
    action: &'a str,
    back: String,
    is_new: bool,
    /// Only what does not concern its approval can change.
    is_settled: bool,
    later: usize,
    at_stake: Option<usize>,
    roles: Vec<Role>,
    absence_kinds: Vec<AbsenceKind>,
    /// Against what someone else has saved meanwhile.
    differences: Vec<Difference>,
}

impl EditPage<'_> {
    /// Of an absence, so that nobody publishes a note by changing the kind.
    fn note_hint(&self) -> String {
        let named = AbsenceKind::ALL.iter().filter(|kind| self.shell.settings.privacy(**kind) == Privacy::Named);
        match named.map(|kind| kind.label()).collect::<Vec<_>>().join(", ") {
            kinds if kinds.is_empty() => "Colleagues do not see it.".into(),
            kinds => format!("Colleagues see it for these kinds, unless you choose a stricter privacy: {kinds}."),
        }
    }
}

pub fn show_new<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    render::<T>(visit, &Form::with_values(form_of(visit, &T::fresh(visit)?)?), None, Vec::new())
}

pub fn create<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let saved =
        input::<T>(visit, &visit.form).and_then(|input| visit.write(|write| T::save(write, &visit.form, None, input)));
    match saved {
        Ok(record) => T::after_saving(visit, &record),
        Err(error) => render::<T>(visit, &Form::refused(&visit.form, error)?, None, Vec::new()),
    }
}

pub fn show_edit<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let record = changeable::<T>(visit)?;
    let values = form_of(visit, &record.data)?.with("version", record.version);
    render(visit, &Form::with_values(values), Some(&record), Vec::new())
}

pub fn update<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let before = changeable::<T>(visit)?;
    let stored = input::<T>(visit, &form_of(visit, &before.data)?)?;
    let saved = input::<T>(visit, &visit.form).and_then(|mut changes| {
        // What was left alone keeps even what a form cannot hold, such as seconds.
        changes.values.retain(|value| !stored.values.contains(value));
        visit.write(|write| {
            records::check_version::<T>(write, before.id, visit.form.number("version")?.unwrap_or_default())?;
            T::save(write, &visit.form, Some(&before), changes)
        })
    });
    match saved {
        Ok(record) => T::after_saving(visit, &record),
        Err(error @ Error::Conflict { code: "edited_meanwhile", .. }) => show_conflict::<T>(visit, error),
        Err(error) => render(visit, &Form::refused(&visit.form, error)?, Some(&before), Vec::new()),
    }
}

/// Shows both versions. The form now carries the newer one's number, so saving again is a decision to replace it.
fn show_conflict<T: Editor>(visit: &Visit<'_>, error: Error) -> Result<Reply> {
    let current = changeable::<T>(visit)?;
    let theirs = form_of(visit, &current.data)?;
    let differences =
        values::differences((&theirs, &input::<T>(visit, &theirs)?), (&visit.form, &input::<T>(visit, &visit.form)?));
    let form = Form::refused(&visit.form.clone().with("version", current.version), error)?;
    render(visit, &form, Some(&current), differences)
}

fn form_of<T: Editor>(visit: &Visit<'_>, data: &T) -> Result<Params> {
    values::of(visit, data).map(T::to_form)
}

fn input<T: Editor>(visit: &Visit<'_>, sent: &Params) -> Result<Patch<T>> {
    values::input::<T>(visit, &T::from_form(sent.clone()))
}

fn render<T: Editor>(
    visit: &Visit<'_>,
    form: &Form,
    record: Option<&Record<T>>,
    differences: Vec<Difference>,
) -> Result<Reply> {
    let shell = visit.shell(format!("{} {}", if record.is_some() { "Edit" } else { "New" }, T::KIND.label()))?;
    let takes_leave =
        shell.is_admin || shell.settings.leave_requests || (record.is_some() && form.value("kind") == "leave");
    form.reply(&EditPage {
        form,
        kind: T::KIND,
        action: &visit.path,
        back: record.map_or(T::LIST.into(), |record| record_path(T::KIND, record.id)),
        is_new: record.is_none(),
        is_settled: record.is_some_and(|record| record.data.check_may_delete(&visit.app, visit.actor).is_err()),
        later: record.map_or(Ok(0), |record| record.data.later(visit))?,
        at_stake: record.map_or(Ok(None), |record| T::subscriptions_at_stake(visit, record))?,
        roles: Role::ALL.iter().copied().filter(|role| visit.actor.manages(*role)).collect(),
        absence_kinds: AbsenceKind::ALL
            .iter()
            .copied()
            .filter(|kind| takes_leave || *kind != AbsenceKind::Leave)
            .collect(),
        differences,
        shell,
    })
}
