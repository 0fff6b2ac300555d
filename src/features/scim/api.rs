//! `/scim/v2` over HTTP.

use actix_web::http::{Method, StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, web};
use serde_json::{Value, json};

use super::query::{FILTER, Query};
use super::resources::{self, Change, ResourceType, TYPES};
use super::{Directory, ROOT, discovery, patch};
use crate::domain::limits;
use crate::error::{Error, Result};
use crate::service::App;
use crate::web::params::Params;
use crate::web::reply::{Reply, SpooledBody, status_of};
use crate::web::state::{State, WorkerPool};
use crate::web::{bearer, payload};

const SEARCH: &str = ".search";
const CONTENT_TYPE: &str = "application/scim+json";

struct Call {
    method: Method,
    /// Below [`ROOT`].
    path: String,
    parameters: Value,
    body: Vec<u8>,
}

pub fn routes(config: &mut web::ServiceConfig) {
    let serve = async |state, request, payload| {
        HttpResponse::from(dispatch(state, request, payload).await.unwrap_or_else(|error| refusal(&error)))
    };
    config.service(web::resource([ROOT.to_owned(), format!("{ROOT}/{{rest:.*}}")]).to(serve));
}

async fn dispatch(state: web::Data<State>, request: HttpRequest, payload: web::Payload) -> Result<Reply> {
    state.app.extension::<Directory>().admit(bearer::token(&request))?;
    let call = Call {
        method: request.method().clone(),
        path: request.match_info().get("rest").unwrap_or_default().trim_matches('/').into(),
        parameters: Params::parse(request.query_string().as_bytes())?
            .pairs()
            .filter(|pair| !pair.1.is_empty())
            .collect(),
        body: payload::read(&request, payload, limits::BODY_BYTES).await?,
    };
    state.block(WorkerPool::of(&call.method), move |app| answer(app, &call)).await
}

fn answer(app: &App, call: &Call) -> Result<Reply> {
    let (endpoint, id) = call.path.split_once('/').map_or((&*call.path, None), |(endpoint, id)| (endpoint, Some(id)));
    if let Some(kind) = TYPES.into_iter().find(|kind| endpoint.strip_suffix('s') == Some(kind.name)) {
        return answer_about(app, call, kind, id);
    }
    let missing = || Error::NotFound(format!("There is nothing at this path. See {ROOT}/ResourceTypes."));
    let all = match (endpoint, id) {
        (SEARCH, None) if call.method == Method::POST => {
            return search(app, &TYPES, &Query::parse(&call.json()?)?);
        }
        (SEARCH, None) => return Ok(wrong_method("POST")),
        ("ServiceProviderConfig" | "ResourceTypes" | "Schemas", _) if call.method != Method::GET => {
            return Ok(wrong_method("GET"));
        }
        ("ServiceProviderConfig", None) => return Ok(ok(&discovery::configuration(app))),
        ("ResourceTypes", _) => discovery::resource_types(app),
        ("Schemas", _) => discovery::schemas(app),
        _ => return Err(missing()),
    };
    match id {
        Some(id) => all.iter().find(|one| one["id"] == id).map(ok).ok_or_else(missing),
        None => {
            let mut page = Page::new()?;
            all.iter().try_for_each(|one| page.push(one))?;
            page.finish(all.len(), 0)
        }
    }
}

