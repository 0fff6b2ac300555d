//! The form that adds or edits a source. It never holds the address: one that was pasted waits, sealed, as a draft.

use askama::Template;

use super::{changeable, columns, fetch, path};
use crate::domain::choice::one_of;
use crate::domain::custom_feed::PartKind;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::features::sources::address::Address;
use crate::features::sources::changes::{Changes, DEFAULT_MINUTES};
use crate::features::sources::model::{Destination, Detail, Source, SourceSettings};
use crate::features::sources::sync::Confirmed;
use crate::features::sources::views::{self, Preview};
use crate::features::sources::{HOME, managing, rights};
use crate::formats::DateOrder;
use crate::service::intake::Questions;
use crate::service::views::{categories, custom_feeds};
use crate::web::pages::middleware::{Form, PageContext, Shell};
use crate::web::pages::picker;
use crate::web::pages::questions::QuestionFields;
use crate::web::params::Params;
use crate::web::reply::Reply;

const DRAFT: &str = "draft";

#[derive(Template)]
#[template(path = "features/sources/form.html")]
struct FormPage<'a> {
    shell: Shell,
    form: &'a Form,
    /// `None` for a new one.
    source: Option<&'a Source>,
    is_personal: bool,
    hides_titles: bool,
    /// What stands for the address that was pasted, and its host.
    draft: Option<(String, String)>,
    preview: Option<Preview>,
    questions: QuestionFields,
    categories: Vec<String>,
    public_categories: Vec<String>,
    back: String,
}

impl FormPage<'_> {
    fn default_privacy(&self) -> &'static str {
        if self.source.is_none() && self.shell.is_admin { "Busy only for staff, else everything" } else { "" }
    }

    fn has_category(&self) -> bool {
        self.source.is_none_or(|source| has_category(source.terms.into))
    }

    fn has_workspaces(&self) -> bool {
        self.source.is_none_or(|source| source.terms.into == Destination::Holidays)
    }

    fn has_space(&self) -> bool {
        self.source.is_none_or(|source| source.terms.into == Destination::Bookings)
    }
}

fn has_category(into: Destination) -> bool {
    matches!(into, Destination::Activities | Destination::Bookings)
}

fn render(
    context: &PageContext<'_>,
    form: &Form,
    source: Option<&Source>,
    (preview, questions): (Option<Preview>, QuestionFields),
) -> Result<Reply> {
    let draft = match address(context)?.and_then(Result::ok) {
        Some(address) => Some((address.keep_as_draft(&context.app, context.actor)?, address.host())),
        None => None,
    };
    let shell = context.shell(if source.is_some() { "Edit a followed calendar" } else { "Follow a calendar" })?;
    let is_personal = source.is_some_and(|source| source.terms.personal);
    let back = source.map_or(HOME.into(), |source| path(source.id));
    form.reply(&FormPage {
        shell,
        form,
        source,
        is_personal,
        hides_titles: source.is_some_and(|source| rights::hides_titles(context.actor, &source.terms)),
        draft,
        preview,
        questions,
        categories: categories::in_use(&context.app)?,
        public_categories: custom_feeds::public_categories(&context.app, &[PartKind::Activities, PartKind::Bookings])?,
        back,
    })
}

pub fn show_new(context: &PageContext<'_>) -> Result<Reply> {
    let space_id = context.query.number("space")?.filter(|_| context.actor.is_admin());
    let terms = SourceSettings {
        into: if space_id.is_some() { Destination::Bookings } else { Destination::Activities },
        owner_id: context.user.id,
        space_id,
        privacy: Detail::Busy,
        every_minutes: DEFAULT_MINUTES,
        ..SourceSettings::default()
    };
    let values = values(context, &terms)?.with("into", terms.into);
    // An administrator's default depends on the owner that they choose.
    let values = if context.actor.is_admin() { values.with("privacy", "") } else { values };
    render(context, &Form::with_values(values), None, Default::default())
}

pub fn create(context: &PageContext<'_>) -> Result<Reply> {
    let into = Destination::parse(context.form.text("into")).unwrap_or_default();
    let mut changes = changes(context, &context.form, into)?;
    columns::read_answers(&context.form, &mut changes);
    let refused = |error| render(context, &Form::refused(&context.form, error)?, None, Default::default());
    // Another address, or a twin that has been added since the preview, gets a preview of its own.
    let is_seen = context.form.has("save")
        && context.form.text("url").trim().is_empty()
        && (context.form.has("confirm") || !views::has_twin(&context.app, context.actor, &changes));
    if let Some(address) = changes.address.as_ref().filter(|_| !is_seen) {
        let mut questions = Questions::default();
        let (form, preview) = match views::preview(&context.app, context.actor, &changes, address, &mut questions) {
            Ok(preview) => (Form::with_values(context.form.clone()), Some(preview)),
            Err(error) => (Form::refused(&context.form, error)?, None),
        };
        return render(context, &form, None, (preview, columns::fields(questions, into)));
    }
    match context.write(|write| managing::create(write, &changes)) {
        Ok(source) => fetch(context, source.id, Confirmed::None, ("Saved. ", &path(source.id))),
        Err(error) => refused(error),
    }
}

pub fn show_edit(context: &PageContext<'_>) -> Result<Reply> {
    let source = changeable(context)?;
    render(context, &Form::editing(values(context, &source.terms)?), Some(&source), Default::default())
}

