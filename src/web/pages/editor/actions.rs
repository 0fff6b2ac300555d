//! What is done to a record without its form: changing its status, and deleting it.

use super::{Editor, changeable, record_path, values};
use crate::domain::field::Value;
use crate::domain::patch::Patch;
use crate::error::{Error, Result};
use crate::service::records;
use crate::web::pages::confirm::Confirmation;
use crate::web::pages::frame::Visit;
use crate::web::reply::Reply;

/// The buttons that complete, cancel, approve or decline.
pub fn set_status<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let (id, noun) = (changeable::<T>(visit)?.id, T::KIND.label());
    let status_of = |mut data: T| {
        data.fields()
            .iter()
            .find(|field| field.name == "status")
            .map(|field| values::text(&field.slot))
            .unwrap_or_default()
    };
    let saved = visit.write(|write| {
        let current = records::load::<T>(write.connection, id)?;
        // Nobody approves dates that they have not seen.
        if visit.form.number("version")?.is_some_and(|version| version != current.version) {
            let message = format!(
                "Nothing was done: this {noun} was changed after you opened the page, and is {}.",
                status_of(current.data)
            );
            return Err(Error::conflict("edited_meanwhile", message));
        }
        records::update::<T>(
            write,
            id,
            Patch::of_values([("status", Ok(Value::Text(visit.form.text("status").into())))]),
        )
    })?;
    // Not always the one that was asked for: staff's leave waits for approval.
    let status = status_of(saved.data);
    Ok(visit.done(visit.next_or(&record_path(T::KIND, id)), &format!("The {} is now {status}.", T::KIND.label())))
}

pub fn confirm_delete<T: Editor>(visit: &Visit<'_>) -> Result<Reply> {
    let record = changeable::<T>(visit)?;
    record.data.check_may_delete(&visit.app, visit.actor)?;
    let later = record.data.later(visit)?;
    let ends = T::subscriptions_at_stake(visit, &record)?;
    let gone =
        format!("“{}” will be gone for good, also from the calendars that subscribe to it.", record.data.title());
    let confirmation = Confirmation {
        lines: [gone].into_iter().chain(ends.map(|ends| format!("Subscriptions that this ends: {ends}."))).collect(),
        ends: ends.unwrap_or(0),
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
