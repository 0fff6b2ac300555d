//! Reads the records of a feed's scopes, by start and then id.
//!
//! A preset's are streamed from one index. Filters need more than an index has, so for those the ids are picked first,
//! and the records loaded a few at a time.

use std::collections::{BTreeSet, HashMap};

use super::relay::relay;
use crate::db::feed_picks::{self, Bounds, Pick};
use crate::db::feed_rows::{self, ActivityRow};
use crate::db::feed_sources::Window;
use crate::db::records::{Table, weights};
use crate::db::{Connection, holidays};
use crate::domain::absence::Absence;
use crate::domain::activity::Activity;
use crate::domain::booking::{Booking, Space};
use crate::domain::custom_feed::{PartKind, Show};
use crate::domain::holiday::Holiday;
use crate::domain::person::Person;
use crate::domain::record::{Record, View};
use crate::domain::scope::{OwnerFilter, Records, Scope};
use crate::domain::settings::Settings;
use crate::domain::stamps::Mention;
use crate::domain::user::User;
use crate::error::Result;
use crate::ical::publish::EventSource;

/// The most picked records in memory at once.
pub const AT_ONCE: usize = 250;

pub struct Row<'a> {
    /// The first that selects it.
    pub scope: &'a Scope,
    pub source: EventSource<'a>,
    pub id: i64,
    pub created_at: i64,
    /// It is not read for a preset's activity.
    pub updated_at: Option<i64>,
    /// At the level that the link leaves of its scope's.
    pub stamp: i64,
}

impl<'a> Row<'a> {
    /// A holiday never changes: with another name or day it is another.
    fn holiday(scope: &'a Scope, holiday: &'a Holiday) -> Self {
        let Holiday { id, created_at, .. } = *holiday;
        Self { scope, source: EventSource::Holiday(holiday), id, created_at, updated_at: None, stamp: created_at }
    }
}

pub type Visit<'a> = dyn FnMut(Row<'_>) -> Result<()> + Send + 'a;

pub struct Rows<'a> {
    pub scopes: &'a [Scope],
    pub settings: &'a Settings,
    pub view: View,
    /// Whether there are enough for a second thread to pay.
    pub is_big: bool,
}

