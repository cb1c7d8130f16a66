//! Request bodies: read within limits, and refused with the field's name.

use std::time::Duration;

use axum::Json;
use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, Request};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use serde::de::DeserializeOwned;
use tokio::sync::Semaphore;

use super::{ApiError, ApiResult};
use crate::text;
use crate::validate::parse_json;

pub const MAX_BODY_BYTES: usize = 1024 * 1024;
/// What bodies hold beyond the first counts against the second, for all of them together.
const SMALL_BODY_BYTES: usize = 16 * 1024;
const LARGE_BODIES_BYTES: usize = 64 * 1024 * 1024;
const BODY_TIMEOUT: Duration = Duration::from_secs(15);

/// A JSON object, whatever the content type says. An empty body is `{}`.
pub struct JsonBody<T>(pub T);

impl<S: Sync, T: DeserializeOwned> FromRequest<S> for JsonBody<T> {
    type Rejection = ApiError;

    async fn from_request(request: Request, _: &S) -> ApiResult<Self> {
        let bytes = read_body(request, MAX_BODY_BYTES).await?;
        let json = text::decode(&bytes)
            .ok_or_else(|| ApiError::invalid_body("the body is not UTF-8; send it as UTF-8"))?;
        Ok(Self(parse_json(if json.trim().is_empty() { "{}" } else { &json })?))
    }
}

/// The reply that has nothing more to say.
pub struct Success;

impl IntoResponse for Success {
    fn into_response(self) -> Response {
        Json(serde_json::json!({ "success": true })).into_response()
    }
}

pub async fn read_body(request: Request, max_bytes: usize) -> ApiResult<Bytes> {
    tokio::time::timeout(BODY_TIMEOUT, collect(request.into_body(), max_bytes)).await.map_err(
        |_| {
            let message = format!("the body did not arrive within {BODY_TIMEOUT:?}");
            ApiError::new(StatusCode::REQUEST_TIMEOUT, "timeout", message)
        },
    )?
}

async fn collect(body: Body, max_bytes: usize) -> ApiResult<Bytes> {
    static ROOM: Semaphore = Semaphore::const_new(LARGE_BODIES_BYTES);
    let (mut chunks, mut whole) = (body.into_data_stream(), Vec::new());
    let mut share = ROOM.try_acquire_many(0).expect("it is never closed");
    while let Some(chunk) = chunks.next().await {
        let chunk =
            chunk.map_err(|_| ApiError::invalid_body("the body was cut short; resend it"))?;
        if whole.len() + chunk.len() > max_bytes {
            return Err(ApiError::too_large(format!(
                "the body is over {max_bytes} bytes; send less"
            )));
        }
        whole.extend_from_slice(&chunk);
        let more = whole.len().saturating_sub(SMALL_BODY_BYTES + share.num_permits());
        share.merge(ROOM.try_acquire_many(more as u32).map_err(|_| {
            let message = "too many large bodies are arriving at once; try again shortly";
            ApiError::unavailable("overloaded", message, Duration::from_secs(2))
        })?);
    }
    Ok(whole.into())
}
