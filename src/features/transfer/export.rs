//! Every record of a kind that someone may read, as JSON or CSV that imports again unchanged.

use std::io::{self, Write};

use chrono::{NaiveTime, Timelike};
use serde_json::Value;

use crate::db::Connection;
use crate::domain::choice::choice;
use crate::domain::field::{self, Slot, column};
use crate::domain::moment::{Moment, instant};
use crate::domain::record::{Kind, Origin, Record, with_kind};
use crate::domain::user::Actor;
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::formats::{formula, lists};
use crate::service::App;
use crate::service::intake::{Defaults, References};
use crate::service::records::collections::Collection;
use crate::service::records::listing::each_visible;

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

/// CSV for people to read, with names and local times. It too imports again unchanged.
pub fn export_sheet(
    app: &App,
    actor: Actor,
    kind: Kind,
    out: &mut dyn Write,
    failed: &dyn Fn(io::Error) -> Error,
) -> Result<()> {
    let mut write = |cells: Vec<String>| out.write_all(formula::csv_line(&cells).as_bytes()).map_err(failed);
    app.db.read(|connection| with_kind!(kind, T => sheet::<T>(connection, actor, app.config.timezone, &mut write)))?;
    out.flush().map_err(failed)
}

fn sheet<T: Collection>(
    connection: &mut Connection,
    actor: Actor,
    zone: Zone,
    write: &mut dyn FnMut(Vec<String>) -> Result<()>,
) -> Result<()> {
    let references = References::load::<T>(connection, actor, Defaults::default())?;
    let title = |field: &String| match field.as_str() {
        "starts_at" | "ends_at" => format!("{field} ({zone})"),
        "id" | "external_id" | "source_id" => field.clone(),
        _ if field.contains("_id") => column(field),
        _ => field.clone(),
    };
    write(Record::new(0, Origin::Typed, 0, T::default()).into_json().keys().map(title).collect())?;
    each_visible::<T>(connection, actor, &mut |mut record| {
        let readable = record
            .data
            .fields()
            .into_iter()
            .filter_map(|field| Some((field.name, readable(&field.slot, zone, &references)?)));
        let (readable, times) =
            (Vec::from_iter(readable), [("created_at", record.created_at), ("updated_at", record.updated_at)]);
        let mut cells = record.into_json();
        let times =
            times.map(|(field, time)| (field, instant(time).with_timezone(&zone).format("%Y-%m-%d %H:%M").to_string()));
        readable.into_iter().chain(times).for_each(|(field, text)| cells[field] = text.into());
        write(cells.values().map(cell).collect())
    })
}

/// `None` for what reads well as it is.
fn readable(slot: &Slot<'_>, zone: Zone, references: &References) -> Option<String> {
    if let Some((kind, ids)) = slot.references() {
        let names = Vec::from_iter(ids.iter().filter_map(|id| Some(references.directory(kind)?.spelling(*id))));
        return Some(if matches!(slot, Slot::Id(..)) { names.concat() } else { lists::join(&names) });
    }
    let field::Value::Moment(moment @ Moment::Time(time, _)) = slot.get() else { return None };
    let own_zone = moment.wall_clock().map_or(zone, |clock| clock.zone);
    let local = time.with_timezone(&own_zone);
    let text = local.format(if local.second() == 0 { "%Y-%m-%d %H:%M" } else { "%Y-%m-%d %H:%M:%S" }).to_string();
    let is_certain = Moment::local(local.naive_local(), own_zone).is_ok_and(|read| read.seconds() == moment.seconds());
    // A column that has only midnights would be read as dates.
    Some(match (is_certain, own_zone == zone && local.time() != NaiveTime::MIN) {
        (true, true) => text,
        (true, false) => format!("{text} {own_zone}"),
        (false, _) => moment.to_string(),
    })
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