impl Rows<'_> {
    pub fn each(&self, connection: &mut Connection, window: Window, visit: &mut Visit<'_>) -> Result<()> {
        let Some(scope) = self.scopes.first().filter(|scope| scope.is_preset()) else {
            let picks = feed_picks::all(connection, self.scopes, self.settings, Bounds::of(window))?;
            return self.picked(connection, &picks, visit);
        };
        let Some(last @ Scope { records: Records::Holidays, .. }) = self.scopes.last() else {
            return self.streamed(connection, scope, window, visit);
        };
        let days = holidays::selected(connection, &last.filter, (window.since, i64::MAX))?;
        let mut days = days.iter().peekable();
        self.streamed(connection, scope, window, &mut |row| {
            while let Some(day) = days.next_if(|day| Some(day.span.start) < row.source.start()) {
                visit(Row::holiday(last, day))?;
            }
            visit(row)
        })?;
        days.try_for_each(|day| visit(Row::holiday(last, day)))
    }

    fn streamed(
        &self,
        connection: &mut Connection,
        scope: &Scope,
        window: Window,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        match scope.records {
            Records::Holidays => Ok(()),
            Records::Activities(whose) => self.activities(connection, whose, window, visit),
            Records::Bookings(space) => feed_rows::bookings(connection, space, window, &mut |record, space| {
                visit(self.row(scope, record, EventSource::Booking { booking: &record.data, space }))
            }),
            Records::Absences(user) => feed_rows::absences(connection, user, window, &mut |record, person| {
                visit(self.absence(scope, &record, &person))
            }),
            Records::Birthdays(circle) => feed_rows::people(connection, circle, &mut |record| {
                visit(self.row(scope, record, EventSource::Birthday { id: record.id, person: &record.data }))
            }),
        }
    }

    /// In the order of `picks`, which must come from the same snapshot.
    pub fn picked(&self, connection: &mut Connection, picks: &[Pick], visit: &mut Visit<'_>) -> Result<()> {
        for picks in picks.chunks(AT_ONCE) {
            for picks in by_weight(connection, picks)? {
                let loaded = Loaded::of(connection, picks, self.scopes)?;
                picks.iter().try_for_each(|pick| self.visit_loaded(pick, &loaded, visit))?;
            }
        }
        Ok(())
    }

    /// Those of the first scope. A connection streams one query at a time, so a second scope, which is one person's
    /// absences, is read beforehand and merged in.
    fn activities(
        &self,
        connection: &mut Connection,
        whose: OwnerFilter,
        window: Window,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        let mut absences = Vec::new();
        if let Some(scope @ &Scope { records: Records::Absences(user), .. }) = self.scopes.get(1) {
            feed_rows::absences(connection, user, window, &mut |record, person| {
                absences.push((scope, record, person));
                Ok(())
            })?;
        }
        let mut absences = absences.iter().peekable();
        let mut take = |row: &ActivityRow| {
            let ActivityRow { id, created_at, stamp, ref activity, ref owner_name, ref owner_email } = *row;
            let place = (activity.starts_at.map(|start| start.seconds()), id);
            while let Some((scope, record, person)) =
                absences.next_if(|(_, record, _)| (Some(record.data.span().start), record.id) < place)
            {
                visit(self.absence(scope, record, person))?;
            }
            let source = EventSource::Activity { activity, owner_name, owner_email: owner_email.as_deref(), crew: &[] };
            visit(Row { scope: &self.scopes[0], source, id, created_at, updated_at: None, stamp })
        };
        if self.is_big {
            relay(|pass| feed_rows::activities(connection, whose, window, self.view, pass), ActivityRow::weight, take)?;
        } else {
            feed_rows::activities(connection, whose, window, self.view, &mut |row| take(&row))?;
        }
        absences.try_for_each(|(scope, record, person)| visit(self.absence(scope, record, person)))
    }

    fn visit_loaded(&self, pick: &Pick, loaded: &Loaded, visit: &mut Visit<'_>) -> Result<()> {
        let (scope, user) = (&self.scopes[pick.scope], |id: &i64| &loaded.users[id].data);
        match pick.kind {
            PartKind::Activities => {
                let record @ Record { data: activity, .. } = &loaded.activities[&pick.id];
                let crew = &Vec::from_iter(activity.crew_ids.iter().map(|id| user(id).name.as_str()));
                let User { name: owner_name, email, .. } = user(&activity.owner_id);
                let source = EventSource::Activity { activity, owner_name, owner_email: email.as_deref(), crew };
                let row = self.row(scope, record, source);
                let show = scope.style.level.within(self.view).show();
                visit(Row { stamp: loaded.stamps_of_mentions(activity, show).fold(row.stamp, i64::max), ..row })
            }
            PartKind::Bookings => {
                let record @ Record { data: booking, .. } = &loaded.bookings[&pick.id];
                let space = &loaded.spaces[&booking.space_id].data;
                visit(self.row(scope, record, EventSource::Booking { booking, space }))
            }
            PartKind::Absences => {
                let record = &loaded.absences[&pick.id];
                visit(self.absence(scope, record, &user(&record.data.user_id).name))
            }
            PartKind::Holidays => visit(Row::holiday(scope, &loaded.holidays[&(pick.scope, pick.id)])),
            PartKind::Birthdays => {
                let record = &loaded.people[&pick.id];
                visit(self.row(scope, record, EventSource::Birthday { id: record.id, person: &record.data }))
            }
        }
    }

    fn absence<'a>(&'a self, scope: &'a Scope, record: &'a Record<Absence>, person: &'a str) -> Row<'a> {
        self.row(scope, record, EventSource::Absence { absence: &record.data, person, settings: self.settings })
    }

    fn row<'a, T>(&self, scope: &'a Scope, record: &Record<T>, source: EventSource<'a>) -> Row<'a> {
        let stamp = record.stamps.at(scope.style.level.within(self.view), scope.style.has_rival);
        Row { scope, source, id: record.id, created_at: record.created_at, updated_at: Some(record.updated_at), stamp }
    }
}

