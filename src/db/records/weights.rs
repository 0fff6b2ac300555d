//! Loading by size. One record may hold a megabyte, so a number of records is no bound on memory.

use crate::db::IN_LIST;
use crate::error::Result;

/// What is loaded at once. Those who work on it make a few copies, and eight requests may read side by side.
const CHUNK_BYTES: i64 = 2 << 20;

/// So few are loaded without asking what they weigh.
pub const FEW: usize = 4;

/// Splits `items`, in their order, into chunks that are light enough to be loaded at once. None is empty.
pub fn split<T>(items: &[T], bytes: impl Fn(&T) -> i64) -> Vec<&[T]> {
    let (mut chunks, mut first, mut sum) = (Vec::new(), 0, 0);
    for (at, item) in items.iter().enumerate() {
        let own = bytes(item);
        if at > first && sum + own > CHUNK_BYTES {
            chunks.push(&items[first..at]);
            (first, sum) = (at, 0);
        }
        sum += own;
    }
    chunks.extend((first < items.len()).then(|| &items[first..]));
    chunks
}

/// The same for ids, in chunks that also fit a query. `weigh` gives the bytes of some, and may leave any out.
pub fn split_ids(ids: &[i64], mut weigh: impl FnMut(&[i64]) -> Result<Vec<(i64, i64)>>) -> Result<Vec<&[i64]>> {
    let mut chunks = Vec::new();
    for ids in ids.chunks(IN_LIST) {
        let bytes = foldhash::HashMap::from_iter(if ids.len() > FEW { weigh(ids)? } else { Vec::new() });
        chunks.extend(split(ids, |id| bytes.get(id).copied().unwrap_or(0)));
    }
    Ok(chunks)
}
