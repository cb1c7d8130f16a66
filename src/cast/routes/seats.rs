//! Taking and freeing seats.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::access::{self, Standing};
use crate::auth::{Caller, Grant, KeyHolder};
use crate::cast::join_code::JoinCode;
use crate::cast::places::Place;
use crate::cast::session::Session;
use crate::cast::{Error, Sessions, store};
use crate::http::{ApiError, ApiResult, BaseUrl, Client, JsonBody};
use crate::ids::{PlayerId, SessionId};

const MAX_NAME_CHARS: usize = 32;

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

pub async fn join(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
    JsonBody(request): JsonBody<Join>,
) -> ApiResult<Json<Seated>> {
    let unknown = || {
        let message = "no session has this code; check it against the TV";
        ApiError::not_found("session_not_found", message)
    };
    let code = JoinCode::parse(&request.code);
    let id = match &code {
        Some(code) => store::find_by_code(&sessions.db, code).await?,
        None => None,
    };
    sessions
        .guesses
        .judge(client, code.as_ref(), id.is_some())
        .map_err(|wait| Error::TooManyGuesses { what: "codes came from this address", wait })?;
    let session = sessions.rooms.get(id.ok_or_else(unknown)?).await?;
    sessions.check_rules(&session, client, request.password.as_deref())?;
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
    let name = tidy_name(name.as_deref().unwrap_or_default())?;
    let player = PlayerId::random();
    let (name, slot) = match sessions.rooms.take_place(session, player, name).await? {
        Place::Seat(seat) => (seat.name, Some(seat.slot)),
        Place::Audience(guest) => (guest.name, None),
    };
    Ok(Json(Seated {
        session_id: session.id,
        player_id: player,
        session_token: sessions.token(session, Grant::Seat { session: session.id, player }),
        socket_url: sessions.socket_url(session, base),
        name,
        slot,
        audience: slot.is_none(),
        controller_url: session.run.options.controller_url.clone(),
    }))
}

/// One line of text, or `None` for a blank name.
fn tidy_name(typed: &str) -> ApiResult<Option<String>> {
    let words = typed.split(|letter: char| letter.is_whitespace() || letter.is_control());
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if name.chars().count() > MAX_NAME_CHARS {
        let message = format!("name is over {MAX_NAME_CHARS} characters; shorten it");
        return Err(ApiError::invalid_body(message));
    }
    Ok(Some(name).filter(|name| !name.is_empty()))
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
