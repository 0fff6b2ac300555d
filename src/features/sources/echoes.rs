//! Telling events that came from this installation, so that calendars which follow each other settle.
//!
//! A calfeed gives every event a UID of its own, and two may share a host. So each has a mark, which it tells its
//! followers in a header, and a followed event lists the marks of all that it has passed through.

use crate::formats::fingerprint;

pub const MARK_HEADER: &str = "calfeed-installation";
const MARK_LENGTH: usize = 24;
const MOST_MARKS: usize = 32;

pub fn is_mark(text: &str) -> bool {
    text.len() == MARK_LENGTH && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub struct Echoes<'a> {
    own_mark: &'a str,
    /// Stands for this installation where its events came by a way that lost the header, such as a copied file.
    host_mark: String,
    provider_mark: Option<&'a str>,
}

impl<'a> Echoes<'a> {
    pub fn new(own_mark: &'a str, own_host: &str, provider_mark: Option<&'a str>) -> Self {
        Self { own_mark, host_mark: host_mark(own_host), provider_mark }
    }

    /// The marks to publish with an event that arrived with these. `None` if it has been here before.
    pub fn onward(&self, uid: &str, via: &str) -> Option<String> {
        let mut marks: Vec<&str> = via.split(',').map(str::trim).filter(|mark| is_mark(mark)).collect();
        let by_uid = calfeed_host(uid).filter(|_| self.provider_mark.is_none() && marks.is_empty()).map(host_mark);
        marks.extend(self.provider_mark.or(by_uid.as_deref()).filter(|mark| !marks.contains(mark)));
        if marks.iter().any(|mark| *mark == self.own_mark || *mark == self.host_mark) {
            return None;
        }
        marks.truncate(MOST_MARKS - 1);
        marks.push(self.own_mark);
        Some(marks.join(","))
    }
}

fn host_mark(host: &str) -> String {
    fingerprint(&["host", &host.to_ascii_lowercase()])
}

/// Of a UID like `activity-7@cal.example.com`.
fn calfeed_host(uid: &str) -> Option<&str> {
    let (name, host) = uid.rsplit_once('@')?;
    let (noun, rest) = name.split_once('-')?;
    let is_ours = ["activity", "booking", "absence", "birthday"].contains(&noun);
    (is_ours && rest.starts_with(|letter: char| letter.is_ascii_digit())).then_some(host)
}
