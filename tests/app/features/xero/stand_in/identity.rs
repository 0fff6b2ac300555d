use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use serde_json::{Value, json};

use super::{Reply, Request};

pub const CLIENT_ID: &str = "SAMPLECLIENTID0123456789";
pub const CLIENT_SECRET: &str = "hush-client_secret";
/// The organisation whose payroll is served.
pub const TENANT: &str = "0a0a0a0a-0000-4000-8000-000000000001";

/// Every secret and token starts with `hush`, so that a test can look for them all.
pub struct Identity {
    /// Ids, names and kinds.
    pub tenants: Vec<(&'static str, &'static str, &'static str)>,
    /// With their scopes.
    pub access_tokens: HashMap<String, String>,
    /// Each is good for one use.
    pub refresh_tokens: HashMap<String, String>,
    /// As some custom connections are reported to be: scopes are refused by name, and the token names the tenant.
    pub is_strictly_custom: bool,
    /// With their scopes and redirect URIs.
    codes: HashMap<String, (String, String)>,
    issued: usize,
}

impl Default for Identity {
    fn default() -> Self {
        let (access_tokens, refresh_tokens, codes, issued) = Default::default();
        Self {
            tenants: vec![(TENANT, "Sample <Pty> Ltd", "ORGANISATION")],
            access_tokens,
            refresh_tokens,
            is_strictly_custom: false,
            codes,
            issued,
        }
    }
}

impl Identity {
    /// As if an administrator had signed in and agreed.
    pub(super) fn consent(&mut self, request: &Request) -> Result<Reply, String> {
        let [kind, client, uri, scopes, state] =
            ["response_type", "client_id", "redirect_uri", "scope", "state"].map(|name| request.parameter(name));
        if kind != "code" || client != CLIENT_ID || state.len() < 20 || request.parameters.len() != 5 {
            return Err("not a request for a code".into());
        }
        check_scopes(&scopes.replace("offline_access", ""))?;
        let code = self.issue("code");
        self.codes.insert(code.clone(), (scopes.to_owned(), uri.to_owned()));
        Ok(Reply::status(302).header("Location", format!("{uri}?code={code}&state={state}")))
    }

    pub(super) fn token(&mut self, request: &Request) -> Result<Reply, String> {
        let refuse = |error: &str| Ok(Reply::status(400).body(json!({"error": error})));
        if request.header("content-type") != "application/x-www-form-urlencoded" {
            return Err("not a form".into());
        }
        if request.header("authorization") != format!("Basic {}", STANDARD.encode([CLIENT_ID, CLIENT_SECRET].join(":")))
        {
            return refuse("invalid_client");
        }
        let scopes = match request.parameter("grant_type") {
            "client_credentials" if self.is_strictly_custom => match request.parameter("scope") {
                "" => Some("payroll.employees.read payroll.settings.read".to_owned()),
                _ => return refuse("invalid_scope"),
            },
            "client_credentials" => Some(check_scopes(request.parameter("scope"))?.to_owned()),
            "refresh_token" => self.refresh_tokens.remove(request.parameter("refresh_token")),
            "authorization_code" => {
                let code = self.codes.remove(request.parameter("code"));
                code.filter(|(_, uri)| uri == request.parameter("redirect_uri")).map(|(scopes, _)| scopes)
            }
            other => return Err(format!("no grant is called {other:?}")),
        };
        let Some(scopes) = scopes else { return refuse("invalid_grant") };
        let mut access = self.issue("access");
        if self.is_strictly_custom {
            access += &format!(".{}.", URL_SAFE_NO_PAD.encode(json!({"xero_tenant_id": TENANT}).to_string()));
        }
        let mut answer = json!({"access_token": access, "expires_in": 1800, "token_type": "Bearer"});
        if scopes.contains("offline_access") {
            let refresh = self.issue("refresh");
            self.refresh_tokens.insert(refresh.clone(), scopes.clone());
            answer["refresh_token"] = refresh.into();
        }
        self.access_tokens.insert(access, scopes);
        Ok(Reply::ok(answer))
    }

    pub(super) fn connections(&self) -> Value {
        let connection =
            |(id, name, kind): &(_, _, _)| json!({"id": id, "tenantId": id, "tenantName": name, "tenantType": kind});
        self.tenants.iter().map(connection).collect()
    }

    fn issue(&mut self, kind: &str) -> String {
        self.issued += 1;
        format!("hush-{kind}-{}", self.issued)
    }
}

fn check_scopes(scopes: &str) -> Result<&str, String> {
    match scopes.split_whitespace().find(|scope| !matches!(*scope, "payroll.employees.read" | "payroll.settings.read"))
    {
        Some(other) => Err(format!("{other} is not a scope for reading leave")),
        None => Ok(scopes),
    }
}
