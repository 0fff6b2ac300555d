//! Sends the `HEAD` request.

use std::time::Duration;

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Error};

use super::address::NOT_PUBLIC;
use crate::outgoing::ranges::is_public;

#[derive(Debug, PartialEq)]
pub enum Failure {
    /// Trying again would not help.
    Refused(&'static str),
    Passing(String),
}

#[derive(Clone)]
pub struct Client(Agent);

impl Client {
    /// The longest that a call can take.
    pub const TIME_OUT: Duration = Duration::from_secs(5);

    pub fn new(allow_private: bool) -> Self {
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .max_idle_connections(0)
            .http_status_as_error(false)
            .timeout_global(Some(Self::TIME_OUT))
            .input_buffer_size(32 << 10)
            .output_buffer_size(8 << 10)
            .user_agent(concat!("calfeed/", env!("CARGO_PKG_VERSION"), " (iCal Hooks)"))
            .build();
        let resolver = Guard { inner: DefaultResolver::default(), allow_private };
        Self(Agent::with_parts(config, DefaultConnector::default(), resolver))
    }

    /// The consumer's status. No message repeats the address, which may hold a secret.
    pub fn notify(&self, url: &str) -> Result<u16, Failure> {
        match self.0.head(url).call().map(|response| response.status().as_u16()) {
            Ok(status @ (408 | 429 | 500..)) => Err(Failure::Passing(format!("It answered {status}."))),
            Ok(status) => Ok(status),
            Err(Error::Other(error)) if error.is::<NotPublic>() => Err(Failure::Refused(NOT_PUBLIC)),
            Err(Error::BadUri(_) | Error::Http(_)) => Err(Failure::Refused("The address cannot be requested.")),
            Err(Error::Timeout(_)) => Err(Failure::Passing("It did not answer in time.".into())),
            Err(Error::HostNotFound) => Err(Failure::Passing("Its host was not found.".into())),
            Err(Error::Io(error)) => Err(Failure::Passing(format!("The connection failed: {error}."))),
            Err(_) => Err(Failure::Passing("It gave no valid answer.".into())),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("not a public address")]
struct NotPublic;

/// Every host passes through here, literal addresses too, and the connection goes to these very
/// results, so a name cannot point elsewhere between the check and the call.
#[derive(Debug)]
struct Guard<R> {
    inner: R,
    allow_private: bool,
}

impl<R: Resolver> Resolver for Guard<R> {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        let found = self.inner.resolve(uri, config, timeout)?;
        let is_allowed = self.allow_private || found.iter().all(|address| is_public(address.ip()));
        if is_allowed { Ok(found) } else { Err(Error::Other(Box::new(NotPublic))) }
    }
}

#[cfg(test)]
mod tests {
    use std::net::{SocketAddr, TcpListener};

    use super::*;

    #[derive(Debug)]
    struct Fake(&'static str);

    impl Resolver for Fake {
        fn resolve(&self, _: &Uri, _: &Config, _: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
            let mut found = self.empty();
            self.0.split(' ').for_each(|address| found.push(SocketAddr::new(address.parse().unwrap(), 80)));
            Ok(found)
        }
    }

    fn passes(answer: &'static str) -> bool {
        let timeout = NextTimeout {
            after: Duration::from_secs(1).into(),
            reason: ureq::Timeout::Resolve,
            per_read: None,
            per_write: None,
        };
        let guard = Guard { inner: Fake(answer), allow_private: false };
        guard.resolve(&Uri::from_static("http://consumer.example/"), &Config::default(), timeout).is_ok()
    }

    #[test]
    fn a_name_is_refused_if_any_of_its_addresses_is_not_public() {
        assert!(passes("8.8.8.8 2606:4700::1111"));
        for answer in ["10.0.0.1", "8.8.8.8 169.254.169.254", "::ffff:192.168.0.1 8.8.8.8", "fd00::1", "100.64.0.1"] {
            assert!(!passes(answer), "{answer}");
        }
    }

    #[test]
    fn the_client_itself_never_connects_to_loopback() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let port = listener.local_addr().unwrap().port();
        for host in ["127.0.0.1", "localhost"] {
            assert_eq!(Client::new(false).notify(&format!("http://{host}:{port}/")), Err(Failure::Refused(NOT_PUBLIC)));
        }
        assert!(listener.accept().is_err());
    }
}
