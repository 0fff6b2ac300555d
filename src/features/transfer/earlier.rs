//! Which earlier import a file continues, and which of that one's rows each of its own is.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::fingerprints::Fingerprints;
use super::first_readings::FirstReadings;
use super::identity::{self, Identifier, Source};
use super::spool::Spool;
use super::store::imports::{self, Import};
use super::{Continues, Request, signatures};
use crate::db::import_memory::{self, Remembered};
use crate::db::records::{Filter, Table};
use crate::domain::matching::{Matches, Signature};
use crate::domain::moment::{DAY, Moment};
use crate::domain::record::Kind;
use crate::domain::sorting::sort_by_key;
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::formats::{Identity, Outline, Row};
use crate::service::Write;
use crate::service::intake::References;
use crate::service::records::collections::Collection;

/// The rows that are looked up to find the imports worth comparing, and how many of those are compared.
const SAMPLE_ROWS: usize = 300;
const MOST_COMPARED: usize = 3;
const MOST_OWNERS: usize = 20;

/// A row of an earlier import.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    /// What it is remembered by.
    pub source: &'a str,
    pub record_id: i64,
}

/// Up to millions of them, whose sources are therefore one text.
#[derive(Default)]
struct KnownRows {
    sources: String,
    /// Where each one's source ends, and its record.
    rows: Vec<(usize, i64)>,
}

impl KnownRows {
    fn push(&mut self, Known { source, record_id }: Known<'_>) {
        self.sources.push_str(source);
        self.rows.push((self.sources.len(), record_id));
    }

    fn get(&self, at: usize) -> Known<'_> {
        let (start, (end, record_id)) = (at.checked_sub(1).map_or(0, |before| self.rows[before].0), self.rows[at]);
        Known { source: &self.sources[start..end], record_id }
    }
}

#[derive(Default)]
pub struct Earlier {
    /// `None` if the file is new.
    pub import: Option<Import>,
    /// Who got that import's rows that name nobody.
    pub owner: Option<i64>,
    known: KnownRows,
    /// For each row of the file, its place in `known`.
    partners: Vec<Option<usize>>,
    is_taken: Vec<bool>,
    /// The records of those that are taken.
    pub claimed: foldhash::HashSet<i64>,
}

impl Earlier {
    pub fn partner(&self, row: usize) -> Option<Known<'_>> {
        Some(self.known.get((*self.partners.get(row)?)?))
    }

    /// The rows that the file no longer has.
    pub fn missing(&self) -> impl Iterator<Item = Known<'_>> {
        (0..self.is_taken.len()).filter(|at| !self.is_taken[*at] && self.import.is_some()).map(|at| self.known.get(at))
    }

    /// Apart from the comparison, so that this is not in memory beside its signatures.
    fn with_claims(self) -> Self {
        Self { claimed: self.partners.iter().flatten().map(|at| self.known.rows[*at].1).collect(), ..self }
    }
}

pub struct Search<'a> {
    pub rows: &'a mut Spool,
    pub outline: &'a Outline,
    pub request: &'a Request<'a>,
    pub references: &'a References,
    pub latest: &'a [Import],
    pub default_owner: i64,
}

/// Each row's signature, and the sheet's key of those that have one.
type Signatures = (Vec<Signature>, Vec<(usize, String)>);

