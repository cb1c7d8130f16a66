//! A TV asks for a pairing code, and a host claims it.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::{Extension, Json};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::links::Links;
use super::{access, pages};
use crate::auth::{self, Caller, Credential, Grant};
use crate::cast::join_code::JoinCode;
use crate::cast::pairing::Claimant;
use crate::cast::{Error, Sessions};
use crate::clock::Timestamp;
use crate::http::{ApiError, ApiResult, BaseUrl, Client, JsonBody, Stopping};
use crate::ids::SessionId;

const LIFETIME: Duration = Duration::from_secs(24 * 3600);
/// Shorter than any proxy's idle cut.
const LONGEST_WAIT: Duration = Duration::from_secs(20);

#[derive(Serialize, JsonSchema)]
#[serde(tag = "status", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Progress {
    Waiting {
        pairing_code: JoinCode,
        pair_url: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        pairing_token: Option<String>,
    },
    Paired {
        session_id: SessionId,
        screen_id: String,
        receiver_url: String,
    },
}

impl Progress {
    fn waiting(base: &BaseUrl, pairing_code: JoinCode, pairing_token: Option<String>) -> Self {
        Self::Waiting {
            pair_url: pages::pair_url(base, &pairing_code),
            pairing_code,
            pairing_token,
        }
    }
}

pub async fn start(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
) -> ApiResult<Json<Progress>> {
    let (id, code) = sessions.pairings.start(client).await?;
    let token = sessions.signer.sign(Grant::Pairing { id }, Timestamp::now() + LIFETIME);
    Ok(Json(Progress::waiting(&base, code, Some(token))))
}

pub async fn wait(
    State(sessions): State<Arc<Sessions>>,
    Extension(base): Extension<BaseUrl>,
    Extension(Stopping(stopping)): Extension<Stopping>,
    credential: Credential,
) -> ApiResult<Json<Progress>> {
    let id = pairing_of(&credential).await?;
    let patience = tokio::time::timeout(LONGEST_WAIT, stopping.cancelled());
    let pairing = sessions.pairings.wait(&id, patience).await?;
    if let Some(code) = pairing.code {
        return Ok(Json(Progress::waiting(&base, code, None)));
    }
    let session = sessions.rooms.peek(pairing.session_id.ok_or(Error::PairingExpired)?).await?;
    let links = Links::new(&sessions, &session, &base).or(Err(Error::PairingExpired))?;
    Ok(Json(Progress::Paired {
        session_id: session.id,
        receiver_url: format!("{}&screen={}", links.receiver.receiver_url, pairing.id),
        screen_id: pairing.id,
    }))
}

#[derive(Serialize, JsonSchema)]
pub struct Cancelled {
    status: &'static str,
}

pub async fn cancel(
    State(sessions): State<Arc<Sessions>>,
    credential: Credential,
) -> ApiResult<Json<Cancelled>> {
    sessions.pairings.cancel(&pairing_of(&credential).await?).await?;
    Ok(Json(Cancelled { status: "cancelled" }))
}

async fn pairing_of(credential: &Credential) -> ApiResult<String> {
    match credential.caller().await {
        Ok(Caller::Token(Grant::Pairing { id })) => Ok(id),
        Ok(_) => Err(ApiError::unauthorized("invalid_auth", "send the pairingToken")),
        // To the TV, a token that has run out is one more way for a pairing to end.
        Err(auth::Error::BadToken(_)) => Err(Error::PairingExpired.into()),
        Err(refusal) => Err(refusal.into()),
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Claim {
    pub pairing_code: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Claimed {
    screen_id: String,
}

pub async fn claim(
    State(sessions): State<Arc<Sessions>>,
    Extension(client): Extension<Client>,
    caller: Caller,
    id: SessionId,
    JsonBody(request): JsonBody<Claim>,
) -> ApiResult<Json<Claimed>> {
    access::admit_host(&sessions, &caller, id, "pair a TV").await?;
    let claimant = match caller {
        Caller::Key(tenant) => Claimant::Key(tenant),
        Caller::Token(_) => Claimant::Address(client),
    };
    let screen_id = sessions.pairings.claim(&request.pairing_code, id, claimant).await?;
    Ok(Json(Claimed { screen_id }))
}
