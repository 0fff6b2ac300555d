//! The pages. Each module lists its routes; `frame` guards and wraps them all.

mod frame;
mod health;
mod hooks;
mod setup;
mod sign_in;
mod transfer;
mod xero;

use actix_web::web;

const ROUTES: &[&[frame::Route]] = &[
    // One module to a line.
    health::ROUTES,
    hooks::ROUTES,
    setup::ROUTES,
    sign_in::ROUTES,
    transfer::ROUTES,
    xero::ROUTES,
];

pub fn routes(config: &mut web::ServiceConfig) {
    frame::register(config, &ROUTES.concat());
}