impl Search<'_> {
    pub fn run<T: Collection>(&mut self, write: &mut Write<'_>) -> Result<Earlier> {
        self.find::<T>(write).map(Earlier::with_claims)
    }

    fn find<T: Collection>(&mut self, write: &mut Write<'_>) -> Result<Earlier> {
        let (candidates, is_told) = match self.request.continues {
            Continues::Nothing => return Ok(Earlier::default()),
            Continues::Import(id) => (vec![(self.told(write, id)?, None, 0.0)], true),
            Continues::Judged => (self.candidates(write, T::KIND)?, false),
        };
        let may_have_ids = !is_told && self.sample_has_ids::<T>(write)?;
        if candidates.is_empty() && !may_have_ids {
            return Ok(Earlier::default());
        }
        let (rows, keys) = self.signatures::<T>(write)?;
        for (import, owner, share) in candidates {
            let (known, signatures) = self.load::<T>(write, &import)?;
            let name = Some(import.name.as_str()).filter(|name| *name == self.request.name || import.is_unnamed());
            let (mut earlier, evidence) = compare(T::KIND, &rows, known, &signatures, name);
            // Under another name, half of the rows are not enough.
            let needed = rows.len().min(import.row_count as usize) + usize::from(name.is_none());
            if is_told || share > 0.5 || (evidence > 0 && evidence * 2 >= needed) {
                (earlier.owner, earlier.import) = (import.owner_id.or(owner), Some(import));
                return Ok(earlier);
            }
        }
        let (known, signatures) =
            if may_have_ids { self.with_those_ids::<T>(write, &rows, &keys)? } else { Default::default() };
        let (earlier, evidence) = compare(T::KIND, &rows, known, &signatures, None);
        Ok(if evidence > 0 && evidence * 2 >= signatures.len() { earlier } else { Earlier::default() })
    }

    fn told(&self, write: &mut Write<'_>, id: i64) -> Result<Import> {
        let kind = self.request.options.kind;
        let is_usable = |import: &Import| {
            import.kind == kind.as_str() && (write.actor.is_admin() || import.staff_id == write.actor.user_id)
        };
        let found = imports::get(write.connection, id)?.filter(is_usable);
        found.ok_or_else(|| {
            Error::invalid("continue", format!("You have no import {id} of {}. A preview lists them.", kind.plural()))
        })
    }

    /// Whether a sheet that another administrator imported may be continued, with the owner that it had.
    fn may_adopt(&self, write: &Write<'_>) -> bool {
        self.outline.is_table && self.references.owner.is_none() && write.actor.is_admin()
    }

    /// Those that have some of the file's rows or its name. Each comes with the owner under whom its rows were
    /// found, and the share of the sample that it has.
    fn candidates(&mut self, write: &mut Write<'_>, kind: Kind) -> Result<Vec<(Import, Option<i64>, f64)>> {
        let mut owners = vec![self.default_owner];
        if self.may_adopt(write) {
            let users = User::find(write.connection, &Filter::default())?;
            let earlier =
                self.latest.iter().filter(|import| import.staff_id.is_none()).filter_map(|import| import.owner_id);
            for id in earlier.chain(users.iter().filter(|user| user.data.administers()).map(|user| user.id)) {
                owners.extend((owners.len() < MOST_OWNERS && !owners.contains(&id)).then_some(id));
            }
        }
        let mut sample = self.rows.sample(SAMPLE_ROWS)?;
        let mut identifier = Identifier::new(kind, self.default_owner, self.references.space);
        identifier.first_readings = FirstReadings::known(write.connection, kind, &sample)?;
        // By what it may be remembered: the row, and the owner that this takes for granted.
        let mut sources: HashMap<String, (usize, Option<i64>)> = HashMap::new();
        for (at, row) in sample.iter_mut().enumerate() {
            let Some(source) = identifier.resolve_and_identify(row, self.references) else { continue };
            let is_ownerless = !["owner_id", "user_id", "space_id"].iter().any(|field| row.has(field));
            for owner in owners.iter().filter(|_| source.key.starts_with(identity::ROW)) {
                sources
                    .entry(identifier.content_id_under(row, *owner))
                    .or_insert((at, Some(*owner).filter(|_| is_ownerless)));
            }
            for key in source.former.into_iter().map(|former| former.external_id).chain([source.key]) {
                sources.entry(key).or_insert((at, None));
            }
        }
        let mut votes: BTreeMap<i64, (HashSet<usize>, Option<i64>)> = BTreeMap::new();
        for found in import_memory::load(write.connection, kind, &identity::usable(sources.keys()))? {
            let ((at, owner), vote) = (sources[&found.source], votes.entry(found.import_id).or_default());
            vote.0.insert(at);
            vote.1 = vote.1.or(owner);
        }
        let mut votes = Vec::from_iter(votes.into_iter().rev());
        sort_by_key(&mut votes, |(_, (rows, owner))| {
            (owner.is_some_and(|owner| owner != self.default_owner), usize::MAX - rows.len())
        });
        let mut candidates = Vec::new();
        for (id, (rows, owner)) in votes {
            let import = imports::get(write.connection, id)?.filter(|import| self.may_continue(write, import));
            candidates.extend(import.map(|import| (import, owner, rows.len() as f64 / sample.len() as f64)));
            if candidates.len() == MOST_COMPARED {
                break;
            }
        }
        let is_namesake = |import: &&Import| import.name == self.request.name && self.may_continue(write, import);
        let namesake = self
            .latest
            .iter()
            .find(is_namesake)
            .filter(|import| candidates.iter().all(|(other, ..)| other.id != import.id));
        candidates.extend(namesake.map(|import| (import.clone(), None, 0.0)));
        if candidates.is_empty() {
            let is_as_long =
                |import: &&Import| (import.row_count as usize).abs_diff(self.outline.total) * 2 <= self.outline.total;
            let unnamed =
                self.latest.iter().filter(|import| import.is_unnamed()).filter(is_as_long).take(MOST_COMPARED);
            candidates.extend(unnamed.map(|import| (import.clone(), None, 0.0)));
        }
        Ok(candidates)
    }

    /// The same file for another owner or another space is a copy, not a later version.
    fn may_continue(&self, write: &Write<'_>, import: &Import) -> bool {
        let Some(owner) = import.owner_id else { return true };
        (write.actor.is_admin() || import.staff_id == write.actor.user_id)
            && import.space_id == self.references.space
            && (owner == self.default_owner || (self.may_adopt(write) && import.staff_id.is_none()))
    }

    fn signatures<T: Collection>(&mut self, write: &mut Write<'_>) -> Result<Signatures> {
        let mut identifier = Identifier::new(T::KIND, self.default_owner, self.references.space);
        let (mut signatures, mut keys) = (Vec::with_capacity(self.outline.total), Vec::new());
        for chunk in self.rows.chunks() {
            let mut chunk = chunk?;
            identifier.first_readings = FirstReadings::known(write.connection, T::KIND, &chunk)?;
            for row in &mut chunk {
                let source = identifier.resolve_and_identify(row, self.references).filter(|source| !source.has_own_id);
                if let (Identity::Key(key), Some(_)) = (&row.identity, &source) {
                    keys.push((signatures.len(), key.clone()));
                }
                let signature =
                    |source: Source| signatures::of_row(T::KIND, &source, &Fingerprints::of_row::<T>(row), write.now);
                signatures.push(source.map(signature).unwrap_or_default());
            }
        }
        Ok((signatures, keys))
    }

    /// Its rows that this file would have if they were still there, in the order of their records.
    fn load<T: Collection>(&self, write: &mut Write<'_>, import: &Import) -> Result<(KnownRows, Vec<Signature>)> {
        let (options, series) = (self.request.options, self.outline.series.as_ref());
        let (mut known, mut all) = (KnownRows::default(), Vec::with_capacity(import.row_count as usize));
        let flawed: HashSet<&str> =
            series.iter().flat_map(|series| &series.flawed).map(|event| event.uid.as_str()).collect();
        import_memory::each_of_import(write.connection, import.id, &mut |row| {
            let (uid, occurrence) = identity::keys(&row.source).unwrap_or_default();
            let range =
                series.filter(|_| identity::is_of_series(occurrence)).map_or(options.range, |series| series.range);
            let is_in_range = row
                .starts_at
                .map_or(range.is_open(), |start| range.holds(Moment::from_seconds(start, false), options.zone));
            let is_repeated = known.rows.last().is_some_and(|(_, id)| *id == row.record_id);
            if is_in_range && !is_repeated && !uid.is_some_and(|uid| flawed.contains(uid)) {
                all.push(signatures::of_remembered(T::KIND, &row, &Fingerprints::parse::<T>(&row.fields), write.now));
                known.push(Known { source: &row.source, record_id: row.record_id });
            }
        })?;
        Ok((known, all))
    }

    fn sample_has_ids<T: Collection>(&mut self, write: &mut Write<'_>) -> Result<bool> {
        if !self.outline.columns.iter().any(|(role, _)| *role == "key") {
            return Ok(false);
        }
        let keys = self.rows.sample(SAMPLE_ROWS)?.into_iter().filter_map(|row: Row| match row.identity {
            Identity::Key(key) => Some((0, key)),
            _ => None,
        });
        Ok(!records_with::<T>(write, &Vec::from_iter(keys))?.is_empty())
    }

    /// The records that have a row's key as their id or external id, and that resemble that row. An export that has
    /// lost some columns has such keys, and so has a sheet whose ids were once taken for calfeed's.
    fn with_those_ids<T: Collection>(
        &self,
        write: &mut Write<'_>,
        rows: &[Signature],
        keys: &[(usize, String)],
    ) -> Result<(KnownRows, Vec<Signature>)> {
        let given = Vec::from_iter(
            self.outline.columns.iter().map(|(field, _)| if *field == "person" { "owner_id" } else { field }),
        );
        let (mut found, mut all) = (KnownRows::default(), Vec::new());
        for keys in keys.chunks(1_000) {
            for (at, mut record) in records_with::<T>(write, keys)? {
                let (row, fields) = (&rows[at], Fingerprints::of_record(&mut record.data).only(&given));
                let starts_at = identity::start_of_record(&mut record.data).map(Moment::seconds);
                let remembered = Remembered {
                    source: identity::ROW.into(),
                    row_key: row.key.cast_signed(),
                    starts_at,
                    ..Remembered::default()
                };
                let known = signatures::of_remembered(T::KIND, &remembered, &fields, write.now);
                let is_alike = known.title == row.title || (known.time == row.time && row.time != 0);
                if is_alike && [0, known.holder].contains(&row.holder) && record.origin.keeper().is_none() {
                    found.push(Known { source: &record.external_id.unwrap_or_default(), record_id: record.id });
                    let looks = crate::domain::matching::hash((row.holder, known.title, known.time));
                    all.push(Signature { holder: row.holder, looks, ..known });
                }
            }
        }
        Ok((found, all))
    }
}

