//! Taking and freeing seats.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::access::{self, Standing};
use crate::auth::{Caller, Grant, KeyHolder};
use crate::cast::frames::Presence;
use crate::cast::join_code::JoinCode;
use crate::cast::places::Place;
use crate::cast::session::Session;
use crate::cast::sessions::TypedCode;
use crate::cast::{Sessions, name};
use crate::http::{ApiError, ApiResult, BaseUrl, Client, JsonBody};
use crate::ids::{PlayerId, SessionId};

#[derive(Deserialize, JsonSchema)]
pub struct Join {
    code: String,
    name: Option<String>,
    password: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct NewPlayer {
    name: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Seated {
    session_id: SessionId,
    player_id: PlayerId,
    session_token: String,
    socket_url: String,
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    slot: Option<u16>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    audience: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    controller_url: Option<Url>,
}

impl Seated {
    pub fn new(sessions: &Sessions, session: &Session, place: Place, base: &BaseUrl) -> Self {
        let (player, name, slot) = match place {
            Place::Seat(seat) => (seat.player_id, seat.name, Some(seat.slot)),
            Place::Audience(guest) => (guest.player_id, guest.name, None),
        };
        Self {
            session_id: session.id,
            player_id: player,
            session_token: sessions.token(session, Grant::Seat { session: session.id, player }),
            socket_url: sessions.socket_url(session, base),
            name,
            slot,
            audience: slot.is_none(),
            controller_url: session.run.options.controller_url.clone(),
        }
    }
}

pub async fn join(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
    JsonBody(request): JsonBody<Join>,
) -> ApiResult<Json<Seated>> {
    let session = sessions.find_by_code(&request.code, client).await?;
    session.rules.check_unlocked()?;
    sessions.check_password(&session, client, request.password.as_deref())?;
    seat(&sessions, &session, request.name, &base).await
}

pub async fn add(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    KeyHolder(tenant): KeyHolder,
    id: SessionId,
    JsonBody(request): JsonBody<NewPlayer>,
) -> ApiResult<Json<Seated>> {
    let (session, _) = access::admit(&sessions, &Caller::Key(tenant), id).await?;
    seat(&sessions, &session, request.name, &base).await
}

async fn seat(
    sessions: &Sessions,
    session: &Session,
    name: Option<String>,
    base: &BaseUrl,
) -> ApiResult<Json<Seated>> {
    let (player, name) = (PlayerId::random(), name::parse(name.as_deref().unwrap_or_default())?);
    let place = sessions.rooms.take_place(session, player, name).await?;
    Ok(Json(Seated::new(sessions, session, place, base)))
}

#[derive(Deserialize, JsonSchema)]
pub struct Typed {
    code: String,
    password: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum CodeKind {
    Join { join_code: JoinCode, away: Vec<AwaySeat> },
    Pairing,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct AwaySeat {
    player_id: PlayerId,
    name: String,
    slot: u16,
}

pub async fn look_up(
    State(sessions): State<Arc<Sessions>>,
    Extension(client): Extension<Client>,
    JsonBody(typed): JsonBody<Typed>,
) -> ApiResult<Json<CodeKind>> {
    let TypedCode::Join(session) = sessions.look_up_code(&typed.code, client).await? else {
        return Ok(Json(CodeKind::Pairing));
    };
    let mut players =
        sessions.rooms.visit(&session, |room, _, _| room.members.player_views()).await?;
    let may_see = sessions.check_password(&session, client, typed.password.as_deref()).is_ok();
    players.retain(|it| may_see && it.status == Presence::Away);
    let away = players.into_iter().map(|it| AwaySeat {
        player_id: it.player_id,
        name: it.name,
        slot: it.slot,
    });
    Ok(Json(CodeKind::Join { join_code: session.join_code()?.clone(), away: away.collect() }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Removed {
    status: &'static str,
    player_id: PlayerId,
}

pub async fn remove(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
    Path((_, player)): Path<(String, String)>,
) -> ApiResult<Json<Removed>> {
    let (session, standing) = access::admit(&sessions, &caller, id).await?;
    session.join_code()?;
    let player = PlayerId::parse(&player);
    let is_own = matches!(
        standing,
        Standing::Seat { player: own, .. } | Standing::Audience(own) if Some(own) == player
    );
    if !is_own {
        standing.require_host("remove another player")?;
    }
    let player = player.ok_or_else(ApiError::player_not_found)?;
    access::standing_of(&sessions, &session, player)
        .await?
        .ok_or_else(ApiError::player_not_found)?;
    if !is_own && !session.rules.needs_code {
        let guarding = sessions.rooms.amend(id, |session| {
            session.rules.needs_code = true;
            Ok(())
        });
        guarding.await?;
    }
    sessions.rooms.free_place(&session, player, if is_own { "left" } else { "removed" }).await?;
    Ok(Json(Removed { status: "removed", player_id: player }))
}
