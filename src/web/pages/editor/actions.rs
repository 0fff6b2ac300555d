//! What is done to a record without its form: changing its status, and deleting it.

use super::{Editor, changeable, record_path};
use crate::domain::field::Object;
use crate::error::Result;
use crate::service::records;
use crate::web::pages::confirm::Confirmation;
use crate::web::pages::frame::Visit;
use crate::web::reply::Reply;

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
