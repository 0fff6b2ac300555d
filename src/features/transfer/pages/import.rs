//! The Import page: choose a file, see what it would do, then confirm.

use std::fs::File;
use std::sync::Arc;

use actix_web::http::StatusCode;
use askama::Template;

use super::downloads;
use crate::domain::choice::one_of;
use crate::domain::days::local;
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::features::transfer::uploads::{self, Key};
use crate::features::transfer::{self, Continues, Faults, ImportVerdict, Outcome, RemoveMissing, Request, Summary};
use crate::formats::{DateOrder, DayRange, Options, excerpt};
use crate::service::links::endings::UNAGREED;
use crate::signing::token;
use crate::web::pages::editor::date;
use crate::web::pages::middleware::{Form, PageContext, Shell};
use crate::web::pages::questions::{self, QuestionFields};
use crate::web::params::Params;
use crate::web::reply::Reply;

const SETTINGS: [&str; 9] =
    ["kind", "continue", "owner", "space", "from", "to", "date_order", "include_private", "overwrite"];
/// Longer ones are refused by proxies.
const LONGEST_ADDRESS: usize = 4_000;
const NO_LONGER_KEPT: &str =
    "Choose the file again. It is kept for an hour, and only until you have chosen three others.";

/// In the order in which they are offered, and whether staff can change any.
const KINDS: [(Kind, bool); 8] = [
    (Kind::Activities, true),
    (Kind::People, true),
    (Kind::Absences, true),
    (Kind::Bookings, false),
    (Kind::Spaces, false),
    (Kind::Workspaces, false),
    (Kind::Users, false),
    (Kind::CustomFeeds, false),
];

#[derive(Template)]
#[template(path = "features/transfer/import.html")]
struct ImportPage {
    shell: Shell,
    form: Form,
    /// And whether this visitor may import it.
    kinds: Vec<(Kind, bool)>,
    file: Option<Chosen>,
    preview: Option<Summary>,
    faults: Option<Faults>,
    questions: QuestionFields,
    /// The number and the name of each import that the file could continue.
    imports: Vec<(i64, String)>,
}

struct Chosen {
    name: String,
    digest: String,
    /// Otherwise it has to be chosen again.
    is_kept: bool,
    is_large: bool,
    /// Stands for the file and the settings that were previewed, both as they came and as this page will send them.
    mark: String,
}

impl ImportPage {
    fn new(context: &PageContext<'_>, form: Form) -> Result<Self> {
        let kinds = KINDS.map(|(kind, is_for_staff)| (kind, is_for_staff || context.actor.is_admin())).into();
        Ok(Self {
            shell: context.shell("Import and export")?,
            form,
            kinds,
            file: None,
            preview: None,
            faults: None,
            questions: QuestionFields::default(),
            imports: Vec::new(),
        })
    }

    fn has_file(&self) -> bool {
        self.file.as_ref().is_some_and(|file| file.is_kept)
    }

    fn has_options(&self) -> bool {
        SETTINGS[2..].iter().any(|name| !self.form.value(name).is_empty() || self.form.error(name).is_some())
    }

    fn tone(&self, effect: &str) -> &'static str {
        match effect {
            "create" => "good",
            "update" => "warn",
            "delete" => "bad",
            _ => "",
        }
    }

    fn heading(&self, field: &str) -> String {
        questions::heading(field)
    }
}

pub fn show(context: &PageContext<'_>) -> Result<Reply> {
    let page = ImportPage::new(context, Form::with_values(Params::default().with("kind", context.query.text("kind"))))?;
    page.form.reply(&page)
}

/// A file, and what a form or an address says about it.
struct Attempt {
    settings: Params,
    name: String,
    key: Key,
    file: Option<Arc<File>>,
    is_kept: bool,
}

