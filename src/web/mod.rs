//! Feeds, pages and the API over HTTP. The only place with actix and askama.

mod api;
mod assets;
mod bearer;
mod client_address;
mod feed;
mod feed_body;
mod gate;
mod listener;
mod metrics;
mod pages;
mod params;
mod payload;
mod probes;
mod reply;
mod running;
mod state;

pub use listener::listen;
pub use running::{Running, Signals, start};
