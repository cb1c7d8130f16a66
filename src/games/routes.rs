//! What games add to every route: CORS for their origins, and the replies to their errors.

use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::{Method, header};
use axum::middleware::Next;
use axum::response::{AppendHeaders, IntoResponse, Response};
use tower::{Layer, ServiceExt};
use tower_http::cors::{AllowHeaders, AllowOrigin, CorsLayer};

use super::Error;
use super::store::is_any_games_origin;
use crate::http::{ApiError, ApiResult};
use crate::store::Db;

/// A preflight carries no credential, so any game's origin passes. The bearer decides the rest.
pub async fn cors(State(db): State<Db>, request: Request, next: Next) -> ApiResult<Response> {
    let headers = request.headers();
    // Browsers apply no CORS to sockets, so a reconnect need not wait for this look-up.
    let origin = headers.get(header::ORIGIN);
    let origin = origin.filter(|_| !headers.contains_key(header::SEC_WEBSOCKET_KEY));
    let response = match origin {
        Some(origin) if is_any_games_origin(&db, origin.to_str().unwrap_or("")).await? => {
            return Ok(allow_origin().layer(next).oneshot(request).await.into_response());
        }
        Some(_) if request.method() == Method::OPTIONS => {
            let message = "no game has this Origin; add it with `castbroker games edit`";
            ApiError::forbidden("origin_not_allowed", message).into_response()
        }
        _ => next.run(request).await,
    };
    Ok((AppendHeaders([(header::VARY, "Origin")]), response).into_response())
}

fn allow_origin() -> CorsLayer {
    CorsLayer::new()
        .allow_origin(AllowOrigin::mirror_request())
        .allow_headers(AllowHeaders::mirror_request())
        .allow_methods([Method::GET, Method::POST, Method::PATCH, Method::DELETE])
        .expose_headers([header::RETRY_AFTER])
        .max_age(Duration::from_secs(7200))
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let message = error.to_string();
        match error {
            Error::ForeignOrigin { .. } => Self::forbidden("origin_not_allowed", message),
            Error::OriginTaken => Self::conflict("origin_taken", message),
            Error::WrongReviewState(_) => Self::conflict("wrong_review_state", message),
            Error::ReviewOutdated { .. } => Self::conflict("review_outdated", message),
            Error::Invalid(invalid) => invalid.into(),
            Error::Store(error) => error.into(),
        }
    }
}
