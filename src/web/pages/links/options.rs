//! One link's own page: its signed options, ways to subscribe, and what a subscriber would see.
//!
//! A link must never stand beside a form that says something else. So the form is locked while a link is shown, until
//! the page's script takes over and keeps the two together. Without the script, `edit` opens the form and shows no link.

use askama::Template;

use super::address;
use super::card::Card;
use super::preview::Preview;
use crate::domain::days::clock;
use crate::domain::link_options::Expiry;
use crate::error::Result;
use crate::service::links;
use crate::service::views::subscriptions;
use crate::web::pages::middleware::{Form, PageContext, Shell};
use crate::web::reply::Reply;

#[derive(Template)]
#[template(path = "pages/link.html")]
struct LinkPage<'a> {
    shell: Shell,
    form: &'a Form,
    until_hint: String,
    reach_warning: Option<&'static str>,
    card: Card,
    shows_link: bool,
    /// Whether the form was just sent. The ways to subscribe then make room for the preview.
    is_just_made: bool,
    preview: Option<Preview>,
}

pub fn show(context: &PageContext<'_>) -> Result<Reply> {
    let feed = links::parse_feed(context.query.text("feed"))?;
    let (options, form) = address::form(context)?;
    let card = Card::new(context, links::current(&context.app, context.actor, feed, options)?)?;
    let (shows_link, is_just_made) =
        (form.refusal.is_none() && !context.query.has("edit"), context.query.has("preview"));
    // A big feed is built only for someone who asks to see it.
    let is_previewed = shows_link && (!card.is_too_big || is_just_made);
    let until_hint = match options.expires.filter(|expires| !Expiry::of(*expires, context.zone()).is_end_of_day) {
        Some(expires) => format!("At {} that day. For good if empty.", clock(expires, context.zone())),
        None => "For good if empty.".into(),
    };
    form.reply(&LinkPage {
        shell: context.shell(&card.link.name)?,
        form: &form,
        until_hint,
        reach_warning: subscriptions::reach_warning(&context.app),
        preview: is_previewed.then(|| Preview::of(context, &card.link)).transpose()?,
        card,
        shows_link,
        is_just_made,
    })
}
