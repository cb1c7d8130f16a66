//! Input by REST, for clients that hold no socket.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::State;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;

use super::access::{self, Standing};
use crate::auth::Caller;
use crate::cast::Sessions;
use crate::cast::frames::MAX_PLAYER_FRAME_BYTES;
use crate::cast::frames::{Input, MAX_INPUT_TYPE_BYTES};
use crate::cast::relay::count_drop;
use crate::cast::room::Delivery;
use crate::clock::Timestamp;
use crate::http::{ApiError, ApiResult, JsonBody};
use crate::ids::PlayerId;
use crate::validate::check_size;

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct RestInput {
    session_id: String,
    input_type: String,
    input_data: Box<RawValue>,
    latest: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
pub struct Taken {
    status: Delivery,
    timestamp: Timestamp,
}

pub async fn send(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    JsonBody(request): JsonBody<RestInput>,
) -> ApiResult<Json<Taken>> {
    if !(1..=MAX_INPUT_TYPE_BYTES).contains(&request.input_type.len()) {
        let message = format!("inputType must be 1 to {MAX_INPUT_TYPE_BYTES} bytes long");
        return Err(ApiError::invalid_body(message));
    }
    check_size("inputData", &request.input_data, MAX_PLAYER_FRAME_BYTES)?;
    let id = request.session_id.parse().map_err(|_| ApiError::session_not_found())?;
    let (session, standing) = access::admit_or_seat(&sessions, &caller, id).await?;
    let from = match standing {
        Standing::Owner => PlayerId::host(),
        Standing::Seat { player, .. } => player,
        Standing::Audience(_) => {
            let message = "the audience has no input; wait for a seat";
            return Err(ApiError::forbidden("in_audience", message));
        }
        Standing::Screen => {
            let message = "a screen's token cannot send input; use a seat's or the host's";
            return Err(ApiError::forbidden("forbidden", message));
        }
    };
    let delivery = sessions.rooms.visit(&session, move |room, now, wire| {
        let input = Input {
            input_type: &json!(request.input_type).to_string(),
            data: request.input_data.get(),
            seq: None,
            delivery: None,
            latest: request.latest.unwrap_or(false),
        };
        room.handle_rest_input(from, input, now, wire)
    });
    let status = delivery.await?.map_err(|refusal| {
        let (code, message) = refusal.code_and_message();
        count_drop(code);
        ApiError::too_many(code, message, Duration::from_secs(1))
    })?;
    Ok(Json(Taken { status, timestamp: Timestamp::now() }))
}
