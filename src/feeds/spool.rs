//! Where a body's bytes go as they are written: through gzip if wanted, and into memory while there is room.

use std::io::{self, Seek, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;

use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use parking_lot::Mutex;
use tempfile::{SpooledData, SpooledTempFile};

use super::body::{Body, Encoding};
use crate::error::{Error, Result, Trouble};

/// A body larger than this goes to a temporary file.
const MOST_IN_MEMORY: u64 = 16 << 20;
/// One this small never does. The socket takes it whole, so no reader holds on to it.
const ALWAYS_IN_MEMORY: u64 = 512 << 10;
/// How much readers may hold of bodies that the cache has let go, even when the cache is full.
const BEYOND_CACHE: u64 = 32 << 20;
/// Feeds come out about a tenth larger than at the default level, and the first poll after a write is much quicker.
const GZIP_LEVEL: u32 = 3;
/// Pieces that may wait for the thread that compresses them.
const PIECES_AHEAD: usize = 8;

pub struct Spools {
    cache_bytes: u64,
    /// By all bodies in memory, whether the cache holds them or only a slow reader.
    taken: Arc<AtomicU64>,
}

/// Counted for as long as anyone holds it.
struct Counted {
    bytes: Box<[u8]>,
    taken: Arc<AtomicU64>,
}

impl Spools {
    pub fn new(cache_bytes: u64) -> Self {
        Self { cache_bytes, taken: Arc::default() }
    }

    /// Makes a body of what `write` writes. A big one is compressed on a second thread meanwhile.
    pub fn fill<T>(
        &self,
        encoding: Encoding,
        is_big: bool,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<(T, Body)> {
        let mut spool = tempfile::spooled_tempfile(self.room() as usize);
        let written = match encoding {
            Encoding::Plain => write(&mut spool)?,
            Encoding::Gzip => {
                let mut gzip = GzEncoder::new(&mut spool, Compression::new(GZIP_LEVEL));
                let written = if is_big { write_through_thread(&mut gzip, write) } else { write(&mut gzip) }?;
                gzip.finish().map_err(cannot_spool)?;
                written
            }
        };
        Ok((written, self.body(spool).map_err(cannot_spool)?))
    }

    fn room(&self) -> u64 {
        let most = (self.cache_bytes / 4).clamp(1 << 20, MOST_IN_MEMORY);
        let left = self.cache_bytes.saturating_add(BEYOND_CACHE).saturating_sub(self.taken.load(Ordering::Relaxed));
        left.clamp(ALWAYS_IN_MEMORY, most)
    }

    /// Takes over what was written, without a copy.
    fn body(&self, mut spool: SpooledTempFile) -> io::Result<Body> {
        let length = spool.stream_position()?;
        Ok(match spool.into_inner() {
            SpooledData::InMemory(memory) => {
                self.taken.fetch_add(length, Ordering::Relaxed);
                let counted = Counted { bytes: memory.into_inner().into(), taken: Arc::clone(&self.taken) };
                Body::Memory(Bytes::from_owner(counted))
            }
            SpooledData::OnDisk(file) => Body::File(Arc::new(Mutex::new(file)), length),
        })
    }
}

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        self.taken.fetch_sub(self.bytes.len() as u64, Ordering::Relaxed);
    }
}

fn write_through_thread<T>(
    out: &mut (impl Write + Send),
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let (sender, pieces) = mpsc::sync_channel::<Vec<u8>>(PIECES_AHEAD);
    thread::scope(|scope| {
        let pass_on = move || pieces.into_iter().try_for_each(|piece| out.write_all(&piece));
        let helper = thread::Builder::new().spawn_scoped(scope, pass_on);
        let helper = helper.map_err(|error| Error::cannot("start a thread to compress a feed", error, ""))?;
        let written = write(&mut Pieces(sender));
        // The helper's error comes first, since it is the cause of the writer's.
        helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(cannot_spool)?;
        written
    })
}

struct Pieces(mpsc::SyncSender<Vec<u8>>);

impl Write for Pieces {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        self.0.send(piece.to_vec()).map(|()| piece.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn cannot_spool(error: io::Error) -> Error {
    Error::Unavailable(Trouble::cannot(
        "write a large feed to the temporary folder",
        error,
        "Free some space, or set TMPDIR.",
    ))
}
