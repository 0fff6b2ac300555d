//! The form that makes or edits a custom feed, beside the events that it would give.

use askama::Template;

use super::parts;
use super::starts::Start;
use super::words::{self, Sources};
use crate::domain::custom_feed::{Criterion, CustomFeed, Part, PartKind, Show};
use crate::domain::field::{Fields, Value};
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record};
use crate::error::{Error, Result};
use crate::service::records;
use crate::service::views::categories;
use crate::service::views::custom_feeds::{self, Preview};
use crate::web::pages::editor::{Editor, record_path};
use crate::web::pages::middleware::{Changes, Form, LOOKS_ONLY, PageContext, SHOWN, Shell};
use crate::web::pages::picker;
use crate::web::params::Params;
use crate::web::reply::Reply;

const COLOURS: [&str; 10] = [
    "crimson",
    "darkorange",
    "goldenrod",
    "forestgreen",
    "teal",
    "dodgerblue",
    "royalblue",
    "darkviolet",
    "deeppink",
    "slategray",
];
const PARTS: &str = "parts";
/// The box that saves the parts as they are: to end a doubt, or under the rights that the owner has now.
const RENEW: &str = "renew";

#[derive(Template)]
#[template(path = "pages/custom_feed_form.html")]
struct FormPage<'a> {
    shell: Shell,
    form: &'a Form,
    /// `None` for a new feed.
    stored: Option<&'a Record<CustomFeed>>,
    action: String,
    back: String,
    starts: Vec<Start>,
    start: Start,
    categories: Vec<String>,
    sources: Sources,
    can_renew: bool,
    /// Or why there is none.
    preview: Result<Preview, Form>,
}

impl FormPage<'_> {
    fn is_in_doubt(&self) -> bool {
        self.stored.is_some_and(|stored| stored.data.doubt.is_some())
    }

    fn was_public(&self) -> bool {
        self.stored.is_some_and(|stored| stored.data.was_public)
    }

    fn count(&self) -> usize {
        parts::count(&self.form.values)
    }

    fn field(&self, number: &usize, name: &str) -> String {
        parts::field(*number, name)
    }

    /// Those that the visitor can choose, and any that the part has.
    fn kinds(&self, number: &usize) -> Vec<PartKind> {
        let is_open =
            |kind: PartKind| kind.is_on(&self.shell.settings) && (self.shell.is_admin || kind != PartKind::Bookings);
        let chosen = self.form.value(&self.field(number, "kind"));
        PartKind::ALL.iter().copied().filter(|kind| is_open(*kind) || kind.as_str() == chosen).collect()
    }

    /// Each with its word, and the kinds that it applies to as classes. Followed calendars are offered once there are any.
    fn filters(&self, number: &usize) -> Vec<(Criterion, &'static str, String)> {
        let filter = |criterion: &Criterion| {
            let (word, is_of_sources) =
                (parts::word(*criterion), matches!(criterion, Criterion::Sources | Criterion::ExceptSources));
            let is_offered =
                !is_of_sources || !self.sources.0.is_empty() || self.form.has_value(&self.field(number, "only"), word);
            let kinds = PartKind::ALL.iter().filter(|kind| kind.criteria().contains(criterion));
            is_offered.then(|| (*criterion, word, kinds.map(|kind| format!(" of-{kind}")).collect()))
        };
        Criterion::ALL.iter().filter_map(filter).collect()
    }

    fn colours(&self) -> Vec<&str> {
        let own = self.form.values.get("colour").filter(|own| !COLOURS.contains(own));
        own.into_iter().chain(COLOURS).collect()
    }
}

