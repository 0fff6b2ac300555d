//! One request to Xero, and what its status means.

use std::time::Duration;

use chrono::DateTime;
use serde_json::Value;
use ureq::http::{HeaderMap, Response};
use ureq::{Agent, Body, Error, Proxy};

use super::Failure;
use crate::domain::moment::DAY;
use crate::features::xero::settings::XeroConfig;

const TIME_OUT: Duration = Duration::from_secs(30);
const ANSWER_BYTES: u64 = 16 << 20;
/// After a 429 that names no time.
const DEFAULT_PAUSE: i64 = 60;

pub struct Http<'a> {
    pub(super) agent: Agent,
    pub(super) config: &'a XeroConfig,
}

pub struct Answer {
    pub(super) status: u16,
    headers: HeaderMap,
    /// `None` if it is not JSON.
    pub(super) body: Option<Value>,
}

impl<'a> Http<'a> {
    pub fn new(config: &'a XeroConfig) -> Self {
        // A proxy would read the secrets of a plain http request.
        let is_tls = [&config.api_url, &config.identity_url].iter().all(|url| url.starts_with("https:"));
        let agent = Agent::config_builder()
            .proxy(if is_tls { Proxy::try_from_env() } else { None })
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_global(Some(TIME_OUT))
            .accept("application/json")
            .user_agent(concat!("calfeed/", env!("CARGO_PKG_VERSION")));
        Self { agent: agent.build().new_agent(), config }
    }

    pub fn get(&self, path: &str, access_token: &str, tenant_id: Option<&str>) -> Result<Answer, Failure> {
        let url = format!("{}{path}", self.config.api_url);
        let mut request = self.agent.get(url).header("Authorization", format!("Bearer {access_token}"));
        if let Some(tenant_id) = tenant_id {
            request = request.header("Xero-Tenant-Id", tenant_id);
        }
        Answer::read(request.call())
    }
}

impl Answer {
    pub(super) fn read(sent: Result<Response<Body>, Error>) -> Result<Self, Failure> {
        let (head, mut body) = sent.map_err(unanswered)?.into_parts();
        let bytes = body.with_config().limit(ANSWER_BYTES).read_to_vec().map_err(unanswered)?;
        let body = serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes)).ok();
        Ok(Self { status: head.status.as_u16(), headers: head.headers, body })
    }

    /// How many more calls the organisation's daily limit allows.
    pub fn left_today(&self) -> Option<i64> {
        self.header("X-DayLimit-Remaining")?.parse().ok()
    }

    /// The body of a successful answer. `what` names the request in messages; `now` is in Unix seconds.
    pub fn json(self, what: &str, now: i64) -> Result<Value, Failure> {
        match (self.status, self.retry_after(now)) {
            (200, _) => self.body.ok_or_else(|| Failure::unreadable(what, "it is not valid JSON")),
            (401, _) => Err(Failure::Expired),
            (403, _) => Err(Failure::Refused(format!(
                "Xero does not allow reading {what}. Check that the organisation uses Xero Payroll in the region \
                 chosen here and that a payroll administrator authorised the app, then reconnect."
            ))),
            (429, seconds) | (503, seconds @ Some(_)) => {
                Err(Failure::Throttled { seconds: seconds.unwrap_or(DEFAULT_PAUSE) })
            }
            (status @ (408 | 500..), _) => Err(Failure::Passing(format!(
                "Xero had a fault of its own (status {status}) when asked for {what}. This usually passes."
            ))),
            (status, _) => Err(Failure::unreadable(what, &format!("its status is {status}"))),
        }
    }

    fn retry_after(&self, now: i64) -> Option<i64> {
        let text = self.header("Retry-After")?;
        let seconds = text.parse().ok().or_else(|| Some(DateTime::parse_from_rfc2822(text).ok()?.timestamp() - now))?;
        // No limit of Xero's lasts longer than a day.
        Some(seconds.clamp(1, DAY))
    }

    fn header(&self, name: &str) -> Option<&str> {
        Some(self.headers.get(name)?.to_str().ok()?.trim())
    }
}

fn unanswered(error: Error) -> Failure {
    let cause = match error {
        Error::BodyExceedsLimit(_) => return Failure::unreadable("one call", "it is larger than 16 MB"),
        Error::Timeout(_) => "it did not answer in time".into(),
        Error::HostNotFound => "its host was not found".into(),
        Error::Io(error) => error.to_string(),
        Error::Rustls(error) => error.to_string(),
        _ => "it gave no valid answer".into(),
    };
    Failure::Passing(format!("Xero could not be reached ({cause}). If this lasts, check the server's network."))
}