impl Attempt {
    fn of(context: &PageContext<'_>, sent: &Params) -> Result<Self> {
        let mut answers = questions::answers(sent);
        let (name, digest) = match &context.upload {
            Some(upload) => (upload.name.as_str(), upload.digest.as_str()),
            None => (sent.text("name"), sent.text("kept")),
        };
        // Those were another file's.
        answers.retain(|(name, _)| *name != "sheet" || context.upload.is_none());
        let key = Key { user_id: context.user.id, digest: digest.to_owned() };
        let file = match &context.upload {
            Some(upload) => Some(Arc::clone(&upload.content)),
            None => uploads::fetch(&context.app, &key)?.map(Arc::new),
        };
        Ok(Self {
            settings: settings(sent, answers),
            name: excerpt(name),
            key,
            file,
            is_kept: context.upload.is_none(),
        })
    }

    fn keep(&mut self, context: &PageContext<'_>) {
        if let Some(file) = self.file.as_ref().filter(|_| !self.is_kept) {
            self.is_kept =
                uploads::keep(&context.app, &self.key, file).inspect_err(|error| error.log("upload not kept")).is_ok();
        }
    }

    fn is_large(&self) -> bool {
        self.file.iter().any(|file| file.metadata().is_ok_and(|file| file.len() > limits::BODY_BYTES as u64))
    }

    fn mark(&self, settings: &Params) -> String {
        token::hash(&(settings.encode() + &self.key.digest))
    }
}

