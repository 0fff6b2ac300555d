//! The pages. Each module lists its routes; `middleware` guards and wraps them all.

mod absences;
mod activities;
mod audit;
mod away;
mod bookings;
mod calendar;
pub mod confirm;
mod custom_feeds;
pub mod editor;
mod history;
mod links;
pub mod middleware;
mod offboarding;
mod password;
pub mod paused;
mod people;
pub mod picker;
mod profile;
pub mod questions;
mod repeats;
mod settings;
mod settings_index;
mod setup;
pub mod sign_in;
mod spaces;
mod tokens;
mod users;
mod web_view;
mod work;
mod workspaces;

use actix_web::web;

const ROUTES: &[&[middleware::Route]] = &[
    absences::ROUTES,
    activities::ROUTES,
    audit::ROUTES,
    away::ROUTES,
    bookings::ROUTES,
    calendar::ROUTES,
    custom_feeds::ROUTES,
    history::ROUTES,
    links::ROUTES,
    offboarding::ROUTES,
    password::ROUTES,
    paused::ROUTES,
    people::ROUTES,
    picker::ROUTES,
    profile::ROUTES,
    settings::ROUTES,
    settings_index::ROUTES,
    setup::ROUTES,
    sign_in::ROUTES,
    spaces::ROUTES,
    tokens::ROUTES,
    users::ROUTES,
    work::ROUTES,
    workspaces::ROUTES,
];

pub fn routes(config: &mut web::ServiceConfig, more: &[middleware::Route]) {
    web_view::routes(config);
    middleware::register(config, &[ROUTES, &[more]].concat().concat());
}
