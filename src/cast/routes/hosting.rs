//! What a host decides: who may join, by which code, and who hosts next.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::access::{self, Standing};
use super::links::ReceiverLink;
use super::pages;
use crate::auth::Caller;
use crate::cast::Sessions;
use crate::cast::frames::RoomView;
use crate::cast::join_code::JoinCode;
use crate::cast::room::Changes;
use crate::cast::session::Phase;
use crate::http::{ApiError, ApiResult, BaseUrl, JsonBody};
use crate::ids::{PlayerId, SessionId};

pub async fn change_rules(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
    JsonBody(changes): JsonBody<Changes>,
) -> ApiResult<Json<RoomView>> {
    access::admit_host(&sessions, &caller, id, "change the room's rules").await?;
    let session = sessions.rooms.amend(id, |session| Ok(session.rules.apply(changes)?)).await?;
    Ok(sessions.rooms.visit(&session, |room, _, _| Json(room.members.room_view(true))).await?)
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Invitation {
    join_code: JoinCode,
    join_url: String,
}

impl Invitation {
    pub fn new(base: &BaseUrl, code: &JoinCode) -> Self {
        Self { join_code: code.clone(), join_url: pages::join_url(base, code) }
    }
}

pub async fn renew_code(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<Invitation>> {
    access::admit_host(&sessions, &caller, id, "renew the code").await?;
    let renewing = sessions.rooms.amend(id, |session| {
        session.phase = Phase::Live(JoinCode::random());
        session.rules.needs_code = true;
        Ok(())
    });
    Ok(Json(Invitation::new(&base, renewing.await?.join_code()?)))
}

pub async fn revoke_receiver(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    caller: Caller,
    id: SessionId,
) -> ApiResult<Json<ReceiverLink>> {
    access::admit_host(&sessions, &caller, id, "revoke the TV's link").await?;
    let session = sessions.revoke_screens(id).await?;
    Ok(Json(ReceiverLink::new(&sessions, &session, &base)))
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct NewHost {
    player_id: String,
}

pub async fn hand_over(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
    JsonBody(request): JsonBody<NewHost>,
) -> ApiResult<Json<NewHost>> {
    let (session, standing) = access::admit(&sessions, &caller, id).await?;
    standing.require_host("hand over hosting")?;
    let next = PlayerId::parse(&request.player_id).ok_or_else(ApiError::player_not_found)?;
    match sessions.rooms.visit(&session, move |room, _, _| room.may_take_over(next)).await? {
        None if next != PlayerId::host() || session.tenant.is_at_home() => {
            return Err(ApiError::player_not_found());
        }
        // The owner can take the role back, but a player could not.
        Some(false) if standing != Standing::Owner => {
            let message = "that player is away; hand hosting to someone who is here";
            return Err(ApiError::conflict("player_away", message));
        }
        _ => {}
    }
    let handing = sessions.rooms.amend(id, |session| {
        session.rules.host = Some(next);
        Ok(())
    });
    handing.await?;
    Ok(Json(request))
}