/// Each with the place that its key comes with.
fn records_with<T: Table>(
    write: &mut Write<'_>,
    keys: &[(usize, String)],
) -> Result<Vec<(usize, crate::domain::record::Record<T>)>> {
    let places: HashMap<&str, usize> = keys.iter().map(|(at, key)| (key.as_str(), *at)).collect();
    let (ids, names): (Vec<&String>, Vec<&String>) =
        keys.iter().map(|(_, key)| key).partition(|key| key.parse::<i64>().is_ok());
    let by_id = T::with_ids(write.connection, &Vec::from_iter(ids.iter().filter_map(|key| key.parse().ok())))?;
    let by_name = T::with_external_ids(write.connection, &identity::usable(names.into_iter()))?;
    let by_id = by_id.into_iter().filter_map(|record| Some((*places.get(record.id.to_string().as_str())?, record)));
    Ok(by_id
        .chain(by_name.into_iter().filter_map(|record| Some((*places.get(record.external_id.as_deref()?)?, record))))
        .collect())
}

/// Pairs the rows, and counts the pairs that show the two files to be one. `name` is the one that both have.
fn compare(
    kind: Kind,
    rows: &[Signature],
    known: KnownRows,
    signatures: &[Signature],
    name: Option<&str>,
) -> (Earlier, usize) {
    let mut matches = Matches::new(rows, signatures);
    matches.is_closed = rows.iter().map(|row| row.looks == 0).collect();
    if kind == Kind::People {
        matches.by_order();
    }
    matches.by_looks();
    if matches.keys_last() {
        matches.by_keys(kind);
    }
    matches.by_one_change(kind, matches.keys_last());
    let Matches { mut partners, mut is_taken, .. } = matches;

    let pairs = || {
        rows.iter().zip(&partners).filter_map(|(row, at)| Some((row, &signatures[(*at)?], known.get((*at)?).source)))
    };
    let sure = pairs().filter(|(row, old, source)| is_sure(row, old, source)).count();
    let is_likely = |row: &Signature, old: &Signature| {
        let (is_named, is_keyed) = (name.is_some_and(|name| !name.is_empty()), row.key != 0 && row.key == old.key);
        let is_same_day = row.start.zip(old.start).is_some_and(|(new, old)| (new - old).abs() < DAY);
        // Next week's rota differs from this week's in one respect, and so does another team's.
        match [row.holder == old.holder, row.title == old.title, row.time == old.time] {
            [true, true, false] => sure > 0 || (name.is_some() && is_same_day) || (is_named && row.start.is_none()),
            [true, false, true] => sure > 0 || is_named,
            [false, true, true] => sure > 0 && (is_keyed || is_named),
            _ => false,
        }
    };
    let evidence = pairs().filter(|(row, old, source)| is_sure(row, old, source) || is_likely(row, old)).count();
    // A number that is all that two rows share may have been given again, and no account should pass on with it.
    let trusts_numbers = sure * 2 > rows.len().min(signatures.len()) && kind != Kind::Users;
    for (row, partner) in rows.iter().zip(&mut partners) {
        let is_stranger = |at: &mut usize| {
            let old = &signatures[*at];
            let shares = |new: u64, old: u64| new == old && new != 0;
            !(shares(row.title, old.title)
                || shares(row.time, old.time)
                || shares(row.holder, old.holder)
                || is_sure(row, old, known.get(*at).source))
        };
        if let Some(at) = partner.take_if(|at| !trusts_numbers && is_stranger(at)) {
            is_taken[at] = false;
        }
    }
    (Earlier { known, partners, is_taken, ..Earlier::default() }, evidence)
}

/// It is as it was, or has only gained what it lacked, or has a UID that it had.
fn is_sure(row: &Signature, old: &Signature, source: &str) -> bool {
    let agrees = |new: u64, old: u64| new == old || new == 0 || old == 0;
    row.looks == old.looks
        || (row.key == old.key && identity::keys(source).is_some_and(|(uid, _)| uid.is_some()))
        || (row.title == old.title
            && row.title != 0
            && row.start == old.start
            && agrees(row.time, old.time)
            && agrees(row.holder, old.holder))
}
