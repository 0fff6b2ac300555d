//! The style sheets, scripts and icon, embedded in the binary.

use actix_web::http::header;
use actix_web::{HttpResponse, web};
use bytes::Bytes;

use super::reply::Reply;
use super::state::State;
use crate::domain::layout::STEPS;
use crate::service::views::calendar::MOST_LANES;
use crate::signing::token;

const STYLE: &str = concat!(
    include_str!("assets/base.css"),
    include_str!("assets/layout.css"),
    include_str!("assets/components.css"),
    include_str!("assets/forms.css"),
    include_str!("assets/links.css"),
    include_str!("assets/custom_feeds.css"),
    include_str!("assets/work.css"),
    include_str!("assets/calendar.css"),
    include_str!("assets/rows.css"),
    include_str!("assets/dragging.css"),
    include_str!("assets/print.css"),
);
const SCRIPT: &str = concat!(
    include_str!("assets/base.js"),
    include_str!("assets/pickers.js"),
    include_str!("assets/drafts.js"),
    include_str!("assets/forms.js"),
    include_str!("assets/clashes.js"),
    include_str!("assets/calendar.js"),
    include_str!("assets/focus.js"),
    include_str!("assets/refreshing.js"),
    include_str!("assets/live.js"),
    include_str!("assets/printing.js"),
    include_str!("assets/moves.js"),
    include_str!("assets/dragging.js"),
    include_str!("assets/import.js"),
    include_str!("assets/links.js"),
    include_str!("assets/custom_feeds.js"),
);
const VIEW_STYLE: &str = concat!(
    include_str!("assets/base.css"),
    include_str!("assets/layout.css"),
    include_str!("assets/components.css"),
    include_str!("assets/forms.css"),
    include_str!("assets/links.css"),
    include_str!("assets/web_view.css"),
);
const VIEW_SCRIPT: &str = concat!(include_str!("assets/base.js"), include_str!("assets/web_view.js"));
const ICON: &str = include_str!("assets/icon.svg");

/// Owners' colours, in degrees. Neighbours differ most, because users often have neighbouring ids.
const PALETTE: [u32; 10] = [300, 230, 145, 28, 275, 185, 0, 85, 205, 48];
pub const HUES: i64 = PALETTE.len() as i64;

/// Seven days with three blocks side by side.
const MOST_SHARES: usize = 42;

pub struct Assets {
    /// In each asset's address, so that browsers can keep them for good.
    pub version: String,
    style: Bytes,
}

impl Assets {
    pub fn new() -> Self {
        let style = STYLE.to_owned() + &numbered_classes();
        Self {
            version: token::hash(&[&style, SCRIPT, VIEW_STYLE, VIEW_SCRIPT, ICON].concat())[..12].to_owned(),
            style: style.into(),
        }
    }
}

/// `.top-108{--top:108}` and the like. The content security policy forbids the inline styles that they stand in for.
fn numbered_classes() -> String {
    let lanes = MOST_LANES as u32;
    let ranges = [("from", 24), ("to", 24), ("lane", lanes), ("lanes", lanes), ("top", STEPS), ("bottom", STEPS)];
    let places =
        ranges.into_iter().flat_map(|(name, last)| (0..=last).map(move |at| format!(".{name}-{at}{{--{name}:{at}}}")));
    let hues = PALETTE.iter().enumerate().map(|(at, degrees)| format!(".hue-{at}{{--hue:{degrees}}}"));
    places.chain(hues).chain(grid_widths()).collect()
}

/// A day's width in the grid of hours, in shares: two for each block side by side, each wide enough for a long word.
/// Where there is no room for all the shares, the days are listed instead.
fn grid_widths() -> impl Iterator<Item = String> {
    const SHARE_REM: f32 = 3.25;
    const CLOCK_REM: f32 = 4.0;
    let most = 2 * MOST_LANES;
    let days = (0..7).flat_map(move |day| {
        (1..=most).map(move |count| format!(".day{day}-{count}{{--day{day}:minmax(0,{count}fr)}}"))
    });
    let listed = (1..=MOST_SHARES).map(|count| {
        let least = CLOCK_REM + SHARE_REM * count as f32;
        format!("@container (width<{least}rem){{.shares-{count}{{--grid:none;--list:grid}}}}")
    });
    days.chain(listed)
}

pub fn routes(config: &mut web::ServiceConfig) {
    let mut serve = |path, content_type: &'static str, content: fn(&Assets) -> Bytes| {
        config.service(web::resource(path).get(move |state: web::Data<State>| async move {
            let reply = Reply::ok(content_type, content(&state.assets));
            HttpResponse::from(reply.header(header::CACHE_CONTROL, "public, max-age=31536000, immutable"))
        }));
    };
    serve("/assets/app.css", "text/css; charset=utf-8", |assets| assets.style.clone());
    serve("/assets/app.js", "text/javascript; charset=utf-8", |_| SCRIPT.into());
    serve("/assets/view.css", "text/css; charset=utf-8", |_| VIEW_STYLE.into());
    serve("/assets/view.js", "text/javascript; charset=utf-8", |_| VIEW_SCRIPT.into());
    serve("/assets/icon.svg", "image/svg+xml", |_| ICON.into());
}
