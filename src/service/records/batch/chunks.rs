//! How many patches are worked on at once.

use foldhash::HashMap;

use crate::db::Connection;
use crate::db::records::{Filter, Table, in_chunks, weights};
use crate::domain::field::check_text;
use crate::domain::limits;
use crate::error::Result;

/// The id and the external id by which something names a stored record.
pub type Names<'a> = (Option<i64>, Option<&'a str>);

/// Splits patches or rows by the weight of the stored records that they name, which their own length says nothing of.
/// Returns the length of each chunk.
pub fn lengths<T: Table>(connection: &mut Connection, items: &[Names<'_>]) -> Result<Vec<usize>> {
    if items.len() <= weights::FEW {
        return Ok(vec![items.len()]);
    }
    let ids = Vec::from_iter(items.iter().filter_map(|(id, _)| *id));
    let by_id = HashMap::from_iter(in_chunks(&ids, |ids| T::bytes_of(connection, ids))?);
    let names = items.iter().filter_map(|(_, name)| *name).filter(|name| check_text(name, limits::EXTERNAL_ID).is_ok());
    let named = in_chunks(&Vec::from_iter(names), |names| {
        T::weigh(connection, &Filter { external_ids: Some(names), ..Filter::default() })
    })?;
    let by_name = HashMap::from_iter(named.iter().filter_map(|one| Some((one.external_id.as_deref()?, one.bytes))));
    let chunks = weights::split(items, |(id, name)| {
        [id.and_then(|id| by_id.get(&id)), name.and_then(|name| by_name.get(name))].into_iter().flatten().sum()
    });
    Ok(chunks.iter().map(|chunk| chunk.len()).collect())
}
