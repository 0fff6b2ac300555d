//! The calendar page. Times are read for everything in view, and text only for what has room.

mod entries;
mod filter;
mod grid;
mod other_dates;
mod rows;
mod search;

use std::collections::{BTreeSet, HashMap, HashSet};

use chrono::NaiveDate;

pub use entries::Tile;
pub use grid::{LISTED_IN_DAY, MOST_LANES};
pub use rows::{Row, Rows};

use super::Search;
use crate::db::browse::lists;
use crate::db::installation;
use crate::domain::busy::{Resource, clashes};
use crate::domain::choice::choice;
use crate::domain::days::{Days, WeekStart};
use crate::domain::feed::FeedKind;
use crate::domain::layout::{Band, Column, Listing, Mark};
use crate::domain::record::Kind;
use crate::domain::settings::Settings;
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::busy::{self, ClashFinder};
use crate::service::holidays::{self, Whose};
use filter::Filter;

choice!(Scale {
    Week = "week", "Week";
    Day = "day", "Day";
    Month = "month", "Month";
});

impl Scale {
    pub fn days(self, date: NaiveDate, week_start: WeekStart) -> Days {
        match self {
            Self::Day => Days::one(date),
            Self::Week => week_start.week_of(date),
            Self::Month => Days::month_of(date),
        }
    }
}

/// Unscheduled activities beside the calendar, and how many of the newest matches the other filters look through for them.
const IN_TRAY: usize = 12;
const SEARCHED_FOR_TRAY: usize = 1_000;

/// Entries that a page which lists all has beyond the usual room.
const MOST_SPARE: usize = 5_000;

pub struct CalendarQuery {
    pub scale: Scale,
    /// In place of the grid. A month has none.
    pub rows: Option<Rows>,
    pub date: NaiveDate,
    pub zone: Zone,
    pub week_start: WeekStart,
    /// Narrows it to this user's work, as owner or crew, and absences.
    pub owner: Option<i64>,
    /// The same for its members, and to the birthdays that are shared with it.
    pub workspace: Option<i64>,
    /// These two narrow nothing while they are empty.
    pub category: String,
    pub text: String,
    /// Open jobs that some of their crew have not answered.
    pub only_unanswered: bool,
    pub hidden: Vec<FeedKind>,
    /// Lists in place of a grid, with what would otherwise only be counted. It is what gets printed.
    pub lists_all: bool,
    /// Into the rows, or the list of the day view.
    pub offset: usize,
}

impl CalendarQuery {
    pub fn days(&self) -> Days {
        self.scale.days(self.date, self.week_start)
    }

    /// A month is drawn with its whole weeks.
    fn drawn(&self) -> Days {
        if self.scale == Scale::Month { self.days().in_whole_weeks(self.week_start) } else { self.days() }
    }

    fn spare_room(&self) -> usize {
        if self.lists_all { MOST_SPARE } else { 0 }
    }

    pub fn shows(&self, layer: FeedKind, settings: &Settings) -> bool {
        settings.is_on(layer) && !self.hidden.contains(&layer)
    }
}

#[derive(Default)]
pub struct Sheet {
    pub bands: Vec<Band>,
    /// None in a month.
    pub columns: Vec<Column>,
    pub agenda: Vec<Listing>,
    /// In place of all those.
    pub rows: Vec<Row>,
    /// Of the rows, or of a day's list.
    pub has_next_page: bool,
    /// What the search finds on other dates.
    pub elsewhere: Vec<Mark>,
    pub holidays: Vec<holidays::Listed>,
    pub tray: Vec<Tile>,
    pub has_more_in_tray: bool,
    /// Of the database, as it was read.
    pub revision: i64,
    entries: HashMap<(FeedKind, i64), Tile>,
    clashes: HashMap<(Kind, i64), HashSet<Trouble>>,
}

/// In whose row, if there are rows, a record is part of a clash, and from when until when.
type Trouble = (Option<Resource>, (i64, i64));

impl Sheet {
    pub fn entry(&self, mark: &Mark) -> Option<&Tile> {
        self.entries.get(&(mark.layer, mark.id))
    }

    pub fn has_activity(&self, id: i64) -> bool {
        self.entries.contains_key(&(FeedKind::Activities, id)) || self.tray.iter().any(|tile| tile.id == id)
    }

    pub fn tiles(&mut self) -> impl Iterator<Item = &mut Tile> {
        self.entries.values_mut().chain(&mut self.tray)
    }

