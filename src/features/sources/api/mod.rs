//! Sources in the API, and the address that their providers call.

mod description;
mod json;

use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};
use serde_json::json;

pub use description::describe;

use super::model::Source;
use super::sync::Confirmed;
use super::views::{self, Selection};
use super::{calls, managing, sync};
use crate::error::{Error, Result};
use crate::service::records::Replace;
use crate::service::{App, Write};
use crate::web::api::{Call, ROOT, resource};
use crate::web::reply::Reply;
use crate::web::state::{State, WorkerPool};

const LIST_PARAMETERS: [&str; 5] = ["limit", "cursor", "external_id", "owner_id", "space_id"];

pub fn routes(config: &mut web::ServiceConfig) {
    use Method as M;
    config.service(resource("sources", None, &[(M::GET, list), (M::POST, create), (M::PUT, upsert)]));
    config.service(resource("sources/{id}", None, &[(M::GET, get), (M::PATCH, update), (M::DELETE, delete)]));
    config.service(resource("sources/{id}/sync", Some(WorkerPool::Fetch), &[(M::POST, sync)]));
    config.service(web::resource(calls::ROUTE).head(take_call).get(take_call));
}

async fn take_call(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    let (app, id) = (&state.app, request.match_info().query("id").parse().unwrap_or(0));
    let reply = match calls::take(app, id, request.query_string()) {
        Ok(true) => Reply::empty(StatusCode::NO_CONTENT),
        Ok(false) => Reply::text("This address is not valid.\n").status(StatusCode::FORBIDDEN),
        Err(error) => Reply::text("Try again shortly.\n").for_error(&error),
    };
    reply.into()
}

fn id(call: &Call) -> Result<i64> {
    call.id.ok_or_else(|| Error::NotFound("There is no such followed calendar. An id is a whole number.".into()))
}

fn list(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&LIST_PARAMETERS)?;
    let (query, (after_id, limit)) = (&call.query, call.page()?);
    let selection = Selection {
        after_id,
        owner_id: query.number("owner_id")?,
        space_id: query.number("space_id")?,
        external_id: query.get("external_id"),
        page: Some((0, limit as i64 + 1)),
        ..Selection::default()
    };
    let mut sources = views::list(app, call.actor, selection)?;
    let next = (sources.len() > limit).then(|| sources[limit - 1].id.to_string());
    sources.truncate(limit);
    let data = Vec::from_iter(views::described(app, call.actor, sources)?.iter().map(|one| json::of(one, call.actor)));
    Ok(Reply::json(&json!({"data": data, "next_cursor": next})))
}

/// From the write itself, so that no error is reported for what was saved.
fn reply(write: &mut Write<'_>, source: Source) -> Result<Reply> {
    Ok(Reply::json(&json::of(
        &views::describe(write.app, write.connection, write.actor, vec![source])?[0],
        write.actor,
    )))
}

fn get(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    let source = views::get(app, call.actor, id(call)?)?;
    Ok(Reply::json(&json::of(&views::described(app, call.actor, vec![source])?[0], call.actor)))
}

fn create(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    let (None, changes) = json::changes(&call.object(app)?) else {
        return Err(Error::invalid("id", "A followed calendar's id cannot be chosen. Leave it out."));
    };
    call.write(app, |write| {
        let source = managing::create(write, &changes)?;
        let location = format!("{}{ROOT}/sources/{}", app.config.url.path(), source.id);
        Ok(reply(write, source)?.status(StatusCode::CREATED).header(header::LOCATION, location))
    })
}

fn update(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&[])?;
    let (id, (given, changes)) = (id(call)?, json::changes(&call.object(app)?));
    if given.is_some_and(|given| given != id) {
        return Err(Error::invalid("id", "An id cannot be changed. Leave it out."));
    }
    call.write(app, |write| {
        let (source, _) = managing::update(write, id, &changes)?;
        reply(write, source)
    })
}

fn delete(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["keep_records"])?;
    let (id, keeps_records) = (id(call)?, call.flag("keep_records")?);
    call.write(app, |write| managing::remove(write, id, keeps_records))?;
    Ok(Reply::empty(StatusCode::NO_CONTENT))
}

fn upsert(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["replace", "force", "dry_run"])?;
    let (inputs, force) = (Vec::from_iter(call.objects(app)?.iter().map(json::changes)), call.flag("force")?);
    let replace =
        call.query.has("replace").then(|| Replace { prefix: call.query.text("replace"), force, period: None });
    let (tally, ids) = call.write(app, |write| managing::upsert(write, &inputs, replace))?;
    let mut answer = json!(tally);
    answer["ids"] = ids.into();
    Ok(Reply::json(&answer))
}

fn sync(app: &App, call: &Call) -> Result<Reply> {
    call.allow_parameters(&["force"])?;
    let confirmed = if call.flag("force")? { Confirmed::Any } else { Confirmed::None };
    let tally = sync::now(app, call.actor, id(call)?, confirmed);
    Ok(Reply::json(&json!(tally.map_err(|error| sync::with_remedy(error, "To do that, add force=true."))?)))
}
