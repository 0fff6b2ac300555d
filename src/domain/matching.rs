//! Which earlier record each row of a file, or each event of a calendar, is. The surest signs are tried first.

use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;

use super::moment::DAY;
use super::record::Kind;

/// When a whole series is moved, an occurrence is known again up to this many seconds from where it was.
const LONGEST_SHIFT: i64 = 31 * DAY;

/// An absence that is over and further than this from a row is another one, not that one with a wrong date.
const LONGEST_SLIP: i64 = 7 * DAY;

/// About so many records are indexed at once.
const INDEXED: usize = 100_000;

/// Fingerprints of the respects in which a row can change. 0 stands for one that it lacks.
#[derive(Debug, Clone, Copy, Default)]
pub struct Signature {
    /// A UID, or what a sheet's own column of ids holds.
    pub key: u64,
    pub occurrence: u64,
    /// Whose it is, or in which space.
    pub holder: u64,
    pub title: u64,
    /// Its times, or a birthday.
    pub time: u64,
    /// The last three together. It may be known where they are not.
    pub looks: u64,
    /// Everything in it, for rows that look the same.
    pub whole: u64,
    pub start: Option<i64>,
    pub has_ended: bool,
}

/// For signatures, which last no longer than one import or fetch.
pub fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value).max(1)
}

/// How far apart a row and its record may be.
#[derive(Clone, Copy)]
struct Reach {
    seconds: i64,
    /// The same, if that would make a record that has ended one to come.
    reviving: i64,
}

const ANY: Reach = Reach { seconds: i64::MAX, reviving: i64::MAX };
const NOT_REVIVING: Reach = Reach { reviving: 0, ..ANY };

pub struct Matches<'a> {
    rows: &'a [Signature],
    known: &'a [Signature],
    /// For each row, the place of its record. A row that is closed has none, and gets none.
    pub partners: Vec<Option<usize>>,
    pub is_closed: Vec<bool>,
    pub is_taken: Vec<bool>,
    /// How many rows that look as they did have kept their key, and how many have another.
    pub kept_keys: usize,
    pub changed_keys: usize,
}

impl<'a> Matches<'a> {
    /// Where several would do, earlier rows choose first, and get earlier records.
    pub fn new(rows: &'a [Signature], known: &'a [Signature]) -> Self {
        let (partners, is_closed, is_taken) =
            (vec![None; rows.len()], vec![false; rows.len()], vec![false; known.len()]);
        Self { rows, known, partners, is_closed, is_taken, kept_keys: 0, changed_keys: 0 }
    }

    /// Namesakes who stand in the order that they had, and of whom some have gained a birthday.
    pub fn by_order(&mut self) {
        for (rows, known) in self.groups().into_values().filter(|(rows, known)| rows.len() == known.len()) {
            let fits = |(row, known): (&usize, &usize)| {
                let (row, known) = (&self.rows[*row], &self.known[*known]);
                row.key == known.key && [0, row.time].contains(&known.time)
            };
            let has_gain = rows.iter().zip(&known).any(|(row, known)| self.rows[*row].time != self.known[*known].time);
            if has_gain && rows.iter().zip(&known).all(fits) {
                rows.into_iter().zip(known).for_each(|(row, known)| self.pair(row, known));
            }
        }
    }

    /// Rows with the holder, title and time that they had.
    pub fn by_looks(&mut self) {
        self.by(ANY, &|it| Some(hash((it.key, it.occurrence, it.looks, it.whole))));
        self.by(ANY, &|it| Some(hash((it.key, it.occurrence, it.looks))));
        self.by(ANY, &|it| Some(hash((it.looks, it.whole))));
        self.by(ANY, &|it| Some(it.looks));
        for (row, known) in
            self.rows.iter().zip(&self.partners).filter_map(|(row, at)| Some((row, &self.known[(*at)?])))
        {
            if row.key != 0 && known.key != 0 {
                let is_kept = (row.key, row.occurrence) == (known.key, known.occurrence);
                *(if is_kept { &mut self.kept_keys } else { &mut self.changed_keys }) += 1;
            }
        }
    }

    /// Some providers number their events anew in each answer, and so does a sheet whose ids are its row numbers.
    pub fn keys_last(&self) -> bool {
        self.kept_keys >= self.changed_keys
    }

    /// A key alone never revives a record. A meeting that has passed may be put off, but a stay that has ended was not.
    pub fn by_keys(&mut self, kind: Kind) {
        let put_off = |seconds| if kind == Kind::Bookings { 0 } else { seconds };
        let keyed = |it: &Signature, sign: u64| (it.key != 0).then_some(sign);
        self.by(Reach { reviving: put_off(i64::MAX), ..ANY }, &|it| keyed(it, hash((it.key, it.occurrence, it.title))));
        self.by(NOT_REVIVING, &|it| keyed(it, hash((it.key, it.occurrence))));
        // Moving a series renames every occurrence.
        self.by(Reach { seconds: LONGEST_SHIFT, reviving: put_off(DAY - 1) }, &|it| keyed(it, it.key));
    }

    /// Rows that differ from a record in one respect. With `trusts_keys`, a new key is a new record.
    pub fn by_one_change(&mut self, kind: Kind, trusts_keys: bool) {
        let are_all_keyed = self.free().all(|at| self.known[at].key != 0);
        let is_keyless = self.rows.iter().all(|row| row.key == 0);
        let closed = self.is_closed.clone();
        self.close(&|row| trusts_keys && are_all_keyed && row.key != 0);
        let whole = |it: &Signature, sign: u64| (it.title != 0 && it.start.is_some()).then_some(sign);
        self.by(ANY, &|it| (it.title != 0 && it.time != 0).then(|| hash((it.time, it.holder))));
        for seconds in [3 * 3_600, DAY - 1] {
            let reviving = if is_keyless { seconds } else { 0 };
            self.by(Reach { seconds, reviving }, &|it| whole(it, hash((it.title, it.holder))));
        }
        self.by(ANY, &|it| (it.title != 0 && it.time != 0).then(|| hash((it.time, it.title))));
        self.close(&|row| row.key != 0);
        self.by_another_day(kind);
        self.is_closed = closed;
    }

