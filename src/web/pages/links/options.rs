//! One link's own page: ways to subscribe, its signed options, and what a subscriber would see.

use askama::Template;
use chrono::TimeDelta;

use super::card::Card;
use super::preview::Preview;
use crate::domain::link_options::LinkOptions;
use crate::domain::moment::start_of_day;
use crate::error::{Error, FieldError, Result};
use crate::service::links;
use crate::service::views::subscriptions;
use crate::web::pages::editor;
use crate::web::pages::frame::{Form, Shell, Visit};
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "pages/link.html")]
struct LinkPage<'a> {
    shell: Shell,
    form: &'a Form,
    reach_warning: Option<&'static str>,
    card: Card,
    preview: Option<Preview>,
}

pub fn show(visit: &Visit<'_>) -> Result<Reply> {
    let feed = links::parse_feed(visit.query.text("feed"))?;
    let (options, form) = match options(visit) {
        Ok(options) => (options, Form::with_values(visit.query.clone())),
        Err(error) => (LinkOptions::default(), Form::refused(&visit.query, error)?),
    };
    let card = Card::new(&visit.app, links::current(&visit.app, visit.actor, feed, options)?)?;
    // A big feed is built only for someone who asks to see it.
    let is_previewed = form.refusal.is_none() && (!card.is_too_big || visit.query.has("preview"));
    let preview = is_previewed.then(|| Preview::of(&visit.app, &card.link, visit.zone())).transpose()?;
    let reach_warning = subscriptions::reach_warning(&visit.app);
    form.reply(&LinkPage { shell: visit.shell(&card.link.title)?, form: &form, reach_warning, card, preview })
}

fn options(visit: &Visit<'_>) -> Result<LinkOptions> {
    let (mut options, mut errors) = (LinkOptions::default(), Vec::new());
    for name in LinkOptions::NAMES {
        let set = visit.query.get(name).map(|value| options.set(name, value));
        errors.extend(set.and_then(Result::err).map(|message| FieldError::new(name, message)));
    }
    match editor::date(&visit.query, "until")? {
        Some(day) if day < visit.today() => {
            errors.push(FieldError::new("until", "This day is over. Choose today or later."))
        }
        Some(day) => options.expires = Some(start_of_day(day + TimeDelta::days(1), visit.zone()) - 1),
        None => {}
    }
    if errors.is_empty() { Ok(options) } else { Err(Error::Invalid(errors)) }
}
