//! Followed calendars: the list, one source, and what is done to it.

mod columns;
mod form;
mod notes;
pub mod sites;

use askama::Template;

use super::changes::Changes;
use super::model::{Destination, Health, Source};
use super::sites::alerts;
use super::sites::ledger::Verdict;
use super::sites::review::Block;
use super::sync::Confirmed;
use super::views::{self, ActivitySnapshot, Selection};
use super::{HOME, PAUSE, managing, rights, sync};
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::jobs::pauses::PAUSED;
use crate::service::links::endings;
use crate::service::views::{custom_feeds, directory};
use crate::web::pages::confirm::Confirmation;
use crate::web::pages::middleware::Handler::{Admin, SignedIn};
use crate::web::pages::middleware::{PageContext, Pager, Route, Shell, page};
use crate::web::reply::Reply;

pub const ROUTES: &[Route] = &[
    Route::get("/sources", SignedIn(list)),
    Route::get("/sources/new", SignedIn(form::show_new)),
    Route::post("/sources/new", SignedIn(form::create)).fetching(),
    Route::get("/sources/{id}", SignedIn(show)),
    Route::get("/sources/{id}/edit", SignedIn(form::show_edit)),
    Route::post("/sources/{id}/edit", SignedIn(form::update)).fetching(),
    Route::get("/sources/{id}/notes", SignedIn(notes::show)),
    Route::post("/sources/{id}/notes", SignedIn(notes::save)),
    Route::post("/sources/{id}/nights", Admin(sites::answer)).fetching(),
    Route::post("/spaces/{id}/sites", Admin(sites::connect)).fetching(),
    Route::get("/sources/{id}/columns", SignedIn(columns::show)).fetching(),
    Route::post("/sources/{id}/columns", SignedIn(columns::submit)).fetching(),
    Route::post("/sources/{id}/sync", SignedIn(sync)).fetching(),
    Route::post("/sources/{id}/pause", SignedIn(pause)),
    Route::get("/sources/{id}/delete", SignedIn(confirm_delete)),
    Route::post("/sources/{id}/delete", SignedIn(delete)),
];

fn path(id: i64) -> String {
    format!("{HOME}/{id}")
}

fn changeable(context: &PageContext<'_>) -> Result<Source> {
    rights::changeable(context.actor, views::get(&context.app, context.actor, context.id()?)?)
}

struct Listed {
    source: Source,
    /// The name of its space, whose holidays it has, or else the name of its owner.
    place: String,
    may_change: bool,
    hides_titles: bool,
    /// It waits with all the others, since a restore.
    is_halted: bool,
}

impl Listed {
    fn all(context: &PageContext<'_>, sources: Vec<Source>) -> Result<Vec<Self>> {
        let names = |kind, ids: Vec<i64>| directory::names_of(&context.app, context.actor, kind, &ids);
        let owners = names(Kind::Users, sources.iter().map(|source| source.terms.owner_id).collect())?;
        let spaces = names(Kind::Spaces, sources.iter().filter_map(|source| source.terms.space_id).collect())?;
        let named = Vec::from_iter(sources.iter().flat_map(|source| source.terms.workspace_ids.iter().copied()));
        let workspaces = names(Kind::Workspaces, named)?;
        let is_halted = views::are_all_paused(&context.app)?;
        let listed = sources.into_iter().map(|source| {
            let place = source.terms.space_id.map_or(owners.get(&source.terms.owner_id), |id| spaces.get(&id));
            let whose = Vec::from_iter(source.terms.workspace_ids.iter().filter_map(|id| workspaces.get(id).cloned()));
            let place = match source.terms.into {
                Destination::Holidays if source.terms.workspace_ids.is_empty() => "everyone".into(),
                Destination::Holidays if whose.is_empty() => "nobody: its teams are gone".into(),
                Destination::Holidays => whose.join(", "),
                _ => place.cloned().unwrap_or_default(),
            };
            let may_change = rights::may_change(context.actor, &source.terms);
            Self {
                hides_titles: rights::hides_titles(context.actor, &source.terms),
                source,
                place,
                may_change,
                is_halted,
            }
        });
        Ok(listed.collect())
    }

    fn health(&self) -> Health {
        if self.is_halted { Health::Paused } else { self.source.health() }
    }

    fn tone(&self) -> &'static str {
        match self.health() {
            Health::Working => "good",
            Health::Held => "warn",
            Health::Failing => "bad",
            Health::Waiting | Health::Paused => "",
        }
    }

    fn next_fetch(&self, shell: &Shell) -> String {
        match self.source.schedule.next_fetch_at {
            _ if self.source.terms.paused => "None while paused".into(),
            _ if self.is_halted => "Once an administrator resumes fetching".into(),
            time if time <= shell.now => "Now".into(),
            time => shell.when(&time),
        }
    }
}

#[derive(Template)]
#[template(path = "features/sources/list.html")]
struct ListPage {
    shell: Shell,
    sources: Vec<Listed>,
    only_failing: bool,
    pager: Pager,
}

fn list(context: &PageContext<'_>) -> Result<Reply> {
    let (mut pager, only_failing) = (Pager::new(context, 50), context.query.has("failing"));
    let (failing_since, wanted) = (only_failing.then_some(i64::MAX), Some((pager.offset(), pager.limit())));
    let mut sources =
        views::list(&context.app, context.actor, Selection { failing_since, page: wanted, ..Selection::default() })?;
    pager.trim(&mut sources);
    page(&ListPage {
        shell: context.shell("Followed calendars")?,
        sources: Listed::all(context, sources)?,
        only_failing,
        pager,
    })
}

