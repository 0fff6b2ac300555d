//! What pages and the API read of sources, each within the viewer's rights.

use super::address::Address;
use super::changes::Changes;
use super::client::FetchRequest;
use super::echoes::Echoes;
use super::events::{Followed, with_destination};
use super::managing::{self, OnDeactivation};
use super::model::{Counts, Source, SourceSettings};
use super::reading::{self, Calendar, Present};
use super::sites::review::{self, Block};
pub use super::store::Selection;
use super::sync::SyncError;
use super::{HOME, PAUSE, Sources, job, records, rights, store};
use crate::db::records::Table;
use crate::db::{Connection, installation};
use crate::domain::moment::Span;
use crate::domain::record::Kind;
use crate::domain::sorting::sort_by_key;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::jobs::JobContext;
use crate::service::App;
use crate::service::extension::{About, Notice, Tone};
use crate::service::intake::Questions;
use crate::service::records::collections::Collection;
use crate::service::views::{directory, in_order};

const EVENTS_IN_PREVIEW: usize = 10;
const MOST_ASIDES: i64 = 20;

pub fn list(app: &App, actor: Actor, selection: Selection<'_>) -> Result<Vec<Source>> {
    let owner_id = selection.owner_id.or(actor.user_id.filter(|_| !actor.is_admin()));
    if owner_id.is_some_and(|id| !actor.acts_for(id)) {
        return Ok(Vec::new());
    }
    app.db.read(|connection| store::find(connection, Selection { owner_id, ..selection }))
}

pub fn get(app: &App, actor: Actor, id: i64) -> Result<Source> {
    rights::visible(actor, id, app.db.read(|connection| store::get(connection, id))?)
}

/// A source with what the API tells beside its own fields.
pub struct Described {
    pub source: Source,
    pub return_url: Option<String>,
    /// It waits with all the others, since a restore.
    pub is_halted: bool,
}

pub fn describe(app: &App, connection: &mut Connection, actor: Actor, sources: Vec<Source>) -> Result<Vec<Described>> {
    let (urls, is_halted) =
        (super::sites::return_urls(app, connection, actor, &sources)?, PAUSE.is_paused(connection)?);
    Ok(sources.into_iter().zip(urls).map(|(source, return_url)| Described { source, return_url, is_halted }).collect())
}

pub fn described(app: &App, actor: Actor, sources: Vec<Source>) -> Result<Vec<Described>> {
    app.db.read(|connection| describe(app, connection, actor, sources))
}

pub fn blocks(app: &App, source: &Source) -> Result<Vec<Block>> {
    app.db.read(|connection| review::blocks(connection, source, Present::of(app)))
}

/// Whether a restore has paused them all.
pub fn are_all_paused(app: &App) -> Result<bool> {
    app.db.read(|connection| PAUSE.is_paused(connection))
}

pub fn count_records(app: &App, source: &Source) -> Result<usize> {
    app.db.read(|connection| records::count(connection, source))
}

pub struct ActivitySnapshot {
    pub title: String,
    pub span: Span,
    /// Its user or its space, where that is not always the source's.
    pub holder: Option<String>,
}

fn glimpse(data: &impl Followed) -> ActivitySnapshot {
    ActivitySnapshot { title: data.title().to_owned(), span: data.period(), holder: None }
}

/// The first of the records whose removal is held.
pub fn held(app: &App, source: &Source) -> Result<Vec<ActivitySnapshot>> {
    let Some(hold) = &source.progress.hold else { return Ok(Vec::new()) };
    app.db.read(|connection| {
        with_destination!(source.terms.into, T => {
            Ok(in_order::<T>(connection, &hold.sample)?.iter().map(|record| glimpse(&record.data)).collect())
        })
    })
}

pub struct Preview {
    pub counts: Counts,
    pub coming: usize,
    pub first: Vec<ActivitySnapshot>,
    /// The first events or rows that cannot be read.
    pub unreadable: Vec<String>,
    /// The name of a source that already brings this calendar to the same place.
    pub twin: Option<String>,
}

/// Fetches the calendar of a source that is yet to be added, and stores nothing.
pub fn preview(
    app: &App,
    actor: Actor,
    changes: &Changes,
    address: &Address,
    questions: &mut Questions,
) -> Result<Preview> {
    let (source, twin) = app.db.read(|connection| {
        let source = Source { terms: changes.terms(connection, actor, None)?, ..Source::default() };
        managing::check_room(connection, actor)?;
        let twin = twin(app, connection, &source.terms, address)?;
        Ok((source, twin))
    })?;
    Ok(Preview { twin, ..look(app, actor, &source, (address, actor.is_admin()), questions)? })
}

/// The same of one that is followed, with these changes and whatever columns it has now.
pub fn look_again(
    app: &App,
    actor: Actor,
    source: &Source,
    changes: &Changes,
    questions: &mut Questions,
) -> Result<Preview> {
    let (terms, address, is_trusted) = app.db.read(|connection| {
        let terms = changes.terms(connection, actor, Some(&source.terms));
        Ok(match changes.address.clone() {
            Some(new) => (terms, Some(new), actor.is_admin()),
            None => (terms, Address::of_source(app, connection, source.id)?, rights::is_trusted(connection, source)?),
        })
    })?;
    let address = address.ok_or_else(|| Error::invalid("url", "Its address cannot be read. Enter it again."))?;
    let mut source = Source { terms: terms.as_ref().unwrap_or(&source.terms).clone(), ..source.clone() };
    source.progress.layout = None;
    // A wrong answer is asked again, so the questions are needed then too.
    let preview = look(app, actor, &source, (&address, is_trusted), questions);
    terms.and(preview)
}

