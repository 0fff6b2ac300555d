//! Sends the `HEAD` request.

use std::time::Duration;

use super::address::NOT_PUBLIC;
use crate::config::Network;
use crate::outgoing::{self, CallError, Request};

pub enum Failure {
    /// Trying again would not help.
    Refused(&'static str),
    Passing(String),
}

#[derive(Clone)]
pub struct Client(outgoing::Client);

impl Client {
    /// The longest that a call can take.
    pub const TIME_OUT: Duration = Duration::from_secs(5);

    pub fn new(network: &Network, allow_private: bool) -> Self {
        // Anyone with a link picks the address, and only without a proxy is the checked address the one called.
        let client = outgoing::Client::new(Network { proxy: None, ..network.clone() }, "iCal Hooks", Self::TIME_OUT);
        Self(if allow_private { client } else { client.guarded() })
    }

    /// The consumer's status.
    pub fn notify(&self, url: &str) -> Result<u16, Failure> {
        match self.0.send(Request::head(url).header("Connection", "close"), ()).map(|answer| answer.status().as_u16()) {
            Ok(status @ (408 | 429 | 500..)) => Err(Failure::Passing(format!("It answered {status}."))),
            Ok(status) => Ok(status),
            Err(CallError::NotPublic) => Err(Failure::Refused(NOT_PUBLIC)),
            Err(CallError::BadAddress) => Err(Failure::Refused("The address cannot be requested.")),
            Err(error) => Err(Failure::Passing(format!("The call failed: {error}."))),
        }
    }
}
