//! A link's options in a page's address and in the form, and back. Every page that carries options goes through here.
//!
//! An address has the options as the link has them. The form adds `until`, a day, and carries `expires` along unseen,
//! so that an expiry within a day stays exact until another day is chosen.

use crate::domain::feed::FeedName;
use crate::domain::link_options::{Expiry, LinkOptions};
use crate::domain::moment::parse_day;
use crate::error::{Error, FieldError, Result};
use crate::web::pages::middleware::{Form, Request};
use crate::web::params::Params;

/// `path?feed=feed/7&privacy=busy`
pub fn of(path: &str, feed: FeedName, options: LinkOptions) -> String {
    format!("{path}?feed={feed}&{}", options.to_query()).trim_end_matches('&').to_owned()
}

/// The link's own page.
pub fn page(feed: FeedName, options: LinkOptions) -> String {
    of("/links", feed, options)
}

/// Refused whole if any option is wrong. They may have expired.
pub fn options(request: &Request) -> Result<LinkOptions> {
    let (options, errors) = read(request);
    if errors.is_empty() { Ok(options) } else { Err(Error::Invalid(errors)) }
}

/// The options that can be read, and the form that shows them or is refused.
pub fn form(request: &Request) -> Result<(LinkOptions, Form)> {
    let (options, mut errors) = read(request);
    let mut values = Params::from_iter(options.pairs());
    if let Some(expires) = options.expires {
        values = values.with("until", Expiry::of(expires, request.zone()).day);
    }
    for error in &errors {
        values = values.with(&error.field, request.query.text(&error.field));
    }
    if options.has_expired(request.app.now()) {
        errors.push(FieldError::new("until", "This time is over. Choose today or later."));
    }
    errors.iter_mut().filter(|error| error.field == "expires").for_each(|error| error.field = "until".into());
    // An expiry that cannot be used must not come back unseen with the mended form.
    if errors.iter().any(|error| error.field == "until") {
        values = values.with("expires", "");
    }
    let form =
        if errors.is_empty() { Form::with_values(values) } else { Form::refused(&values, Error::Invalid(errors))? };
    Ok((options, form))
}

fn read(request: &Request) -> (LinkOptions, Vec<FieldError>) {
    let (query, zone) = (&request.query, request.zone());
    let (mut options, mut errors) = (LinkOptions::default(), Vec::new());
    for name in LinkOptions::NAMES {
        let set = query.get(name).map(|value| options.set(name, value));
        errors.extend(set.and_then(Result::err).map(|message| FieldError::new(name, message)));
    }
    match query.get("until").map(parse_day) {
        Some(Ok(day)) => {
            let exact = options.expires.filter(|expires| Expiry::of(*expires, zone).day == day);
            options.expires = exact.or(Some(Expiry::end_of(day, zone)));
        }
        Some(Err(message)) => errors.push(FieldError::new("until", message)),
        None if query.has("until") => options.expires = None,
        None => {}
    }
    (options, errors)
}
