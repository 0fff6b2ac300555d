//! What records that are about to be saved, or just were, clash with.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::leave::LeaveDraft;
use super::{ClashFinder, reach};
use crate::db::browse::{engagements, names};
use crate::db::records::Table;
use crate::domain::activity::Activity;
use crate::domain::booking::Booking;
use crate::domain::busy::{self, Claim, Hold, Resource};
use crate::domain::days::Days;
use crate::domain::leave::Leave;
use crate::domain::limits;
use crate::domain::moment::Span;
use crate::domain::record::Kind;
use crate::domain::sorting::sort_by_key;
use crate::domain::words::first_few;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::service::holidays::{self, Whose};
use crate::service::views::absences;

/// Overlaps that a report spells out: in all, and of one record with one resource.
const MOST_SPELLED: usize = 200;
const MOST_OF_ONE: usize = 5;
const TITLE_LETTERS: usize = 60;

/// Records as they will be. They take the place of what is stored under their ids.
#[derive(Default)]
pub struct Drafts {
    pub(super) claims: Vec<Claim>,
    pub(super) replaced: HashSet<(Kind, i64)>,
    /// The firm bookings among them, and whether each must find its space free if that is exclusive.
    pub(super) firm: HashMap<i64, bool>,
    /// The absences among them that are leave, or were.
    pub(super) leave: BTreeMap<i64, LeaveDraft>,
}

impl Drafts {
    /// One that is deleted has no claims.
    pub fn put(&mut self, kind: Kind, id: i64, claims: Vec<Claim>) {
        // Past the limit a report gives up, but an exclusive space still has to be checked.
        if kind != Kind::Bookings && self.claims.len() > limits::COMPARED_RECORDS {
            return;
        }
        if !self.replaced.insert((kind, id)) {
            self.claims.retain(|claim| (claim.kind, claim.id) != (kind, id));
            self.firm.retain(|booking, _| (Kind::Bookings, *booking) != (kind, id));
        }
        self.claims.extend(claims);
    }

    pub fn mark_firm(&mut self, booking: i64, needs_room: bool) {
        self.firm.insert(booking, needs_room);
    }

    /// If a write changes one absence twice, `before` stays that of the first time.
    pub fn put_leave(&mut self, id: i64, before: Option<Leave>, after: Option<Leave>) {
        if before.is_some() || after.is_some() {
            self.leave.entry(id).or_insert(LeaveDraft { before, after: None }).after = after;
        }
    }
}

#[derive(Default)]
pub struct Report {
    /// The ids of the drafts that clash.
    pub clashing: BTreeSet<i64>,
    /// How many drafts hold anything.
    pub compared: usize,
    /// The earliest.
    pub overlaps: Vec<Overlap>,
    /// There are others.
    pub has_more: bool,
    /// There were too many records, so nothing was compared.
    pub gave_up: bool,
    /// The first of those that a job's people have on its days, in words. They are no clash.
    pub holidays: Vec<String>,
    /// Leave that a job's people have requested for its time, by start, each with their name. It is no clash yet.
    pub requests: Vec<(String, Span)>,
    /// Those of a job's people who are deactivated.
    pub deactivated: Vec<String>,
}

pub struct Overlap {
    pub own: Claim,
    pub other: Claim,
    /// Of the resource.
    pub name: String,
    /// Of the other, as far as the viewer may know. It has none if it is a draft too, and is not stored.
    pub title: Option<String>,
    pub may_open: bool,
}

impl Overlap {
    /// "Sam Lee is absent", "Hall is booked"
    pub fn who(&self) -> String {
        let state = match self.other.kind {
            Kind::Absences => "is absent",
            Kind::Bookings => "is booked",
            _ => "is busy",
        };
        format!("{} {state}", self.name)
    }

    pub fn what(&self) -> &str {
        self.title.as_deref().unwrap_or("another of these")
    }

    pub fn in_words(&self, zone: Zone) -> String {
        format!("{}: {}, {}", self.who(), self.what(), self.other.span.in_words(zone))
    }
}

impl Report {
    /// "3 of the 12 have a clash.", unless there is only one.
    pub fn share(&self) -> Option<String> {
        let (count, all) = (self.clashing.len(), self.compared);
        (all > 1).then(|| format!("{count} of the {all} {}.", if count == 1 { "has a clash" } else { "have a clash" }))
    }

