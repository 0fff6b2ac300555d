//! The pages. Each module lists its routes; `frame` guards and wraps them all.

mod frame;
mod hooks;
mod setup;
mod sign_in;

use actix_web::web;

const ROUTES: &[&[frame::Route]] = &[
    // One module to a line.
    hooks::ROUTES,
    setup::ROUTES,
    sign_in::ROUTES,
];

pub fn routes(config: &mut web::ServiceConfig) {
    frame::register(config, &ROUTES.concat());
}