    /// The weakest sign, since next week's shift differs from last week's in nothing else.
    fn by_another_day(&mut self, kind: Kind) {
        let first = self.rows.iter().filter_map(|row| row.start).min();
        let last = self.known.iter().filter_map(|known| known.start).max();
        let is_dropped = |it: &Signature| it.start.is_some() && it.start < first;
        let is_added = |it: &Signature| last.is_some() && it.start > last;
        let dropped = Vec::from_iter(self.free().map(|at| &self.known[at]).filter(|it| is_dropped(it)));
        let added = self.open().filter(|at| is_added(&self.rows[*at])).count();
        // Only something that happens once is put off from the top of a list to its end.
        let is_unique = |it: &Signature| {
            kind != Kind::Absences
                && self.known.iter().filter(|old| (old.title, old.holder) == (it.title, it.holder)).count() == 1
        };
        let has_moved_on = match (&dropped[..], added) {
            ([], _) | (_, 0) => false,
            ([only], 1) => !is_unique(only),
            _ => true,
        };
        // A file with a few of the rows says nothing about the others.
        let is_whole = self.free().count() * 2 <= self.known.len();
        let mut groups = self.groups();
        groups.retain(|_, (rows, known)| {
            let is_dated = known.iter().all(|at| self.known[*at].start.is_some());
            if is_dated { is_whole || rows.len() == known.len() } else { rows.len() == 1 && known.len() == 1 }
        });
        let sign = |it: &Signature| {
            let sign = hash((it.title, it.holder));
            (groups.contains_key(&sign) && !(has_moved_on && (is_dropped(it) || is_added(it)))).then_some(sign)
        };
        self.by(Reach { seconds: LONGEST_SLIP, ..NOT_REVIVING }, &sign);
        self.by(NOT_REVIVING, &|it| sign(it).filter(|_| kind != Kind::Absences || !it.has_ended));
    }

    fn open(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|at| self.is_open(*at))
    }

    fn is_open(&self, row: usize) -> bool {
        !self.is_closed[row] && self.partners[row].is_none()
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.known.len()).filter(|at| !self.is_taken[*at])
    }

    fn close(&mut self, is_out: &dyn Fn(&Signature) -> bool) {
        self.rows.iter().zip(&mut self.is_closed).for_each(|(row, is_closed)| *is_closed |= is_out(row));
    }

    fn pair(&mut self, row: usize, known: usize) {
        (self.partners[row], self.is_taken[known]) = (Some(known), true);
    }

    /// The open rows and the free records that share a title and a holder.
    fn groups(&self) -> HashMap<u64, (Vec<usize>, Vec<usize>)> {
        let (mut groups, sign) = (HashMap::<_, (Vec<_>, Vec<_>)>::new(), |it: &Signature| hash((it.title, it.holder)));
        for at in self.free().filter(|at| self.known[*at].title != 0) {
            groups.entry(sign(&self.known[at])).or_default().1.push(at);
        }
        for at in self.open() {
            groups.entry(sign(&self.rows[at])).and_modify(|(rows, _)| rows.push(at));
        }
        groups
    }

    /// Gives each open row the nearest free record that has the same `sign`.
    fn by(&mut self, reach: Reach, sign: &dyn Fn(&Signature) -> Option<u64>) {
        if self.open().next().is_none() {
            return;
        }
        // Rows with different signs never compete, so a large file can be taken in parts.
        let parts = self.free().count().div_ceil(INDEXED) as u64;
        for part in 0..parts {
            self.by_index(reach, &|it| sign(it).filter(|sign| sign % parts == part));
        }
    }

    fn by_index(&mut self, reach: Reach, sign: &dyn Fn(&Signature) -> Option<u64>) {
        let (rows, known) = (self.rows, self.known);
        let entry = |at: usize| Some((sign(&known[at])?, known[at].start.unwrap_or(0), at));
        let mut free = BTreeSet::from_iter(self.free().filter_map(entry));
        for (at, row) in rows.iter().enumerate() {
            let Some(sign) = self.is_open(at).then(|| sign(row)).flatten() else { continue };
            let start = row.start.unwrap_or(0);
            let distance = |found: &(u64, i64, usize)| (found.1 - start).abs();
            let is_in_reach = |found: &(u64, i64, usize)| {
                let revives = known[found.2].has_ended && !row.has_ended;
                found.0 == sign && distance(found) <= if revives { reach.reviving } else { reach.seconds }
            };
            let around = [free.range((sign, start, 0)..).next(), free.range(..(sign, start, 0)).next_back()];
            if let Some(nearest) = around.into_iter().flatten().copied().filter(is_in_reach).min_by_key(distance) {
                free.remove(&nearest);
                self.pair(at, nearest.2);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_taken_in_parts_is_paired_whole() {
        let count = 2 * INDEXED + 1;
        let known = Vec::from_iter((0..count).map(|at| Signature { looks: hash(at), ..Signature::default() }));
        let rows = Vec::from_iter(known.iter().rev().copied());
        let mut matches = Matches::new(&rows, &known);
        matches.by(ANY, &|it| Some(it.looks));
        assert!(matches.partners.into_iter().eq((0..count).rev().map(Some)));
    }
}
