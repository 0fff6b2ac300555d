//! The web view of a custom feed: an agenda, a month and a wall screen. It is outside the middleware, as it has no sign-in,
//! cookie or form.

mod days;
mod text;

use actix_web::http::{StatusCode, header};
use actix_web::{HttpRequest, HttpResponse, guard, web};
use askama::Template;
use chrono::{Datelike, Months, NaiveDate, TimeDelta};
use sha2::{Digest, Sha256};

use super::links::Card;
use super::middleware::page;
use crate::domain::choice::choice;
use crate::domain::colour::Colour;
use crate::domain::days::{Days, HourCycle, local};
use crate::domain::moment::{nearest_allowed, parse_day};
use crate::domain::zone::Zone;
use crate::error::{Error, Result};
use crate::feeds::Summary;
use crate::feeds::agenda::Period;
use crate::service::App;
use crate::service::links::web_views::{self, WebView};
use crate::web::gate::FRAMED_POLICY;
use crate::web::params::Params;
use crate::web::reply::Reply;
use crate::web::state::{State, WorkerPool};
use days::Day;

/// The parameters that a visitor chooses, which are no part of the signature.
const CHOSEN: [&str; 3] = ["view", "date", "clock"];
/// Any others are ignored: newsletters and social sites add their own to a public address.
const SIGNED: [&str; 4] = ["holder", "hv", "v", "signature"];
/// Browsers that are set to one of these get the 12-hour clock, unless the address chooses.
const TWELVE_HOUR_LANGUAGES: [&str; 6] = ["en-US", "en-CA", "en-AU", "en-NZ", "en-IN", "en-PH"];

choice!(Look {
    Agenda = "agenda", "Agenda";
    Month = "month", "Month";
    Wall = "wall", "Wall screen";
});

impl Look {
    fn period(self, date: NaiveDate, zone: Zone) -> Period {
        let from = |days| Days { first: date, last: date + TimeDelta::days(days) };
        let (days, most) = match self {
            Self::Agenda => (from(365), 300),
            Self::Month => (Days::month_of(date), 3_000),
            Self::Wall => (from(13), 200),
        };
        Period { days, zone, only_coming: self == Self::Wall, has_details: self != Self::Month, most }
    }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(r"/view/{id:\d+}", web::route().guard(guard::Any(guard::Get()).or(guard::Head())).to(answer));
}

/// What every page of it has.
struct Site {
    base: String,
    asset_version: String,
}

#[derive(Template)]
#[template(path = "web_view/error.html")]
struct ErrorPage {
    site: Site,
    message: String,
    /// Nobody is there to reload a wall screen.
    tries_again: bool,
}

/// The pairs of a query that have these names.
fn only(query: &str, names: &[&str]) -> String {
    // Links pasted from HTML keep their `&amp;`.
    let pairs = query.split('&').map(|pair| pair.trim_start_matches("amp;"));
    Vec::from_iter(pairs.filter(|pair| names.contains(&pair.split('=').next().unwrap_or_default()))).join("&")
}

async fn answer(state: web::Data<State>, request: HttpRequest) -> HttpResponse {
    let site = || Site { base: state.app.config.url.path().into(), asset_version: state.assets.version.clone() };
    let sent = |name| request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
    let (id, query, own) =
        (request.match_info().query("id").parse().unwrap_or(0), request.query_string().to_owned(), site());
    let (usual_cycle, known) = (hour_cycle_of(sent(header::ACCEPT_LANGUAGE)), sent(header::IF_NONE_MATCH).to_owned());
    let shown = async {
        state.app.feeds.changes.freshen().await?;
        let draw = move |app: &App| show(app, own, id, &query, usual_cycle).map(|page| unless_known(page, &known));
        state.block(WorkerPool::WebView, draw).await
    };
    let reply = shown.await.unwrap_or_else(|error| {
        // The cause of a failure is for the log: it may name the database's host.
        let message = match &error {
            Error::Failed(_) | Error::Unavailable(_) => {
                "This calendar is unavailable for now. Try again shortly.".into()
            }
            _ => error.to_string(),
        };
        let tries_again = only(request.query_string(), &CHOSEN).split('&').any(|pair| pair == "view=wall");
        page(&ErrorPage { site: site(), message: message.clone(), tries_again })
            .unwrap_or_else(|_| Reply::text(message))
            .for_error(&error)
    });
    reply.header(header::CONTENT_SECURITY_POLICY, FRAMED_POLICY).into()
}

