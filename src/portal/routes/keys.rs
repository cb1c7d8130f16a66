//! A game's keys: made, rotated and revoked.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Path, State};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::access::Managed;
use crate::clock::Timestamp;
use crate::games::keys::{self, KeyRecord};
use crate::games::{Environment, Tenant};
use crate::http::{ApiError, ApiResult, JsonBody, Success};
use crate::portal::Portal;

const MAX_KEYS: usize = 20;
const LONGEST_GRACE_SECONDS: i64 = 7 * 24 * 3600;

#[derive(Deserialize, JsonSchema)]
pub struct Wanted {
    environment: Environment,
}

#[derive(Serialize, JsonSchema)]
pub struct Issued {
    id: String,
    key: String,
}

pub async fn create(
    State(portal): State<Arc<Portal>>,
    managed: Managed,
    JsonBody(Wanted { environment }): JsonBody<Wanted>,
) -> ApiResult<Json<Issued>> {
    let all = keys::list(&portal.db, Some(&managed.game.id)).await?;
    if all.iter().filter(|key| key.works()).count() >= MAX_KEYS {
        let message = format!("a game has at most {MAX_KEYS} keys that work; revoke one");
        return Err(ApiError::conflict("too_many_keys", message));
    }
    issue(&portal, &managed, environment).await
}

async fn issue(
    portal: &Portal,
    managed: &Managed,
    environment: Environment,
) -> ApiResult<Json<Issued>> {
    if environment == Environment::Live && !managed.is_certified() {
        let message = "live keys come once the game is approved; submit it for review";
        return Err(ApiError::forbidden("not_certified", message));
    }
    let game_id = managed.game.id.clone();
    portal.changes.admit(game_id.clone(), "this game has been changed too often")?;
    let key = keys::create(&portal.db, &Tenant { game_id, environment }).await?;
    Ok(Json(Issued { id: keys::id_of(&key).into(), key }))
}

async fn find(portal: &Portal, managed: &Managed, id: &str) -> ApiResult<KeyRecord> {
    let all = keys::list(&portal.db, Some(&managed.game.id)).await?;
    let found = all.into_iter().find(|key| key.id == id);
    found.ok_or_else(|| ApiError::not_found("key_not_found", "this game has no key with this id"))
}

pub async fn revoke(
    State(portal): State<Arc<Portal>>,
    managed: Managed,
    Path((_, id)): Path<(String, String)>,
) -> ApiResult<Success> {
    keys::revoke(&portal.db, &find(&portal, &managed, &id).await?.id, Timestamp::now()).await?;
    Ok(Success)
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Rotation {
    grace_seconds: Option<i64>,
}

pub async fn rotate(
    State(portal): State<Arc<Portal>>,
    managed: Managed,
    Path((_, id)): Path<(String, String)>,
    JsonBody(rotation): JsonBody<Rotation>,
) -> ApiResult<Json<Issued>> {
    let grace @ 0..=LONGEST_GRACE_SECONDS = rotation.grace_seconds.unwrap_or(0) else {
        let message = format!("graceSeconds must be from 0 to {LONGEST_GRACE_SECONDS}");
        return Err(ApiError::invalid_body(message));
    };
    let old = find(&portal, &managed, &id).await?;
    if old.revoked_at.is_some() {
        let message = "this key is revoked or rotated already; create a new one";
        return Err(ApiError::conflict("key_revoked", message));
    }
    let issued = issue(&portal, &managed, old.tenant.environment).await?;
    keys::revoke(&portal.db, &old.id, Timestamp::now() + Duration::from_secs(grace as u64)).await?;
    Ok(issued)
}
