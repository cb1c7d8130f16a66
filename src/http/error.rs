//! The one shape of every failed request. Features have errors of their own, which their routes turn into this.

use std::time::Duration;

use axum::Json;
use axum::http::{Extensions, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::rate::Limited;
use crate::store::StoreError;
use crate::validate::Invalid;

pub type ApiResult<T> = Result<T, ApiError>;

/// A failure whose message names the cause and the cure.
#[derive(Debug)]
pub struct ApiError {
    status: StatusCode,
    code: &'static str,
    message: String,
    retry_after: Option<Duration>,
    /// For the layers that the response passes through.
    extensions: Extensions,
}

impl ApiError {
    pub fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        Self {
            status,
            code,
            message: message.into(),
            retry_after: None,
            extensions: Extensions::new(),
        }
    }

    pub fn with_extension(mut self, extension: impl Clone + Send + Sync + 'static) -> Self {
        self.extensions.insert(extension);
        self
    }

    pub fn invalid_body(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, "invalid_body", message)
    }

    pub fn missing(field: &str) -> Self {
        let message = Invalid::Missing(field.into()).to_string();
        Self::new(StatusCode::BAD_REQUEST, "missing_fields", message)
    }

    pub fn unauthorized(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, code, message)
    }

    pub fn forbidden(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, code, message)
    }

    pub fn not_found(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, code, message)
    }

    pub fn conflict(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, code, message)
    }

    /// There is nothing to watch, but there may be soon.
    pub fn not_yet(message: &str) -> Self {
        Self {
            retry_after: Some(Duration::from_secs(2)),
            ..Self::conflict("not_streaming", message)
        }
    }

    /// Also the answer for someone else's session, so that ids cannot be probed.
    pub fn session_not_found() -> Self {
        let message = "no session has this sessionId for this key or token; check both";
        Self::not_found("session_not_found", message)
    }

    pub fn player_not_found() -> Self {
        Self::not_found("player_not_found", "no seat has this playerId")
    }

    pub fn session_ended(reason: &str) -> Self {
        let message = format!("the session has ended ({reason}); create a new one");
        Self::new(StatusCode::GONE, "session_ended", message)
    }

    pub fn too_large(message: impl Into<String>) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "payload_too_large", message)
    }

    pub fn too_many(code: &'static str, message: impl Into<String>, wait: Duration) -> Self {
        Self { retry_after: Some(wait), ..Self::new(StatusCode::TOO_MANY_REQUESTS, code, message) }
    }

    pub fn unavailable(code: &'static str, message: impl Into<String>, wait: Duration) -> Self {
        Self {
            retry_after: Some(wait),
            ..Self::new(StatusCode::SERVICE_UNAVAILABLE, code, message)
        }
    }

    pub fn internal() -> Self {
        let message = "the broker failed on this request; its log has the cause";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "internal_error", message)
    }
}

impl std::fmt::Display for ApiError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for ApiError {}

impl From<StoreError> for ApiError {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::NulInText => Self::invalid_body(error.to_string()),
            StoreError::Unavailable => {
                Self::unavailable("store_unavailable", error.to_string(), Duration::from_secs(2))
            }
        }
    }
}

impl From<sqlx::Error> for ApiError {
    fn from(error: sqlx::Error) -> Self {
        StoreError::from(error).into()
    }
}

impl From<Invalid> for ApiError {
    fn from(invalid: Invalid) -> Self {
        match invalid {
            Invalid::Missing(field) => Self::missing(&field),
            Invalid::Value(message) => Self::invalid_body(message),
            Invalid::TooLarge(message) => Self::too_large(message),
        }
    }
}

impl From<Limited> for ApiError {
    fn from(limited: Limited) -> Self {
        Self::too_many("rate_limited", limited.to_string(), limited.wait)
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let status = self.status;
        let error =
            json!({ "code": self.code, "message": self.message, "status": status.as_u16() });
        let mut response =
            (status, self.extensions, Json(json!({ "error": error }))).into_response();
        let headers = response.headers_mut();
        if let Some(wait) = self.retry_after {
            let seconds = wait.as_secs_f64().ceil().max(1.0) as u64;
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        if status == StatusCode::UNAUTHORIZED {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

/// The extension that marks a response as someone else's, to be passed on as it is.
#[derive(Clone)]
pub struct Verbatim;

/// Rewrites a failure that the framework produced, such as an unknown route, into our shape.
pub async fn conform(response: Response) -> Response {
    let status = response.status();
    let content_type = response.headers().get(header::CONTENT_TYPE);
    let is_ours = content_type.is_some_and(|kind| kind == "application/json");
    if status.as_u16() < 400 || is_ours || response.extensions().get::<Verbatim>().is_some() {
        return response;
    }
    let (mut parts, body) = response.into_parts();
    let (code, message) = match status {
        StatusCode::NOT_FOUND => {
            let hint = "the API's are like /api/v1/cast/session, with no slash at the end";
            ("not_found", format!("there is nothing at this path; {hint}"))
        }
        StatusCode::METHOD_NOT_ALLOWED => (
            "method_not_allowed",
            "this path does not take this method; see the Allow header".into(),
        ),
        _ => {
            let text = axum::body::to_bytes(body, 4096).await.unwrap_or_default();
            ("bad_request", String::from_utf8_lossy(&text).into_owned())
        }
    };
    parts.headers.remove(header::CONTENT_TYPE);
    parts.headers.remove(header::CONTENT_LENGTH);
    (parts.headers, ApiError::new(status, code, message)).into_response()
}