pub fn update(context: &PageContext<'_>) -> Result<Reply> {
    let source = changeable(context)?;
    let new_address = address(context)?.and_then(Result::ok);
    let is_seen = context.form.has("save") && context.form.text("url").trim().is_empty();
    if new_address.is_some() && !is_seen {
        let changes = Changes { address: new_address, ..Changes::default() };
        let (form, preview) =
            match views::look_again(&context.app, context.actor, &source, &changes, &mut Questions::default()) {
                Ok(preview) => (Form::with_values(context.form.clone()), Some(preview)),
                Err(error) => (Form::refused(&context.form, error)?, None),
            };
        return render(context, &form, Some(&source), (preview, QuestionFields::default()));
    }
    let saved = context.save_changes(
        |write| {
            let current = managing::current(write, source.id)?;
            let stored = values(context, &current.terms)?;
            let owner = stored.text("owner_id").to_owned();
            Ok((stored, (current, owner)))
        },
        |write, merged, (current, owner)| {
            // A name that was left alone is not looked up, since it may be a deactivated user's.
            let merged =
                if merged.text("owner_id") == owner { merged.clone().with("owner_id", "") } else { merged.clone() };
            managing::change(write, current, &changes(context, &merged, source.terms.into)?)
        },
    )?;
    match saved {
        Ok((_, true)) if new_address.is_some() => {
            fetch(context, source.id, Confirmed::None, ("Saved. ", &path(source.id)))
        }
        Ok((_, true)) => Ok(context.done(&path(source.id), "Saved.")),
        Ok((_, false)) => Ok(context.done(&path(source.id), "Nothing was changed.")),
        Err(form) => render(context, &form, Some(&source), Default::default()),
    }
}

/// The fields that this visitor's form has.
fn values(context: &PageContext<'_>, terms: &SourceSettings) -> Result<Params> {
    let label = |kind, id: Option<i64>| picker::labels(context, kind, id.as_slice()).map(|labels| labels.concat());
    let mut values = Params::default()
        .with("name", &terms.name)
        .with("privacy", terms.privacy)
        .with("category", terms.category.as_deref().unwrap_or_default())
        .with("every_minutes", terms.every_minutes);
    if !rights::hides_titles(context.actor, terms) {
        for (name, texts) in ["skip_titles", "only_words", "skip_words"].into_iter().zip(terms.filters()) {
            values = values.with(name, texts.join("\n"));
        }
    }
    if context.actor.is_admin() {
        values = values.with("owner_id", label(Kind::Users, Some(terms.owner_id))?);
        values = values.with("space_id", label(Kind::Spaces, terms.space_id)?);
        let workspaces = picker::labels(context, Kind::Workspaces, &terms.workspace_ids)?;
        let chosen = workspaces.iter().map(String::as_str).chain([""]).map(|label| ("workspace_ids", label));
        values = values.pairs().chain(chosen).collect();
    }
    Ok(values)
}

/// The address that the form gives, now or by its draft.
fn address(context: &PageContext<'_>) -> Result<Option<Result<Address, String>>> {
    let pasted = context.form.text("url").trim();
    Ok(match context.form.get(DRAFT) {
        _ if !pasted.is_empty() => Some(Address::parse(pasted)),
        Some(draft) => {
            let kept = Address::of_draft(&context.app, context.actor, draft)?;
            Some(kept.ok_or_else(|| "The address is kept for only an hour. Paste it again.".into()))
        }
        None => None,
    })
}

fn changes(context: &PageContext<'_>, values: &Params, into: Destination) -> Result<Changes> {
    let lines = |name| Some(values.get(name).map(|text| text.lines().map(str::to_owned).collect()));
    let mut changes = Changes {
        name: Some(values.text("name").into()),
        into: Some(into),
        category: Some(values.get("category").filter(|_| has_category(into)).map(str::to_owned)),
        skip_titles: lines("skip_titles"),
        only_words: lines("only_words"),
        skip_words: lines("skip_words"),
        ..Changes::default()
    };
    changes.address = address(context)?.and_then(|address| changes.read("url", address));
    let is_of_holidays = into == Destination::Holidays;
    if is_of_holidays && values.has("workspace_ids") {
        match picker::choices(context, Kind::Workspaces, "workspace_ids", values.all("workspace_ids")) {
            Err(Error::Invalid(faults)) => changes.faults.extend(faults),
            chosen => changes.workspace_ids = Some(chosen?),
        }
    }
    let privacy = values
        .get("privacy")
        .filter(|_| !is_of_holidays)
        .map(|name| Detail::parse(name).ok_or_else(|| one_of(Detail::NAMES)));
    changes.privacy = privacy.and_then(|privacy| changes.read("privacy", privacy));
    // What is no number is then refused as out of range.
    changes.every_minutes = values.number("every_minutes").unwrap_or(Some(0));
    let mut chosen = |kind, field| match picker::optional_choice(context, kind, field, values.text(field)) {
        Err(Error::Invalid(faults)) => {
            changes.faults.extend(faults);
            Ok(None)
        }
        other => other,
    };
    let space_id = if into == Destination::Bookings { chosen(Kind::Spaces, "space_id")? } else { None };
    let owner_id = chosen(Kind::Users, "owner_id")?;
    Ok(Changes { owner_id, space_id: Some(space_id), ..changes })
}
