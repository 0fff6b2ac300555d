//! A form saves only what its user changed, measured against what they were shown.
//!
//! The form carries a fingerprint of each field as it was shown. Beside what is sent and what is stored by then, that tells
//! who changed what. A field has one value here; one whose name ends in `_ids` is a set, written with commas.

use super::context::PageContext;
use super::form::{Form, field_label};
use crate::domain::merge::{Comparison, Merge, is_set, merge_sets};
use crate::error::{Error, Result};
use crate::service::Write;
use crate::signing::token;
use crate::web::params::Params;

/// The field that carries the fingerprints.
pub const SHOWN: &str = "shown";

#[derive(Clone, Default)]
pub struct Changes {
    /// The fields that this user changed.
    pub own: Vec<String>,
    /// Those that were changed by someone else after the form was shown.
    pub others: Vec<String>,
    /// Those that both changed, each in their own way.
    pub contested: Vec<String>,
    /// What is stored, with this user's changes.
    pub merged: Params,
}

/// A contested field, in words.
pub struct Difference {
    pub field: String,
    /// In case the form has none for it.
    pub label: String,
    pub theirs: String,
    pub yours: String,
}

impl Changes {
    /// Of the fields that `stored` has. One that `shown` lacks counts as shown the way it is stored.
    fn between(shown: &Params, sent: &Params, stored: &Params) -> Self {
        let (mut compared, mut merged) = (Vec::new(), Vec::new());
        for (name, theirs) in stored.pairs() {
            let yours = sent.text(name);
            let [their_fingerprint, your_fingerprint] = [theirs, yours].map(|value| fingerprint(name, value));
            let was = shown.all(name).next().unwrap_or(&their_fingerprint);
            let sides = Comparison::of(was, &your_fingerprint, &their_fingerprint);
            let value = match sides.is_own {
                true if is_set(name) => merge_lists([was, yours, theirs]),
                true => yours.into(),
                false => theirs.into(),
            };
            compared.push((name.to_owned(), sides));
            merged.push((name, value));
        }
        let Merge { own, others, contested } = Merge::of(&compared);
        Self { own, others, contested, merged: merged.into_iter().collect() }
    }

    pub fn is_own(&self, field: &str) -> bool {
        self.own.iter().any(|name| name == field)
    }

    pub fn require_uncontested(&self) -> Result<()> {
        if self.contested.is_empty() {
            return Ok(());
        }
        Err(Error::conflict("edited_meanwhile", "Nothing was saved yet. What you changed was also changed elsewhere."))
    }

    /// `words` gives a field's value in one of the two versions.
    pub fn differences(
        &self,
        [theirs, yours]: [&Params; 2],
        words: impl Fn(&Params, &str) -> String,
    ) -> Vec<Difference> {
        let difference = |name: &String| Difference {
            field: name.clone(),
            label: field_label(name),
            theirs: words(theirs, name),
            yours: words(yours, name),
        };
        self.contested.iter().map(difference).collect()
    }

    /// The value of [`SHOWN`] for a form that shows `values`.
    pub fn fingerprints(values: &Params) -> String {
        values.pairs().map(|(name, value)| (name, fingerprint(name, value))).collect::<Params>().encode()
    }
}

impl Form {
    /// A form that edits what is stored. It has each field once, and a checkbox that is off as `""`.
    pub fn editing(stored: Params) -> Self {
        let fingerprints = Changes::fingerprints(&stored);
        Self::with_values(stored.with(SHOWN, fingerprints))
    }
}

impl PageContext<'_> {
    /// Who changed which of the fields of `stored` since the fingerprints `shown`. Call it inside the write that saves them.
    pub fn changes(&self, shown: &str, sent: &Params, stored: &Params) -> Result<Changes> {
        let fields = stored.pairs().map(|(name, _)| (name, sent.text(name)));
        self.saved.set(Some(Changes::fingerprints(&fields.collect())));
        Ok(Changes::between(&Params::parse(shown.as_bytes())?, sent, stored))
    }

    /// Saves a form that [`Form::editing`] made. `load` gives its fields as they are stored, and anything else that
    /// `save` needs. `save` gets the fields with this user's changes. The inner error is the form to show again.
    pub fn save_changes<Loaded, T>(
        &self,
        load: impl FnOnce(&mut Write<'_>) -> Result<(Params, Loaded)>,
        save: impl FnOnce(&mut Write<'_>, &Params, Loaded) -> Result<T>,
    ) -> Result<Result<T, Form>> {
        let mut compared = None;
        let saved = self.write(|write| {
            let (stored, loaded) = load(write)?;
            let (changes, _) = &*compared.insert((self.changes(self.form.text(SHOWN), &self.form, &stored)?, stored));
            changes.require_uncontested()?;
            save(write, &changes.merged, loaded)
        });
        let error = match saved {
            Ok(value) => return Ok(Ok(value)),
            Err(error) => error,
        };
        let mut form = Form::refused(&self.form, error)?;
        if let Some((changes, stored)) = compared {
            let values = changes.merged.pairs().fold(form.values, |values, (name, value)| values.with(name, value));
            form.values = values.with(SHOWN, Changes::fingerprints(&stored));
            form.differences = changes.differences([&stored, &self.form], |values, name| values.text(name).into());
        }
        Ok(Err(form))
    }
}

/// A hash, so that a long text does not travel twice. Browsers send line breaks as CRLF.
fn fingerprint(field: &str, value: &str) -> String {
    if is_set(field) { value.into() } else { token::hash(value.replace("\r\n", "\n").trim())[..16].into() }
}

/// Theirs, without what this user took out and with what they put in.
fn merge_lists(lists: [&str; 3]) -> String {
    let [was, yours, theirs] = lists.map(|list| Vec::from_iter(list.split(',').filter(|item| !item.is_empty())));
    merge_sets(&was, &yours, &theirs).join(",")
}
