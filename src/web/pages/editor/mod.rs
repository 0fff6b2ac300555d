//! Creating, editing and deleting a record, the same for every kind.

mod values;

use askama::Template;

use super::confirm::Confirmation;
use super::frame::{Form, Shell, Visit};
use crate::domain::absence::AbsenceKind;
use crate::domain::absence::AbsenceStatus;
use crate::domain::activity::{ActivityStatus, TimeStatus};
use crate::domain::booking::BookingStatus;
use crate::domain::field::Object;
use crate::domain::record::{Kind, Record, Source};
use crate::domain::repeat::Repeat;
use crate::domain::settings::Privacy;
use crate::domain::user::Role;
use crate::error::{Error, Result};
use crate::service::collections::Collection;
use crate::service::{Write, records};
use crate::web::params::Params;
use crate::web::reply::Reply;
use values::Difference;
pub use values::date;

pub trait Editor: Collection {
    /// Where one goes after deleting, or on leaving an empty form.
    const LIST: &'static str;

    /// What the page that confirms a deletion calls it.
    fn title(&self) -> &str;

    /// What the form for a new record starts with.
    fn fresh(visit: &Visit<'_>) -> Result<Self> {
        Ok(Self::blank(visit.user.id))
    }

    /// Adds the fields that only this kind's form has.
    fn to_form(values: Params) -> Params {
        values
    }

    /// Turns those back into the usual ones.
    fn from_form(sent: Params) -> Params {
        sent
    }

    /// `changes` has only what differs from `before`.
    fn save(
        write: &mut Write<'_>,
        _sent: &Params,
        before: Option<&Record<Self>>,
        changes: &Object,
    ) -> Result<Record<Self>> {
        save_one(write, before, changes)
    }

    fn after_saving(visit: &Visit<'_>, record: &Record<Self>) -> Result<Reply> {
        Ok(visit.done(&record_path(Self::KIND, record.id), "Saved."))
    }

    /// How many later records can be changed or deleted along with it.
    fn later(&self, _visit: &Visit<'_>) -> Result<usize> {
        Ok(0)
    }

    fn remove(write: &mut Write<'_>, _sent: &Params, record: &Record<Self>) -> Result<()> {
        records::delete::<Self>(write, &[record.id])
    }
}

pub fn save_one<T: Collection>(
    write: &mut Write<'_>,
    before: Option<&Record<T>>,
    changes: &Object,
) -> Result<Record<T>> {
    match before {
        Some(before) => records::update(write, before.id, changes),
        None => records::create(write, changes),
    }
}

pub fn record_path(kind: Kind, id: i64) -> String {
    format!("{}/{kind}/{id}", if kind == Kind::Users { "/admin" } else { "" })
}

pub fn may_change<T: Collection>(visit: &Visit<'_>, record: &Record<T>) -> bool {
    record.source != Source::Xero && record.data.may_change(visit.actor, record.id)
}

#[derive(Template)]
#[template(path = "pages/edit.html")]
struct EditPage<'a> {
    shell: Shell,
    form: &'a Form,
    kind: Kind,
    action: &'a str,
    back: String,
    is_new: bool,
    later: usize,
    roles: Vec<Role>,
    absence_kinds: Vec<AbsenceKind>,
    /// Against what someone else has saved meanwhile.
    differences: Vec<Difference>,
}

pub fn show_new<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    render::<T>(visit, &Form::with_values(form_of(visit, &T::fresh(visit)?)?), None, Vec::new())
}

pub fn create<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let saved =
        input::<T>(visit, &visit.form).and_then(|input| visit.write(|write| T::save(write, &visit.form, None, &input)));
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
        changes.retain(|name, value| stored.get(name) != Some(value));
        visit.write(|write| {
            records::check_version::<T>(write, before.id, visit.form.number("version")?.unwrap_or_default())?;
            T::save(write, &visit.form, Some(&before), &changes)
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

/// The buttons that complete, cancel, approve or decline.
pub fn set_status<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let (id, status) = (changeable::<T>(visit)?.id, visit.form.text("status"));
    visit.write(|write| {
        // Nobody approves dates that they have not seen.
        visit.form.number("version")?.map_or(Ok(()), |version| records::check_version::<T>(write, id, version))?;
        records::update::<T>(write, id, &Object::from_iter([("status".into(), status.into())]))
    })?;
    Ok(visit.done(visit.next_or(&record_path(T::KIND, id)), &format!("The {} is now {status}.", T::KIND.label())))
}

pub fn confirm_delete<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let record = changeable::<T>(visit)?;
    let later = record.data.later(visit)?;
    let confirmation = Confirmation {
        lines: vec![format!(
            "“{}” will be gone for good, also from the calendars that subscribe to it.",
            record.data.title()
        )],
        option: (later > 0).then(|| ("later", format!("Also delete the {later} later in this series"))),
        button: "Delete",
        back: record_path(T::KIND, record.id),
    };
    confirmation.show(visit, format!("Delete this {}?", T::KIND.label()))
}

pub fn delete<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let record = changeable::<T>(visit)?;
    visit.write(|write| T::remove(write, &visit.form, &record))?;
    Ok(visit.done(T::LIST, "Deleted."))
}

fn changeable<T: Editor>(visit: &Visit<'_>) -> Result<Record<T>> {
    let record = records::get::<T>(&visit.app, visit.actor, visit.id()?)?;
    match record.source {
        _ if may_change(visit, &record) => Ok(record),
        Source::Xero => Err(Error::forbidden("This record comes from Xero. Change it there.")),
        _ => Err(Error::forbidden(format!("You may not change this {}. Ask someone who may.", T::KIND.label()))),
    }
}

fn form_of<T: Editor>(visit: &Visit<'_>, data: &T) -> Result<Params> {
    values::of(visit, data).map(T::to_form)
}

fn input<T: Editor>(visit: &Visit<'_>, sent: &Params) -> Result<Object> {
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
        later: record.map_or(Ok(0), |record| record.data.later(visit))?,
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