fn render(context: &PageContext<'_>, form: &Form, stored: Option<&Record<CustomFeed>>) -> Result<Reply> {
    let (app, actor, before) = (&context.app, context.actor, stored.map(|stored| &stored.data));
    let preview = draft(context, &form.values, before)
        .and_then(|feed| custom_feeds::preview(app, actor, before, &feed, form.values.has(RENEW), context.zone()));
    let preview = match preview {
        Err(error @ (Error::Invalid(_) | Error::NotFound(_))) => Err(Form { refusal: Some(error), ..Form::default() }),
        other => Ok(other?),
    };
    let shell = context.shell(if stored.is_some() { "Edit custom feed" } else { "New custom feed" })?;
    let path = stored.map(|stored| record_path(Kind::CustomFeeds, stored.id));
    form.reply(&FormPage {
        form,
        stored,
        action: path.as_ref().map_or(format!("{}/new", CustomFeed::LIST), |path| format!("{path}/edit")),
        back: path.unwrap_or(CustomFeed::LIST.into()),
        // Following one would throw away what has been typed.
        starts: if stored.is_some() || context.form.has("name") {
            Vec::new()
        } else {
            Start::offered(context, &shell)?
        },
        start: Start::parse(form.value("start")).unwrap_or_default(),
        categories: categories::in_use(&context.app)?,
        sources: Sources::of(context)?,
        can_renew: before.map_or(Ok(false), |feed| custom_feeds::can_renew(app, actor, feed))?,
        preview,
        shell,
    })
}

/// The controls that hold a feed.
fn values(context: &PageContext<'_>, feed: &CustomFeed) -> Result<Params> {
    let form = parts::to_form(context, &feed.parts)?
        .with("name", &feed.name)
        .with("colour", feed.colour.as_ref().map_or("", |colour| &colour.spelling))
        .with("web", feed.web)
        .with("owner_id", picker::bare(feed.owner_id));
    picker::with_labels(context, Kind::Users, "owner_id", form)
}

fn as_value(parts: &[Part]) -> Value {
    Value::Lines(parts.iter().map(|part| part.to_json().to_string()).collect())
}

/// What a form says. Staff's has no owner.
fn input(context: &PageContext<'_>, form: &Params) -> Result<Patch<CustomFeed>> {
    let parts = as_value(&parts::from_form(context, form)?);
    let owner = (context.actor.is_admin() && form.has("owner_id"))
        .then(|| picker::choice(context, Kind::Users, "owner_id", form.text("owner_id")));
    let values = [
        ("name", form.text("name").trim().into()),
        (PARTS, parts),
        ("colour", form.get("colour").map(str::to_owned).into()),
        ("web", Value::Flag(form.text("web") == "true")),
    ];
    let values = values.into_iter().chain(owner.transpose()?.map(|owner| ("owner_id", Value::Id(owner))));
    Ok(Patch::of_values(values.map(|(name, value)| (name, Ok(value)))))
}

/// The feed as a form has it so far. It needs no name yet.
fn draft(context: &PageContext<'_>, form: &Params, stored: Option<&CustomFeed>) -> Result<CustomFeed> {
    let mut feed = stored.cloned().unwrap_or_else(|| CustomFeed { owner_id: context.user.id, ..CustomFeed::default() });
    let mut faults = input(context, form)?.apply(&mut feed, false);
    faults.retain(|fault| fault.field != "name");
    if faults.is_empty() { Ok(feed) } else { Err(Error::Invalid(faults)) }
}

/// One text for each field, the same however it was spelled.
fn meaning<'a>(values: impl Iterator<Item = (&'a str, Value)>) -> Params {
    values.map(|(name, value)| (name, format!("{value:?}"))).collect()
}

fn meaning_of(feed: &CustomFeed) -> Params {
    let mut feed = CustomFeed { name: feed.name.replace(['\r', '\n'], "").trim().into(), ..feed.clone() };
    meaning(feed.fields().iter().map(|field| (field.name, field.slot.get())))
}

/// The answer to a button that only rearranges the form or shows its events.
fn look(context: &PageContext<'_>, stored: Option<&Record<CustomFeed>>) -> Option<Result<Reply>> {
    let action = context.form.get(LOOKS_ONLY)?;
    Some(render(context, &Form::with_values(parts::rearranged(&context.form, action)), stored))
}

pub fn show_new(context: &PageContext<'_>) -> Result<Reply> {
    let start = Start::parse(context.query.text("start")).unwrap_or_default();
    render(context, &Form::with_values(values(context, &start.feed(context))?.with("start", start)), None)
}

pub fn create(context: &PageContext<'_>) -> Result<Reply> {
    look(context, None).unwrap_or_else(|| {
        match input(context, &context.form).and_then(|patch| context.write(|write| records::create(write, patch))) {
            Ok(saved) => Ok(context.done(&record_path(Kind::CustomFeeds, saved.id), "Saved. Its link is below.")),
            Err(error) => render(context, &Form::refused(&context.form, error)?, None),
        }
    })
}

