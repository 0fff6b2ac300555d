//! Whether calendar apps outside can reach `APP_URL`, judged by its name.

use std::net::ToSocketAddrs;

use super::is_public;
use crate::config::AppUrl;

const PRIVATE_NAMES: [&str; 6] = ["localhost", "local", "lan", "internal", "home.arpa", "test"];
/// RFC 2606 keeps these from ever being anybody's server.
const EXAMPLE_NAMES: [&str; 5] = ["example", "example.com", "example.net", "example.org", "invalid"];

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
}
