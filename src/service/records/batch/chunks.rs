//! How many patches are worked on at once.

use foldhash::HashMap;

use crate::db::Connection;
use crate::db::records::{Filter, Table, in_chunks, weights};
use crate::domain::field::check_text;
use crate::domain::limits;
use crate::domain::patch::Patch;
use crate::error::Result;

/// Splits patches by the weight of the stored records that they name, which a short patch says nothing of.
pub fn split<'a, T: Table>(connection: &mut Connection, patches: &'a [Patch<T>]) -> Result<Vec<&'a [Patch<T>]>> {
    fn name<T>(patch: &Patch<T>) -> Option<&str> {
        patch.external_id.as_ref()?.as_deref().filter(|name| check_text(name, limits::EXTERNAL_ID).is_ok())
    }
    if patches.len() <= weights::FEW {
        return Ok(vec![patches]);
    }
    let ids = Vec::from_iter(patches.iter().filter_map(|patch| patch.id));
    let by_id = HashMap::from_iter(in_chunks(&ids, |ids| T::bytes_of(connection, ids))?);
    let named = in_chunks(&Vec::from_iter(patches.iter().filter_map(name)), |names| {
        T::weigh(connection, &Filter { external_ids: Some(names), ..Filter::default() })
    })?;
    let by_name = HashMap::from_iter(named.iter().filter_map(|one| Some((one.external_id.as_deref()?, one.bytes))));
    Ok(weights::split(patches, |patch| {
        let found = [patch.id.and_then(|id| by_id.get(&id)), name(patch).and_then(|name| by_name.get(name))];
        found.into_iter().flatten().sum()
    }))
}
