//! Lets the next stage of a big build run on another core.

use std::sync::mpsc;
use std::{mem, panic, thread};

use crate::error::{Error, Result};

/// Items cross over in batches of about this many bytes, and this many batches may wait.
const BATCH_BYTES: usize = 64 << 10;
const BATCHES_AHEAD: usize = 8;

/// Gives what `make` passes on to `take`, in order, on a thread of its own.
pub fn relay<T: Send, R>(
    make: impl FnOnce(&mut dyn FnMut(T) -> Result<()>) -> Result<R>,
    weigh: impl Fn(&T) -> usize,
    mut take: impl FnMut(&T) -> Result<()> + Send,
) -> Result<R> {
    let (send, batches) = mpsc::sync_channel::<Vec<T>>(BATCHES_AHEAD);
    // Batches come back, because memory is freed most quickly by the thread that took it.
    let (give_back, spent) = mpsc::channel::<Vec<T>>();
    let take_all = move || {
        batches.into_iter().try_for_each(|batch| {
            batch.iter().try_for_each(&mut take)?;
            let _ = give_back.send(batch);
            Ok(())
        })
    };
    thread::scope(|scope| {
        let taker = thread::Builder::new().spawn_scoped(scope, take_all);
        let taker = taker.map_err(|error| Error::cannot("start a thread to build a feed", error, ""))?;
        let (mut batch, mut weight) = (Vec::new(), 0);
        let made = make(&mut |item| {
            weight += weigh(&item);
            batch.push(item);
            if weight < BATCH_BYTES {
                return Ok(());
            }
            let mut next = spent.try_recv().unwrap_or_default();
            next.clear();
            weight = 0;
            send.send(mem::replace(&mut batch, next)).map_err(|_| Error::failed("A feed's next stage has stopped."))
        });
        let _ = send.send(batch);
        drop(send);
        // The taker's error comes first, since it is the cause of the maker's.
        taker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)).and(made)
    })
}
