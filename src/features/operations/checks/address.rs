//! Checks of `APP_URL`: how it reads, and what a calendar app would get from it.

use std::io::{self, BufRead, BufReader, Read};
use std::time::Duration;

use crate::config::AppUrl;
use crate::db::installation::{self, Installation};
use crate::db::records::users;
use crate::domain::feed::FeedName;
use crate::domain::link_options::LinkOptions;
use crate::domain::user::Actor;
use crate::error::Result;
use crate::outgoing::{Client, Request, Response, reach};
use crate::service::findings::{Finding, failed, good, warning};
use crate::service::links::poll::NOT_A_SUBSCRIBER;
use crate::service::{App, links};

/// The link goes to an address that may be the wrong one, so it shows only times and soon expires.
const LINK_LIFE: i64 = 5 * 60;
const NOT_PUBLIC: &str = "Google and Outlook.com fetch from their own servers and cannot reach it";

pub fn setting(url: &AppUrl, last_start: &Installation) -> Finding {
    if let Some(was) = last_start.app_url.as_deref().filter(|was| *was != url.as_str()) {
        return failed(format!(
            "It is {url}, but was {was} at the last start, so links made with it do not work yet. Restart every \
             server with it, or put the old address back."
        ));
    }
    let faults = [
        (!url.is_https(), "is not https, so links and passwords travel in the clear".to_owned()),
        (reach::looks_private(url), format!("is not public: {NOT_PUBLIC}")),
    ];
    let faults: Vec<String> = faults.into_iter().filter_map(|(applies, fault)| applies.then_some(fault)).collect();
    if faults.is_empty() {
        return good(format!("{url} is https, and has a public name."));
    }
    warning(format!("{url} {}. Set APP_URL to a public https address before anyone subscribes.", faults.join(", and ")))
}

pub fn signed_fetch(app: &App) -> Result<Finding> {
    let url = &app.config.url;
    if reach::is_placeholder(url) {
        return Ok(failed(format!("{} is a name for examples. Set APP_URL to this server's address.", url.host())));
    }
    let (owner, settings) =
        app.db.read(|connection| Ok((users::first_owner(connection)?, installation::load(connection)?.settings)))?;
    let Some(owner) = owner else {
        return Ok(failed(
            "No feed is served until there is an owner. Open the set-up link that `calfeed serve` prints.",
        ));
    };
    // One of each kind, the smallest first.
    let feeds = [FeedName::Availability(owner), FeedName::UserActivities(owner), FeedName::Birthdays(owner)];
    let Some(feed) = feeds.into_iter().chain([FeedName::Bookings]).find(|feed| feed.is_on(&settings)) else {
        return Ok(warning("Every kind of feed is switched off. Switch one on under Feeds and privacy."));
    };
    let options = LinkOptions::from_query(&format!("expires={}&past=0&privacy=busy", app.now() + LINK_LIFE));
    let link = links::current(app, Actor::SYSTEM, feed, options.expect("these are valid options"))?;
    let client = Client::new(app.config.network.clone(), "doctor", Duration::from_secs(10));
    Ok(match client.send(Request::get(format!("{}{NOT_A_SUBSCRIBER}", link.url)), ()) {
        Ok(answer) => judge(url, &answer.map(|body| is_calendar(body.into_reader()).unwrap_or(false))),
        Err(cause) => failed(format!(
            "{url} cannot be fetched: {cause}. Check that calfeed and its proxy run, and that APP_URL is their address."
        )),
    })
}

fn is_calendar(body: impl Read) -> io::Result<bool> {
    let mut lines = BufReader::new(body.take(1 << 30)).lines();
    Ok(lines.next().transpose()?.as_deref() == Some("BEGIN:VCALENDAR")
        && lines.try_fold(String::new(), |_, line| line)? == "END:VCALENDAR")
}

fn judge(url: &AppUrl, answer: &Response<bool>) -> Finding {
    let (status, is_calendar) = (answer.status().as_u16(), *answer.body());
    let remedy = match status {
        200 if !is_calendar => "That was no whole calendar. Let /calendar/ through the proxy to calfeed unchanged.",
        200 if !answer.headers().contains_key("etag") => {
            return warning(
                "A feed came back without its ETag, so every poll is a full download. Have the proxy keep it.",
            );
        }
        200 if !reach::looks_private(url) && reach::resolves_privately(url) => {
            return warning(format!(
                "A feed came back, but from a private address. If that is so outside too, {NOT_PUBLIC}. Check its DNS."
            ));
        }
        200 => return good(format!("A signed link through {url} gave a whole feed.")),
        300..=399 => "Not every calendar app follows a redirect. Set APP_URL to the address that it leads to.",
        401 | 407 => "Calendar apps cannot sign in. Let /calendar/ through the proxy without a password.",
        403 => "Give the server this APP_KEY and APP_URL and restart it, and see that the proxy passes the query on.",
        404 => "See that the proxy passes the whole path to calfeed, and that APP_URL has the right path.",
        500.. => "See that calfeed runs where the proxy expects it, and read its log.",
        _ => "See that APP_URL leads to calfeed.",
    };
    failed(format!("{url} answered {status} to a signed link. {remedy}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_calendar_counts_only_when_whole() {
        assert!(is_calendar(&b"BEGIN:VCALENDAR\r\nVERSION:2.0\r\nEND:VCALENDAR\r\n"[..]).unwrap());
        for body in ["", "BEGIN:VCALENDAR\r\nVERSION:2.0\r\n", "<html>\nEND:VCALENDAR\n"] {
            assert!(!is_calendar(body.as_bytes()).unwrap(), "{body}");
        }
    }
}
