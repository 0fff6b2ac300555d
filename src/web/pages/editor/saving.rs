//! Saving a record's form: all of it for a new record, and otherwise what its user changed.

use super::form::{Subject, render};
use super::{Editor, changeable, values};
use crate::domain::days::WeekStart;
use crate::domain::field::Value;
use crate::domain::merge::TIMES;
use crate::domain::patch::Patch;
use crate::domain::record::Record;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::records::collections::Collection;
use crate::service::{Write, records};
use crate::web::pages::middleware::{Changes, Form, LOOKS_ONLY, PageContext, SHOWN, field_label};
use crate::web::params::Params;
use crate::web::reply::Reply;

/// In place of [`SHOWN`], from a drag on the calendar: the fields as they stood there, as a query.
const DRAGGED_FROM: &str = "dragged_from";

pub struct Edit<'a, T> {
    pub sent: &'a Params,
    /// As this transaction finds it. `None` for a new record.
    pub before: Option<&'a Record<T>>,
    pub patch: Patch<T>,
    pub changes: &'a Changes,
    pub week_start: WeekStart,
}

impl<'a, T: Collection> Edit<'a, T> {
    pub(super) fn of(
        context: &PageContext<'_>,
        sent: &'a Params,
        before: Option<&'a Record<T>>,
        patch: Patch<T>,
        changes: &'a Changes,
    ) -> Self {
        Self { sent, before, patch, changes, week_start: context.week_start() }
    }

    pub fn save(self, write: &mut Write<'_>) -> Result<Record<T>> {
        match self.before {
            Some(before) => records::update(write, before.id, self.patch),
            None => records::create(write, self.patch),
        }
    }
}

pub fn create<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    if context.form.has(LOOKS_ONLY) {
        return render::<T>(context, Form::with_values(context.form.clone()), Subject::New);
    }
    let saved = input::<T>(context, &context.form).and_then(|patch| {
        context.write(|write| save(context, write, Edit::of(context, &context.form, None, patch, &Changes::default())))
    });
    match saved {
        Ok((record, notice)) => Ok(T::done(context, &record, &notice)),
        Err(error) => render::<T>(context, Form::refused(&context.form, error)?, Subject::New),
    }
}

pub fn update<T: Editor>(context: &PageContext<'_>) -> Result<Reply> {
    if context.form.has(LOOKS_ONLY) {
        return render(
            context,
            Form::with_values(context.form.clone()),
            Subject::stored(context, &changeable::<T>(context)?)?,
        );
    }
    let mut compared = None;
    let saved = changeable::<T>(context).and_then(|_| input::<T>(context, &context.form)).and_then(|sent| {
        require_shown(&context.form)?;
        context.write(|write| {
            let current = records::load::<T>(write.connection, context.id()?)?;
            let changes = compare(context, &context.form, &sent, &current)?;
            let (current, changes) = &*compared.insert((current, changes));
            changes.require_uncontested()?;
            require_terms_seen::<T>(changes)?;
            let zone = values::zone(context, &context.form, "zone")?;
            let patch = values::on_one_clock(own_part(sent, changes), &current.data, zone);
            save(context, write, Edit::of(context, &context.form, Some(current), patch, changes))
        })
    });
    let error = match saved {
        Ok((record, notice)) => {
            return Ok(T::done(context, &record, &(notice + &others_kept(compared.map(|(_, it)| it)))));
        }
        Err(error) => error,
    };
    let record = match changeable::<T>(context) {
        Err(Error::NotFound(_)) if context.form.has(SHOWN) => {
            let noun = T::KIND.label();
            let message = format!("Nothing was saved: this {noun} was deleted, or given to someone else, meanwhile.");
            let form = Form { refusal: Some(Error::NotFound(message)), ..Form::with_values(context.form.clone()) };
            return render::<T>(context, form, Subject::Gone);
        }
        other => other?,
    };
    let mut form = Form::refused(&context.form, error)?;
    if let Some((current, changes)) = compared {
        bring_up_to_date(context, &mut form, &current, &changes)?;
    }
    render(context, form, Subject::stored(context, &record)?)
}

/// A stored record's form, which carries what it shows.
pub(super) fn form_of<T: Editor>(context: &PageContext<'_>, record: &Record<T>, zone: Zone) -> Result<Params> {
    let form = values::showable(T::to_form(values::of(&record.data, zone)));
    let fingerprints = fingerprints::<T>(context, &form)?;
    Ok(form.with(SHOWN, fingerprints).with("shown_zone", zone))
}

fn fingerprints<T: Editor>(context: &PageContext<'_>, form: &Params) -> Result<String> {
    Ok(Changes::fingerprints(&values::meaning(&input::<T>(context, form)?)))
}

pub(super) fn input<T: Editor>(context: &PageContext<'_>, form: &Params) -> Result<Patch<T>> {
    T::check_form(form)?;
    values::input::<T>(context, &T::from_form(form.clone()))
}

fn save<T: Editor>(context: &PageContext<'_>, write: &mut Write<'_>, edit: Edit<'_, T>) -> Result<(Record<T>, String)> {
    (write.zone, write.watches_clashes) = (values::zone(context, edit.sent, "zone")?, true);
    T::save(write, edit)
}

