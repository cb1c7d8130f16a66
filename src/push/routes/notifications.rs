//! A game sends a notification and asks after it, and a device reports it read.

use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, timeout_at};

use crate::accounts::links;
use crate::auth::{KeyHolder, User};
use crate::clock::Timestamp;
use crate::games::Tenant;
use crate::http::{ApiError, ApiResult, JsonBody, Success};
use crate::push::Push;
use crate::push::content::Content;
use crate::push::devices::Device;
use crate::push::notifications::{Notification, Report};
use crate::random;
use crate::store::{as_json, digest};
use crate::validate::check_text;

const FIRST_ATTEMPT_WAIT: Duration = Duration::from_secs(3);
const MAX_KEY_BYTES: usize = 255;

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    recipient: Option<Recipient>,
    /// What OGS's notification client sends in place of `recipient`.
    #[serde(default, alias = "deviceToken", skip_serializing_if = "Option::is_none")]
    device_id: Option<String>,
    notification: Content,
}

#[derive(Clone, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Recipient {
    game_user_id: Option<String>,
    device_id: Option<String>,
}

impl Recipient {
    /// The user, and those of their devices that are meant.
    async fn find(&self, push: &Push, tenant: &Tenant) -> ApiResult<(String, Vec<Device>)> {
        let user_id = match (&self.game_user_id, &self.device_id) {
            (Some(id), _) => links::find(&push.db, tenant, id).await?.map(|(user_id, _)| user_id),
            (None, Some(id)) => Device::load(&push.db, id).await?.map(|device| device.user_id),
            (None, None) => return Err(ApiError::missing("recipient.gameUserId")),
        };
        match user_id {
            Some(user_id) if links::exists(&push.db, tenant, &user_id).await? => {
                let mut devices = Device::of_user(&push.db, &user_id).await?;
                devices.retain(|device| self.device_id.as_ref().is_none_or(|id| *id == device.id));
                Ok((user_id, devices))
            }
            _ => Err(ApiError::not_found(
                "recipient_not_found",
                "recipient is no user who is linked to this game in this key's environment; link them first",
            )),
        }
    }
}

pub async fn send(
    State(push): State<Arc<Push>>,
    KeyHolder(tenant): KeyHolder,
    headers: HeaderMap,
    JsonBody(request): JsonBody<Request>,
) -> ApiResult<Json<Report>> {
    let key = headers.get("idempotency-key").map(|key| String::from_utf8_lossy(key.as_bytes()));
    key.iter().try_for_each(|key| check_text("Idempotency-Key", key, MAX_KEY_BYTES))?;
    let device =
        request.device_id.clone().map(|id| Recipient { game_user_id: None, device_id: Some(id) });
    let recipient =
        request.recipient.clone().or(device).ok_or_else(|| ApiError::missing("recipient"))?;
    request.notification.check()?;
    let sha256 = digest(&as_json(&request));
    let notification = loop {
        if let Some(earlier) = Notification::by_key(&push.db, &tenant, key.as_deref()).await? {
            break earlier;
        }
        let (user_id, mut devices) = recipient.find(&push, &tenant).await?;
        devices
            .retain(|device| device.takes(&tenant.game_id, request.notification.r#type.as_deref()));
        let new = Notification {
            id: random::id(),
            tenant: tenant.clone(),
            user_id,
            idempotency_key: key.as_deref().map(String::from),
            sha256: sha256.clone(),
            content: as_json(&request.notification),
            read_token: random::alphanumeric(22),
            created_at: Timestamp::now(),
            read_at: None,
        };
        if push.accept(&new, &devices).await? {
            break new;
        }
    };
    if notification.sha256 != sha256 {
        let message = "this Idempotency-Key was used for a different request; send a new key";
        return Err(ApiError::conflict("idempotency_key_reused", message));
    }
    let mut attempts = push.attempts.listen(&notification.id);
    let deadline = Instant::now() + FIRST_ATTEMPT_WAIT;
    loop {
        let report = notification.report(&push.db).await?;
        if !report.awaits_first_attempt() || Instant::now() >= deadline {
            return Ok(Json(if request.recipient.is_some() {
                report
            } else {
                report.for_ogs_client()
            }));
        }
        let _ = timeout_at(deadline, attempts.notified()).await;
    }
}

async fn find(
    push: &Push,
    id: &str,
    is_theirs: impl Fn(&Notification) -> bool,
) -> ApiResult<Notification> {
    Notification::load(&push.db, id).await?.filter(is_theirs).ok_or_else(|| {
        let message = "no notification has this id for this key or token; check both";
        ApiError::not_found("notification_not_found", message)
    })
}

pub async fn status(
    State(push): State<Arc<Push>>,
    KeyHolder(tenant): KeyHolder,
    Path(id): Path<String>,
) -> ApiResult<Json<Report>> {
    let notification = find(&push, &id, |it| it.tenant == tenant).await?;
    Ok(Json(notification.report(&push.db).await?))
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Reader {
    read_token: Option<String>,
}

/// A service worker has no user's token, so each notification carries one of its own.
pub async fn read(
    State(push): State<Arc<Push>>,
    user: ApiResult<User>,
    Path(id): Path<String>,
    JsonBody(Reader { read_token }): JsonBody<Reader>,
) -> ApiResult<Success> {
    let notification = match read_token {
        Some(token) => find(&push, &id, |it| digest(&it.read_token) == digest(&token)).await?,
        None => {
            let User(user) = user?;
            find(&push, &id, |it| it.user_id == user.user_id).await?
        }
    };
    notification.mark_read(&push.db).await?;
    Ok(Success)
}
