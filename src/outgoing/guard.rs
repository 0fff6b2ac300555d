//! Keeps calls to addresses that users give away from private networks.

use std::time::Duration;

use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::NextTimeout;
use ureq::{Error, Timeout};

use super::{CallError, Reach};

/// Every host passes through here, literal addresses too, and the connection goes to these very
/// results, so a name cannot point elsewhere between the check and the call.
#[derive(Debug)]
pub struct Guard<R>(pub R, pub Reach);

impl<R: Resolver> Resolver for Guard<R> {
    fn resolve(&self, uri: &Uri, config: &Config, timeout: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        let found = self.0.resolve(uri, config, timeout)?;
        let is_allowed = found.iter().all(|address| self.1.allows(address.ip()));
        if is_allowed { Ok(found) } else { Err(Error::Other(Box::new(CallError::NotPublic))) }
    }
}

/// For a call through a proxy. That looks the name up again, and may get another answer.
pub fn check(target: &Uri, reach: Reach, time_out: Duration) -> Result<(), Error> {
    Guard(DefaultResolver::default(), reach).resolve(target, &Config::default(), within(time_out)).map(drop)
}

fn within(time: Duration) -> NextTimeout {
    NextTimeout { after: time.into(), reason: Timeout::Resolve, per_read: None, per_write: None }
}

#[cfg(test)]
mod tests {
    use std::net::SocketAddr;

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
        Guard(Fake(answer), Reach::Public)
            .resolve(&Uri::from_static("http://consumer.example/"), &Config::default(), within(Duration::MAX))
            .is_ok()
    }

    #[test]
    fn a_name_is_refused_if_any_of_its_addresses_is_not_public() {
        assert!(passes("8.8.8.8 2606:4700::1111"));
        for answer in ["10.0.0.1", "8.8.8.8 169.254.169.254", "::ffff:192.168.0.1 8.8.8.8", "fd00::1", "100.64.0.1"] {
            assert!(!passes(answer), "{answer}");
        }
    }
}