/// The record is read as a form would hold it, so that what no form can, such as seconds, is no change.
pub(super) fn compare<T: Editor>(
    context: &PageContext<'_>,
    form: &Params,
    sent: &Patch<T>,
    current: &Record<T>,
) -> Result<Changes> {
    let zone = values::zone(context, form, "shown_zone")?;
    let theirs = values::of(&current.data, zone);
    let shape = |form: &Params| (form.get("starts_at").is_some(), form.text("all_day") == "true");
    let is_reshaped = shape(&theirs) != shape(&T::from_form(form.clone()));
    let mut stored = input::<T>(context, &T::to_form(theirs))?;
    stored.values.retain(|(name, _)| sent.sets(name));
    let shown = match form.get(DRAGGED_FROM) {
        Some(fields) => Some(fingerprints::<T>(context, &Params::parse(fields.as_bytes())?.with("zone", zone))?),
        None => form.all(SHOWN).next().map(str::to_owned),
    };
    let (sent, stored) = (values::meaning(sent), values::meaning(&stored));
    let changes = context.changes(shown.as_deref().unwrap_or_default(), &sent, &stored)?;
    // A drag's fields are one place. Merging two drags would leave the record where neither put it.
    if form.has(DRAGGED_FROM) && stored.pairs().any(|(name, value)| value != sent.text(name)) {
        return Ok(Changes { contested: changes.others.clone(), ..changes });
    }
    let differing = TIMES.into_iter().filter(|name| stored.text(name) != sent.text(name));
    Ok(if is_reshaped { with_times_as_one(changes, differing) } else { changes })
}

/// Whole days do not mix with times, so where both have changed either end, all that differs of the two is contested.
fn with_times_as_one<'a>(mut changes: Changes, differing: impl Iterator<Item = &'a str>) -> Changes {
    let is_time = |name: &String| TIMES.contains(&name.as_str());
    if changes.own.iter().any(is_time) && changes.others.iter().any(is_time) {
        let differing = Vec::from_iter(differing.map(String::from));
        for names in [&mut changes.own, &mut changes.contested] {
            names.retain(|name| !differing.contains(name));
            names.extend(differing.iter().cloned());
        }
    }
    changes
}

/// Without it, nobody can tell whose a difference is.
fn require_shown(form: &Params) -> Result<()> {
    if form.has(SHOWN) || form.has(DRAGGED_FROM) {
        return Ok(());
    }
    Err(Error::conflict("edited_meanwhile", "Nothing was saved: this form is out of date. Go back and edit it anew."))
}

/// As with the status buttons, nobody approves dates that they have not seen.
fn require_terms_seen<T: Editor>(changes: &Changes) -> Result<()> {
    let unseen = changes.others.iter().filter(|name| T::TERMS.contains(&name.as_str()) && !changes.is_own(name));
    let labels = Vec::from_iter(unseen.map(|name| field_label(name))).join(", ");
    if labels.is_empty() || !changes.is_own("status") {
        return Ok(());
    }
    let message = format!("Nothing was saved yet. Changed elsewhere after you opened this: {labels}.");
    Err(Error::conflict("edited_meanwhile", message + " Check that your status still holds, then save again."))
}

pub(super) fn own_part<T>(mut sent: Patch<T>, changes: &Changes) -> Patch<T> {
    sent.values.retain(|(name, _)| changes.is_own(name));
    for (name, value) in &mut sent.values {
        if let Ok(Value::Ids(ids)) = value {
            *ids = changes.merged.text(name).split(',').filter_map(|id| id.parse().ok()).collect();
        }
    }
    sent
}

fn others_kept(changes: Option<Changes>) -> String {
    let Changes { own, others, .. } = changes.unwrap_or_default();
    match Vec::from_iter(others.iter().filter(|name| !own.contains(name)).map(|name| field_label(name))).join(", ") {
        labels if labels.is_empty() => labels,
        labels => format!(" Changed elsewhere meanwhile, and kept: {labels}."),
    }
}

/// Shows what others have saved in the fields that this user left alone, so that saving again undoes none of it.
fn bring_up_to_date<T: Editor>(
    context: &PageContext<'_>,
    form: &mut Form,
    current: &Record<T>,
    changes: &Changes,
) -> Result<()> {
    let theirs = form_of(context, current, values::zone(context, &context.form, "zone")?)?;
    let mut taken: Vec<String> = Vec::new();
    taken.extend(changes.others.iter().filter(|name| !changes.is_own(name)).flat_map(|name| values::controls(name)));
    if !["starts_at", "ends_at"].iter().any(|name| changes.is_own(name)) {
        taken.extend(["all_day", "part"].map(String::from));
    }
    // A list that both changed stays as it was typed, and so must be measured against the same list as before.
    let (old, new) =
        (Params::parse(context.form.text(SHOWN).as_bytes())?, Params::parse(theirs.text(SHOWN).as_bytes())?);
    let lists = changes.own.iter().filter(|name| name.ends_with("_ids") && old.has(name));
    let fingerprints = lists.fold(new, |fingerprints, name| fingerprints.taking(name, &old)).encode();
    let yours = on_their_days(context.form.clone(), &theirs, changes);
    let named = values::with_names::<T>(context, theirs.clone())?;
    form.differences = changes.differences([&T::from_form(named), &T::from_form(yours.clone())], values::in_words);
    form.values = taken.iter().fold(yours, |values, name| values.taking(name, &theirs)).with(SHOWN, fingerprints);
    Ok(())
}

/// A new end belongs with the start that they moved to another day, and a new start with their end.
fn on_their_days(form: Params, theirs: &Params, changes: &Changes) -> Params {
    let day = |form: &Params, name| values::date(form, name).ok().flatten();
    let moved = [("starts_at", "ends_at"), ("ends_at", "starts_at")].into_iter().find_map(|(own, other)| {
        let is_half = changes.contested.iter().any(|name| name == own) && !changes.is_own(other);
        is_half.then_some((own, day(&form, own)? + (day(theirs, other)? - day(&form, other)?)))
    });
    match moved {
        Some((name, day)) => form.with(name, day),
        None => form,
    }
}
