//! The same six requests for every collection.

use actix_web::http::{StatusCode, header};
use serde_json::{Value, json};

use super::ROOT;
use super::call::Call;
use crate::domain::field::Fields;

use crate::domain::moment::Moment;
use crate::domain::patch::Patch;
use crate::domain::record::{Kind, Record, with_kind};
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::records::listing::{self, Selection};
use crate::service::records::{self, Replace};
use crate::web::reply::Reply;

/// The parameters that a list of this kind takes.
pub fn list_parameters(kind: Kind) -> Vec<&'static str> {
    let fields: Vec<&str> = with_kind!(kind, T => T::default().fields().iter().map(|field| field.name).collect());
    let by_field = fields.iter().flat_map(|field| match *field {
        "owner_id" => ["owner_id"].as_slice(),
        "user_id" => &["owner_id", "user_id"],
        "space_id" => &["space_id"],
        "starts_at" => &["from", "to", "source_id"],
        _ => &[],
    });
    ["limit", "cursor", "external_id"].iter().chain(by_field).copied().collect()
}

pub fn list(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&list_parameters(call.kind))?;
    let (query, (after_id, limit)) = (&call.query, call.page()?);
    let moment = |name| {
        let moment = query.get(name).map(|text| Moment::parse(text, app.config.timezone)).transpose();
        moment.map_err(|message| Error::invalid(name, message))
    };
    let selection = Selection {
        after_id,
        owner_id: query.number("owner_id")?.or(query.number("user_id")?),
        space_id: query.number("space_id")?,
        source_id: query.number("source_id")?,
        external_id: query.get("external_id").map(str::to_owned),
        from: moment("from")?,
        to: moment("to")?,
    };
    let (data, next): (Vec<Value>, _) = with_kind!(call.kind, T => {
        let page = listing::page::<T>(app, call.actor, &selection, limit)?;
        (page.records.into_iter().map(to_json).collect(), page.next)
    });
    Ok(Reply::json(&json!({"data": data, "next_cursor": next.map(|id| id.to_string())})))
}

pub fn get(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    Ok(Reply::json(&with_kind!(call.kind, T => to_json(records::get::<T>(app, call.actor, call.id()?)?))))
}

pub fn create(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    let input = call.object()?;
    let record =
        call.write(app, |write| with_kind!(call.kind, T => records::create::<T>(write, Patch::from_json(&input, write.zone)).map(to_json)))?;
    let location = format!("{}{ROOT}/{}/{}", app.config.url.path(), call.kind, record["id"]);
    Ok(Reply::json(&record).status(StatusCode::CREATED).header(header::LOCATION, location))
}

pub fn update(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["keep_links"])?;
    let (id, input) = (call.id()?, call.object()?);
    let record =
        call.write(app, |write| with_kind!(call.kind, T => records::update::<T>(write, id, Patch::from_json(&input, write.zone)).map(to_json)))?;
    Ok(Reply::json(&record))
}

pub fn delete(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["keep_links"])?;
    let ids = [call.id()?];
    call.write(app, |write| with_kind!(call.kind, T => records::delete::<T>(write, &ids)))?;
    Ok(Reply::empty(StatusCode::NO_CONTENT))
}

pub fn upsert(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["replace", "force", "keep_links"])?;
    let (inputs, force) = (call.objects()?, call.flag("force")?);
    let replace = call.query.has("replace").then(|| Replace { prefix: call.query.text("replace"), force });
    let (tally, ids) = with_kind!(call.kind, T => {
        let patches = Vec::from_iter(inputs.into_iter().map(|input| Patch::from_json(&input, app.config.timezone)));
        call.write(app, |write| records::upsert::<T>(write, &patches, replace))?
    });
    let mut answer = json!(tally);
    answer["ids"] = ids.into();
    Ok(Reply::json(&answer))
}

fn to_json<T: Fields>(record: Record<T>) -> Value {
    record.into_json().into()
}
