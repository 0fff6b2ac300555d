//! Pushes as pages, cards and the API show them.

use std::collections::BTreeSet;

use super::model::{Halt, Provider, Push, PushError, State, mailbox_of};
pub use super::store::pushes::Selection;
use super::store::{self, pushes};
use super::{HOME, PAUSE, Pushing, desired_state, managing, out_of_office, rules};
use crate::db::Connection;
use crate::db::browse::names;
use crate::domain::days::local;
use crate::domain::feed::FeedName;
use crate::domain::link_options::{Content, FeedKey, LinkOptions};
use crate::domain::record::{Kind, Record};
use crate::domain::sorting::sort_by_key;
use crate::domain::user::{Actor, User};
use crate::error::Result;
use crate::service::extension::{About, Delivery, Notice, Tone};
use crate::service::{App, links, records};

pub const LIVE: &[State] = &[State::Active, State::Stopped];
/// Those that have a calendar, or are meant to.
pub const IN_USE: &[State] = &[State::Active, State::Stopped, State::Ending];

/// Staff get only their own.
pub fn list(app: &App, actor: Actor, selection: Selection<'_>) -> Result<Vec<Push>> {
    let user_id = selection.user_id.or(actor.user_id.filter(|_| !actor.is_admin()));
    if !user_id.map_or(actor.is_admin(), |user| actor.acts_for(user)) {
        return Ok(Vec::new());
    }
    app.db.read(|connection| pushes::find(connection, Selection { user_id, ..selection }))
}

pub fn get(app: &App, actor: Actor, id: i64) -> Result<Push> {
    app.db.read(|connection| managing::get(connection, actor, id))
}

pub fn get_to_end(app: &App, actor: Actor, id: i64) -> Result<Push> {
    app.db.read(|connection| managing::get_to_end(connection, actor, id))
}

pub fn is_paused(app: &App) -> Result<bool> {
    app.db.read(|connection| PAUSE.is_paused(connection))
}

pub fn halt(app: &App, provider: Provider) -> Result<Option<Halt>> {
    Ok(app.extension::<Pushing>().halt(provider, is_paused(app)?))
}

pub fn deliveries(pushing: &Pushing, connection: &mut Connection, user_id: Option<i64>) -> Result<Vec<Delivery>> {
    let is_paused = PAUSE.is_paused(connection)?;
    let all = pushes::find(connection, Selection { user_id, states: &[State::Active], ..Selection::default() })?;
    let deliveries = all.iter().filter(|push| push.feed.worker() == Some(push.user_id)).filter_map(|push| {
        let halt = pushing.halt(push.provider, is_paused).map(Halt::label);
        let hitch = halt.or(push.trouble.as_ref().map(|trouble| trouble.cause.label()));
        let (note, place) = (hitch.map(|label| format!(": {label}")).unwrap_or_default(), push.provider.label());
        let text = match (push.has_calendar(), hitch) {
            (true, _) => format!("Pushed to {place}{note}"),
            (false, None) => format!("About to be pushed to {place}"),
            (false, Some(_)) => return None,
        };
        Some(Delivery {
            user_id: push.user_id,
            text,
            works: hitch.is_none(),
            feed: push.feed,
            place,
            revision: push.revision,
        })
    });
    let mut deliveries = Vec::from_iter(deliveries.collect::<BTreeSet<_>>());
    deliveries.dedup_by(|one, other| {
        (one.user_id, &one.text) == (other.user_id, &other.text) && one.feed != rules::feed_of(one.user_id)
    });
    Ok(deliveries)
}

pub struct Listed {
    pub push: Push,
    pub halt: Option<Halt>,
    /// Of its feed on its user's page, and of its user on the administrators'.
    pub name: String,
    /// Its feed, in words.
    pub feed: String,
}

pub struct Own {
    pub mailbox: Result<String, PushError>,
    pub listed: Vec<Listed>,
    /// Each with its title. Those that no provider has yet come first.
    pub feeds: Vec<(FeedName, String)>,
}

/// `also` is offered if the user is shown it.
pub fn own(app: &App, actor: Actor, user: &Record<User>, also: Option<FeedName>) -> Result<Own> {
    app.db.read(|connection| {
        let (mut listed, is_paused) = (Vec::new(), PAUSE.is_paused(connection)?);
        for push in pushes::of_user(connection, user.id)?.into_iter().filter(|push| push.state != State::Declined) {
            let name = match (&push.place.title, push.state) {
                _ if push.out_of_office => out_of_office::NAME.into(),
                (Some(title), _) => title.clone(),
                (None, State::Ending) => continue,
                (None, _) => desired_state::listing(connection, push.feed, app.now())?.title(&app.config.name),
            };
            listed.push(Listed {
                halt: app.extension::<Pushing>().halt(push.provider, is_paused),
                feed: name.clone(),
                push,
                name,
            });
        }
        let mut feeds = links::feeds_of(connection, user.id)?;
        feeds.extend([FeedName::Activities, FeedName::Bookings]);
        sort_by_key(&mut feeds, |feed| {
            listed.iter().any(|it| it.push.is_live() && !it.push.out_of_office && it.push.feed == *feed)
        });
        let shown = links::shown(app, connection, actor, feeds, LinkOptions::default())?;
        let mut feeds = Vec::from_iter(shown.into_iter().map(|link| (link.feed, link.name)));
        if let Some(feed) = also.filter(|also| feeds.iter().all(|(feed, _)| feed != also))
            && desired_state::right(connection, user, feed)?.is_ok()
        {
            feeds.insert(0, (feed, links::Titles::load(connection, &[feed])?.in_words(feed)));
        }
        Ok(Own { mailbox: mailbox_of(&user.data), listed, feeds })
    })
}