fn answer_about(app: &App, call: &Call, kind: &ResourceType, id: Option<&str>) -> Result<Reply> {
    let query = Query::parse(&call.parameters)?;
    let resource = match (call.method.as_str(), id) {
        ("GET", None) => return search(app, &[kind], &query),
        ("POST", Some(SEARCH)) => return search(app, &[kind], &Query::parse(&call.json()?)?),
        ("POST", None) => {
            let created = kind.change(app, &Change::Create, &call.json()?, &query)?;
            let location = created["meta"]["location"].as_str().unwrap_or_default().to_owned();
            return Ok(ok(&query.narrow(created)).status(StatusCode::CREATED).header(header::LOCATION, location));
        }
        ("GET", Some(id)) => kind.get(app, id, &query)?,
        ("PUT", Some(id)) => kind.change(app, &Change::Replace(id), &call.json()?, &query)?,
        ("PATCH", Some(id)) => kind.change(app, &Change::Patch(id), &call.json()?, &query)?,
        ("DELETE", Some(id)) => return kind.remove(app, id).map(|()| Reply::empty(StatusCode::NO_CONTENT)),
        (_, None) => return Ok(wrong_method("GET, POST")),
        (_, Some(_)) => return Ok(wrong_method("GET, PUT, PATCH, DELETE")),
    };
    Ok(ok(&query.narrow(resource)))
}

/// RFC 7644 lets a page have fewer resources than `count`.
fn search(app: &App, types: &[&ResourceType], query: &Query) -> Result<Reply> {
    let mut page = Page::new()?;
    let total = resources::search(app, types, query, &mut |resource| {
        page.push(&resource).map(|()| page.body.length() < limits::PAGE_BYTES)
    })?;
    page.finish(total, query.skip)
}

/// A `ListResponse` that is being written.
struct Page {
    body: SpooledBody,
    count: usize,
}

impl Page {
    fn new() -> Result<Self> {
        let start = r#"{"schemas":["urn:ietf:params:scim:api:messages:2.0:ListResponse"],"Resources":["#;
        Ok(Self { body: SpooledBody::beginning_with(start)?, count: 0 })
    }

    fn push(&mut self, resource: &Value) -> Result<()> {
        self.body.push_item(self.count, resource).map(|()| self.count += 1)
    }

    fn finish(mut self, total: usize, skipped: usize) -> Result<Reply> {
        let (first, count) = (skipped.saturating_add(1), self.count);
        self.body.push(&format!(r#"],"totalResults":{total},"startIndex":{first},"itemsPerPage":{count}}}"#))?;
        Reply::spooled(CONTENT_TYPE, self.body)
    }
}

impl Call {
    fn json(&self) -> Result<Value> {
        let object = serde_json::from_slice(&self.body).map(Value::Object);
        object.map_err(|error| {
            Error::Malformed(format!("The body is no JSON object (line {}). Send one in UTF-8.", error.line()))
        })
    }
}

fn ok(body: &Value) -> Reply {
    Reply::ok(CONTENT_TYPE, body.to_string())
}

fn problem(status: StatusCode, kind: Option<&str>, detail: &str) -> Reply {
    let mut body = json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"], "status": status.as_str(), "detail": detail});
    kind.into_iter().for_each(|kind| body["scimType"] = kind.into());
    ok(&body).status(status)
}

fn wrong_method(allowed: &str) -> Reply {
    let detail = format!("This path does not take that method. Use {allowed}.");
    problem(StatusCode::METHOD_NOT_ALLOWED, None, &detail).header(header::ALLOW, allowed)
}

fn refusal(error: &Error) -> Reply {
    let (status, kind) = match error {
        Error::Invalid(faults) => {
            let kind = match faults.first().map(|fault| fault.field.as_str()) {
                Some(FILTER) => "invalidFilter",
                Some(patch::PATH) => "invalidPath",
                Some(patch::TARGET) => "noTarget",
                _ => "invalidValue",
            };
            (StatusCode::BAD_REQUEST, Some(kind))
        }
        Error::Malformed(_) => (StatusCode::BAD_REQUEST, Some("invalidSyntax")),
        Error::Conflict { code: "uniqueness" | "unconfirmed_email", .. } => (StatusCode::CONFLICT, Some("uniqueness")),
        _ => (status_of(error), None),
    };
    let reply = problem(status, kind, &error.to_string()).for_error(error).status(status);
    if status == StatusCode::UNAUTHORIZED { reply.header(header::WWW_AUTHENTICATE, "Bearer") } else { reply }
}
