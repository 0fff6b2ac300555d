//! Looking at `APP_URL` from outside, as a calendar app would.

use std::io::{self, BufRead, BufReader, Read};
use std::net::ToSocketAddrs;
use std::time::Duration;

use ureq::{Agent, Error};

use super::is_public;
use crate::config::AppUrl;

const TIME_OUT: Duration = Duration::from_secs(10);
const PRIVATE_NAMES: [&str; 6] = ["localhost", "local", "lan", "internal", "home.arpa", "test"];
/// RFC 2606 keeps these from ever being anybody's server.
const EXAMPLE_NAMES: [&str; 5] = ["example", "example.com", "example.net", "example.org", "invalid"];

pub struct Fetched {
    pub status: u16,
    pub has_etag: bool,
    /// From its first line to its last.
    pub is_calendar: bool,
}

/// An error never repeats the link.
pub fn fetch(link: &str) -> Result<Fetched, String> {
    let config = Agent::config_builder()
        .proxy(None)
        .max_redirects(0)
        .http_status_as_error(false)
        .timeout_global(Some(TIME_OUT))
        .user_agent(concat!("calfeed/", env!("CARGO_PKG_VERSION"), " (doctor)"));
    let (head, body) = config.build().new_agent().get(link).call().map_err(cause)?.into_parts();
    let is_calendar = is_calendar(body.into_reader()).unwrap_or(false);
    Ok(Fetched { status: head.status.as_u16(), has_etag: head.headers.contains_key("etag"), is_calendar })
}

fn is_calendar(body: impl Read) -> io::Result<bool> {
    let mut lines = BufReader::new(body.take(1 << 30)).lines();
    Ok(lines.next().transpose()?.as_deref() == Some("BEGIN:VCALENDAR")
        && lines.try_fold(String::new(), |_, line| line)? == "END:VCALENDAR")
}

fn cause(error: Error) -> String {
    match error {
        Error::Timeout(_) => format!("no answer came in {} s", TIME_OUT.as_secs()),
        Error::HostNotFound => "its host was not found".into(),
        Error::Io(error) => error.to_string(),
        Error::Rustls(error) => error.to_string(),
        _ => "it gave no valid answer".into(),
    }
}

/// By its spelling alone.
pub fn looks_private(url: &AppUrl) -> bool {
    match url.host().trim_matches(['[', ']']).parse() {
        Ok(address) => !is_public(address),
        Err(_) => !url.host().contains('.') || is_under(url, &PRIVATE_NAMES),
    }
}

pub fn is_placeholder(url: &AppUrl) -> bool {
    is_under(url, &EXAMPLE_NAMES)
}

pub fn resolves_privately(url: &AppUrl) -> bool {
    (url.host(), 0).to_socket_addrs().is_ok_and(|mut found| !found.any(|address| is_public(address.ip())))
}

fn is_under(url: &AppUrl, domains: &[&str]) -> bool {
    let host = format!(".{}", url.host().trim_end_matches('.'));
    domains.iter().any(|domain| host.ends_with(&format!(".{domain}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn private_addresses_are_told_by_their_spelling() {
        let is_private = |host: &str| looks_private(&AppUrl::parse(&format!("https://{host}/cal")).unwrap());
        for host in ["localhost:8080", "nas", "cal.local", "cal.home.arpa", "192.168.1.4", "[::1]", "[fd00::1]"] {
            assert!(is_private(host), "{host}");
        }
        for host in ["cal.example.com", "local.example.org", "cal.milan", "[2606:4700::1111]"] {
            assert!(!is_private(host), "{host}");
        }
    }

    #[test]
    fn an_address_copied_from_the_manual_is_a_placeholder() {
        let is_example = |host: &str| is_placeholder(&AppUrl::parse(&format!("https://{host}")).unwrap());
        assert_eq!(["cal.example.com", "example.org.", "anexample.com"].map(is_example), [true, true, false]);
    }

    #[test]
    fn a_calendar_counts_only_when_whole() {
        assert!(is_calendar(&b"BEGIN:VCALENDAR\r\nVERSION:2.0\r\nEND:VCALENDAR\r\n"[..]).unwrap());
        for body in ["", "BEGIN:VCALENDAR\r\nVERSION:2.0\r\n", "<html>\nEND:VCALENDAR\n"] {
            assert!(!is_calendar(body.as_bytes()).unwrap(), "{body}");
        }
    }
}