    /// In this period, and for this resource or any.
    pub fn clashes(&self, tile: &Tile, resource: Option<Resource>, (from, to): (i64, i64)) -> bool {
        let mut found = self.clashes.get(&(tile.kind, tile.id)).into_iter().flatten();
        found.any(|(held, (start, end))| (resource.is_none() || resource == *held) && *start < to && from < *end)
    }

    fn marks(&self) -> Vec<&Mark> {
        let lists = self.agenda.iter().chain(self.rows.iter().flat_map(|row| &row.days));
        (self.bands.iter().flat_map(|band| &band.bars).map(|bar| &bar.mark))
            .chain(self.columns.iter().flat_map(|column| &column.blocks).map(|block| &block.mark))
            .chain(lists.flat_map(|day| &day.marks))
            .chain(&self.elsewhere)
            .collect()
    }

    /// `engaged` are the people and spaces of its entries.
    fn mark_clashes(
        &mut self,
        survey: &mut ClashFinder<'_>,
        wanted: &CalendarQuery,
        engaged: BTreeSet<Resource>,
    ) -> Result<()> {
        let among = if wanted.rows.is_some() { self.rows.iter().map(|row| row.resource).collect() } else { engaged };
        let mut holds = match survey.holds(Some(&among), wanted.drawn().instants(wanted.zone)) {
            // The calendar is still of use without its marks.
            Err(Error::TooLarge(_)) => Vec::new(),
            other => other?,
        };
        self.clashes = self.entries.values().map(|tile| ((tile.kind, tile.id), HashSet::new())).collect();
        for clash in clashes(&mut holds) {
            for hold in clash.holds() {
                if let Some(troubles) = self.clashes.get_mut(&(hold.claim.kind, hold.claim.id)) {
                    let when = (clash.start.max(hold.start), clash.end.min(hold.end));
                    troubles.insert((wanted.rows.map(|_| clash.resource()), when));
                }
            }
        }
        Ok(())
    }
}

pub fn sheet(app: &App, actor: Actor, wanted: &CalendarQuery) -> Result<Sheet> {
    busy::survey(app, actor, |survey| {
        let filter = Filter::new(survey, wanted, app.now())?;
        let mut sheet = match wanted.rows {
            Some(rows) => rows::sheet(survey, wanted, &filter, rows)?,
            None => grid::sheet(survey, wanted, &filter)?,
        };
        sheet.revision = installation::load(survey.connection)?.revision;
        let owner = wanted.owner.map(|id| BTreeSet::from([id]));
        let whose = owner.as_ref().map_or(Whose::within(wanted.workspace), Whose::Users);
        sheet.holidays = holidays::read(survey.connection, wanted.drawn(), whose)?;
        sheet.elsewhere = other_dates::find(survey, wanted, &filter)?;
        let mut engaged = BTreeSet::new();
        sheet.entries = entries::describe(survey.connection, survey.viewer, &sheet.marks(), &mut engaged)?;
        sheet.mark_clashes(survey, wanted, engaged)?;
        let has_tray = wanted.shows(FeedKind::Activities, survey.viewer.settings) && wanted.rows != Some(Rows::Spaces);
        if has_tray && !filter.rules_out(FeedKind::Activities) {
            let most = if filter.reads_text() { SEARCHED_FOR_TRAY } else { IN_TRAY + 1 };
            let limit = if filter.matches(FeedKind::Activities).is_some() { i64::MAX } else { most as i64 };
            let page = Search { text: "", offset: 0, limit };
            let mut ids = lists::unscheduled(survey.connection, wanted.owner, true, page)?;
            filter.keep_matches(FeedKind::Activities, &mut ids, |id| *id);
            ids.truncate(most);
            // Not by workspace: work that waits is often nobody's yet.
            let mut ids = filter.without_workspace().keep(survey, FeedKind::Activities, ids, |id| *id)?;
            sheet.has_more_in_tray = ids.len() > IN_TRAY;
            ids.truncate(IN_TRAY);
            sheet.tray = entries::activities(survey.connection, actor, &ids, false, &mut BTreeSet::new())?;
        }
        Ok(sheet)
    })
}

/// Activities without a start, newest first.
pub fn unscheduled(app: &App, actor: Actor, page: Search<'_>) -> Result<Vec<Tile>> {
    app.db.read(|connection| {
        let ids = lists::unscheduled(connection, None, false, page)?;
        entries::activities(connection, actor, &ids, false, &mut BTreeSet::new())
    })
}