pub fn show_edit(context: &PageContext<'_>) -> Result<Reply> {
    let stored = records::get::<CustomFeed>(&context.app, context.actor, context.id()?)?;
    let form = values(context, &stored.data)?.with(SHOWN, Changes::fingerprints(&meaning_of(&stored.data)));
    render(context, &Form::with_values(form), Some(&stored))
}

pub fn update(context: &PageContext<'_>) -> Result<Reply> {
    let stored = match records::get::<CustomFeed>(&context.app, context.actor, context.id()?) {
        Err(Error::NotFound(_)) if context.form.has(SHOWN) => {
            let message = "Nothing was saved: this feed was deleted, or given to someone else, meanwhile. You can save it as a new one.";
            let values = context.form.clone().taking(SHOWN, &Params::default());
            return render(
                context,
                &Form { refusal: Some(Error::NotFound(message.into())), ..Form::with_values(values) },
                None,
            );
        }
        other => other?,
    };
    look(context, Some(&stored)).unwrap_or_else(|| save(context, &stored))
}

/// Only what this user changed. All the parts count as one field.
fn save(context: &PageContext<'_>, stored: &Record<CustomFeed>) -> Result<Reply> {
    let mut compared = None;
    let saved = input(context, &context.form).and_then(|mut patch| {
        context.write(|write| {
            let current = records::load::<CustomFeed>(write.connection, stored.id)?;
            let sent = meaning(patch.values.iter().filter_map(|(name, value)| Some((*name, value.clone().ok()?))));
            let theirs: Params = meaning_of(&current.data).pairs().filter(|(name, _)| sent.has(name)).collect();
            let (current, changes) =
                &*compared.insert((current, context.changes(context.form.text(SHOWN), &sent, &theirs)?));
            changes.require_uncontested()?;
            patch.values.retain(|(name, _)| changes.is_own(name));
            if context.form.has(RENEW) && !changes.is_own(PARTS) {
                patch.values.push((PARTS, Ok(as_value(&current.data.parts))));
            }
            let saved = records::update(write, stored.id, patch)?;
            let notice =
                match (saved.data == current.data, saved.data.owner_id == current.data.owner_id || write.keep_links) {
                    (true, _) => "Nothing was changed.",
                    (false, true) => "Saved. The link stays the same.",
                    (false, false) => "Saved. With its new owner it has a new link, which its recipients need.",
                };
            Ok(Vec::from_iter([notice.to_owned()].into_iter().chain(write.consequences.drain(..))).join(" "))
        })
    });
    let mut form = match saved {
        Ok(notice) => return Ok(context.done(&record_path(Kind::CustomFeeds, stored.id), &notice)),
        Err(error) => Form::refused(&context.form, error)?,
    };
    if let Some((current, changes)) = compared {
        bring_up_to_date(context, &mut form, &current.data, &changes)?;
    }
    render(context, &form, Some(stored))
}

/// Shows what others have saved in the fields that this user left alone, so that saving again undoes none of it.
fn bring_up_to_date(context: &PageContext<'_>, form: &mut Form, current: &CustomFeed, changes: &Changes) -> Result<()> {
    let theirs = values(context, current)?;
    let worded = |form: &Params, parts: &[_]| {
        words::of_parts(context, parts).map(|lines| form.clone().with(PARTS, lines.join("\n")))
    };
    let versions =
        [worded(&theirs, &current.parts)?, worded(&context.form, &parts::from_form(context, &context.form)?)?];
    form.differences = changes.differences(versions.each_ref(), |form, name| form.text(name).into());
    let is_theirs = |control: &str| {
        let field = if parts::has_control(control) { PARTS } else { control };
        changes.others.iter().any(|name| name == field) && !changes.is_own(field)
    };
    let kept = context.form.pairs().filter(|(name, _)| !is_theirs(name));
    let values: Params = kept.chain(theirs.pairs().filter(|(name, _)| is_theirs(name) || *name == "chosen")).collect();
    form.values = values.with(SHOWN, Changes::fingerprints(&meaning_of(current)));
    Ok(())
}