pub struct Overview {
    /// Each with its id.
    pub rules: Vec<(i64, String)>,
    pub listed: Vec<Listed>,
}

pub fn overview(app: &App, actor: Actor, selection: Selection<'_>) -> Result<Overview> {
    actor.require_admin()?;
    app.db.read(|connection| {
        let rules = store::rules::all(connection)?;
        let rules = rules.iter().map(|rule| Ok((rule.id, rules::named(connection, rule)?))).collect::<Result<_>>()?;
        let all = pushes::find(connection, selection)?;
        let names = names::of(connection, Kind::Users, all.iter().map(|push| push.user_id))?;
        let is_paused = PAUSE.is_paused(connection)?;
        let titles = links::Titles::load(connection, &Vec::from_iter(all.iter().map(|push| push.feed)))?;
        let named = |push: Push| Listed {
            feed: titles.in_words(push.feed),
            name: names.get(&push.user_id).cloned().unwrap_or_default(),
            halt: app.extension::<Pushing>().halt(push.provider, is_paused),
            push,
        };
        Ok(Overview { rules, listed: all.into_iter().map(named).collect() })
    })
}

pub fn rule_name(app: &App, actor: Actor, id: i64) -> Result<String> {
    actor.require_admin()?;
    app.db.read(|connection| rules::get(connection, id).and_then(|rule| rules::named(connection, &rule)))
}

pub fn asides(app: &App, actor: Actor, about: About) -> Result<Vec<Notice>> {
    match about {
        About::Link(key) => on_card(app, actor, key),
        About::Leaver(user) => {
            let all = list(app, actor, Selection { user_id: Some(user), states: LIVE, ..Selection::default() })?;
            let is_paused = is_paused(app)?;
            let halt = all.iter().find_map(|push| app.extension::<Pushing>().halt(push.provider, is_paused));
            let mut text =
                "Deactivating them also removes the calendars that calfeed keeps in their account.".to_owned();
            text.extend(halt.map(|halt| format!(" That waits {}.", halt.until())));
            Ok(Vec::from_iter(all.first().map(|_| Notice { tone: Tone::Notice, text, link: None })))
        }
        _ => Ok(Vec::new()),
    }
}

/// The pushes of this feed to its own user and to whoever is looking.
fn on_card(app: &App, actor: Actor, FeedKey { feed, content }: FeedKey) -> Result<Vec<Notice>> {
    let (is_paused, mut asides) = (is_paused(app)?, Vec::new());
    let mut users = Vec::from_iter(actor.user_id.into_iter().chain(feed.user()));
    users.dedup();
    let viewer = actor.user_id.map(|id| app.db.read(|connection| records::load::<User>(connection, id))).transpose()?;
    let zone = viewer.as_ref().and_then(|user| user.data.timezone).unwrap_or(app.config.timezone);
    for user in users {
        let all = list(app, actor, Selection { user_id: Some(user), states: LIVE, ..Selection::default() })?;
        for push in all.iter().filter(|push| push.feed == feed && !push.out_of_office) {
            let (whose, name) = (if actor.is(user) { "your" } else { "their" }, push.provider.label());
            let mut text = match push.state {
                State::Stopped => format!("This feed was pushed to {whose} {name}."),
                _ if !push.has_calendar() && push.trouble.as_ref().is_some_and(|it| !it.cause.passes()) => {
                    format!("This feed cannot be pushed to {whose} {name}, so for now only its link works.")
                }
                _ => format!(
                    "This feed is pushed to {whose} {name}. Do not subscribe there as well, or each event shows twice."
                ),
            };
            text += &push.last_success_at.map_or(" Nothing has arrived yet.".into(), |at| {
                format!(" Last success: {}.", local(at, zone).format("%-d %b %Y, %H:%M"))
            });
            text.extend(push.trouble.iter().map(|trouble| format!(" {}", trouble.text)));
            let halt = app.extension::<Pushing>().halt(push.provider, is_paused);
            text.extend(halt.map(|halt| format!(" Nothing is sent {}.", halt.until())));
            let tone = if halt.is_some() || push.trouble.is_some() { Tone::Warning } else { Tone::Notice };
            asides.push(Notice { tone, text, link: actor.is(user).then(|| ("Pushed calendars", HOME.into())) });
        }
    }
    // A push has no options, so it would show what such a link hides.
    let is_like_a_push = content == Content::default() && feed.user().is_none_or(|user| actor.is(user));
    if asides.is_empty() && is_like_a_push && viewer.is_some_and(|user| mailbox_of(&user.data).is_ok()) {
        let providers = app.extension::<Pushing>().providers().into_iter().map(Provider::label);
        let text = format!("In {}, changes can arrive in seconds.", Vec::from_iter(providers).join(" and "));
        asides.push(Notice {
            tone: Tone::Hint,
            text,
            link: Some(("Push this feed instead", format!("{HOME}?feed={feed}"))),
        });
    }
    Ok(asides)
}
