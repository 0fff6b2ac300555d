//! The JSON API under `/api/v1`.

mod call;
mod feeds;
mod openapi;
mod problem;
mod records;
mod schemas;
mod settings;

use actix_web::http::Method;
use actix_web::http::header::HeaderName;
use actix_web::{HttpRequest, HttpResponse, web};

use super::params::Params;
use super::payload::Body;
use super::reply::Reply;
use super::state::{Lane, State};
use crate::domain::limits;
use crate::domain::record::Kind;
use crate::error::{Error, Result};
use crate::service::App;
use crate::service::accounts::identity;
use call::Call;

const ROOT: &str = "/api/v1";
const SUBSCRIPTIONS_ENDED: HeaderName = HeaderName::from_static("calfeed-subscriptions-ended");

type Handler = fn(&App, &Call) -> Result<Reply>;

pub fn routes(config: &mut web::ServiceConfig) {
    use Method as M;
    let collection = format!("{ROOT}/{{kind:{}}}", Kind::NAMES.join("|"));
    let record = format!("{collection}/{{id}}");
    let resources: [(String, &[(Method, Handler)]); 5] = [
        (collection, &[(M::GET, records::list), (M::POST, records::create), (M::PUT, records::upsert)]),
        (record, &[(M::GET, records::get), (M::PATCH, records::update), (M::DELETE, records::delete)]),
        (format!("{ROOT}/feeds"), &[(M::GET, feeds::list)]),
        (format!("{ROOT}/feeds/reset"), &[(M::POST, feeds::reset)]),
        (format!("{ROOT}/settings"), &[(M::GET, settings::get), (M::PATCH, settings::update)]),
    ];
    for (path, handlers) in resources {
        let allowed = handlers.iter().map(|(method, _)| method.as_str()).collect::<Vec<_>>().join(", ");
        let mut resource = web::resource(path).default_service(web::to(move || {
            let reply = problem::wrong_method(&allowed);
            async { HttpResponse::from(reply) }
        }));
        for (method, handler) in handlers.iter().cloned() {
            resource = resource.route(web::method(method).to(move |state, request, payload| async move {
                HttpResponse::from(
                    dispatch(handler, state, request, payload).await.unwrap_or_else(|error| problem::of(&error)),
                )
            }));
        }
        config.service(resource);
    }
    let description =
        async |state: web::Data<State>| HttpResponse::from(Reply::json(&openapi::document(&state.app.config)));
    config.service(web::resource(format!("{ROOT}/openapi.json")).get(description));
    let unknown = || Error::NotFound(format!("The API has no such path. See {ROOT}/openapi.json."));
    config.service(
        web::resource(format!("{ROOT}/{{rest:.*}}"))
            .to(move || async move { HttpResponse::from(problem::of(&unknown())) }),
    );
}

async fn dispatch(
    handler: Handler,
    state: web::Data<State>,
    request: HttpRequest,
    payload: web::Payload,
) -> Result<Reply> {
    let token = super::bearer::token(&request).to_owned();
    let identify = move |app: &App| identity::of_token(app, &token);
    // Before the body, so that a stranger cannot make the server hold one, and again once it has come.
    state.block(Lane::Read, identify.clone()).await?;
    let limit = if request.method() == Method::PUT { limits::BATCH_BYTES } else { limits::BODY_BYTES };
    let kind = request.match_info().get("kind").and_then(Kind::parse).unwrap_or_default();
    let id = request.match_info().get("id").and_then(|id| id.parse().ok());
    let (body, query) =
        (Body::receive(&request, payload, limit).await?, Params::parse(request.query_string().as_bytes())?);
    let lane = if body.is_large() { Lane::Batch } else { Lane::of(request.method()) };
    let answer = move |app: &App| {
        let call = Call { actor: identify(app)?, kind, id, query, body: body.into(), ended: 0.into() };
        let reply = handler(app, &call)?;
        Ok(if call.ended.get() == 0 { reply } else { reply.header(SUBSCRIPTIONS_ENDED, call.ended.get().to_string()) })
    };
    state.block(lane, answer).await
}