    /// A few sentences, or none if nothing clashes.
    pub fn in_brief(&self, zone: Zone) -> Option<String> {
        let named = Vec::from_iter(self.overlaps.iter().take(2).map(|overlap| overlap.in_words(zone)));
        let more = if self.has_more || self.overlaps.len() > named.len() { " There are more." } else { "" };
        let head = self.share().unwrap_or("It clashes.".into());
        let clash = (!named.is_empty()).then(|| format!("{head} {}.{more}", named.join(". ")));
        let verb = if self.deactivated.len() == 1 { "is" } else { "are" };
        let gone =
            first_few(&self.deactivated).map(|who| format!("{who} {verb} deactivated, and will not see this work."));
        gone.into_iter().chain(clash).chain(self.remarks(zone)).reduce(|one, other| format!("{one} {other}"))
    }

    /// What is no clash, but may change the plan.
    pub fn remarks(&self, zone: Zone) -> Vec<String> {
        let named = self.requests.iter().take(MOST_OF_ONE);
        let requests = named.map(|(name, span)| format!("{name} has requested leave: {}.", span.in_words(zone)));
        let more = (self.requests.len() > MOST_OF_ONE).then(|| "More leave is requested.".into());
        requests.chain(more).chain(self.on_holidays()).collect()
    }

    fn on_holidays(&self) -> Option<String> {
        let subject = if self.compared > 1 { "Some fall" } else { "It falls" };
        (!self.holidays.is_empty()).then(|| format!("{subject} on a public holiday: {}.", self.holidays.join("; ")))
    }
}

