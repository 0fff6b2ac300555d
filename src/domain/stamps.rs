//! `LAST-MODIFIED`, kept for each level of showing an event, so that no link reveals an edit that it cannot show.

use super::custom_feed::Show;
use super::record::View;
use super::scope::Level;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stamp {
    At(Level),
    /// Of what filters look at. When that changes, another part of a custom feed may take the event.
    Placed,
}

/// How an activity's event in a custom feed shows a user.
#[derive(Debug, Clone, Copy)]
pub enum Mention {
    Crew,
    Organizer,
}

impl Mention {
    /// The least that has it.
    pub fn show(self) -> Show {
        match self {
            Self::Crew => Show::Notes,
            Self::Organizer => Show::Everything,
        }
    }
}

const PLACED: usize = Show::ALL.len();

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Stamps {
    /// For each [`Level::Fixed`]. They are columns, so that an index can hold them.
    pub views: [i64; 3],
    /// For each [`Level::Custom`], then [`Stamp::Placed`].
    pub custom: [i64; PLACED + 1],
}

/// A custom feed is *reissued* when its events may read differently although their records have not changed. Each then
/// has the later of its own stamp and the feed's. These two bounds keep both kinds of change visible, whatever the clock does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StampBounds {
    /// No stamp in a custom feed is later, so a reissue comes after it.
    pub peak: i64,
    /// No reissue is later, so a record's next stamp comes after it.
    pub floor: i64,
}

impl StampBounds {
    /// The stamp of a reissue.
    pub fn reissue(&mut self) -> i64 {
        self.peak += 1;
        self.floor = self.peak;
        self.floor
    }
}

impl Stamps {
    pub fn new(now: i64) -> Self {
        Self { views: [now; _], custom: [now; _] }
    }

    /// `may_move` is whether the feed has other parts that could have had the event before.
    pub fn at(self, level: Level, may_move: bool) -> i64 {
        match level {
            Level::Fixed(view) => self.views[view as usize],
            Level::Custom(show) => self.custom[show as usize].max(if may_move { self.custom[PLACED] } else { 0 }),
        }
    }

    /// Of a user: when that mention of them last changed, if it has. The events that have it are no older.
    pub fn of_mention(self, mention: Mention, created_at: i64) -> Option<i64> {
        Some(self.custom[mention.show() as usize]).filter(|stamp| *stamp != created_at)
    }

    /// `stamp` comes from [`StampBounds::reissue`].
    pub fn set_mention(&mut self, mention: Mention, stamp: i64) {
        self.custom[mention.show() as usize] = stamp;
    }

    pub fn advance_all(&mut self, now: i64, bounds: &mut StampBounds) {
        let levels = View::ALL.into_iter().map(Level::Fixed).chain(Show::ALL.iter().copied().map(Level::Custom));
        levels.map(Stamp::At).for_each(|stamp| self.advance(stamp, now, bounds));
    }

    /// Rises strictly, also for two edits in one second.
    pub fn advance(&mut self, stamp: Stamp, now: i64, bounds: &mut StampBounds) {
        let (at, last) = match stamp {
            Stamp::At(Level::Fixed(view)) => return self.views[view as usize] = now.max(self.views[view as usize] + 1),
            Stamp::At(level @ Level::Custom(show)) => (show as usize, self.at(level, true)),
            Stamp::Placed => (PLACED, self.custom.into_iter().max().unwrap_or_default()),
        };
        self.custom[at] = now.max(last.max(bounds.floor) + 1);
        bounds.peak = bounds.peak.max(self.custom[at]);
    }
}
