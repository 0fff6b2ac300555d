//! `Authorization: Bearer …`

use actix_web::HttpRequest;
use actix_web::http::header;

/// Empty if the request has none.
pub fn token(request: &HttpRequest) -> &str {
    let authorization = request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    let bearer = authorization.and_then(|value| value.split_once(' '));
    bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map_or("", |(_, token)| token.trim())
}
