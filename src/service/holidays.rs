//! The public holidays that pages show and mention. They block nothing.

use std::collections::BTreeSet;

use crate::db::records::Table;
use crate::db::{Connection, holidays};
use crate::domain::days::Days;
use crate::domain::holiday::{Holiday, HolidayCalendar};
use crate::domain::moment::Moment;
use crate::domain::person::Workspace;
use crate::error::Result;
use crate::service::App;

#[derive(Clone, Copy)]
pub enum Whose<'a> {
    Anyones,
    /// That workspace's, and everyone's.
    Workspace(i64),
    /// Of any of these.
    Users(&'a BTreeSet<i64>),
}

impl Whose<'_> {
    pub fn within(workspace: Option<i64>) -> Self {
        workspace.map_or(Self::Anyones, Self::Workspace)
    }
}

pub struct Listed {
    pub holiday: Holiday,
    /// The names of its calendars, and their workspaces. Both are empty if it is everyone's.
    pub calendars: Vec<String>,
    pub workspace_ids: BTreeSet<i64>,
}

impl Listed {
    /// "St Andrew's Day (Scotland)"
    pub fn title(&self) -> String {
        let name = &self.holiday.name;
        if self.calendars.is_empty() { name.clone() } else { format!("{name} ({})", self.calendars.join(", ")) }
    }

    pub fn in_words(&self) -> String {
        format!("{}, {}", self.title(), self.holiday.days().in_words())
    }
}

pub fn on(app: &App, days: Days, whose: Whose<'_>) -> Result<Vec<Listed>> {
    app.db.read(|connection| read(connection, days, whose))
}

/// By start.
pub fn read(connection: &mut Connection, days: Days, whose: Whose<'_>) -> Result<Vec<Listed>> {
    let mut calendars = holidays::calendars(connection)?;
    let named = Vec::from_iter(BTreeSet::from_iter(calendars.iter().flat_map(|it| it.workspace_ids.iter().copied())));
    let mut live = Vec::new();
    Workspace::each(connection, &named, &mut |found| {
        let is_theirs = match whose {
            Whose::Anyones => true,
            Whose::Workspace(id) => id == found.id,
            Whose::Users(users) => found.data.member_ids.iter().any(|member| users.contains(member)),
        };
        live.extend((is_theirs && !found.data.archived).then_some(found.id));
    })?;
    calendars.retain(|calendar| calendar.is_for(&live));
    let period = (Moment::Date(days.first).seconds(), Moment::Date(days.last).seconds());
    let found = holidays::of(connection, &Vec::from_iter(calendars.iter().map(|it| it.source_id)), period)?;
    let listed = found.chunk_by(|one, other| one.1.id == other.1.id).map(|same| {
        let has_it = |calendar: &&HolidayCalendar| same.iter().any(|(source, _)| *source == calendar.source_id);
        let is_everyones = calendars.iter().filter(has_it).any(|calendar| calendar.workspace_ids.is_empty());
        let own = calendars.iter().filter(has_it).filter(|_| !is_everyones);
        Listed {
            holiday: same[0].1.clone(),
            calendars: own.clone().map(|calendar| calendar.name.clone()).collect(),
            workspace_ids: own.flat_map(|calendar| calendar.workspace_ids.iter().copied()).collect(),
        }
    });
    Ok(listed.collect())
}
