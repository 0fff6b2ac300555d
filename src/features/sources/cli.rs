//! `calfeed source`

use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Subcommand;

use super::model::Source;
use super::sync::Confirmed;
use super::views::{self, Selection};
use super::{HOME, PAUSE, sync};
use crate::console::Console;
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::service::{App, Setup};

const AT_ONCE: usize = 8;

#[derive(Subcommand)]
pub enum Command {
    /// Follow other calendars
    #[command(subcommand)]
    Source(Task),
}

#[derive(Subcommand)]
pub enum Task {
    /// Fetch a followed calendar now, or all that are not paused
    Sync {
        /// The source's id
        id: Option<i64>,
        /// Let removals through that would be held, and take a table's columns as they are now
        #[arg(long)]
        force: bool,
    },
}

impl Command {
    pub fn run(self, setup: Setup, console: &Console) -> Result<()> {
        let (Self::Source(Task::Sync { id, force }), app) = (self, App::open(setup)?);
        app.db.read(|connection| PAUSE.require_running(connection))?;
        let fetch = |id| {
            let synced = sync::now(&app, Actor::SYSTEM, id, if force { Confirmed::Any } else { Confirmed::None });
            synced.map(sync::in_words).map_err(|error| sync::with_remedy(error, "To do that, add --force."))
        };
        if let Some(id) = id {
            return console.print(fetch(id)?);
        }
        let mut sources = views::list(&app, Actor::SYSTEM, Selection::default())?;
        sources.retain(|source| !source.terms.paused);
        if sources.is_empty() {
            console.remark(format!("There is nothing to fetch. Follow a calendar at {}{HOME}", app.config.url));
        }
        let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let report = |source: &Source| {
            if let Err(error) =
                fetch(source.id).and_then(|counts| console.print(format!("{}: {counts}", source.named())))
            {
                failures.fetch_add(1, Ordering::Relaxed);
                console.remark(format!("{}: {error}", source.named()));
            }
        };
        let work = || std::iter::from_fn(|| sources.get(next.fetch_add(1, Ordering::Relaxed))).for_each(report);
        std::thread::scope(|scope| (0..AT_ONCE).for_each(|_| drop(scope.spawn(work))));
        match failures.into_inner() {
            0 => Ok(()),
            failures => {
                Err(Error::failed(format!("{failures} of {} followed calendars were not synced.", sources.len())))
            }
        }
    }
}