impl ClashFinder<'_> {
    pub fn report(&mut self, drafts: &Drafts) -> Result<Report> {
        let gave_up = Report { gave_up: true, ..Report::default() };
        if drafts.claims.len() > limits::COMPARED_RECORDS {
            return Ok(gave_up);
        }
        let own = self.in_time(&drafts.claims)?;
        let Some(period) = reach(&own) else { return Ok(Report::default()) };
        let is_draft = |hold: &Hold| drafts.replaced.contains(&(hold.claim.kind, hold.claim.id));
        let mut among = BTreeSet::new();
        among.extend(own.iter().map(|hold| hold.claim.resource));
        let mut holds = match self.holds(Some(&among), period) {
            Err(Error::TooLarge(_)) => return Ok(gave_up),
            other => other?,
        };
        holds.retain(|hold| !is_draft(hold));
        let mut work = BTreeMap::<i64, Vec<&Hold>>::new();
        for hold in own.iter().filter(|hold| hold.claim.kind == Kind::Activities) {
            work.entry(hold.claim.resource.id()).or_default().push(hold);
        }
        let requests = self.requests_during(&work, period)?;
        let deactivated = engagements::deactivated(self.connection, &Vec::from_iter(work.into_keys()))?;
        holds.extend(own);

        let (mut clashing, mut earliest, mut count) = (BTreeSet::new(), BTreeMap::new(), 0);
        for clash in busy::clashes(&mut holds) {
            for hold in clash.holds().filter(|hold| is_draft(hold)) {
                clashing.insert(hold.claim.id);
                earliest.insert((hold.start, clash.start, count), (hold, clash));
                count += 1;
                if earliest.len() > MOST_SPELLED {
                    earliest.pop_last();
                }
            }
        }
        let (mut pairs, mut has_more, mut spelled) = (Vec::new(), count > MOST_SPELLED, HashSet::new());
        for (hold, clash) in earliest.values() {
            let mut others = clash.holds().filter(|other| other.meets(hold));
            let named = others.by_ref().take(MOST_OF_ONE).map(|other| (hold.claim, other.claim));
            let key = |(own, other): &(Claim, Claim)| (own.resource, own.id, other.kind, other.id);
            pairs.extend(named.filter(|pair| spelled.insert(key(pair))));
            has_more |= others.next().is_some();
        }
        has_more |= pairs.len() > MOST_SPELLED;
        pairs.truncate(MOST_SPELLED);
        Ok(Report {
            clashing,
            compared: drafts.claims.chunk_by(|one, next| one.id == next.id).count(),
            overlaps: self.describe(&pairs)?,
            has_more,
            gave_up: false,
            holidays: self.holidays(&drafts.claims)?,
            requests,
            deactivated,
        })
    }

    /// One more than is spelled out. `work` is by user.
    fn requests_during(&mut self, work: &BTreeMap<i64, Vec<&Hold>>, period: (i64, i64)) -> Result<Vec<(String, Span)>> {
        if work.is_empty() {
            return Ok(Vec::new());
        }
        let all = self.requests(Some(&Vec::from_iter(work.keys().copied())), period)?;
        let user = |request: &Hold| request.claim.resource.id();
        let is_met =
            |request: &&Hold| work.get(&user(request)).is_some_and(|jobs| jobs.iter().any(|job| job.meets(request)));
        let met = Vec::from_iter(all.iter().filter(is_met).take(MOST_OF_ONE + 1));
        let names = names::of(self.connection, Kind::Users, met.iter().map(|request| user(request)))?;
        Ok(met
            .iter()
            .map(|request| (names.get(&user(request)).cloned().unwrap_or_default(), request.claim.span))
            .collect())
    }

    fn holidays(&mut self, claims: &[Claim]) -> Result<Vec<String>> {
        let jobs = Vec::from_iter(claims.iter().filter(|claim| claim.kind == Kind::Activities));
        let days = HashSet::<Days>::from_iter(jobs.iter().map(|claim| claim.span.days(self.zone)));
        let whole = days
            .iter()
            .copied()
            .reduce(|one, other| Days { first: one.first.min(other.first), last: one.last.max(other.last) });
        let Some(whole) = whole else { return Ok(Vec::new()) };
        let people = BTreeSet::from_iter(jobs.iter().map(|claim| claim.resource.id()));
        let found = holidays::read(self.connection, whole, Whose::Users(&people))?.into_iter();
        let met = found.filter(|day| days.iter().any(|days| days.shared_with(day.holiday.days()).is_some()));
        Ok(met.take(MOST_OF_ONE).map(|day| day.in_words()).collect())
    }

    /// For each of these resources that is busy at the time of `span`, the first reason. `except` is left out.
    pub fn reasons(&mut self, among: &[Resource], span: Span, except: (Kind, i64)) -> Result<Vec<Overlap>> {
        let (kind, id) = except;
        let own = self.in_time(&Vec::from_iter(among.iter().map(|&resource| Claim { resource, kind, id, span })))?;
        let Some(period) = reach(&own) else { return Ok(Vec::new()) };
        let mut holds = self.holds(Some(&among.iter().copied().collect()), period)?;
        holds.retain(|hold| (hold.claim.kind, hold.claim.id) != except);
        sort_by_key(&mut holds, |hold| hold.start);
        let first = |own: &Hold| {
            let other = holds.iter().find(|other| other.claim.resource == own.claim.resource && other.meets(own))?;
            Some((own.claim, other.claim))
        };
        self.describe(&Vec::from_iter(own.iter().filter_map(first)))
    }

    pub(super) fn describe(&mut self, pairs: &[(Claim, Claim)]) -> Result<Vec<Overlap>> {
        let (connection, viewer) = (&mut *self.connection, self.viewer);
        let ids = |kind| Vec::from_iter(pairs.iter().filter(|pair| pair.1.kind == kind).map(|pair| pair.1.id));
        let mut titles = HashMap::new();
        Activity::each(connection, &ids(Kind::Activities), &mut |found| {
            titles.insert((Kind::Activities, found.id), (quoted(&found.data.subject), true));
        })?;
        Booking::each(connection, &ids(Kind::Bookings), &mut |found| {
            titles.insert((Kind::Bookings, found.id), (quoted(found.data.label()), true));
        })?;
        for found in absences::sightings(connection, viewer.actor, viewer.settings, &ids(Kind::Absences))? {
            titles.insert((Kind::Absences, found.id), (quoted(&found.reason), found.may_open));
        }
        let mut named = HashMap::new();
        for (kind, resource) in [(Kind::Users, Resource::User as fn(i64) -> Resource), (Kind::Spaces, Resource::Space)]
        {
            let ids = pairs.iter().map(|pair| pair.0.resource).filter(|one| one.kind() == kind).map(Resource::id);
            named.extend(names::of(connection, kind, ids)?.into_iter().map(|(id, name)| (resource(id), name)));
        }
        let overlap = |&(own, other): &(Claim, Claim)| {
            let (title, may_open) = titles.get(&(other.kind, other.id)).cloned().unzip();
            let name = named.get(&own.resource).cloned().unwrap_or_default();
            Overlap { own, other, name, title, may_open: may_open.unwrap_or(false) }
        };
        Ok(pairs.iter().map(overlap).collect())
    }
}

fn quoted(title: &str) -> String {
    let mut letters = title.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let start = String::from_iter(letters.by_ref().take(TITLE_LETTERS));
    format!("“{start}{}”", if letters.next().is_some() { "…" } else { "" })
}
