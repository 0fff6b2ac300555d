//! What load balancers and crawlers ask for.

use std::time::Duration;

use actix_web::{HttpResponse, web};

use super::reply::Reply;
use super::state::{State, WorkerPool};
use crate::domain::limits;
use crate::error::Error;
use crate::service::upkeep;

/// A node that is not ready anyway asks the database only to say why.
const WAIT_WHEN_UNREADY: Duration = Duration::from_secs(1);

pub fn routes(config: &mut web::ServiceConfig) {
    config.service(web::resource("/healthz").to(async || HttpResponse::from(Reply::text("ok\n"))));
    config.service(web::resource("/readyz").to(ready));
    config.service(web::resource("/robots.txt").to(robots));
}

/// An installation without an owner is ready, or its set-up page could not be reached through a balancer.
async fn ready(state: web::Data<State>) -> HttpResponse {
    match check_ready(&state).await {
        Ok(()) => Reply::text("ok\n"),
        Err((line, error)) => Reply::text(format!("{line}\n")).for_error(&Error::Unavailable(error.to_string().into())),
    }
    .into()
}

/// What every poll needs. Each failure comes with a line that anyone may read.
async fn check_ready(state: &State) -> Result<(), (&'static str, Error)> {
    let followed = state.app.feeds.changes.freshen().await;
    let wait = if followed.is_ok() { limits::WAIT } else { WAIT_WHEN_UNREADY };
    let database = tokio::time::timeout(wait, state.block(WorkerPool::Read, upkeep::check_database)).await;
    let database = database.unwrap_or_else(|_| Err(Error::Unavailable("The database does not answer.".into())));
    database.map_err(|error| ("The database does not answer.", error))?;
    followed.map_err(|error| ("This server cannot follow the database's changes.", error))?;
    state.app.current_keyring().map(drop).map_err(|error| ("This server's keys are out of date.", error))
}

/// Google's calendar fetcher obeys this file. `X-Robots-Tag` keeps the feeds out of indexes.
async fn robots(state: web::Data<State>) -> HttpResponse {
    let base = state.app.config.url.path();
    let under_base = if base.is_empty() { String::new() } else { format!("Allow: {base}/calendar/\n") };
    Reply::text(format!("User-agent: *\nAllow: /calendar/\n{under_base}Disallow: /\n")).into()
}
