//! The style sheet, script and icon, embedded in the binary.

use actix_web::http::header;
use actix_web::{HttpResponse, web};

use super::reply::Reply;
use crate::signing::token;

const STYLE: &str = concat!(
    include_str!("assets/base.css"),
    include_str!("assets/layout.css"),
    include_str!("assets/components.css"),
    include_str!("assets/forms.css"),
);
const SCRIPT: &str = concat!(include_str!("assets/base.js"), include_str!("assets/import.js"));
const ICON: &str = include_str!("assets/icon.svg");

pub struct Assets {
    /// In each asset's address, so that browsers can keep them for good.
    pub version: String,
}

impl Assets {
    pub fn new() -> Self {
        Self { version: token::hash(&[STYLE, SCRIPT, ICON].concat())[..12].to_owned() }
    }
}

pub fn routes(config: &mut web::ServiceConfig) {
    for (path, content_type, content) in [
        ("/assets/app.css", "text/css; charset=utf-8", STYLE),
        ("/assets/app.js", "text/javascript; charset=utf-8", SCRIPT),
        ("/assets/icon.svg", "image/svg+xml", ICON),
    ] {
        let reply = move || {
            Reply::ok(content_type, content).header(header::CACHE_CONTROL, "public, max-age=31536000, immutable")
        };
        config.service(web::resource(path).get(move || async move { HttpResponse::from(reply()) }));
    }
}
