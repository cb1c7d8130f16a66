//! State and messages from the host or the game's server.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::access;
use crate::auth::Caller;
use crate::cast::Sessions;
use crate::cast::frames::MAX_SCREEN_FRAME_BYTES;
use crate::cast::room::Recipients;
use crate::http::{ApiError, ApiResult, JsonBody};
use crate::ids::{PlayerId, SessionId};
use crate::validate::check_size;

/// Leaves room for the envelope, so that a screen can send the same state again.
const MAX_DATA_BYTES: usize = MAX_SCREEN_FRAME_BYTES / 1000 * 1000;

#[derive(Deserialize, JsonSchema)]
pub struct NewState {
    data: Box<RawValue>,
}

#[derive(Serialize, JsonSchema)]
pub struct Stored {
    status: &'static str,
}

pub async fn state(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
    JsonBody(request): JsonBody<NewState>,
) -> ApiResult<Json<Stored>> {
    access::admit_host(&sessions, &caller, id, "push state").await?;
    check_size("data", &request.data, MAX_DATA_BYTES)?;
    sessions.rooms.push_state(id, request.data).await?;
    Ok(Json(Stored { status: "stored" }))
}

#[derive(Deserialize, JsonSchema)]
pub struct NewMessage {
    data: Box<RawValue>,
    to: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Sent {
    recipients: usize,
}

pub async fn message(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
    JsonBody(request): JsonBody<NewMessage>,
) -> ApiResult<Json<Sent>> {
    let session = access::admit_host(&sessions, &caller, id, "push a message").await?;
    check_size("data", &request.data, MAX_DATA_BYTES)?;
    let to = match request.to.as_deref() {
        None => Recipients::Everyone,
        Some("players") => Recipients::Players,
        Some("screens") => Recipients::Screens,
        Some(id) => Recipients::One(PlayerId::parse(id).ok_or_else(ApiError::player_not_found)?),
    };
    let sending = sessions.rooms.visit(&session, move |room, now, wire| {
        room.handle_pushed_message(to, &request.data, now, wire)
    });
    Ok(Json(Sent { recipients: sending.await?.ok_or_else(ApiError::player_not_found)? }))
}