fn look(
    app: &App,
    actor: Actor,
    source: &Source,
    (address, is_trusted): (&Address, bool),
    questions: &mut Questions,
) -> Result<Preview> {
    let (sources, present) = (app.extension::<Sources>(), Present::of(app));
    let (own_mark, context) = (app.db.read(installation::mark)?, JobContext::foreground(app, &job::JOB));
    let order = FetchRequest { address, is_trusted, validators: None, hook: None, own_mark: &own_mark };
    let previewed = sources.clients(app).fetch(&order, present.now).map_err(SyncError::Fetch).and_then(|fetched| {
        let echoes = Echoes::new(&own_mark, app.config.url.uid_host(), fetched.mark.as_deref());
        let body = fetched.body.ok_or_else(|| SyncError::Fetch("The provider sent no calendar.".into()))?;
        with_destination!(source.terms.into, T => {
            Ok(summary(app, actor, reading::read::<T>(&context, body, (source, &echoes), present, questions)?)?)
        })
    });
    previewed.map_err(|error| match error {
        SyncError::Fetch(failure) => Error::invalid("url", failure.question.unwrap_or(failure.message)),
        SyncError::Here(error) => error,
    })
}

/// False too if the changes are not valid, which saving them will report.
pub fn has_twin(app: &App, actor: Actor, changes: &Changes) -> bool {
    let Some(address) = &changes.address else { return false };
    let found = app.db.read(|connection| {
        let terms = changes.terms(connection, actor, None)?;
        twin(app, connection, &terms, address)
    });
    matches!(found, Ok(Some(_)))
}

pub fn twin(app: &App, connection: &mut Connection, new: &SourceSettings, address: &Address) -> Result<Option<String>> {
    let (space_id, owner_id) = (new.space_id, Some(new.owner_id).filter(|_| new.space_id.is_none()));
    for Source { id, terms, .. } in store::find(connection, Selection { space_id, owner_id, ..Selection::default() })? {
        if (terms.into, &terms.host) == (new.into, &new.host)
            && Address::of_source(app, connection, id)?.as_ref() == Some(address)
        {
            return Ok(Some(terms.name));
        }
    }
    Ok(None)
}

fn summary<T: Followed>(app: &App, actor: Actor, calendar: Calendar<T>) -> Result<Preview> {
    let mut coming = Vec::from_iter(
        calendar.events.iter().filter(|event| event.is_wanted && !event.has_ended).map(|event| &event.data),
    );
    sort_by_key(&mut coming, |data| data.period().start);
    let first = &coming[..coming.len().min(EVENTS_IN_PREVIEW)];
    let holders = Vec::from_iter(first.iter().filter(|_| calendar.names_holders).map(|data| data.holder()));
    let names =
        directory::names_of(app, actor, if T::KIND == Kind::Bookings { Kind::Spaces } else { Kind::Users }, &holders)?;
    let first = first
        .iter()
        .map(|data| ActivitySnapshot { holder: names.get(&data.holder()).cloned(), ..glimpse(*data) })
        .collect();
    Ok(Preview { counts: calendar.counts, coming: coming.len(), first, unreadable: calendar.unreadable, twin: None })
}

/// What the core's pages say of sources.
pub fn asides(connection: &mut Connection, actor: Actor, about: About) -> Result<Vec<Notice>> {
    let aside = |source: &Source, text: String| {
        let link = actor
            .acts_for(source.terms.owner_id)
            .then(|| ("See the followed calendar", format!("{HOME}/{}", source.id)));
        Notice { tone: Tone::Notice, text, link }
    };
    let first = Selection { page: Some((0, MOST_ASIDES)), ..Selection::default() };
    let mut asides = Vec::new();
    match about {
        About::Link(_) => {}
        About::RecordOf { source, id } => {
            let Some(source) = store::get(connection, source)? else { return Ok(asides) };
            let is_named = actor.acts_for(source.terms.owner_id) || !source.terms.personal;
            let origin = if is_named {
                format!("the calendar “{}”", source.terms.name)
            } else {
                "its owner's own calendar".into()
            };
            asides.push(aside(&source, format!("This comes from {origin}. Change it there, and it follows here.")));
            let may_change = with_destination!(source.terms.into, T => {
                T::get(connection, id)?.is_some_and(|record| record.data.may_change(actor, id))
            });
            let label = if source.terms.space_id.is_some() { "Add a guest's name or notes" } else { "Add notes" };
            let link = Some((label, format!("{HOME}/{}/notes?record={id}", source.id)));
            asides.extend(may_change.then(|| Notice { tone: Tone::Notice, text: String::new(), link }));
        }
        About::Leaver(id) => {
            for source in store::find(connection, Selection { owner_id: Some(id), ..first })? {
                let fate = match managing::fate(&source) {
                    OnDeactivation::EndsWithRecords => "ends, and its events are deleted",
                    OnDeactivation::EndsAlone => "ends, and its absences stay",
                    OnDeactivation::GoesOn => "goes on. Give it another owner, or remove it",
                };
                asides.push(aside(&source, format!("Their followed calendar “{}” {fate}.", source.terms.name)));
            }
        }
    }
    Ok(asides)
}