/// By the first language of `Accept-Language`.
fn hour_cycle_of(languages: &str) -> HourCycle {
    let first = languages.split([',', ';']).next().unwrap_or_default().trim();
    let is_twelve = TWELVE_HOUR_LANGUAGES.iter().any(|language| language.eq_ignore_ascii_case(first));
    if is_twelve { HourCycle::H12 } else { HourCycle::H24 }
}

/// The page with its ETag, or 304 if the visitor has these very bytes.
fn unless_known(page: Reply, if_none_match: &str) -> Reply {
    let etag = format!("W/\"{}\"", hex::encode(&Sha256::digest(page.parts().2)[..16]));
    let reply = if Summary::matches(&etag, if_none_match) { Reply::empty(StatusCode::NOT_MODIFIED) } else { page };
    let reply = reply.header(header::ETAG, etag).header(header::VARY, "Accept-Language");
    reply.header(header::CACHE_CONTROL, "private, no-cache")
}

#[derive(Template)]
#[template(path = "web_view/page.html")]
struct ViewPage<'a> {
    site: Site,
    look: Look,
    /// Its own path and signature.
    address: String,
    card: Card,
    colour: Option<String>,
    period: Period,
    cycle: HourCycle,
    /// That of the visitor's language.
    usual_cycle: HourCycle,
    today: NaiveDate,
    now: i64,
    days: Vec<Day<'a>>,
    /// From this day on, not everything had room.
    cut_at: Option<NaiveDate>,
}

impl ViewPage<'_> {
    fn at(&self, look: Look, date: NaiveDate) -> String {
        let clock = if self.cycle == self.usual_cycle { String::new() } else { format!("&clock={}", self.cycle) };
        self.without_clock(look, date) + &clock
    }

    fn other_cycle(&self) -> HourCycle {
        if self.cycle == HourCycle::H12 { HourCycle::H24 } else { HourCycle::H12 }
    }

    fn with_other_cycle(&self) -> String {
        format!("{}&clock={}", self.without_clock(self.look, self.period.days.first), self.other_cycle())
    }

    fn without_clock(&self, look: Look, date: NaiveDate) -> String {
        let date = if date == self.today { String::new() } else { format!("&date={date}") };
        format!("{}&view={look}{date}", self.address)
    }

    fn month_beside(&self, is_later: bool) -> String {
        let (first, month) = (self.period.days.first, Months::new(1));
        self.at(Look::Month, nearest_allowed(if is_later { first + month } else { first - month }))
    }

    /// Where the agenda goes on, if it is cut. A day that fills a page by itself is not shown twice.
    fn later(&self) -> Option<String> {
        self.cut_at.map(|date| self.at(Look::Agenda, date.max(self.period.days.first + TimeDelta::days(1))))
    }

    fn is_empty(&self) -> bool {
        self.days.iter().all(|day| day.events.is_empty())
    }

    fn time(&self) -> String {
        self.cycle.time(self.now, self.period.zone)
    }
}

fn show(app: &App, site: Site, id: i64, query: &str, usual_cycle: HourCycle) -> Result<Reply> {
    let (chosen, signed) = (Params::parse(only(query, &CHOSEN).as_bytes())?, only(query, &SIGNED));
    let (look, now, zone) = (Look::parse(chosen.text("view")).unwrap_or_default(), app.now(), app.config.timezone);
    let today = local(now, zone).date_naive();
    let date = chosen
        .get("date")
        .filter(|_| look != Look::Wall)
        .map_or(Ok(today), parse_day)
        .map_err(|message| Error::invalid("date", message))?;
    let period = look.period(date, zone);
    let WebView { link, view } = web_views::open(app, id, &signed, period)?;
    let agenda = &view.agenda;
    let cut_at =
        agenda.events.last().filter(|_| agenda.is_cut).map(|last| last.span.days(zone).first.max(period.days.first));
    let days = match look {
        Look::Month => days::each(&agenda.events, period),
        Look::Agenda | Look::Wall => days::with_events(&agenda.events, period, cut_at.filter(|_| look == Look::Agenda)),
    };
    let address = format!("{}{}?{signed}", site.base, web_views::path(id));
    page(&ViewPage {
        site,
        look,
        address,
        card: Card::bare(link),
        colour: view.colour.as_ref().map(Colour::hex),
        period,
        cycle: HourCycle::parse(chosen.text("clock")).unwrap_or(usual_cycle),
        usual_cycle,
        today,
        now,
        days,
        cut_at,
    })
}
