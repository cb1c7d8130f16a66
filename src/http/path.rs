//! Reads a route's `{id}`.

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;

use super::{ApiError, ApiResult, Described};
use crate::ids::SessionId;

impl<S: Send + Sync> FromRequestParts<S> for SessionId {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> ApiResult<Self> {
        let params = RawPathParams::from_request_parts(parts, state).await.ok();
        let id = params.iter().flatten().find(|(name, _)| *name == "id");
        id.and_then(|(_, id)| id.parse().ok()).ok_or_else(ApiError::session_not_found)
    }
}

impl Described for SessionId {}

/// For a socket's route: a browser cannot read a refused handshake, so a malformed id is told later.
pub struct MaybeId(pub Option<SessionId>);

impl<S: Send + Sync> FromRequestParts<S> for MaybeId {
    type Rejection = std::convert::Infallible;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Self::Rejection> {
        Ok(Self(SessionId::from_request_parts(parts, state).await.ok()))
    }
}

impl Described for MaybeId {}
