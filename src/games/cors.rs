//! Lets browsers on a game's origins call the API.
//!
//! A preflight carries no credential, so any game's origin passes. The bearer decides the rest.

use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::store::is_any_games_origin;
use crate::http::{ApiError, ApiResult};
use crate::store::Db;

pub async fn apply(State(db): State<Db>, request: Request, next: Next) -> ApiResult<Response> {
    let headers = request.headers();
    // Browsers apply no CORS to sockets, so a reconnect need not wait for this look-up.
    let origin = headers.get(header::ORIGIN);
    let origin = origin.filter(|_| !headers.contains_key(header::SEC_WEBSOCKET_KEY));
    let allowed = match origin {
        Some(origin) if is_any_games_origin(&db, origin.to_str().unwrap_or("")).await? => {
            Some(origin.clone())
        }
        _ => None,
    };
    let is_preflight = request.method() == Method::OPTIONS && origin.is_some();
    let mut response = match (is_preflight, &allowed) {
        (false, _) => next.run(request).await,
        (true, Some(_)) => preflight(&request),
        (true, None) => {
            let message = "no game has this Origin; add it with `castbroker games edit`";
            ApiError::forbidden("origin_not_allowed", message).into_response()
        }
    };
    let headers = response.headers_mut();
    headers.append(header::VARY, HeaderValue::from_static("Origin"));
    if let Some(origin) = allowed {
        let exposed = HeaderValue::from_static("Retry-After");
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
    }
    Ok(response)
}

fn preflight(request: &Request) -> Response {
    let asked = request.headers().get(header::ACCESS_CONTROL_REQUEST_HEADERS);
    let asked = asked.and_then(|names| names.to_str().ok());
    let names = asked.unwrap_or("authorization, content-type");
    [
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PATCH, DELETE"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, names),
        (header::ACCESS_CONTROL_MAX_AGE, "7200"),
    ]
    .into_response()
}
