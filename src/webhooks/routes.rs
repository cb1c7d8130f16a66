//! The routes at `/api/v1/webhooks`.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use data_encoding::BASE64;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::endpoints::Endpoint;
use super::sending::SECRET_PREFIX;
use super::{Event, Webhooks};
use crate::auth::KeyHolder;
use crate::clock::Timestamp;
use crate::http::{Api, ApiError, ApiResult, JsonBody, Refusal, Success};
use crate::random;
use crate::validate::check_text;

const MAX_ENDPOINTS: usize = 5;
const MAX_URL_BYTES: usize = 2048;

type Shared = State<Arc<Webhooks>>;

pub fn api_routes(webhooks: Arc<Webhooks>) -> Api {
    Api::new()
        .get("/", list, "Lists the key's webhooks")
        .post("/", create, "Adds a webhook")
        .delete("/{id}", remove, "Removes a webhook")
        .with_state(webhooks)
}

#[derive(Deserialize, JsonSchema)]
struct Wanted {
    url: Url,
    events: Option<Vec<Event>>,
}

#[derive(Serialize, JsonSchema)]
struct Created {
    secret: String,
    #[serde(flatten)]
    endpoint: Endpoint,
}

async fn create(
    State(webhooks): Shared,
    KeyHolder(tenant): KeyHolder,
    JsonBody(Wanted { url, events }): JsonBody<Wanted>,
) -> ApiResult<Json<Created>> {
    check_text("url", url.as_str(), MAX_URL_BYTES)?;
    if let Err(Refusal::Forbidden(cause)) = webhooks.http.vet(&url).await {
        return Err(ApiError::forbidden("private_address", format!("url: {cause}")));
    }
    if Endpoint::of(&webhooks.db, &tenant).await?.len() >= MAX_ENDPOINTS {
        let message =
            format!("a game has at most {MAX_ENDPOINTS} webhooks in each environment; delete one");
        return Err(ApiError::conflict("too_many_webhooks", message));
    }
    let mut events = events.unwrap_or_default();
    events.sort_by_key(|event| *event as u8);
    events.dedup();
    let endpoint = Endpoint {
        id: random::id(),
        url: url.into(),
        events,
        secret: format!("{SECRET_PREFIX}{}", BASE64.encode(&rand::random::<[u8; 32]>())),
        created_at: Timestamp::now(),
        failure: None,
    };
    endpoint.insert(&webhooks.db, &tenant).await?;
    Ok(Json(Created { secret: endpoint.secret.clone(), endpoint }))
}

async fn list(
    State(webhooks): Shared,
    KeyHolder(tenant): KeyHolder,
) -> ApiResult<Json<Vec<Endpoint>>> {
    Ok(Json(Endpoint::of(&webhooks.db, &tenant).await?))
}

async fn remove(
    State(webhooks): Shared,
    KeyHolder(tenant): KeyHolder,
    Path(id): Path<String>,
) -> ApiResult<Success> {
    let found = Endpoint::of(&webhooks.db, &tenant).await?.into_iter().find(|it| it.id == id);
    let found = found.ok_or_else(|| {
        ApiError::not_found("webhook_not_found", "this key has no webhook with this id")
    })?;
    found.remove(&webhooks.db).await?;
    Ok(Success)
}
