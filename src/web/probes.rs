//! What load balancers and crawlers ask for.

use actix_web::{HttpResponse, web};

use super::reply::Reply;
use super::state::{Lane, State};
use crate::error::Error;
use crate::service::upkeep;

pub fn routes(config: &mut web::ServiceConfig) {
    config.service(web::resource("/healthz").to(async || HttpResponse::from(Reply::text("ok\n"))));
    config.service(web::resource("/readyz").to(ready));
    config.service(web::resource("/robots.txt").to(robots));
}

async fn ready(state: web::Data<State>) -> HttpResponse {
    match state.block(Lane::Read, upkeep::check_ready).await {
        Ok(()) => Reply::text("ok\n"),
        Err(error) => Reply::text("The database does not answer.\n").for_error(&Error::Unavailable(error.to_string())),
    }
    .into()
}

/// Google's calendar fetcher obeys this file. `X-Robots-Tag` keeps the feeds out of indexes.
async fn robots(state: web::Data<State>) -> HttpResponse {
    let base = state.app.config.url.path();
    let under_base = if base.is_empty() { String::new() } else { format!("Allow: {base}/calendar/\n") };
    Reply::text(format!("User-agent: *\nAllow: /calendar/\n{under_base}Disallow: /\n")).into()
}
