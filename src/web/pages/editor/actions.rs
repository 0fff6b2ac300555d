//! What is done to a record without its form: changing its status, and deleting it.

use super::{Editor, changeable, record_path};
use crate::domain::field::Value;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::error::{Error, Result};
use crate::service::records;
use crate::signing::token;
use crate::web::pages::confirm::Confirmation;
use crate::web::pages::middleware::{Form, PageContext};
use crate::web::params::Params;
use crate::web::reply::Reply;

const CHANGED: &str = "edited_meanwhile";

/// A fingerprint of [`Editor::TERMS`], which the form of a status button carries.
pub fn terms<T: Editor>(data: &T) -> String {
    fingerprint(&values_of(data, T::TERMS))
}

fn fingerprint(seen: &impl std::fmt::Debug) -> String {
    token::hash(&format!("{seen:?}"))[..16].into()
}

fn values_of<T: Editor>(data: &T, names: &[&str]) -> Vec<Value> {
    data.clone().fields().iter().filter(|field| names.contains(&field.name)).map(|field| field.slot.get()).collect()
}

fn status_of<T: Editor>(data: &T) -> String {
    if let Some(Value::Text(status)) = values_of(data, &["status"]).pop() { status } else { String::new() }
}

/// The buttons that complete, cancel, approve or decline.
pub fn set_status<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    // Not only those who may change it: a lead decides leave. The write checks that.
    let id = records::get::<T>(&context.app, context.actor, context.id()?)?.id;
    let (noun, form) = (T::KIND.label(), &context.form);
    let (was, saved) = context.write(|write| {
        let current = records::load::<T>(write.connection, id)?;
        let status = status_of(&current.data);
        write.watches_clashes = true;
        // Nobody approves dates that they have not seen, or overrules a decision that they have not.
        let has_seen =
            form.text("terms") == terms(&current.data) && [form.text("was"), form.text("status")].contains(&&*status);
        if !has_seen && form.number("version")?.is_some_and(|version| version != current.version) {
            let message =
                format!("Nothing was done: this {noun} was changed after you opened the page, and is {status}.");
            return Err(Error::conflict(CHANGED, message));
        }
        let saved = records::update::<T>(write, id, Patch::of_values([("status", Ok(form.text("status").into()))]))?;
        Ok((status, saved))
    })?;
    // Not always the one that was asked for: staff's leave waits for approval.
    let status = status_of(&saved.data);
    Ok(T::done(
        context,
        &saved,
        &format!("The {noun} {} {status}.", if status == was { "was already" } else { "is now" }),
    ))
}

/// Asks before [`set_status`] cancels it. `lines` say what is at stake.
pub fn confirm_cancel<T: Editor>(
    context: &PageContext<'_>,
    what: &str,
    lines: impl FnOnce(&T) -> Result<Vec<String>>,
) -> Result<Reply> {
    let record = changeable::<T>(context)?;
    record.data.check_may_delete(&context.app, context.actor)?;
    let seen = [("status", "cancelled".into()), ("was", status_of(&record.data)), ("terms", terms(&record.data))];
    let form = Form::with_values(Params::from_iter(seen).with("version", record.version));
    let back = context.next_or(&record_path(T::KIND, record.id)).into();
    let confirmation = Confirmation { lines: lines(&record.data)?, ends: 0, option: None, button: "Cancel it", back };
    confirmation.show_with(context, format!("Cancel this {what}?"), &form)
}

pub fn confirm_delete<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    ask_to_delete(context, &changeable::<T>(context)?, None)
}

fn ask_to_delete<T: Editor>(context: &PageContext<'_>, record: &Record<T>, refusal: Option<Error>) -> Result<Reply> {
    record.data.check_may_delete(&context.app, context.actor)?;
    T::check_unused(context, record)?;
    let series = T::series(context, record)?;
    let later = series.map(|series| series.later).unwrap_or_default();
    let ends = T::subscriptions_at_stake(context, record)?;
    let confirmation = Confirmation {
        lines: [record.data.loss()]
            .into_iter()
            .chain(ends.filter(|ends| *ends > 0).map(|ends| format!("Subscriptions that this ends: {ends}.")))
            .collect(),
        ends: ends.unwrap_or(0),
        option: (!later.is_empty()).then(|| ("later", format!("Also delete the {} later in this series", later.len()))),
        button: "Delete",
        back: context.with_place(&record_path(T::KIND, record.id)),
    };
    let seen = Params::default()
        .with("version", record.version)
        .with("terms", fingerprint(&later))
        .taking("later", &context.form);
    confirmation.show_with(
        context,
        format!("Delete this {}?", T::KIND.label()),
        &Form { refusal, ..Form::with_values(seen) },
    )
}

pub fn delete<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    let (record, form) = (changeable::<T>(context)?, &context.form);
    if form.has("ask") && T::series(context, &record)?.is_some_and(|series| !series.later.is_empty()) {
        return Ok(context.redirect(&context.target()));
    }
    let deleted = context.write(|write| {
        let current = records::load::<T>(write.connection, record.id)?;
        let series = if form.has("later") { T::series(context, &current)? } else { None };
        let changed = match &series {
            _ if form.number("version")?.is_some_and(|version| version != current.version) => "it",
            Some(series) if form.get("terms").is_some_and(|terms| terms != fingerprint(&series.later)) => "a later one",
            _ => "",
        };
        if !changed.is_empty() {
            let message = format!("Nothing was deleted: {changed} was changed after you opened this page.");
            return Err(Error::conflict(CHANGED, message + " Go back to see how, or confirm again."));
        }
        let later = series.into_iter().flat_map(|series| series.later).map(|(id, _)| id);
        let ids = Vec::from_iter(later.chain([record.id]));
        records::delete::<T>(write, &ids).map(|()| ids.len() - 1)
    });
    let notice = match deleted {
        Ok(0) => "Deleted.".into(),
        Ok(later) => format!("Deleted, with the {later} later in its series."),
        Err(error @ Error::Conflict { code: CHANGED, .. }) => {
            return ask_to_delete(context, &changeable::<T>(context)?, Some(error));
        }
        Err(other) => return Err(other),
    };
    Ok(context.done(&T::list(context, Some(&record.data)), &notice))
}