/// Splits them further if their records are heavy.
fn by_weight<'a>(connection: &mut Connection, picks: &'a [Pick]) -> Result<Vec<&'a [Pick]>> {
    type Weigh = fn(&mut Connection, &[i64]) -> Result<Vec<(i64, i64)>>;
    let kinds: [(PartKind, Weigh); 4] = [
        (PartKind::Activities, Activity::bytes_of),
        (PartKind::Bookings, Booking::bytes_of),
        (PartKind::Absences, Absence::bytes_of),
        (PartKind::Birthdays, Person::bytes_of),
    ];
    let mut bytes = foldhash::HashMap::default();
    for (kind, weigh) in kinds {
        let ids = Vec::from_iter(picks.iter().filter(|pick| pick.kind == kind).map(|pick| pick.id));
        if ids.len() > weights::FEW {
            bytes.extend(weigh(connection, &ids)?.into_iter().map(|(id, bytes)| ((kind as u8, id), bytes)));
        }
    }
    Ok(weights::split(picks, |pick| bytes.get(&(pick.kind as u8, pick.id)).copied().unwrap_or(0)))
}

type ById<T> = HashMap<i64, Record<T>>;

/// The records of some picks, and those that their events name.
struct Loaded {
    activities: ById<Activity>,
    bookings: ById<Booking>,
    absences: ById<Absence>,
    people: ById<Person>,
    users: ById<User>,
    spaces: ById<Space>,
    /// By scope and id.
    holidays: HashMap<(usize, i64), Holiday>,
}

impl Loaded {
    /// Of the users whom its event shows.
    fn stamps_of_mentions(&self, activity: &Activity, show: Show) -> impl Iterator<Item = i64> {
        let organizer = activity.provenance.via.is_none().then_some((activity.owner_id, Mention::Organizer));
        let mentions = activity.crew_ids.iter().map(|id| (*id, Mention::Crew)).chain(organizer);
        mentions.filter(move |(_, mention)| show >= mention.show()).filter_map(|(id, mention)| {
            let user = &self.users[&id];
            user.stamps.of_mention(mention, user.created_at)
        })
    }

    fn of(connection: &mut Connection, picks: &[Pick], scopes: &[Scope]) -> Result<Self> {
        fn load<T: Table>(connection: &mut Connection, ids: impl Iterator<Item = i64>) -> Result<ById<T>> {
            let records = T::with_ids(connection, &Vec::from_iter(BTreeSet::from_iter(ids)))?;
            Ok(records.into_iter().map(|record| (record.id, record)).collect())
        }
        let ids = |kind| picks.iter().filter(move |pick| pick.kind == kind).map(|pick| pick.id);
        let activities = load::<Activity>(connection, ids(PartKind::Activities))?;
        let bookings = load::<Booking>(connection, ids(PartKind::Bookings))?;
        let absences = load::<Absence>(connection, ids(PartKind::Absences))?;
        let workers = activities.values().flat_map(|one| one.data.crew_ids.iter().copied().chain([one.data.owner_id]));
        let (mut days, of_days) = (HashMap::new(), picks.iter().filter(|pick| pick.kind == PartKind::Holidays));
        let period =
            of_days.clone().fold((i64::MAX, i64::MIN), |(from, to), pick| (from.min(pick.start), to.max(pick.start)));
        for at in BTreeSet::from_iter(of_days.map(|pick| pick.scope)) {
            days.extend(
                holidays::selected(connection, &scopes[at].filter, period)?.into_iter().map(|day| ((at, day.id), day)),
            );
        }
        Ok(Self {
            holidays: days,
            users: load(connection, workers.chain(absences.values().map(|one| one.data.user_id)))?,
            spaces: load(connection, bookings.values().map(|one| one.data.space_id))?,
            people: load(connection, ids(PartKind::Birthdays))?,
            activities,
            bookings,
            absences,
        })
    }
}