#[derive(Template)]
#[template(path = "features/sources/source.html")]
struct SourcePage {
    shell: Shell,
    listed: Listed,
    held: Vec<ActivitySnapshot>,
    return_url: Option<String>,
    blocks: Vec<Block>,
}

impl SourcePage {
    fn quiet_blocks(&self) -> Vec<&Block> {
        self.blocks.iter().filter(|block| block.warning.is_none()).collect()
    }
}

fn show(context: &PageContext<'_>) -> Result<Reply> {
    let source = views::get(&context.app, context.actor, context.id()?)?;
    let (shell, held) = (context.shell(&source.terms.name)?, views::held(&context.app, &source)?);
    let return_url = views::described(&context.app, context.actor, vec![source.clone()])?.remove(0).return_url;
    let blocks = return_url.as_ref().map(|_| views::blocks(&context.app, &source)).transpose()?.unwrap_or_default();
    page(&SourcePage { shell, held, return_url, blocks, listed: Listed::all(context, vec![source])?.remove(0) })
}

fn sync(context: &PageContext<'_>) -> Result<Reply> {
    // Nobody confirms other removals than they were shown.
    let (id, confirmed) = (context.id()?, context.form.get("confirm").map_or(Confirmed::None, Confirmed::Listed));
    fetch(context, id, confirmed, ("", context.next_or(&path(id))))
}

/// `done` says what was done before, and `next` is where a success leads.
fn fetch(context: &PageContext<'_>, id: i64, confirmed: Confirmed<'_>, (done, next): (&str, &str)) -> Result<Reply> {
    match sync::now(&context.app, context.actor, id, confirmed) {
        Ok(tally) => {
            let (said, source) =
                (format!("{done}Fetched: {}.", sync::in_words(tally)), views::get(&context.app, context.actor, id)?);
            Ok(match views::blocks(&context.app, &source)?.into_iter().find_map(|block| block.warning) {
                Some(warning) => context.not_done(next, &format!("{said} {warning}")),
                None => context.done(next, &said),
            })
        }
        // The source's page says why.
        Err(Error::Unfetched(_)) => {
            Ok(context.not_done(&path(id), &format!("{done}The fetch failed, so no record was changed.")))
        }
        Err(Error::Conflict { code: sync::HELD, .. }) => {
            Ok(context.not_done(&path(id), &format!("{done}The fetch was held.")))
        }
        Err(Error::Conflict { code: PAUSED, .. }) => {
            Ok(context.not_done(&path(id), &format!("{done}Nothing was fetched. {}", PAUSE.in_words())))
        }
        Err(_) if !done.is_empty() => Ok(context.done(&path(id), &format!("{done}It will be fetched shortly."))),
        Err(error) => Err(error),
    }
}

fn pause(context: &PageContext<'_>) -> Result<Reply> {
    let (id, paused) = (context.id()?, context.form.text("paused") == "true");
    let changes = Changes { paused: Some(paused), ..Changes::default() };
    let notice = match (context.write(|write| managing::update(write, id, &changes))?.1, paused) {
        (true, true) => "Paused. Its records stay as they are.",
        (true, false) if views::are_all_paused(&context.app)? => {
            "Resumed, but no calendar is fetched until an administrator ends the restore's pause."
        }
        (true, false) => "Resumed. It will be fetched shortly.",
        (false, true) => "It was paused already.",
        (false, false) => "It was not paused.",
    };
    Ok(context.done(context.next_or(&path(id)), notice))
}

fn confirm_delete(context: &PageContext<'_>) -> Result<Reply> {
    let source = changeable(context)?;
    let (count, name, into) = (views::count_records(&context.app, &source)?, &source.terms.name, source.terms.into);
    let mut lines = vec![format!("“{name}” will no longer be fetched, and its address is forgotten.")];
    let later = match source.terms.space_id {
        Some(_) => "the calendar takes them back if you follow it again",
        None => "would be doubled if you followed this calendar again",
    };
    let may_keep = count > 0 && into != Destination::Holidays;
    lines.extend(
        (count > 0 && !may_keep).then(|| format!("Its holidays ({count}) go with it. To keep them, pause it instead.")),
    );
    lines.extend(may_keep.then(|| {
        format!(
            "Its {into} ({count}) are deleted with it, past ones too, unless you keep them. Kept ones can be edited \
             here, and {later}."
        )
    }));
    lines
        .extend(source.is_site().then(|| "Its link ends, so the site no longer learns which nights are taken.".into()));
    let ends = endings::at_stake(&context.app, |feed| Some(feed) == source.return_feed())?;
    let feeds = custom_feeds::naming_source(&context.app, source.id)?;
    lines.extend((feeds > 0).then(|| {
        format!(
            "Custom feeds that select or leave out this calendar: {feeds}. One with a part for this calendar alone is \
             not served until you change that part. If you keep its {into}, one that could then show more of them is \
             not served until you save its parts again."
        )
    }));
    let option = may_keep.then(|| ("keep_records", format!("Keep its {into}")));
    Confirmation { lines, option, ends, button: "Remove", back: path(source.id) }
        .show(context, "Stop following?".into())
}

fn delete(context: &PageContext<'_>) -> Result<Reply> {
    let (id, keeps_records) = (context.id()?, context.form.has("keep_records"));
    let count = context.write(|write| managing::remove(write, id, keeps_records))?;
    Ok(context.done(HOME, &format!("Removed. Records {}: {count}.", if keeps_records { "kept" } else { "deleted" })))
}
