//! OAuth 2: sending an administrator to Xero, getting tokens, and the organisations that they open.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use url::form_urlencoded::Serializer;

use super::Failure;
use super::http::Http;
use super::records::{identifier, text};
use crate::domain::moment::DAY;
use crate::features::xero::model::Credentials;
use crate::features::xero::settings::XeroConfig;

/// Employees and their leave; leave types, and the UK's statutory leave.
pub const SCOPES: &str = "payroll.employees.read payroll.settings.read";
pub const CONNECTIONS: &str = "/connections";
/// How long Xero's access tokens last, for an answer that does not say.
const USUAL_LIFE: i64 = 30 * 60;

#[derive(Clone, Copy)]
pub enum Grant<'a> {
    ClientCredentials,
    Code { code: &'a str, redirect_uri: &'a str },
    Refresh(&'a str),
}

/// Not `Debug`, so that they cannot reach a log.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tokens {
    pub access: String,
    pub expires_at: i64,
    pub refresh: Option<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Organisation {
    pub id: String,
    pub name: String,
}

/// Where an administrator lets the app read their organisation.
pub fn consent_url(config: &XeroConfig, client_id: &str, redirect_uri: &str, state: &str) -> String {
    let scope = format!("offline_access {SCOPES}");
    let pairs = [
        ("response_type", "code"),
        ("client_id", client_id),
        ("redirect_uri", redirect_uri),
        ("scope", &scope),
        ("state", state),
    ];
    let query = Serializer::new(String::new()).extend_pairs(pairs).finish();
    format!("{}/identity/connect/authorize?{}", config.login_url, query.replace('+', "%20"))
}

pub fn tokens(http: &Http<'_>, credentials: &Credentials, grant: Grant<'_>, now: i64) -> Result<Tokens, Failure> {
    let form = match grant {
        Grant::ClientCredentials => vec![("grant_type", "client_credentials"), ("scope", SCOPES)],
        Grant::Code { code, redirect_uri } => {
            vec![("grant_type", "authorization_code"), ("code", code), ("redirect_uri", redirect_uri)]
        }
        Grant::Refresh(token) => vec![("grant_type", "refresh_token"), ("refresh_token", token)],
    };
    let basic = STANDARD.encode(format!("{}:{}", credentials.client_id, credentials.client_secret));
    let mut answer = http.ask_for_token(&basic, &form)?;
    // Some custom connections are refused any scope by name, and given theirs when they name none.
    if matches!(grant, Grant::ClientCredentials)
        && answer.body.as_ref().is_some_and(|body| body["error"] == "invalid_scope")
    {
        answer = http.ask_for_token(&basic, &form[..1])?;
    }
    if matches!(answer.status, 400 | 401 | 403) {
        let code = answer.body.as_ref().and_then(|body| body["error"].as_str());
        return Err(Failure::Refused(refusal(code, grant)));
    }
    let body = answer.json("a token", now)?;
    let token = |name: &str| {
        let is_token = |token: &&str| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic());
        body[name].as_str().filter(is_token).map(str::to_owned)
    };
    let refresh = match (token("refresh_token"), grant) {
        (None, Grant::Code { .. }) => return Err(Failure::unreadable("a token", "it has no refresh token")),
        // RFC 6749, section 6: without a new one, the old one stays good.
        (None, Grant::Refresh(old)) => Some(old.to_owned()),
        (refresh, _) => refresh,
    };
    Ok(Tokens {
        access: token("access_token").ok_or_else(|| Failure::unreadable("a token", "it has no access token"))?,
        expires_at: now + body["expires_in"].as_i64().unwrap_or(USUAL_LIFE).clamp(0, DAY),
        refresh,
    })
}

/// Words for the error codes of RFC 6749, section 5.2.
fn refusal(code: Option<&str>, grant: Grant<'_>) -> String {
    match (code, grant) {
        (Some("invalid_grant"), Grant::Refresh(_)) => {
            "The connection was revoked in Xero, or went unused for too long. Reconnect.".into()
        }
        (Some("invalid_grant"), Grant::Code { .. }) => "Xero did not accept its own sign-in code. Start again.".into(),
        (Some("invalid_scope" | "unauthorized_client" | "invalid_grant"), _) => format!(
            "Xero does not let this app connect that way. A custom connection must be authorised in Xero with the \
             scopes {SCOPES}; any other app connects as a web app."
        ),
        _ => "Xero does not accept the client id and secret. Copy them again from its developer portal.".into(),
    }
}

/// The one organisation of a custom connection, for when Xero will not list it. Its id is empty if the token names none.
pub fn implied_organisation(tokens: &Tokens) -> Organisation {
    let claims = tokens.access.split('.').nth(1).and_then(|part| URL_SAFE_NO_PAD.decode(part).ok());
    let claims: Value = claims.and_then(|claims| serde_json::from_slice(&claims).ok()).unwrap_or_default();
    Organisation { id: identifier(&claims["xero_tenant_id"]).unwrap_or_default(), name: "Your organisation".into() }
}

/// Reads the answer to [`CONNECTIONS`], less the tenants that have no payroll, such as practices.
pub fn organisations(answer: &Value) -> Result<Vec<Organisation>, Failure> {
    let unreadable = |cause| Failure::unreadable("the organisations", cause);
    let connections = answer.as_array().ok_or_else(|| unreadable("it is not a list"))?.iter();
    connections
        .filter(|connection| connection["tenantType"].as_str().is_none_or(|kind| kind == "ORGANISATION"))
        .map(|connection| {
            let id = identifier(&connection["tenantId"]).ok_or_else(|| unreadable("one has no id"))?;
            Ok(Organisation { name: text(&connection["tenantName"]).unwrap_or_else(|| id.clone()), id })
        })
        .collect()
}
