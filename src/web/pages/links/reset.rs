//! Resetting links, after saying what will stop working.

use super::{SETTINGS, address};
use crate::domain::feed::{FeedKind, FeedName, ResetScope};
use crate::domain::user::User;
use crate::error::{Error, Result};
use crate::service::links::{self, departures, endings, resets, uptake};
use crate::service::records;

use crate::web::pages::confirm::Confirmation;
use crate::web::pages::middleware::PageContext;
use crate::web::reply::Reply;

fn scope(context: &PageContext<'_>) -> Result<ResetScope> {
    let query = &context.query;
    let scope = match (query.get("feed"), query.number("user")?) {
        (Some(feed), _) => Some(ResetScope::Feed(links::parse_feed(feed)?)),
        (_, Some(user)) => Some(ResetScope::User(user)),
        _ if query.has("all") => Some(ResetScope::Installation),
        _ => FeedKind::parse(query.text("kind")).map(ResetScope::Kind),
    };
    scope.ok_or_else(|| Error::NotFound("This address names nothing to reset. Start from the calendar links.".into()))
}

/// Where both answers lead. For one link, that is a page which shows it with its options.
fn back(context: &PageContext<'_>, scope: ResetScope) -> Result<String> {
    let default = match scope {
        ResetScope::Feed(feed) => address::page(feed, address::options(context)?),
        _ => SETTINGS.into(),
    };
    Ok(context.next_or(&default).into())
}

pub fn confirm(context: &PageContext<'_>) -> Result<Reply> {
    let (app, actor, scope) = (&context.app, context.actor, scope(context)?);
    let mut kept = None;
    let (question, what) = match scope {
        ResetScope::Feed(feed) => {
            let link = links::current(app, actor, feed, address::options(context)?)?;
            let gives = Some(link.key().unusual(app.now(), context.zone())).filter(|words| !words.is_empty());
            kept = gives.map(|words| format!("The new link gives the same as this one: {words}."));
            ("Reset this link?", format!("The link of “{}”, with or without options,", link.name))
        }
        ResetScope::User(id) if actor.is(id) => ("Reset all your links?", "Every link of yours".into()),
        ResetScope::User(id) => {
            ("Reset all their links?", format!("Every link of {}", records::get::<User>(app, actor, id)?.data.name))
        }
        ResetScope::Kind(kind) => ("Reset these links?", format!("Every link to {}", kind.label().to_lowercase())),
        _ => ("Reset all links?", "Every link of every user".into()),
    };
    if !matches!(scope, ResetScope::Feed(_)) && scope != ResetScope::User(context.user.id) {
        actor.require_admin()?;
    }
    let custom = endings::custom_feeds_under(app, scope)?;
    let is_under = |feed: FeedName| feed.reset_scopes(true).contains(&scope) || custom.contains(&feed);
    let (mut in_use, mut held) = (endings::at_stake(app, is_under)?, Vec::new());
    if let ResetScope::User(id) = scope {
        let user = records::get::<User>(app, actor, id)?.data;
        let mut at_stake = departures::at_stake(app, id, &user)?;
        at_stake.copies.retain(|copy| copy.last_fetch.works() && !is_under(copy.key.feed));
        in_use += at_stake.subscriptions();
        let (whose, who) = if actor.is(id) { ("Your", "you") } else { ("Their", "they") };
        held.extend((user.administers() || !at_stake.copies.is_empty()).then(|| {
            format!("{whose} copies of other people's links end too. Copies in use: {}.", at_stake.copies.len())
        }));
        held.extend((at_stake.disclosed > 0).then(|| {
            format!(
                "The own links of others that {who} have obtained are reset too: those of {}.",
                at_stake.disclosed_by
            )
        }));
    }
    let mut lines =
        vec![format!("{what} will stop working at once. So will any subscribe page or web view that offers it.")];
    lines.extend((in_use > 0).then(|| format!("Subscriptions that this ends: {in_use}.")));
    lines.push("Calendar apps then stop updating until the calendar is removed and the new link is added.".into());
    lines.extend((!custom.is_empty()).then(|| format!("Custom feeds among them: {}.", custom.len())));
    lines.extend(held.into_iter().chain(kept));
    Confirmation { lines, option: None, ends: in_use, button: "Reset", back: back(context, scope)? }
        .show(context, question.into())
}

pub fn submit(context: &PageContext<'_>) -> Result<Reply> {
    let scope = scope(context)?;
    let back = match (scope, back(context, scope)?) {
        // The calendar keeps its links in a dialog, which is closed.
        (ResetScope::Feed(feed), back) if back.starts_with("/calendar") => {
            address::page(feed, address::options(context)?) + "#made"
        }
        (_, back) => back,
    };
    context.write(|write| resets::reset(write, scope))?;
    if address::options(context).is_ok_and(|options| options.has_expired(context.app.now())) {
        return Ok(context.done(&back, "Reset. The link had expired, so choose a later day to get a new one."));
    }
    Ok(context.done(&back, "Reset. What you see here is new, and has to be added to calendar apps again."))
}

pub fn dismiss(context: &PageContext<'_>) -> Result<Reply> {
    let seen = context.form.all("feed").map(links::parse_feed).collect::<Result<Vec<_>>>()?;
    uptake::dismiss_reset_news(&context.app, context.actor, &seen)?;
    Ok(context.redirect(context.next_or(SETTINGS)))
}
