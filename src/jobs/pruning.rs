//! Removes what is too old to keep, by a clock that cannot leap ahead.
//!
//! Nothing tells a wrong clock from a server that was switched off for long. So the time that counts for pruning
//! stands still at a leap, and then catches up a little each hour.

use super::{Due, Job, JobContext, Jobs, Next, Schedule, Task};
use crate::db::pruning::{self, Pruning};
use crate::db::{Connection, installation, leases};
use crate::domain::moment::DAY;
use crate::error::Result;
use crate::service::{App, upkeep};

const EVERY: i64 = 60 * 60;
/// The furthest that one run moves on. A longer gap between two runs is a leap.
const LONGEST_STEP: i64 = 6 * EVERY;

pub(super) const JOB: Job = Job {
    prune: |connection, now| upkeep::prune(connection, now).and_then(|()| leases::prune(connection, now - DAY)),
    ..Job::new("prune", Schedule::OneNode(list), run)
};

fn due(last: Option<Pruning>) -> Due {
    last.map_or(Due::NOW, |last| Due::since(last.ran_at, last.ran_at + EVERY))
}

fn list(_app: &App, connection: &mut Connection) -> Result<Vec<Task>> {
    Ok(vec![Task::new("", due(pruning::last(connection)?))])
}

fn run(context: &JobContext<'_>) -> Result<Next> {
    let app = context.app;
    app.db.write_after(installation::lock, |connection, ()| {
        let (last, now) = (pruning::last(connection)?, app.now());
        if !due(last).has_come(now) {
            return Ok(Next::Scheduled);
        }
        let cutoff = cutoff(last, now);
        upkeep::prune_future(connection, now)?;
        Jobs::of(app).all.iter().try_for_each(|job| (job.prune)(connection, cutoff))?;
        pruning::save(connection, Pruning { ran_at: now, cutoff }).map(|()| Next::Scheduled)
    })
}

fn cutoff(last: Option<Pruning>, now: i64) -> i64 {
    last.map_or(now, |last| now.min(last.cutoff + if now - last.ran_at > LONGEST_STEP { 0 } else { LONGEST_STEP }))
}

/// The present, for whoever gives something up for good because it has grown too old.
pub fn present(connection: &mut Connection, now: i64) -> Result<i64> {
    Ok(cutoff(pruning::last(connection)?, now))
}

/// In the transaction of a restore, whose machine may have a wrong clock.
pub fn begin_at(connection: &mut Connection, time: i64) -> Result<()> {
    pruning::save(connection, Pruning { ran_at: time, cutoff: time })
}

/// Says so if the clock is far from where it last was. A holiday's worth of being switched off is not worth a word.
pub(super) fn lag(connection: &mut Connection, now: i64) -> Result<Option<String>> {
    let Some(last) = pruning::last(connection)? else { return Ok(None) };
    let (ahead, back) = ((now - last.cutoff) / DAY, (last.ran_at - now) / DAY);
    Ok(if ahead > 30 {
        Some(format!(
            "The clock is {ahead} days ahead of the last pruning. Check it. If it is right, calfeed catches up by itself."
        ))
    } else {
        (back > 0).then(|| format!("The clock has gone back by {back} days since a server last ran. Check it."))
    })
}
