//! Taking back a seat whose token is lost.

use std::sync::Arc;

use axum::extract::{Path, State};
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::access::{self, Standing};
use super::seats::Seated;
use crate::auth::Caller;
use crate::cast::Sessions;
use crate::cast::room::{ClaimRefusal, Verdict};
use crate::http::{ApiResult, BaseUrl, Client, JsonBody};
use crate::ids::{PlayerId, SessionId};

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct SeatClaim {
    code: String,
    password: Option<String>,
    player_id: String,
    claim_id: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "status", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum ClaimProgress {
    Waiting { claim_id: String },
    Granted(Box<Seated>),
    Declined,
}

pub async fn ask(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
    JsonBody(request): JsonBody<SeatClaim>,
) -> ApiResult<Json<ClaimProgress>> {
    let session = sessions.find_by_code(&request.code, client).await?;
    sessions.check_password(&session, client, request.password.as_deref())?;
    let player = PlayerId::parse(&request.player_id).ok_or(ClaimRefusal::NoSeat)?;
    let Some(claim_id) = request.claim_id else {
        sessions
            .seat_claims
            .admit((client, session.id), "too many claims came from this address")?;
        let opening = sessions.rooms.visit(&session, move |room, now, wire| {
            room.claims.open(player, &room.members, now, wire)
        });
        return Ok(Json(ClaimProgress::Waiting { claim_id: opening.await?? }));
    };
    let asked_id = claim_id.clone();
    let asking = sessions.rooms.visit(&session, move |room, now, _| {
        let verdict = room.claims.verdict(&asked_id, player);
        if verdict == Verdict::Granted {
            room.note_sign_of_life(player, now);
        }
        (verdict, room.members.place_of(player))
    });
    Ok(Json(match asking.await? {
        (Verdict::Waiting, _) => ClaimProgress::Waiting { claim_id },
        (Verdict::Granted, Some(place)) => {
            ClaimProgress::Granted(Box::new(Seated::new(&sessions, &session, place, &base)))
        }
        _ => ClaimProgress::Declined,
    }))
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub struct ClaimAnswer {
    allow: bool,
}

pub async fn answer(
    State(sessions): State<Arc<Sessions>>,
    caller: Caller,
    id: SessionId,
    Path((_, claim)): Path<(String, String)>,
    JsonBody(answer): JsonBody<ClaimAnswer>,
) -> ApiResult<Json<ClaimAnswer>> {
    let (session, by) = match access::admit(&sessions, &caller, id).await? {
        (session, Standing::Seat { player, .. }) => (session, player),
        (session, other) => {
            other.require_host("answer a claim").map(|()| (session, PlayerId::host()))?
        }
    };
    let answering = sessions.rooms.visit(&session, move |room, now, wire| {
        room.claims.answer((&claim, answer.allow), by, &room.members, now, wire)
    });
    answering.await??;
    Ok(Json(answer))
}
