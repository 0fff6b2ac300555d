//! Searches that hold many claims take turns, so that their memory does not add up.

use parking_lot::{Mutex, MutexGuard};

use crate::domain::limits;
use crate::error::{Error, Result};

/// The claims that a search may hold beside any others: about 3 MB.
const WITHOUT_TURN: usize = 40_000;

#[derive(Default)]
pub struct Turns(Mutex<()>);

/// One search's count of claims. Once it has its turn, it keeps that until it is dropped.
#[derive(Default)]
pub struct Turn<'a> {
    /// `None` for a write. Those take turns already, and must not make each other wait for a reader.
    turns: Option<&'a Turns>,
    guard: Option<MutexGuard<'a, ()>>,
    claims: usize,
}

impl<'a> Turn<'a> {
    pub fn among(turns: &'a Turns) -> Self {
        Self { turns: Some(turns), ..Self::default() }
    }

    /// Call it before so many more claims are held.
    pub fn reserve(&mut self, claims: usize) -> Result<()> {
        self.claims += claims;
        if let Some(Turns(lock)) = self.turns.filter(|_| self.claims > WITHOUT_TURN && self.guard.is_none()) {
            let busy =
                || Error::Unavailable("The server is busy. Try again shortly, or ask for a shorter period.".into());
            self.guard = Some(lock.try_lock_for(limits::WAIT).ok_or_else(busy)?);
        }
        Ok(())
    }
}
