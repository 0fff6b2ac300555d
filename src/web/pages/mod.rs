//! The pages. Each module lists its routes; `frame` guards and wraps them all.

mod absences;
mod activities;
mod audit;
mod away;
mod bookings;
mod calendar;
mod confirm;
mod editor;
mod frame;
mod health;
mod hooks;
mod links;
mod offboarding;
mod password;
mod people;
mod picker;
mod profile;
mod settings;
mod setup;
mod sign_in;
mod spaces;
mod tokens;
mod transfer;
mod users;
mod workspaces;
mod xero;

use actix_web::web;

const ROUTES: &[&[frame::Route]] = &[
    absences::ROUTES,
    activities::ROUTES,
    audit::ROUTES,
    away::ROUTES,
    bookings::ROUTES,
    calendar::ROUTES,
    health::ROUTES,
    hooks::ROUTES,
    links::ROUTES,
    offboarding::ROUTES,
    password::ROUTES,
    people::ROUTES,
    picker::ROUTES,
    profile::ROUTES,
    settings::ROUTES,
    setup::ROUTES,
    sign_in::ROUTES,
    spaces::ROUTES,
    tokens::ROUTES,
    transfer::ROUTES,
    users::ROUTES,
    workspaces::ROUTES,
    xero::ROUTES,
];

pub fn routes(config: &mut web::ServiceConfig) {
    frame::register(config, &ROUTES.concat());
}
