//! Every record of a kind that someone may read, as JSON or CSV that imports again unchanged.

use std::io::{self, Write};

use serde_json::Value;

use crate::db::Connection;
use crate::db::records::Filter;
use crate::domain::choice::choice;
use crate::domain::record::{Kind, Origin, Record, with_kind};
use crate::domain::user::Actor;
use crate::error::{Error, Result};
use crate::formats::{formula, lists};
use crate::service::App;
use crate::service::records::collections::Collection;
use crate::service::records::listing::visible;

choice!(ExportFormat {
    Json = "json", "JSON";
    Csv = "csv", "CSV";
});

/// Streams one snapshot. `failed` words a fault of `out`.
pub fn export(
    app: &App,
    actor: Actor,
    kind: Kind,
    format: ExportFormat,
    out: &mut dyn Write,
    failed: &dyn Fn(io::Error) -> Error,
) -> Result<()> {
    app.db.read(|connection| {
        with_kind!(kind, T => match format {
            ExportFormat::Json => json::<T>(connection, actor, out, failed),
            ExportFormat::Csv => csv::<T>(connection, actor, out, failed),
        })
    })
}

/// In the order of their ids, a page at a time.
pub(super) fn each_visible<T: Collection>(
    connection: &mut Connection,
    actor: Actor,
    take: &mut dyn FnMut(Record<T>) -> Result<()>,
) -> Result<()> {
    let mut filter = Filter { limit: Some(1_000), ..Filter::default() };
    loop {
        let page = visible::<T>(connection, actor, filter)?;
        let Some(last) = page.last() else { return Ok(()) };
        filter.after_id = Some(last.id);
        page.into_iter().try_for_each(&mut *take)?;
    }
}

fn json<T: Collection>(
    connection: &mut Connection,
    actor: Actor,
    out: &mut dyn Write,
    failed: &dyn Fn(io::Error) -> Error,
) -> Result<()> {
    let mut is_first = true;
    each_visible::<T>(connection, actor, &mut |record| {
        let lead = if std::mem::take(&mut is_first) { "[" } else { "," };
        out.write_all(format!("{lead}\n{}", Value::Object(record.into_json())).as_bytes()).map_err(failed)
    })?;
    out.write_all(if is_first { b"[]\n" } else { b"\n]\n" }).and_then(|()| out.flush()).map_err(failed)
}

fn csv<T: Collection>(
    connection: &mut Connection,
    actor: Actor,
    out: &mut dyn Write,
    failed: &dyn Fn(io::Error) -> Error,
) -> Result<()> {
    let mut write = |cells: Vec<String>| out.write_all(formula::csv_line(&cells).as_bytes()).map_err(failed);
    write(Record::new(0, Origin::Typed, 0, T::default()).into_json().keys().cloned().collect())?;
    each_visible::<T>(connection, actor, &mut |record| write(record.into_json().values().map(cell).collect()))?;
    out.flush().map_err(failed)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Array(items) => lists::join(&items.iter().map(plain).collect::<Vec<_>>()),
        _ => plain(value),
    }
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        _ => value.to_string(),
    }
}