fn settings(sent: &Params, answers: Vec<(&'static str, String)>) -> Params {
    let plain = SETTINGS.into_iter().map(|name| (name, sent.text(name).trim().to_owned()));
    plain.filter(|(_, value)| !value.is_empty()).chain(answers).collect()
}

pub fn submit(context: &PageContext<'_>) -> Result<Reply> {
    let mut attempt = Attempt::of(context, &context.form)?;
    // With another file or other settings than were previewed, the button previews again.
    if context.form.text("confirm").split(' ').any(|mark| mark == attempt.mark(&attempt.settings)) {
        let outcome = run(context, &attempt, true);
        match &outcome.verdict {
            Ok(ImportVerdict::Done(summary)) => return Ok(done(context, attempt.settings.text("kind"), summary)),
            // So does one that would by now end more subscriptions, or delete other records, than its preview said.
            Err(Error::Conflict { code: UNAGREED, .. }) => {}
            _ => {
                attempt.keep(context);
                return render(context, attempt, outcome);
            }
        }
    }
    attempt.keep(context);
    // A preview has an address of its own, so that Back leads to it and sends no form again.
    let query = attempt.settings.clone().with("name", &attempt.name).with("kept", &attempt.key.digest).encode();
    if attempt.file.is_some() && attempt.is_kept && query.len() < LONGEST_ADDRESS {
        return Ok(context
            .redirect(&format!("/import/{}?{query}", if attempt.is_large() { "large-preview" } else { "preview" })));
    }
    let outcome = run(context, &attempt, false);
    render(context, attempt, outcome)
}

pub fn preview(context: &PageContext<'_>) -> Result<Reply> {
    let attempt = Attempt::of(context, &context.query)?;
    let outcome = run(context, &attempt, false);
    render(context, attempt, outcome)
}

/// What a form's `kind` is called.
fn plural(kind: &str) -> String {
    Kind::parse(kind).map(Kind::plural).unwrap_or_default()
}

fn done(context: &PageContext<'_>, kind: &str, summary: &Summary) -> Reply {
    let mut notice = format!("Imported {}: {}.", plural(kind), summary.counts());
    if summary.missing.count > 0 {
        notice += &format!(" Gone from the file, and kept: {}.", summary.missing.count);
    }
    if summary.ended.count > 0 {
        notice += &format!(" That ended {}.", summary.ended.in_words());
    }
    if summary.ended.can_be_kept {
        notice += " Other people's own links that the administrator had obtained were reset.";
    }
    context.offer_undo(summary.undo);
    context.done(&format!("/import?kind={kind}"), &notice)
}

fn render(context: &PageContext<'_>, attempt: Attempt, outcome: Outcome) -> Result<Reply> {
    let mut page = ImportPage::new(context, Form::with_values(attempt.settings.clone()))?;
    match outcome.verdict {
        Ok(ImportVerdict::Done(summary)) => page.preview = Some(*summary),
        Ok(ImportVerdict::Refused(faults)) => page.faults = Some(faults),
        Err(error) => page.form = Form::refused(&attempt.settings, error)?,
    }
    page.questions =
        QuestionFields::new(outcome.questions, Kind::parse(attempt.settings.text("kind")).unwrap_or(Kind::Activities));
    page.imports = outcome.imports.iter().map(|import| (import.id, import.in_words(context.zone()))).collect();
    let marks = [&attempt.settings, &settings(&attempt.settings, page.questions.unchanged())]
        .map(|settings| attempt.mark(settings));
    page.file = attempt.file.is_some().then(|| Chosen {
        is_large: attempt.is_large(),
        name: attempt.name,
        digest: attempt.key.digest,
        is_kept: attempt.is_kept,
        mark: marks.join(" "),
    });
    let reply = page.form.reply(&page)?;
    Ok(if page.faults.is_some() { reply.status(StatusCode::UNPROCESSABLE_ENTITY) } else { reply })
}

fn run(context: &PageContext<'_>, attempt: &Attempt, is_confirmed: bool) -> Outcome {
    try_run(context, attempt, is_confirmed).unwrap_or_else(Outcome::of_error)
}

fn try_run(context: &PageContext<'_>, attempt: &Attempt, is_confirmed: bool) -> Result<Outcome> {
    let (settings, file) = (&attempt.settings, attempt.file.as_deref());
    let kind = downloads::kind(settings)?;
    if KINDS.contains(&(kind, false)) {
        context.actor.require_admin()?;
    }
    let missing = if attempt.key.digest.is_empty() { "Choose a file." } else { NO_LONGER_KEPT };
    let file = file.ok_or_else(|| Error::invalid("file", missing))?;
    let file = file.try_clone().map_err(|error| Error::cannot("read the file", error, ""))?;
    let order = |name| DateOrder::parse(name).ok_or_else(|| Error::invalid("date_order", one_of(DateOrder::NAMES)));
    // Not the visitor's own zone: a file means the same here as on the command line.
    let zone = context.app.config.timezone;
    let options = Options {
        kind,
        zone,
        today: local(context.app.now(), zone).date_naive(),
        range: DayRange { from: date(settings, "from")?, to: date(settings, "to")? },
        date_order: settings.get("date_order").map(order).transpose()?,
        include_private: settings.text("include_private") == "true",
        has_owner: settings.has("owner"),
        is_followed: false,
        most_records: limits::UPLOAD_RECORDS,
    };
    let [columns, names, sheets] = ["column", "who", "sheet"].map(|name| questions::all(settings, name));
    let request = Request {
        options,
        name: &attempt.name,
        columns: [&[], &columns],
        names: &names,
        sheets: &sheets,
        continues: match settings.text("continue") {
            "new" => Continues::Nothing,
            _ => settings.number("continue")?.map_or(Continues::Judged, Continues::Import),
        },
        remove_missing: context
            .form
            .get("remove_missing")
            .filter(|_| is_confirmed)
            .map_or(RemoveMissing::No, RemoveMissing::Listed),
        owner: settings.get("owner"),
        space: settings.get("space"),
        is_dry_run: !is_confirmed,
        overwrite: settings.text("overwrite") == "true",
        keep_links: is_confirmed && context.form.has("keep_links"),
        agreed_endings: if is_confirmed { context.agreed_endings() } else { usize::MAX },
    };
    Ok(transfer::import(&context.app, context.actor, file, &request, &|_, _| ()))
}
