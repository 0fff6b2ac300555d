//! A consumer's address, checked as far as it can be without connecting.

use url::{Host, Url};

use super::model::LONGEST_ADDRESS;
use crate::outgoing::ranges::is_public;

pub const NOT_PUBLIC: &str = "The address is not public. Set HOOKS_ALLOW_PRIVATE=true to allow it.";

#[derive(Debug)]
pub struct Address {
    /// In its one normal spelling, which is also what gets called.
    pub url: String,
    pub host: String,
}

#[derive(Debug, Clone)]
pub struct Refused {
    /// Empty if it could not be read.
    pub host: String,
    pub reason: &'static str,
}

impl Address {
    pub fn parse(header: &[u8], allow_private: bool) -> Result<Self, Refused> {
        let unread = |reason| Refused { host: String::new(), reason };
        let too_long = "The address is longer than 2,048 characters.";
        if header.len() > LONGEST_ADDRESS {
            return Err(unread(too_long));
        }
        let url = str::from_utf8(header).ok().and_then(|text| Url::parse(text).ok());
        let mut url = url
            .filter(|url| ["http", "https"].contains(&url.scheme()))
            .ok_or(unread("This is no http or https address."))?;
        url.set_fragment(None);
        let host = url.host_str().unwrap_or_default().trim_end_matches('.').to_owned();
        let looks_public = match url.host() {
            Some(Host::Ipv4(address)) => is_public(address.into()),
            Some(Host::Ipv6(address)) => is_public(address.into()),
            _ => host != "localhost" && !host.ends_with(".localhost"),
        };
        let reason = if !url.username().is_empty() || url.password().is_some() {
            "The address holds a user name or a password. Put a secret in its path instead."
        } else if url.as_str().len() > LONGEST_ADDRESS {
            too_long
        } else if !looks_public && !allow_private {
            NOT_PUBLIC
        } else {
            return Ok(Self { url: url.into(), host });
        };
        Err(Refused { host: host.chars().take(255).collect(), reason })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> &'static str {
        Address::parse(text.as_bytes(), false).map_or_else(|refused| refused.reason, |_| "accepted")
    }

    #[test]
    fn a_private_address_is_refused_in_every_spelling() {
        let spellings = "127.0.0.1 127.1 2130706433 0x7f000001 0177.0.0.1 127.0.0.1. １２７.0.0.1 %31%32%37.0.0.1 0 [::1] \
            [::ffff:127.0.0.1] [0:0:0:0:0:ffff:7f00:1] localhost LOCALHOST. app.localhost 169.254.169.254 0xa.1";
        for host in spellings.split_whitespace() {
            assert_eq!(refusal(&format!("http://{host}/hook")), NOT_PUBLIC, "{host}");
        }
    }

    #[test]
    fn other_schemes_credentials_and_long_addresses_are_refused() {
        assert!(refusal("file:///etc/hosts").contains("http or https"));
        assert!(refusal("consumer.example/hook").contains("http or https"));
        assert!(refusal("https://me:secret@consumer.example/").contains("password"));
        let at_limit = format!("https://consumer.example/{}", "a".repeat(2048 - 25));
        assert_eq!(refusal(&at_limit), "accepted");
        assert!(refusal(&format!("{at_limit}a")).contains("2,048"));
    }
}
