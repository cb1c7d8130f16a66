//! A user's own devices.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::auth::User;
use crate::clock::Timestamp;
use crate::games::GameId;
use crate::http::{ApiError, ApiResult, JsonBody, Success};
use crate::push::Push;
use crate::push::content::MAX_TOPIC_BYTES;
use crate::push::devices::Device;
use crate::push::platform::{Platform, Provider};
use crate::push::providers::Subscription;
use crate::random;
use crate::validate::check_text;

const MAX_TOKEN_BYTES: usize = 4096;
const MAX_TOPICS: usize = 64;
const MAX_NAME_BYTES: usize = 100;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct WebPushKey {
    public_key: String,
}

pub async fn web_push_key(State(push): State<Arc<Push>>) -> Json<WebPushKey> {
    Json(WebPushKey { public_key: push.providers.web.public_key.clone() })
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Registration {
    device_token: Value,
    platform: Platform,
    topics: Option<Vec<String>>,
    game_id: Option<GameId>,
    name: Option<String>,
}

impl Registration {
    fn token(&self) -> ApiResult<String> {
        let token = match &self.device_token {
            Value::String(text) => text.trim().replace(['\r', '\n', '\t'], " "),
            subscription @ Value::Object(_) if self.platform == Platform::Web => {
                subscription.to_string()
            }
            Value::Null => String::new(),
            _ => return Err(ApiError::invalid_body("deviceToken must be a string")),
        };
        check_text("deviceToken", &token, MAX_TOKEN_BYTES)?;
        Ok(token)
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Registered {
    success: bool,
    device_id: String,
    provider: Provider,
}

pub async fn register(
    State(push): State<Arc<Push>>,
    User(user): User,
    JsonBody(request): JsonBody<Registration>,
) -> ApiResult<Json<Registered>> {
    let token = request.token()?;
    let Registration { platform, topics, game_id, name, .. } = request;
    let topics = topics.unwrap_or_default();
    if topics.len() > MAX_TOPICS {
        return Err(ApiError::invalid_body(format!("topics holds at most {MAX_TOPICS}")));
    }
    topics.iter().try_for_each(|topic| check_text("each of topics", topic, MAX_TOPIC_BYTES))?;
    name.iter().try_for_each(|name| check_text("name", name, MAX_NAME_BYTES))?;
    let provider = Provider::of(platform, &token);
    let address = match provider {
        Provider::Web => {
            let subscription = Subscription::parse(&token)?;
            push.providers.web.vet(&subscription).await?;
            subscription.endpoint.into()
        }
        Provider::Apns => token.to_lowercase(),
        Provider::Fcm | Provider::Expo => token.clone(),
    };
    let device = Device {
        id: random::id(),
        user_id: user.user_id,
        platform,
        provider,
        token,
        topics,
        game_id: game_id.as_deref().map(String::from),
        name,
        registered_at: Timestamp::now(),
    };
    let device_id = device.register(&push.db, &address).await?;
    Ok(Json(Registered { success: true, device_id, provider }))
}

pub async fn list(State(push): State<Arc<Push>>, User(user): User) -> ApiResult<Json<Vec<Device>>> {
    Ok(Json(Device::of_user(&push.db, &user.user_id).await?))
}

pub async fn remove(
    State(push): State<Arc<Push>>,
    User(user): User,
    Path(id): Path<String>,
) -> ApiResult<Success> {
    match Device::remove(&push.db, &user.user_id, &id).await? {
        true => Ok(Success),
        false => Err(ApiError::not_found("device_not_found", "this user has no such deviceId")),
    }
}
