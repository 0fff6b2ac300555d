//! The guard in front of every page: session, role and CSRF token are checked here and nowhere else.

use actix_web::http::Method;
use actix_web::{HttpRequest, HttpResponse, guard, web};

use super::request::Request;
use super::shell::error_page;
use super::upload::{self, Spooled};
use super::visit::Visit;
use crate::domain::limits;
use crate::error::{Error, Result};
use crate::service::accounts::identity;
use crate::web::params::Params;
use crate::web::payload;
use crate::web::reply::Reply;
use crate::web::state::{Lane, State};

/// A sign-in form is tiny, and strangers get no more room than it needs.
const ANONYMOUS_BODY_BYTES: usize = 16 << 10;

/// Who may reach a page, and what answers it. Handlers run off the async workers.
#[derive(Clone, Copy)]
pub enum Handler {
    Public(fn(&Request) -> Result<Reply>),
    SignedIn(fn(&Visit<'_>) -> Result<Reply>),
    Admin(fn(&Visit<'_>) -> Result<Reply>),
}

#[derive(Clone, Copy)]
pub struct Route {
    is_post: bool,
    /// It takes a file or gives one.
    takes_file: bool,
    path: &'static str,
    handler: Handler,
}

impl Route {
    pub const fn get(path: &'static str, handler: Handler) -> Self {
        Self { is_post: false, takes_file: false, path, handler }
    }

    pub const fn post(path: &'static str, handler: Handler) -> Self {
        Self { is_post: true, takes_file: false, path, handler }
    }

    /// A `GET` that takes long to make its file.
    pub const fn download(path: &'static str, handler: Handler) -> Self {
        Self { takes_file: true, ..Self::get(path, handler) }
    }

    /// A `POST` that may also be `multipart/form-data` with one file, from someone who is signed in.
    pub const fn upload(path: &'static str, handler: Handler) -> Self {
        Self { is_post: true, takes_file: true, path, handler }
    }
}

pub fn register(config: &mut web::ServiceConfig, routes: &[Route]) {
    let serve = |route: Route| web::to(move |state, request, payload| dispatch(route, state, request, payload));
    let mut paths: Vec<&str> = routes.iter().map(|route| route.path).collect();
    paths.sort_unstable();
    paths.dedup();
    for path in paths {
        let mut resource = web::resource(path.replace("{id}", r"{id:\d+}"));
        for route in routes.iter().filter(|route| route.path == path) {
            let methods =
                if route.is_post { guard::Any(guard::Post()) } else { guard::Any(guard::Get()).or(guard::Head()) };
            resource = resource.route(serve(*route).guard(methods));
        }
        config.service(resource);
    }
    let missing = |_: &Request| Err(Error::NotFound("There is no page at this address. Check the link.".into()));
    config.default_service(serve(Route::get("", Handler::Public(missing))));
}

async fn dispatch(route: Route, state: web::Data<State>, http: HttpRequest, payload: web::Payload) -> HttpResponse {
    let mut request = Request::new(&state, &http);
    let reply = match admit(route, &state, &http, payload, &mut request).await {
        Ok((lane, spooled)) => {
            let (mut request, is_checked) =
                (request.clone(), !http.method().is_safe() && http.match_pattern().is_some());
            let answer = move |_: &_| {
                let parsed =
                    spooled.map_or(Ok(()), |body| body.parse().map(|sent| (request.form, request.upload) = sent));
                let reply = parsed.and_then(|()| answer(route.handler, &mut request, is_checked));
                Ok(reply.unwrap_or_else(|error| error_page(&request, &error)))
            };
            state.block(lane, answer).await
        }
        Err(error) => Err(error),
    };
    // Without a user, the error page needs no query, which an async worker must not make.
    request.settle_cookies(reply.unwrap_or_else(|error| error_page(&request, &error))).into()
}

/// Reads what was sent. A stranger gets less room and another lane.
async fn admit(
    route: Route,
    state: &State,
    http: &HttpRequest,
    payload: web::Payload,
    request: &mut Request,
) -> Result<(Lane, Option<Spooled>)> {
    request.query = Params::parse(http.query_string().as_bytes())?;
    if http.method() != Method::POST {
        return Ok((if route.takes_file { Lane::Files } else { Lane::Read }, None));
    }
    let is_known = match request.sent_token().map(str::to_owned) {
        Some(token) => state.block(Lane::Read, move |app| identity::of_session(app, &token)).await?.is_some(),
        None => false,
    };
    if let Some(boundary) = upload::boundary(http).filter(|_| route.takes_file) {
        return Ok(if is_known {
            (Lane::Files, Some(Spooled::receive(payload, boundary).await?))
        } else {
            (Lane::Anonymous, None)
        });
    }
    let (limit, lane) =
        if is_known { (limits::BODY_BYTES, Lane::Write) } else { (ANONYMOUS_BODY_BYTES, Lane::Anonymous) };
    request.form = Params::parse(&payload::read(http, payload, limit).await?)?;
    Ok((lane, None))
}

fn answer(handler: Handler, request: &mut Request, needs_token: bool) -> Result<Reply> {
    // Only now that the body has come: a sender can hold it back for minutes.
    let known = request.sent_token().map(|token| identity::of_session(&request.app, token)).transpose()?.flatten();
    request.user = known.as_ref().map(|(user, _)| user.clone());
    let request = &*request;
    let check_token = || if needs_token { request.check_csrf() } else { Ok(()) };
    match (handler, known) {
        (Handler::Public(handle), _) => check_token().and_then(|()| handle(request)),
        (_, None) if needs_token => Ok(request.redirect("/login")),
        (_, None) => {
            Ok(request.redirect(&format!("/login?{}", Params::default().with("next", request.target()).encode())))
        }
        (Handler::SignedIn(handle) | Handler::Admin(handle), Some((user, actor))) => {
            if matches!(handler, Handler::Admin(_)) {
                actor.require_admin()?;
            }
            check_token().and_then(|()| Visit::answer(request, &user, actor, handle))
        }
    }
}
