//! Errors as RFC 9457 problems.

use actix_web::http::{StatusCode, header};
use serde_json::{Value, json};

use crate::error::Error;
use crate::web::reply::{Reply, status_and_code};

pub const CONTENT_TYPE: &str = "application/problem+json";

pub fn of(error: &Error) -> Reply {
    let (status, code) = status_and_code(error);
    let mut problem = body(status, code, &error.to_string());
    if let Error::Invalid(errors) = error {
        problem["errors"] = json!(errors);
    }
    let reply = Reply::ok(CONTENT_TYPE, problem.to_string()).for_error(error);
    if matches!(error, Error::Unauthenticated(_)) { reply.header(header::WWW_AUTHENTICATE, "Bearer") } else { reply }
}

pub fn wrong_method(allowed: &str) -> Reply {
    let status = StatusCode::METHOD_NOT_ALLOWED;
    let problem = body(status, "wrong_method", &format!("This path does not take that method. Use {allowed}."));
    Reply::ok(CONTENT_TYPE, problem.to_string()).status(status).header(header::ALLOW, allowed)
}

fn body(status: StatusCode, code: &str, detail: &str) -> Value {
    json!({"type": "about:blank", "title": status.canonical_reason(), "status": status.as_u16(), "code": code, "detail": detail})
}
