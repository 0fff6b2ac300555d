//! The web page of a custom feed. Its address is signed with the feed's own `v`, so whatever ends the link ends it too.

use std::sync::Arc;

use super::{Link, holders, sign};
use crate::db::fetches::Fetch;
use crate::domain::calendar_app::CalendarApp;
use crate::domain::feed::FeedName;
use crate::domain::link::LinkKey;
use crate::domain::link_options::LinkOptions;
use crate::error::{Error, Result};
use crate::feeds::CachedView;
use crate::feeds::agenda::Period;
use crate::service::App;
use crate::signing;

pub fn path(id: i64) -> String {
    format!("/view/{id}")
}

/// For someone who is shown `link`. It works only while the feed has `web` on.
pub fn address(app: &App, id: i64, link: &Link) -> Result<String> {
    Ok(sign(
        app,
        &*app.current_keyring()?,
        &path(id),
        LinkKey { options: LinkOptions::default(), ..link.key() },
        link.version,
    ))
}

pub struct WebView {
    pub link: Link,
    pub view: Arc<CachedView>,
}

/// `query` is the signed part of the address. It answers from memory if it can, so `Changes::freshen` comes first.
pub fn open(app: &App, id: i64, query: &str, period: Period) -> Result<WebView> {
    // One answer for every cause: a stranger has no business knowing that its owner has left.
    let ended = || {
        Error::forbidden(
            "This calendar's address has ended, or is not whole. Ask whoever gave it to you for a new one.",
        )
    };
    let (keys, feed) = (app.current_keyring()?, FeedName::Custom(id));
    let signed = signing::verify(&keys, &app.config.url, &path(id), query).ok_or_else(ended)?;
    let (key @ LinkKey { options, holder, .. }, version) = LinkKey::read(feed, signed.parameters).ok_or_else(ended)?;
    if !holders::allow(app, key)? {
        return Err(ended());
    }
    let view = app.feeds.web_view(feed, key.version(version), period)?.ok_or_else(ended)?;
    if holder.is_some() {
        // So that it is listed as in use when its holder leaves.
        let (at, key_fingerprint) = (app.now(), signed.key.fingerprint().to_owned());
        let fetch = Fetch {
            at,
            app: CalendarApp::Browser,
            link_version: version,
            key_fingerprint,
            revision: 0,
            is_dismissed: false,
        };
        app.usage.note_fetch(key, fetch);
    }
    let (title, url) = (view.title.clone(), sign(app, &keys, &feed.path(), key, version));
    let link =
        Link { feed, options, holder, name: title.clone(), title, url, version, last_fetch: None, own_fetch: None };
    Ok(WebView { link, view })
}
