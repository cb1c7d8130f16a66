//! The extractors by which a route says who may call it.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};

use super::callers::{Authenticator, Caller, Error, is_token};
use super::sign_ins::SignIn;
use super::tokens::Grant;
use crate::games::Tenant;
use crate::http::{ApiError, ApiResult, Described, needs};

/// A caller that must hold a key.
pub struct KeyHolder(pub Tenant);

/// A caller that must hold a user's token.
pub struct User(pub SignIn);

/// A credential not yet judged, for a request that lasts long enough to judge it again.
pub struct Credential {
    auth: Arc<Authenticator>,
    bearer: String,
}

impl Credential {
    pub async fn caller(&self) -> Result<Caller, Error> {
        self.auth.identify(&self.bearer).await
    }
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        match error {
            Error::BadToken(cause) => Self::unauthorized("invalid_auth", cause),
            Error::BadKey => Self::unauthorized("invalid_api_key", error.to_string()),
            Error::Limited(limited) => limited.into(),
            Error::Store(error) => error.into(),
        }
    }
}

fn authenticator(request: &Parts) -> &Arc<Authenticator> {
    let extension = request.extensions.get::<Arc<Authenticator>>();
    extension.expect("the server adds an authenticator to every API request")
}

pub fn bearer(headers: &HeaderMap) -> ApiResult<&str> {
    let Some(value) = headers.get(header::AUTHORIZATION) else {
        let message =
            "the Authorization header is missing; send `Authorization: Bearer <key or token>`";
        return Err(ApiError::unauthorized("missing_auth", message));
    };
    match value.to_str().unwrap_or("").split_once(' ') {
        Some((scheme, credential)) if scheme.eq_ignore_ascii_case("bearer") => {
            Ok(credential.trim())
        }
        _ => {
            let message = "the Authorization header must read `Bearer <key or token>`";
            Err(ApiError::unauthorized("invalid_auth", message))
        }
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, _: &S) -> ApiResult<Self> {
        if let Some(grant) = request.extensions.get().and_then(Grant::verified) {
            return Ok(Self::Token(grant));
        }
        Ok(authenticator(request).identify(bearer(&request.headers)?).await?)
    }
}

impl<S: Sync> FromRequestParts<S> for Credential {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, _: &S) -> ApiResult<Self> {
        Ok(Self { auth: authenticator(request).clone(), bearer: bearer(&request.headers)?.into() })
    }
}

impl<S: Sync> FromRequestParts<S> for KeyHolder {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, _: &S) -> ApiResult<Self> {
        let (auth, credential) = (authenticator(request), bearer(&request.headers)?);
        if !is_token(credential)
            && let Caller::Key(tenant) = auth.identify(credential).await?
        {
            return Ok(Self(tenant));
        }
        let message = "this route takes the game's API key, not a session token";
        Err(ApiError::unauthorized("invalid_api_key", message))
    }
}

impl<S: Sync> FromRequestParts<S> for User {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, _: &S) -> ApiResult<Self> {
        let (auth, credential) = (authenticator(request), bearer(&request.headers)?);
        if is_token(credential)
            && let Caller::Token(Grant::User(sign_in)) = auth.identify(credential).await?
        {
            return Ok(Self(sign_in));
        }
        let message = "this route takes a user's sessionToken; get one from /api/v1/auth/anonymous";
        Err(ApiError::unauthorized("invalid_auth", message))
    }
}

impl Described for Caller {
    fn describe() -> serde_json::Value {
        needs(&["key", "token"])
    }
}

impl Described for Credential {
    fn describe() -> serde_json::Value {
        needs(&["key", "token"])
    }
}

impl Described for KeyHolder {
    fn describe() -> serde_json::Value {
        needs(&["key"])
    }
}

impl Described for User {
    fn describe() -> serde_json::Value {
        needs(&["user"])
    }
}
